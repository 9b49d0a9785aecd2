"""Text that must be read, and what it must mean."""

import pytest
from line_texts import line_text, rail_text, read

import timeway

KEYWORDS = """line tank station group hoist recipe travel cycle resolution clearance carriers hold margin at slots lift
    lower drip lid wet closed empty loaded in order every speed acceleration pickup release reach serves carry
    s min h m x""".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("written", "minimum", "maximum"),
    [
        ("", 0, None),
        ("90", 90, 90),
        ("90s", 90, 90),
        ("1.5 min", 90, 90),
        ("2 H", 7200, 7200),
        ("00:01:30", 90, 90),
        ("60 .. 90", 60, 90),
        ("60..", 60, None),
        ("..90", 0, 90),
        (".5.. .7", 0.5, 0.7),
        ("3..5 min", 180, 300),
        ("30 s..5 minutes", 30, 300),
        ("00:01:00..00:02:00", 60, 120),
        ("5 min +- 10%", 270, 330),
        ("5 min +- 20 s", 280, 320),
        ("5min±1min", 240, 360),
        ("100 +/- 5", 95, 105),
    ],
)
def test_windows(written, minimum, maximum):
    window = read(line_text(f"T {written}")).recipes[0].steps[1].window
    assert (window.minimum, window.maximum) == (minimum, maximum)


@pytest.mark.parametrize(
    ("written", "metres"),
    [("1500 mm", 1.5), ("150cm", 1.5), ("-1 M", -1), ("−1 m", -1), ("10 inch", 0.254), ("5 ft", 1.524)],
)
def test_lengths(written, metres):
    assert read(rail_text(tank=f"tank T at {written}")).places[1].at == metres


def test_every_statement_of_a_hoist():
    body = """speed 60 m/min; loaded speed 50 cm/s; acceleration 0.3 m/s2; loaded acceleration 200 mm/s²
        lift 1; lower 2; drip 3; pickup 4; release 5; reach -100..400 cm; serves in, t, out"""
    h = read(rail_text(f"hoist H {{ {body} }}")).hoists[0]
    assert (h.speed, h.loaded_speed, h.acceleration, h.loaded_acceleration) == (1, 0.5, 0.3, 0.2)
    assert (h.lift, h.lower, h.drip, h.pickup, h.release) == (1, 2, 3, 4, 5)
    assert (h.reach, h.serves) == ((-1, 4), ("In", "T", "Out"))


def test_every_option_of_a_tank_and_a_step():
    tank = "tank T slots 2 at 2 m lift 1 lower 2 drip 3 lid 4 wet 5; tank U closed at 3 m"
    line = read(rail_text(tank=tank, step="T 60.. drip 6 hold 0..7 carry 1 min"))
    t, step = line.places[1], line.recipes[0].steps[1]
    assert (t.slots, t.at, t.lift, t.lower, t.drip, t.lid, t.wet, line.places[2].closed) == (2, 2, 1, 2, 3, 4, 5, True)
    assert (step.drip, step.hold.maximum, step.carry) == (6, 7, 60)


@pytest.mark.parametrize("written", [*KEYWORDS, "Sn-Pb", "12A", "镀铜", "हिन्दी", "301", "007", "1.5", '"a #1; {b}"'])
def test_any_name_serves_everywhere(written):
    n, name = written, written.strip('"')
    line = read(f"""line {n} {{
        station Start; tank {n} slots 2; tank Twin; group Both: Twin, {n}
        hoist {n} {{ serves Start, {n}, Twin }}
        travel loaded 9 {{ Start: 0 1 2; {n}: 1 0 1; Twin: 2 1 0 }}
        recipe {n} {{ Start; {n} 60..90 hold 0..5; Start; {n} }}
        cycle {n}, 2 {n}, 3 x {n}, {n} in order every 100..
    }}""")
    assert {line.name, line.places[1].name, line.hoists[0].name, line.recipes[0].steps[1].place} == {name}
    assert line.cycle.mix == ((name, 1), (name, 2), (name, 3), (name, 1))


@pytest.mark.parametrize("mix", ["2 A", "2 x A", "2x A", "2 X a", "2*A", "2 × A", "A, A", "0000000000000000000002 A"])
def test_counts(mix):
    assert read(line_text(cycle=f"cycle {mix}")).cycle.carriers == ("A", "A")


def test_case_is_ignored_where_one_name_fits():
    assert read(line_text("t 60..90", cycle="CYCLE a")) == read(line_text())
    assert read(line_text("t 5", extra="tank t")).recipes[0].steps[1].place == "t"


def test_layout_is_free():
    table = "travel loaded 5\n travel {\n In: 0 1 2\n T: 1 0 1 # a row\n Out: 2, 1, 0\n }"
    text = line_text(travel=table)
    assert read(text).travel.table[2].times == (2, 1, 0)
    assert read(text.replace("{", "\n{\n")) == read(text.replace("# a row", "").replace("\n", ";")) == read(text)


@pytest.mark.parametrize(("step", "place"), [('"T 2" 5', "T 2"), ("T 2 s", "T"), ("T 2 .. 5", "T"), ("T 2..5", "T")])
def test_a_spaced_name_and_a_soak_can_both_be_written(step, place):
    assert read(line_text(step, extra='tank "T 2"')).recipes[0].steps[1].place == place


@pytest.mark.parametrize(("step", "tick"), [("60", 1), ("60.5", 0.5), ("60.2", 0.1), ("60.25", 0.01), ("61 +- 10%", 1)])
def test_resolution_is_the_coarsest_that_fits(step, tick):
    line = read(line_text(f"T {step}"))
    assert (line.tick, line.warnings) == (tick, ())


@pytest.mark.parametrize(
    ("parts", "code"),
    [
        ({"step": "T 60.5..90", "extra": "resolution 1 s"}, "rounded"),
        ({"extra": "carriers 2"}, "no-return"),
        ({"step": "T drip 5"}, "unused"),
    ],
)
def test_warnings(parts, code):
    assert [warning.code for warning in read(line_text(**parts)).warnings] == [code]


def test_two_blocks_may_share_a_name():
    assert [block.name for block in timeway.parse(line_text() * 2)] == ["L", "L"]
