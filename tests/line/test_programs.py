"""A hoist's program, read from the CSV file as a PLC programmer would, against the result and the description."""

import csv
import io
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import timeway
from timeway.dsl.line.draft import position as position_on
from timeway.io.moves.table import MoveTable
from timeway.io.plant.choices import Choices
from timeway.output.spreadsheets import as_csv
from timeway.testing import PLANT_FEATURES, batches, lines

MILLISECOND = 0.0011
LOADED = ("lift", "drip", "hold", "carry", "open lid", "lower", "move")
RIDES = ("carry", "move", "travel empty", "give way")


def programs(line, result):
    rows = list(csv.DictReader(io.StringIO(as_csv([(line, result)]).decode("utf-8-sig"))))
    for row in rows:
        row.update({key[: key.index(" (")]: float(cell) for key, cell in row.items() if " (" in key and cell})
    return {hoist.name: [row for row in rows if row["Hoist"] == hoist.name] for hoist in line.hoists}


def check(line, result):
    period = result.objective * result.repeats_after
    for hoist, steps in programs(line, result).items():
        assert [0, *(step["End"] for step in steps)] == pytest.approx([*(step["Time"] for step in steps), period])
        assert [step["Duration"] for step in steps] == pytest.approx([step["End"] - step["Time"] for step in steps])
        assert not any(one["Action"] == other["Action"] == "wait" for one, other in pairwise(steps))
        for move in result.moves:
            if move.hoist == hoist:
                check_move(move, steps, None if line.batch else period)
        if result.paths:
            check_path(line, hoist, result.paths[hoist], steps)
        else:
            check_given_times(line, steps)


def check_move(move, steps, period):
    start = max(0, move.start) if period is None else round(move.start % period, 6) % period
    end = start + move.end - (max(0, move.start) if period is None else move.start)
    own = [
        (step["Time"] + lap, step)
        for lap in (0, period)[: 2 if period else 1]
        for step in steps
        if step["Carrier"] == move.carrier and step["Action"] in LOADED
        if start - MILLISECOND < step["Time"] + lap and step["End"] + lap < end + MILLISECOND
    ]
    assert sum(step["Duration"] for _, step in own) == pytest.approx(end - start, abs=2 * MILLISECOND)
    assert {step["Tank"] for _, step in own} <= {move.source, move.target, ""}


def check_path(line, name, path, steps):
    times, positions = zip(*path)
    rail = next(hoist.rail for hoist in line.hoists if hoist.name == name)
    places = {place.name: position_on(place, rail) for place in line.places}
    steady = not any(hoist.acceleration or hoist.loaded_acceleration for hoist in line.hoists)
    for step in steps:
        origin, position = step.get("From position", step["Position"]), step["Position"]
        found = np.interp(np.linspace(step["Time"], step["End"], 9), times, positions)
        assert [found[0], found[-1]] == pytest.approx([origin, position], abs=0.005)
        assert step["Action"] != "move"
        if steady or step["Action"] not in RIDES:
            assert found == pytest.approx(np.linspace(origin, position, 9), abs=0.005)
        if step["Tank"]:
            assert places[step["Tank"]] == position
        if len(line.hoists) == 1:
            assert step["Action"] != "give way" or line.batch


def check_given_times(line, steps):
    names = [place.name for place in line.places]
    table = {row.place: row.times for row in line.travel.table or ()}
    for last, step in pairwise(steps):
        assert (step["From"] or step["Tank"]) == last["Tank"]
    for step in steps:
        if step["Action"] == "travel empty" and not step["Remark"] and step is not steps[-1]:
            here, there = names.index(step["From"]), names.index(step["Tank"])
            needs = table[step["From"]][there] if table else abs(here - there) * line.travel.empty
            assert step["Duration"] == pytest.approx(needs, abs=MILLISECOND)


def solved(line):
    try:
        return timeway.solve(line, workers=1, work_limit=0.02)
    except timeway.InputError as error:
        assume(error.faults[0].code != "no-room")  # the hoists were drawn too close together
        raise


@settings(max_examples=30)
@given(lines(max_hoists=3))
def test_a_cycle_is_covered_exactly_and_follows_the_paths(line):
    assume((result := solved(line)).objective)
    check(line, result)


@settings(max_examples=20)
@given(batches(lines(max_hoists=2)), st.floats(0, 1))
def test_so_is_a_batch_and_its_new_plan(line, share):
    assume((result := solved(line)).objective)
    check(line, result)
    new = timeway.replan(line, result, round(share * result.objective), workers=1, work_limit=0.02).result
    assume(new.objective)
    check(line, new)


@settings(max_examples=40)
@given(st.one_of(lines(max_hoists=2, features=PLANT_FEATURES), batches(lines(features=PLANT_FEATURES))))
def test_so_is_a_plant_and_its_program_passes_the_verifier(line):
    assume((result := solved(line)).objective)
    check(line, result)
    table = MoveTable("program.csv", as_csv([(line, result)]), {}, Choices())
    ((_, rows),) = table.rows_by_line([line], None)
    assert not table.completed(line, rows, None, False).faults


def outline(text, hoist="H1"):
    (line,) = timeway.parse(text)
    result = timeway.solve(line, workers=1)
    check(line, result)
    return [(step["Action"], step["Tank"], step["Duration"]) for step in programs(line, result)[hoist]]


def test_every_part_of_a_move_is_a_step():
    text = """line L { station In at 0 m; tank Bath at 2 m drip 5 s lid 2 s
      hoist H1 { speed 1 m/s; loaded speed 0.8 m/s; lift 4 s; lower 3 s; pickup 1 s; release 1 s }
      recipe R { In; Bath 30..40; In }; batch { J: R } }"""
    assert outline(text) == [
        *[("lift", "In", 4), ("hold", "In", 0.5), ("carry", "Bath", 2.5), ("open lid", "Bath", 2)],
        *[("lower", "Bath", 3), ("release", "Bath", 1), ("wait", "Bath", 26), ("pick up", "Bath", 1)],
        *[("open lid", "Bath", 2), ("lift", "Bath", 4), ("drip", "Bath", 5), ("hold", "Bath", 0.5)],
        *[("carry", "In", 2.5), ("lower", "In", 3)],
    ]


def test_a_hoist_gives_way_to_its_neighbour():
    text = """line L { station In at 0 m; tank Bath at 2 m; station Out at 4 m; clearance 1 m
      hoist H1 { speed 1 m/s; lift 2 s; lower 2 s; reach 0 m .. 2 m }
      hoist H2 { speed 1 m/s; lift 2 s; lower 2 s; reach 2 m .. 4 m }
      recipe R { In; Bath 30..40; Out }; batch { J: R } }"""
    assert outline(text)[3:] == [("wait", "Bath", 29), ("give way", "", 1), ("wait", "", 6)]


def test_a_hoist_goes_to_where_it_is_parked():
    text = """line L { station In; tank Bath; station Out; travel empty 2 s loaded 10 s
      recipe R { In; Bath 30..40; Out }; batch { J: R; H1 down 20..30 at Out } }"""
    assert outline(text) == [
        *[("move", "Bath", 10), ("wait", "Bath", 8), ("travel empty", "Out", 2), ("wait", "Out", 18)],
        *[("travel empty", "Bath", 2), ("move", "Out", 10)],
    ]


def test_a_place_has_its_own_pick_up_an_early_lid_a_second_dip_and_a_stay():
    text = """line L { station In at 0 m; tank Bath at 2 m lid 2 s early pickup 3 s release 2 s
      hoist H1 { speed 1 m/s; lift 4 s; lower 3 s }
      recipe R { In; Bath 10 stay; Bath 8; In }; batch { J: R } }"""
    assert outline(text) == [
        *[("lift", "In", 4), ("carry", "Bath", 2), ("open lid", "Bath", 2), ("lower", "Bath", 3)],
        *[("release", "Bath", 2), ("wait", "Bath", 5), ("pick up", "Bath", 3), ("lift", "Bath", 4)],
        *[("open lid", "Bath", 2), ("lower", "Bath", 3), ("release", "Bath", 2), ("wait", "Bath", 3)],
        *[("pick up", "Bath", 3), ("lift", "Bath", 4), ("carry", "In", 2), ("lower", "In", 3)],
    ]


def test_a_dip_with_no_lift_is_still_a_move():
    text = """line L { station In at 0 m; tank Bath at 2 m; hoist H1 { speed 1 m/s; lower 3 s }
      recipe R { In; Bath 10; Bath 8; In }; batch { J: R } }"""
    assert outline(text)[2:5] == [("wait", "Bath", 10), ("carry", "Bath", 0), ("lower", "Bath", 3)]


def test_a_bridge_takes_its_time_across_the_rows():
    text = """line L { station In at 0 m; station Out at 2 m across 3 m
      hoist H1 { speed 1 m/s; cross speed 0.5 m/s; lift 4 s; lower 3 s }
      recipe R { In; Out }; cycle R }"""
    assert outline(text) == [
        *[("lift", "In", 4), ("carry", "", 4), ("carry", "Out", 2), ("lower", "Out", 3)],
        *[("travel empty", "", 4), ("travel empty", "In", 2)],
    ]


def test_a_hoist_finds_a_shuttle_at_its_own_berth():
    text = """line L { rail A { station In at 0 m; hoist H1 { speed 1 m/s; lift 2 s; lower 2 s } }
      rail B { station Out at 0 m; hoist H2 { speed 1 m/s; lift 2 s; lower 2 s } }
      shuttle X { berth A at 3 m; berth B at 5 m; ride 10 s }
      recipe R { In; X; Out }; batch { J: R } }"""
    assert outline(text, "H2")[-3:] == [("lift", "X", 2), ("carry", "Out", 5), ("lower", "Out", 2)]
