"""`timeway verify` on the hoists' programs: every row counts."""

import csv
import io
import random
from functools import cache
from pathlib import Path

import pytest
from cli_support import DIP, folder, run  # noqa: F401
from hypothesis import assume, given, settings
from shop_floor import LETTERS, NUMBERS, is_legal

import timeway
from timeway.io.moves.table import MoveTable
from timeway.io.plant.choices import Choices
from timeway.output.spreadsheets import as_csv
from timeway.testing import batches, lines

FIELD = Path(__file__).parent / "field"
ZONES = (FIELD / "two-zones.hsp").read_text()
HANDLING = """line L { station In at 0 m; tank A at 2 m drip 5 s lid 2 s; tank B at 3 m; station Out at 5 m
  hoist H1 { speed 1 m/s; loaded speed 0.8 m/s; lift 4 s; lower 3 s; pickup 1 s; release 1 s }
  recipe P { In; A 30..40; B 20..60; Out }; recipe Q { In; B 10..50; Out }; cycle P, Q }"""
CROWDED = """line L { station In at 0 m; tank A at 1 m; tank B at 2 m; tank C at 3 m; station Out at 4 m; clearance 1 m
  hoists 2 { speed 0.5 m/s; lift 2 s; lower 2 s; drip 1 s }
  recipe P { In; B 15..30; A 12..30; C 14..30; Out }; cycle P }"""
GIVEN = DIP.replace("cycle", "hoist H1 { pickup 1 s; release 2 s }; cycle")
ONE = """line L {{ station In at 0 m; tank A at 2 m; station Out at 4 m; hoist H1 {{ speed 1 m/s; {} }}
  recipe P {{ In; A 30..40; Out }}; {} }}"""


def rows_of(line, result):
    return list(csv.DictReader(io.StringIO(as_csv([(line, result)]).decode("utf-8-sig"))))


@cache
def written(text):
    (line,) = timeway.parse(text)
    return line, rows_of(line, timeway.solve(line, workers=1))


def judged(line, rows, separator=","):
    """The violations, and what was not checked."""
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter=separator)
    writer.writeheader()
    writer.writerows(rows)
    table = MoveTable("program.csv", text.getvalue().encode(), {}, Choices())
    ((_, own),) = table.rows_by_line([line], None)
    found = table.completed(line, own, None, False)
    return [*found.faults, *timeway.verify(line, found.result)], found.unchecked


def typed(text, *steps):
    """A program from steps such as "H1 0 4 travel empty In A", with a carrier last if it is loaded."""
    (line,), rows = timeway.parse(text), []
    for step in steps:
        hoist, start, end, rest = step.split(maxsplit=3)
        action = next(action for action in LETTERS if rest.startswith(action))
        source, tank, carrier = [*rest.removeprefix(action).split(), ""][:3]
        cells = (line.name, hoist, start, end, action, source, tank, carrier, "")
        rows.append(dict(zip(("Block", "Hoist", "Time", "End", "Action", "From", "Tank", "Carrier", "Recipe"), cells)))
    found, unchecked = judged(line, rows)
    return [violation.code for violation in found], unchecked


def test_a_hoist_that_leaves_its_reach_and_runs_through_another():
    ran = run("verify", FIELD / "two-zones.hsp", FIELD / "two-zones-crash.csv", "--json")
    found = [(each["code"], each["hoist"], each["amount"]) for each in ran.json["results"][0]["violations"]]
    assert (ran.status, found) == (1, [("reach", "H1", 4), ("clearance", "H1", 6)])


def test_a_drip_that_is_cut():
    ran = run("verify", FIELD / "two-zones.hsp", FIELD / "two-zones-no-drip.csv")
    assert ran.status == 1 and "row 7: carrier 1 gets 0 s for `drip` at A, 10 s less than the 10 s" in ran.out


def edits(line, rows, header, old):
    """What a slip of the hand or a wrong idea could put in a cell."""
    if header.split(" (")[0] in NUMBERS:
        shifts = (-1, 1, 7) if header == "Step" else (-1, -0.05, 0.05, 1, 7)
        return ["", "0", "x", *(f"{round(float(old or 0) + shift, 4):g}" for shift in shifts)]
    known = {"Action": LETTERS, "Tank": [place.name for place in line.places]}
    return ["", "x", *known.get({"From": "Tank"}.get(header, header), sorted({row[header] for row in rows}))]


@pytest.mark.parametrize("text", [ZONES, HANDLING, CROWDED, GIVEN], ids=["zones", "handling", "crowded", "given"])
def test_an_edited_cell_is_rejected_unless_the_program_is_still_legal(text):
    line, rows = written(text)
    assert is_legal(line, rows) and judged(line, rows) == ([], [])
    cells = [(n, h, new) for n, row in enumerate(rows) for h in row for new in edits(line, rows, h, row[h])]
    changes = [(n, header, new) for n, header, new in cells if new != rows[n][header]]
    verdicts = []
    for number, header, new in random.Random(13).sample(changes, min(len(changes), 4 * settings().max_examples)):
        edited = [row | {header: new} if n == number else row for n, row in enumerate(rows)]
        try:
            accepted = not judged(line, edited)[0]
        except timeway.InputError:
            accepted = False
        assert accepted == is_legal(line, edited), (rows[number], header, new)
        verdicts.append(accepted)
    assert 0 < sum(verdicts) < len(verdicts) / 2


@settings(max_examples=settings().max_examples // 2)
@given(
    lines(min_hoists=2, max_hoists=3, always=["acceleration"])
    | batches(lines(max_hoists=2, max_moves=6, always=["handling"]), always=["parking"])
)
def test_what_is_written_passes_also_with_decimal_commas(line):
    result = timeway.solve(line, workers=1, work_limit=0.02)
    assume(result.objective and not result.overstays and not any("hold" in note for note in result.notes))
    rows = [{header: text.replace(".", ",") for header, text in row.items()} for row in rows_of(line, result)]
    assert judged(line, rows, ";")[0] == []


def test_an_empty_ride_keeps_to_speed_and_acceleration():
    def back_in(time, hoist):
        there = ("H1 0 4 carry In A 1", "H1 4 34 wait A A", "H1 34 38 carry A Out 1")
        back = (f"H1 38 {50 - time} wait Out Out", f"H1 {50 - time} 50 travel empty Out In")
        return typed(ONE.format(hoist, "cycle P"), *there, *back)

    assert [back_in(time, "loaded speed 0.5 m/s")[0] for time in (4, 3.9)] == [[], ["speed"]]
    assert [back_in(time, "acceleration 0.5 m/s2") for time in (6, 5.9)] == [([], []), (["acceleration"], [])]


def test_a_batch_starts_and_parks_where_it_is_told():
    steps = ("H1 0 2 carry In A J", "H1 2 32 wait A A", "H1 32 34 carry A Out J")
    assert typed(ONE.format("", "batch { J: P; H1 down 10..20 at A }"), *steps) == ([], [])
    assert typed(ONE.format("", "batch { J: P; H1 down 10..20 at Out }"), *steps)[0] == ["parked"]
    later = ("H1 0 5 wait In In", "H1 5 7 carry In A J", "H1 7 37 wait A A", "H1 37 39 carry A Out J")
    assert typed(ONE.format("", "batch { J: P; H1 at Out }"), *later)[0] == ["position"]


def test_a_hold_is_spent_above_the_source():
    rest, line = ("H1 5 35 wait A A", "H1 35 37 carry A Out J"), ONE.format("", "hold 0..5; batch { J: P }")
    assert typed(line, "H1 0 3 hold In In J", "H1 3 5 carry In A J", *rest)[0] == []
    assert typed(line, "H1 0 5 carry In A J", *rest)[0] == ["part"]


def test_clearance_with_acceleration_is_refuted_proved_or_said_to_be_open():
    line = """line L { station In at 0 m; tank A at 2 m; station Out at 4 m; station Far at 6 m; clearance 2 m
      hoists 2 { speed 1 m/s; acceleration 0.5 m/s2 }; recipe P { In; A }; batch { J: P; H2 at A } }"""
    first = ("H1 0 6 wait In In", "H1 6 10 carry In A J")
    assert typed(line, *first, "H2 0 4 give way A Out", "H2 4 10 wait Out Out") == ([], [])
    found, (unchecked,) = typed(line, *first, "H2 0 13 give way A Far")
    assert not found and unchecked.startswith("clearance within rides")
    assert typed(line, *first, "H2 0 8 wait A A", "H2 8 12 give way A Out")[0] == ["clearance"]
    assert typed(line, *first)[0] == ["missing"]


def test_a_whole_move_leaves_its_parts_unchecked():
    steps = ("H1 0 5 move In A J", "H1 5 35 wait A A", "H1 35 40 move A Out J")
    assert typed(ONE.format("lift 3 s", "batch { J: P }"), *steps) == (
        [],
        ["lift, drip and lowering within a `move` row"],
    )


@pytest.mark.parametrize(
    "text",
    [
        DIP.replace("cycle Part", "batch { J: Part; H1 down 0..2 at Unload }"),
        DIP.replace("cycle Part", "batch { J: Part; H1 down 12..50 at Load; H1 down 14..30 at Unload }").replace(
            "40", "90"
        ),
        DIP.replace("cycle Part", "batch { J: Part in Unload }"),
        DIP.replace("line Dip", 'line "#1 total"').replace("Bath", '"＝A"'),
        ONE.format("acceleration 0.3 m/s2; speed 2 m/s", "batch { J: P release 20; H1 down 7..8 at 3 m }").replace(
            "speed 1 m/s; ", ""
        ),
    ],
)
def test_awkward_programs_are_written_so_that_they_pass(text):
    Path("line.hsp").write_text(text)
    assert run("solve", "line.hsp", "--out", "program.csv").status == 0
    assert run("verify", "line.hsp", "program.csv").out.endswith(": ok\n")
