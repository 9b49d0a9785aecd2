"""The ways in which a soak is written."""

import pytest
from spreadsheets import imported, refused, routes, told


def soak(header, cells, **options):
    return imported(part=f"Tank;{header}\n2;{cells}\n", **options)


@pytest.mark.parametrize(
    ("header", "cells", "window"),
    [
        ("Min;Max", "00:01:30;0:02:00", (90, 120)),
        ("Min [min];Max [min]", "00:01:30;2,5", (90, 150)),
        ("Min (mm:ss);Max (mm:ss)", "1:30;25:00:00", (90, 1500)),
        ("Min (hh:mm);Max (hh:mm)", "0:30;1:00", (1800, 3600)),
        ("Min;Max", "01:30,5;2 min 5 s", (90.5, 125)),
        ("Min;Max", "1'30\";2'", (90, 120)),
        ("Min;Max", "９０秒;2分钟", (90, 120)),
        ("Min (s);Max (s)", "1 200;1.500,0", (1200, 1500)),
        ("Min (s);Max (s)", "60,5;1.500", (60.5, 1500)),
        ("Min (s);Max (s)", "6e1;1,2E+02", (60, 120)),
        *(("Min (s);Max (s)", f"60;{none}", (60, None)) for none in ("", "-", "∞", "inf", "n/a", "0", "不限", "1e9")),
        ("Min (s);Max (s)", "1.200E+03;1500,5", (1200, 1500.5)),
        ("Min;Max", "12:01:30 AM;1:00:00 AM", (90, 3600)),
        ("Min (s)", "60", (60, None)),
        ("Min (s);Max (s)", ";90", (0, 90)),
        ("Time (s);Min (s);Max (s)", "70;60;90", (60, 90)),
        ("Time (s);Max (s)", "70;90", (70, 90)),
        ("Time (s)", "60", (60, 60)),
        ("Time (s);Tol - (s);Tol + (s)", "60;-10;+30", (50, 90)),
        ("Time (min);Plus (s);Minus (s)", "2;30;10", (110, 150)),
        ("Time (s);Minus (%);Plus (%)", "100;10;20", (90, 120)),
        ("Time (s);Minus (s);Plus (s)", "100;10;inf", (90, None)),
        ("Time (s);Minus (s);Plus (s)", "100;;20", (100, 120)),
        ("Time (min);Tolerance", "5;± 10 %", (270, 330)),
        ("Time (s);Tolerance (s)", "100;+20/-5", (95, 120)),
        ("Time (s);Tolerance", "100;-10/+20%", (90, 120)),
        ("Time (min)", "3-5", (180, 300)),
        ("Time", "3 – 5 min", (180, 300)),
        ("Time", "30 s..2 min", (30, 120)),
        ("Time", "5 min ± 10%", (270, 330)),
        ("Time", "5 ± 1 min", (240, 360)),
        ("Time", "5 min +/- 20 s", (280, 320)),
        ("Time (s)", "60 +10/-5", (55, 70)),
        ("Time (s)", "≥ 60", (60, None)),
        ("Time (s)", "60..", (60, None)),
        ("Time (s)", "max. 90", (0, 90)),
    ],
)
def test_windows(header, cells, window):
    assert routes(soak(header, cells)) == {"part": [([1], *window)]}


@pytest.mark.parametrize(
    ("header", "cells", "code", "cell", "options", "window"),
    [
        ("Min;Max", "5:00;6:00", "ambiguous-time", "B2", {"clock": "mm:ss"}, (300, 360)),
        ("Min;Max", "0:05;0:06", "ambiguous-time", "B2", {"clock": "hh:mm"}, (300, 360)),
        ("Min;Max", "25:00:00;", "ambiguous-time", "B2", {"clock": "mm:ss"}, (1500, None)),
        ("Min (s);Max (s)", "600;1,200", "ambiguous-number", "C2", {"decimal": "."}, (600, 1200)),
        ("Min (min);Max (min)", "1.250;2", "ambiguous-number", "B2", {"decimal": "."}, (75, 120)),
        ("Min;Max", "3;5", "ambiguous-unit", "B1", {"time_unit": "min"}, (180, 300)),
        ("Min;Max", "20;30 min", "ambiguous-unit", "B1", {"time_unit": "min"}, (1200, 1800)),
        ("Min;Max", "00:01:00;90", "ambiguous-unit", "C1", {"time_unit": "s"}, (60, 90)),
        ("Time (min);Tolerance", "5;2", "ambiguous-unit", "C1", {"columns": {"Tolerance": "tolerance %"}}, (294, 306)),
    ],
)
def test_an_ambiguous_time_is_refused_until_an_option_settles_it(header, cells, code, cell, options, window):
    found, message = refused(soak, header, cells)
    assert (found, f"cell {cell}:" in message) == (code, True)
    assert routes(soak(header, cells, **options)) == {"part": [([1], *window)]}


@pytest.mark.parametrize(
    ("header", "cells", "code"),
    [
        ("Min (s);Max (s)", "90;60", "reversed-window"),
        ("Min (s);Max (s)", "-5;60", "range"),
        ("Min (s);Max (s)", "6O;90", "type"),
        ("Min (s);Max (s)", "60;#REF!", "type"),
        ("Min (s);Max (s)", "60;=B2*2", "cell"),
        ("Min (s);Max (s)", "5 m;90", "type"),
        ("Min (s);Max (s)", "1.2.3;90", "type"),
        ("Min (s);Max (s)", "60-70;90", "conflict"),
        ("Min (s)", "2000000", "limit"),
        ("Time (s);Tolerance (s)", "60;70", "range"),
        ("Time (s);Tolerance (%)", "60;0,1", "ambiguous-unit"),
        ("Time", "5 min ± 2", "ambiguous-unit"),
    ],
)
def test_faulty_times(header, cells, code):
    found, message = refused(soak, header, cells)
    assert (found, message.startswith("part.csv:")) == (code, True)


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Min;Max", "60;90", "B1 C1: soak times with no unit are in seconds"),
        ("Time (s)", "60", "B2: a time with no tolerance is exact"),
        ("Min (s)", "60", "no column gives maxima"),
        ("Min (s);Max (s)", "60;0", "C2: a maximum of 0 means that there is none"),
        ("Min (s);Max (s)", "60,5;1.500", 'C2: "." separates thousands'),
    ],
)
def test_no_guess_is_silent(header, cells, words):
    result = soak(header, cells)
    assert told(result, words)
    assert words in " ".join(result.text.replace("#", "").split())


@pytest.mark.parametrize(("tolerance", "window"), [("10%", (90, 110)), ("20 s", (80, 120)), ("open", (100, None))])
def test_a_tolerance_for_times_that_have_none(tolerance, window):
    assert routes(soak("Time (s)", "100", tolerance=tolerance)) == {"part": [([1], *window)]}
