"""`--out program.st`: a parser that is not ours reads it, and its sequencer is run scan by scan."""

import math
import random
from collections import defaultdict
from pathlib import Path
from unittest import mock

import pytest
from attrs import evolve
from cli_support import BATCH, DIP, IMPOSSIBLE, OTHER_KINDS, run
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from planned import planned
from plc import function_blocks

import timeway
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.transports import Transports
from timeway.output.files import rendered
from timeway.testing import FEATURES, PLANT_FEATURES, batches, lines

EXAMPLES = Path(__file__).parents[2] / "examples"
APPROACH, PICK_UP, LIFT, DRIP, CARRY, LOWER, WAIT, RIDE = range(1, 9)
OUTPUTS = ("Order", "Row", "Cycle", "Source", "Target", "Drip", "Hold", "Stays", "Position", "Follow")


def program(line, result):
    (block,) = function_blocks(rendered("program.st", [(line, result)], "."))
    return block


def orders(block, until, takes):
    """What the drives are told, with the times in ms at which they are told it and have done it."""
    now, given, busy = 0, [], {}
    drives, cycle = range(1, block["Drives"] + 1), block["CycleTime"]
    cells = [cell for (_, column), cell in block.cells["Transports"].items() if column == 2]
    cells += [cell for (line, _), cell in block.cells["Rotation"].items() if -line in cells]
    # A scan whenever something may be due, and one just before, to catch a sequencer that is early.
    marks = sorted({(cell - early) % cycle for cell in cells for early in (0, 1)} | {cycle})
    block["Run"] = True
    while now <= until and not block["Finished"]:
        before = [dict(block.cells[name]) for name in ("Order", "Done", "Row")]
        block()
        block["Elapsed"] = 0
        for drive in drives:
            if not block["Order", drive]:
                busy.pop(drive, None)
            elif drive not in busy:
                busy[drive] = now + takes()
                given.append({name: block[name, drive] for name in OUTPUTS} | {"drive": drive})
                given[-1] |= {"start": now, "end": busy[drive]}
            block["Done", drive] = busy.get(drive, math.inf) <= now
        if before == [block.cells[name] for name in ("Order", "Done", "Row")]:
            block["Elapsed"] = min(
                [
                    next(mark for mark in marks if mark > now % cycle) - now % cycle,
                    *(end - now for end in busy.values()),
                ]
            )
            now += block["Elapsed"]
    return given


def assert_gives_the_schedule_back(line, result):
    block, period = program(line, result), round(1000 * result.objective * result.repeats_after)
    found = []
    for order in orders(block, 3 * period if line.batch else 2 * period - 1, lambda: 0):
        if order["Order"] in (LIFT, RIDE) and (line.batch or order["start"] >= period):
            names = "RailNames" if order["Order"] == RIDE else "StationNames"
            way = block[names, order["Source"]], block[names, order["Target"]]
            found.append((order["start"] - period * (not line.batch), block["DriveNames", order["drive"]], *way))
    due = [(move, move.hoist) for move in result.moves] + [(ride, ride.shuttle) for ride in result.rides]
    wrap = 10**12 if line.batch else period
    assert sorted(found) == sorted((round(1000 * it.start) % wrap, name, it.source, it.target) for it, name in due)
    assert block["Finished"] == bool(line.batch)


def phases(row):
    """Each order with its interlock, and the names under which others wait for it."""
    if row.is_ride:
        found = [(RIDE, row.lift, [])]
    else:
        found = [(APPROACH, row.approach, ["source"]), (PICK_UP, row.lift, []), (LIFT, None, ["lifted"])]
        found += [(DRIP, None, []), (CARRY, row.carry, ["target"]), (LOWER, row.lower, ["released"])]
        found *= row.source is not None
        found += [(WAIT, wait.after, [f"wait {count}"]) for count, wait in enumerate(row.waits, 1)]
    found[-1][2].append("end")
    return found


def assert_keeps_to_the_tables(line, result, seed, can_follow):
    """However long the drives take, each order comes just when its drive, its interlock and its start time allow."""
    block, tables, chance = program(line, result), Transports(Schedule(line, result)), random.Random(seed)
    block["CanFollow"], period = can_follow, block["CycleTime"]
    most = period // len(tables.rows) // 2 + 1
    until = math.inf if line.batch else period * (tables.cycles + 3)
    by_task, ended, told = defaultdict(list), {}, []
    for order in orders(block, until, lambda: chance.randint(0, most) * (chance.random() < 0.5)):
        by_task[order["Row"], order["Cycle"]].append(order)
    for (number, cycle), own in by_task.items():
        row = tables.in_cycle(cycle % tables.cycles + 1)[number - 1]
        for order, (code, interlock, names) in zip(own, phases(row), strict=cycle == 0):
            ended |= {(number, cycle, name): order["end"] for name in names}
            told.append((order, row, interlock))
            assert (order["Order"], block["DriveNames", order["drive"]]) == (code, row.hoist)
            assert (order["Drip"], order["Hold"]) == pytest.approx((1000 * row.drip, 1000 * row.hold), abs=1)
            assert order["Stays"] == row.stays
        places = [order["Position"] / 10_000 for order in own if order["Order"] == WAIT]
        assert places == pytest.approx([wait.position for wait in row.waits][: len(places)], abs=1e-4)
    assert all((row.number, 0, "end") in ended for row in tables.rows)
    free = defaultdict(int)
    for order, row, interlock in told:
        times, cycle = [free[row.hoist]], order["Cycle"]
        if order["Order"] in (LIFT, RIDE) or row.source is None:
            times.append(cycle * period + round(1000 * row.start))
        if interlock and cycle + interlock.cycle >= 0:
            opens = ended.get((interlock.transport, cycle + interlock.cycle, interlock.phase), math.inf)
            if not (interlock.follows and can_follow):
                times.append(opens)
            elif opens > order["start"]:
                assert block["DriveNames", order["Follow"]] == tables.rows[interlock.transport - 1].hoist
        assert order["start"] == max(times), order
        free[row.hoist] = order["end"]


@pytest.mark.parametrize(("always", "least"), [((), 1), (("groups",), 2), (("rails",), 1)])
@settings(max_examples=6)
@given(st.data())
def test_the_sequencer_runs_any_line(always, least, data):
    features = FEATURES["lines"] | PLANT_FEATURES
    cycles = lines(max_moves=8, max_soak=25, min_hoists=least, max_hoists=3, features=features, always=always)
    line = data.draw(cycles | batches(cycles))
    result = planned(line, work_limit=0.05)
    assume(result.moves and result.objective and min(each.start for each in result.moves + result.rides) >= 0)
    assume(len(result.moves) <= 60)
    assert_gives_the_schedule_back(line, result)
    assert_keeps_to_the_tables(line, result, data.draw(st.integers(0, 99)), data.draw(st.booleans()))


@pytest.mark.parametrize("name", ["two-hoists", "zinc"])
def test_the_sequencer_runs_the_examples(name):
    (line,) = timeway.load(EXAMPLES / f"{name}.hsp")
    result = planned(line, work_limit=0.3)
    assert_gives_the_schedule_back(line, result)
    assert_keeps_to_the_tables(line, result, 0, can_follow=True)


def test_without_run_the_clock_stands_and_nothing_is_ordered():
    (line,) = timeway.parse(DIP)
    block = program(line, planned(line))
    block["Elapsed"] = 10
    block()
    assert (block["Clock"], block["Order", 1]) == (0, 0)


def renamed(name):
    (line,) = timeway.parse(DIP)
    load, bath, unload = line.places
    (recipe,) = line.recipes
    steps = [evolve(step, place=name) if step.place == bath.name else step for step in recipe.steps]
    places, recipes = (load, evolve(bath, name=name), unload), [evolve(recipe, steps=steps)]
    return evolve(line, name=name, places=places, recipes=recipes, hoists=[evolve(line.hoists[0], name=f"H{name}")])


@pytest.mark.parametrize(
    "name",
    [
        'a"; Run := TRUE; "',
        "it's $ $N $0041$",
        "*) END_VAR (*",
        "// /* {x} \\",
        "a\r\nb\tc",
        "Säure 酸 🧪",
        "END_IF",
        "_1__",
    ],
)
def test_names_stay_text(name):
    line = renamed(name)
    block = program(line, planned(line))
    assert (block["LineName"], block["StationNames", 2], block["DriveNames", 1]) == (name, name, f"H{name}")
    assert_gives_the_schedule_back(line, planned(line))


@pytest.mark.parametrize(
    ("name", "kept"),
    [("x" * 80, "x" * 80), ("x" * 99, "x" * 77 + "..."), ("🧪" * 41, "🧪" * 38 + "..."), ("a\0", "a\ufffd")],
)
def test_a_name_fits_its_string(name, kept):
    line = renamed(name)
    assert program(line, planned(line))["StationNames", 2] == kept


def test_lines_in_one_file_do_not_clash(tmp_path):
    blocks = [renamed(name) for name in ("dip", "DIP", "dip!", "酸")]
    timeway.write(path := tmp_path / "p.ST", blocks, [planned(line) for line in blocks])
    names = [block.name for block in function_blocks(path.read_bytes())]
    assert names == ["Line1_dip", "Line2_DIP", "Line3_dip", "Line4"]


def test_the_command_writes_cycles_and_batches(tmp_path):
    (source := tmp_path / "in.hsp").write_text(DIP + BATCH)
    assert run("solve", source, "--out", tmp_path / "p.st").status == 0
    assert [block["Repeats"] for block in function_blocks((tmp_path / "p.st").read_bytes())] == [True, False]


@pytest.mark.parametrize(
    ("text", "words", "told"),
    [
        (DIP + OTHER_KINDS["conveyor"], ["solve"], "conveyor Dock cannot be written as Structured Text"),
        (DIP.replace("cycle", "resolution 0.0025 s; cycle"), ["solve"], "not a whole number of milliseconds"),
        (DIP, ["sweep", "--vary", "x=1,2"], "`sweep` writes no Structured Text"),
        (BATCH, ["replan", "-", "--at", "5"], "`replan` writes no Structured Text"),
    ],
)
def test_what_cannot_be_a_program_is_refused_before_solving(text, words, told, tmp_path):
    (source := tmp_path / "in.hsp").write_text(text)
    with mock.patch("timeway.cli.solve._Run.solve", side_effect=AssertionError):
        ran = run(words[0], source, *words[1:], "--out", tmp_path / "p.st")
    assert (ran.status, ran.out) == (2, "") and told in ran.err
    assert not (tmp_path / "p.st").exists()


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (IMPOSSIBLE, "line Rushed .* no schedule"),
        ((EXAMPLES / "orders.hsp").read_text("utf-8"), "line Tin .* under way at 0"),
        (OTHER_KINDS["flowrack"], "flowrack Store .* only a line"),
        (BATCH.replace("30..40", "900000").replace("2 x", "3 x"), "too large for a DINT"),
    ],
    ids=["impossible", "under way", "flowrack", "long"],
)
def test_write_refuses_by_name(text, told, tmp_path):
    (block,) = timeway.parse(text)
    with pytest.raises(timeway.InputError, match=told):
        timeway.write(tmp_path / "p.st", block, timeway.solve(block, workers=1, work_limit=0.05))
    assert not list(tmp_path.iterdir())


def test_a_replanned_batch_is_refused(tmp_path):
    (line,) = timeway.parse(BATCH)
    with pytest.raises(timeway.InputError, match="replanned"):
        timeway.write(tmp_path / "p.st", line, timeway.replan(line, planned(line), 15).result)
