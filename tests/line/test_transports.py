"""The transports and rotation tables, run alone as a controller would."""

import math
import random
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest
from controller import TOUCH, Controller, position, table
from hypothesis import assume, given
from hypothesis import strategies as st
from planned import planned

import timeway
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.transports import Transports, way_of
from timeway.engine.line.verify.interlocks import meetings
from timeway.testing import FEATURES, PLANT_FEATURES, batches, lines

ALL = FEATURES["lines"] | PLANT_FEATURES
PLANT = Path(__file__).parents[2] / "examples" / "plant.hsp"
WARM_UP = 3  # cycles before 0, which bring the hoists to where the schedule has them


def plants(always=(), least=1):
    cycles = lines(max_moves=12, max_soak=25, min_hoists=least, max_hoists=3, features=ALL, always=always)
    return cycles | batches(cycles)


def planned_moves(line, result, run):
    """For each move that was made: its carrier and lap, and the schedule's move with its times in that lap."""
    period, by_step, found = result.objective * result.repeats_after, defaultdict(list), {}
    for move in result.moves:
        by_step[move.hoist, move.recipe, str(move.step), move.source, move.target].append(move)
    for done in (done for done in run.done if done.row["Recipe step"]):
        row = done.row
        alike = by_step[row["Hoist"], row["Recipe"], row["Recipe step"], row["From"], row["To"]]
        alike = [move for move in alike if row["Carrier"] in ("", move.carrier)]
        laps = ((move, 0 if line.batch else round((done.start - move.start) / period)) for move in alike)
        move, lap = min(laps, key=lambda pair: abs(pair[0].start + pair[1] * period - done.start))
        found[row["Transport"], done.cycle] = move, lap, lap * period
    return found


def assert_finishes(line, run):
    due = run.cycles if line.batch else run.cycles[:-2]
    assert not [(n, cycle) for cycle in due for n in run.rows if (n, cycle, "end") not in run.passed], "deadlock"


def assert_schedule_is_back(line, result, run, moves):
    # Ramps are drawn as chords, here and in the paths.
    near, period = 0.1 if run.timing.is_curved else 0.01, result.objective * result.repeats_after
    made = [done for done in run.done if line.batch or 0 <= done.cycle < run.pattern]
    for done in made:
        if done.row["Recipe step"]:
            move, _, shift = moves[done.row["Transport"], done.cycle]
            assert (done.start, done.end) == pytest.approx((move.start + shift, move.end + shift), abs=near), done
    rides = [done for done in made if not done.row["Recipe step"]]
    for done in rides:
        own = (r for r in result.rides if (r.shuttle, r.source) == (done.row["Hoist"], done.row["From"]))
        gaps = (done.start - ride.start for ride in own)
        assert min(abs(gap if line.batch else math.remainder(gap, period)) for gap in gaps) <= near, done
    share = 1 if line.batch else run.pattern * float(run.rows[1]["Cycle time (s)"]) / period
    assert len(made) == pytest.approx(share * (len(result.moves) + len(result.rides)))


def assert_hoists_never_meet(line, run):
    for rail, own in line.hoists_by_rail.items():
        for left, right in pairwise(run.paths[line.hoists[hoist].name] for hoist in own):
            for time in (time for time, _ in left + right if time >= 0):
                assert position(right, time) - position(left, time) >= line.clearance_on(rail) - TOUCH, time


def assert_tanks_hold(line, result, run, moves):
    stays, steps = defaultdict(lambda: [-math.inf, math.inf]), {(move.carrier, move.step) for move in result.moves}
    for done in (done for done in run.done if done.row["Recipe step"]):
        move, lap, _ = moves[done.row["Transport"], done.cycle]
        if move.step:
            stays[move.source, move.carrier, lap, move.step][1] = done.start
        if (move.carrier, move.step + 1) in steps:
            stays[move.target, move.carrier, lap, move.step + 1][0] = done.end
    for place in line.places:
        own = [times for key, times in stays.items() if key[0] == place.name]
        assert all(start <= end + 1e-6 for start, end in own), "lifted before it is there"
        for time in (start + 1e-6 for start, _ in own if start > 0):
            assert sum(start <= time < end for start, end in own) <= (place.slots or math.inf), place.name


def assert_shuttles_are_at_their_berths(line, run):
    rails = {hoist.name: hoist.rail for hoist in line.hoists}
    for shuttle in line.shuttles:
        rides = [done for done in run.done if done.row["Hoist"] == shuttle.name]
        visits = [(done.start, done.lifted, done) for done in run.done if done.row["From"] == shuttle.name]
        visits += [(done.lowers, done.end, done) for done in run.done if done.row["To"] == shuttle.name]
        for start, end, done in (visit for visit in visits if visit[0] > 0 and rides):
            # At an instant with a ride of no length, the shuttle is at both berths.
            ends = [rides[0].row["From"], *(ride.row["To"] for ride in rides)]
            spells = zip(ends, [-math.inf, *(ride.end for ride in rides)], [*(r.start for r in rides), math.inf])
            there = [rail for rail, since, until in spells if since <= start + 1e-6 and end <= until + 1e-6]
            assert rails[done.row["Hoist"]] in there, done


def assert_runs(line, result, seed):
    transports, rotation = table(line, result, "transports"), table(line, result, "rotation")
    cycles = range(1) if line.batch else range(-WARM_UP, result.repeats_after + 4)
    chance, moves = random.Random(seed), None
    scale = result.objective
    for often, most in ((0, 0), (0.03, 2 * scale), (0.3, scale / 5), (0.1, scale / 20)):

        def delay(often=often, most=most):
            return chance.uniform(0, most) * (chance.random() < often)

        run = Controller(line, transports, rotation, cycles, delay).run()
        assert_finishes(line, run)
        if moves is None:
            assert_schedule_is_back(line, result, run, moves := planned_moves(line, result, run))
        assert_hoists_never_meet(line, run)
        assert_tanks_hold(line, result, run, moves)
        assert_shuttles_are_at_their_berths(line, run)


@pytest.mark.parametrize(("always", "least"), [((), 1), ((), 2), (("groups",), 2), (("rails",), 1)])
@given(st.data())
def test_a_controller_runs_the_tables_alone(always, least, data):
    line = data.draw(plants(always, least))
    result = planned(line, work_limit=0.05)
    assume(result.moves)
    assert_runs(line, result, data.draw(st.integers(0, 99)))


@pytest.fixture(scope="module")
def plant():
    (line,) = timeway.load(PLANT)
    return line, planned(line, work_limit=1)


def test_the_example_plant_has_one_row_for_each_move_of_one_cycle(plant):
    line, result = plant
    rows = table(line, result, "transports")
    steps = [(recipe.name, str(step)) for recipe in line.recipes for step in range(len(recipe.steps) - 1)]
    assert sorted((row["Recipe"], row["Recipe step"]) for row in rows) == sorted(steps)
    assert {"Copper", "Nickel"} <= {row["To"] for row in rows}
    assert_runs(line, result, 0)


def test_without_its_interlocks_the_example_plant_collides(plant):
    line, result = plant
    bare = [
        [{column: "" if column.endswith("after") else cell for column, cell in row.items()} for row in rows]
        for rows in (table(line, result, "transports"), table(line, result, "rotation"))
    ]
    chance = random.Random(0)
    with pytest.raises(AssertionError):
        assert_hoists_never_meet(line, Controller(line, *bare, range(-1, 5), lambda: chance.uniform(0, 60)).run())


def test_any_table_is_picked_by_name(plant, tmp_path):
    timeway.write(path := tmp_path / "t.csv", *plant, table="Moves and soaks")
    assert path.read_text("utf-8-sig").startswith("Block,Start (s),End (s),Hoist,Carrier")
    with pytest.raises(timeway.InputError, match="no table 'x'; the tables here are transports, rotation, summary"):
        timeway.write(path, *plant, table="x")


def test_the_check_finds_every_interlock_that_is_left_out(plant):
    line, result = plant
    program = Transports(Schedule(line, result))
    cycles = [[*map(way_of, program.in_cycle(cycle + 1))] for cycle in range(program.cycles)]
    guarded = {
        (row.number, part) for rows in cycles for row in rows for part in ("approach", "carry") if getattr(row, part)
    }
    assert guarded and not list(meetings(line, cycles))
    for number, part in guarded:
        cut = [[row._replace(**{part: None}) if row.number == number else row for row in rows] for rows in cycles]
        assert next(meetings(line, cut), None), (number, part)
