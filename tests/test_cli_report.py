import pytest
from cli_support import DIP, IMPOSSIBLE, run
from click import unstyle

import timeway
from timeway import LineResult, Move
from timeway.engine.line.schedule.schedule import Schedule
from timeway.output.line.report import report

# Each move lasts 3 + 4 + 3 s; the second is held for 2 s and straddles the end of the 60 s cycle.
MOTION = """line Rail {
  station Load at 0 m; tank Bath at 4 m wet 3 s; station Unload at 8 m
  hoist H1 { speed 1 m/s; lift 3 s; lower 3 s; release 1 s }
  hold 0..5 s
  recipe Part { Load; Bath 20..28; Unload }
  cycle Part
}"""
MOVES = (Move("1", "Part", 0, "Load", "Bath", "H1", 20, 30), Move("1", "Part", 1, "Bath", "Unload", "H1", 55, 67))
PATH = ((0, 4), (4, 8), (8, 8), (16, 0), (23, 0), (27, 4), (35, 4), (37, 2), (39, 4), (60, 4))


def held(**changes):
    (line,) = timeway.parse(MOTION)
    result = LineResult(name="Rail", status="feasible", objective=60, bound=45, moves=MOVES, **changes)
    assert timeway.verify(line, result) == []
    return line, result


def words(text):
    return [" ".join(line.split()) for line in unstyle(text).splitlines()]


def test_the_report_of_a_small_line():
    shown = words(run("solve", "-", stdin=DIP).out)
    assert shown[:4] == [
        "line Dip",
        "Cycle time 54 s for 1 carrier",
        "Throughput 66.67 carriers per hour",
        "Status optimal (proved); bound 54 s, gap 0%",
    ]
    assert {"0 10 1 Part Load Bath 30 30..40 at min", "40 50 1 Part Bath Unload", "H1 2 37.0% 7.4% 55.6%"} < set(shown)


def test_the_report_of_an_impossible_line():
    assert words(run("solve", "-", stdin=IMPOSSIBLE).out)[1] == "Status infeasible (proved impossible)"


def test_holds_wet_time_gap_and_notes_are_shown():
    shown = words(report(*held(notes=("stopped early",)), whole=False))
    assert "Status feasible (not proved best); bound 45 s, gap 25%" in shown
    assert {"20 30 1 Part Load Bath 28 20..28 at max", "55 67 1 Part Bath Unload 2", "Note: stopped early"} < set(shown)


@pytest.mark.parametrize(("paths", "empty"), [({}, 8), ({"H1": PATH}, 12)])
def test_utilisation_counts_a_detour_where_there_is_a_path(paths, empty):
    (use,) = Schedule(*held(paths=paths)).utilisation
    seconds = [60 * share for share in (use.loaded, use.handling, use.empty, use.idle)]
    assert seconds == pytest.approx([22, 2, empty, 36 - empty])


def test_entry_order_and_slots():
    mixed = DIP.replace("cycle Part", "recipe Cap { Load; Bath 30..; Unload }; cycle Part, Part, Cap in order")
    shown = words(run("solve", "-", stdin=mixed.replace("tank Bath", "tank Bath slots 9")).out)
    assert any(f"Entry order {order}" in shown for order in ("2 x Part, Cap", "Cap, 2 x Part", "Part, Cap, Part"))
    assert any(line.startswith("Slots needed Bath ") and line.endswith(" of 9") for line in shown)


def test_a_long_pattern_is_cut_short_on_the_terminal_only():
    (line,) = timeway.parse(DIP)
    legs = [("Load", "Bath", 0), ("Bath", "Unload", 40)]
    moves = [
        Move(str(n + 1), "Part", step, source, target, "H1", 54 * n + start, 54 * n + start + 10)
        for n in range(60)
        for step, (source, target, start) in enumerate(legs)
    ]
    result = LineResult(name="Dip", status="feasible", objective=54, repeats_after=60, moves=tuple(moves))
    assert [report(line, result, whole).count("Unload") for whole in (False, True)] == [1, 60]
    assert {"Throughput 66.67 carriers per hour", "Entry order Part"} < set(words(report(line, result, False)))


def test_names_stay_text():
    name = "[bold]\x1b[2J\x07<b>"
    line = timeway.Line(
        name,
        [timeway.Station("镀铜"), timeway.Station(name)],
        [timeway.Recipe(name, ["镀铜", name])],
        travel=timeway.Travel(1, 2),
        cycle=timeway.Cycle([name]),
    )
    shown = report(line, timeway.solve(line), whole=True)
    assert "\x1b[2J" not in shown
    assert "\x07" not in shown
    heading, row = unstyle(shown).split("\n\n")[1].splitlines()
    assert row.endswith("镀铜  [bold] [2J <b>")
    assert heading.index("To") == row.rindex("[bold]") + len("镀铜")
