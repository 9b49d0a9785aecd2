"""What must hold of every plant with rails, resources and real hoists' moves, whichever solver runs."""

from itertools import pairwise

import pytest
from attrs import evolve
from brute import least_cycle
from brute_batch import TooManyStates, is_playable, least
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from planned import planned

import timeway
from timeway.engine.line.schedule.schedule import Clash, Schedule
from timeway.testing import FEATURES, PLANT_FEATURES, batches, lines

SOLVERS = ("kernel", "cpsat")
SLACK = 1e-6
FEWER = settings(max_examples=settings().max_examples // 2)
FEWEST = settings(max_examples=settings().max_examples // 4)
UNGROUPED = (FEATURES["lines"] | PLANT_FEATURES) - {"groups", "closed", "rotation"}
ON_THE_GRID = UNGROUPED - {"resolution", "speeds", "acceleration", "bridges", "measured", "holds"}
EACH_FEATURE = pytest.mark.parametrize("feature", sorted(PLANT_FEATURES - {"rotation"}))


def plants(*always):
    cycles = lines(max_moves=8, max_soak=15, max_hoists=2, features=FEATURES["lines"] | PLANT_FEATURES, always=always)
    return cycles | batches(cycles)


def solve(line, solver="auto", work_limit=0.05):
    result = planned(line, solver=solver, work_limit=work_limit)
    assert timeway.verify(line, result) == []
    return result


def scheduled(line, solver):
    result = solve(line, solver)
    assume(result.moves)
    return result


def assert_cycles_agree(line):
    best = least_cycle(line)
    for result in (solve(line, solver, work_limit=2) for solver in SOLVERS):
        if result.status in ("optimal", "infeasible"):
            assert result.objective == pytest.approx(best), result.solver
        else:
            assert result.notes
        if best is None:
            assert not result.moves
        else:
            assert (result.bound or 0) <= best + SLACK
            assert result.objective is None or result.objective >= best - SLACK


def assert_batches_agree(line):
    # The brute force lets one parking make the hoist late for the next only before its first move.
    if not is_playable(line) or sum(outage.at is not None for outage in line.batch.outages) > 1:
        reject()
    try:
        best = least(line, most_states=5_000)
    except TooManyStates:
        reject()
    is_live = any(job.on_line for job in line.batch.jobs)
    for result in (solve(line, solver, work_limit=1) for solver in SOLVERS):
        if best is None:
            assert is_live or result.status in ("infeasible", "unknown")
            continue
        assert result.status in ("optimal", "feasible") and not result.overstays
        aim = result.objective if result.lateness is None else result.lateness
        assert aim >= best - SLACK
        # A plan may keep a live carrier's margin where the brute force uses it up.
        if not (line.margin and is_live):
            assert (result.bound or 0) <= best + SLACK
            assert result.status != "optimal" or aim == pytest.approx(best)


@EACH_FEATURE
@FEWEST
@given(st.data())
def test_cycles_agree_with_brute_force(feature, data):
    tiny = lines(max_tanks=3, max_moves=5, max_soak=10, features=UNGROUPED - {"holds"}, always=[feature])
    assert_cycles_agree(data.draw(tiny))


@FEWER
@given(lines(max_tanks=2, max_moves=4, max_soak=8, min_hoists=2, max_hoists=2, features=ON_THE_GRID))
def test_cycles_agree_with_brute_force_with_two_hoists_on_a_rail(line):
    assert_cycles_agree(line)


@EACH_FEATURE
@FEWEST
@given(st.data())
def test_batches_agree_with_brute_force(feature, data):
    tiny = lines(max_tanks=2, max_moves=7, max_soak=6, features=UNGROUPED | {"groups"}, always=[feature])
    assert_batches_agree(data.draw(batches(tiny, horizon=15)))


@FEWEST
@given(
    batches(
        lines(max_tanks=2, max_moves=4, max_soak=5, min_hoists=2, max_hoists=2, features=ON_THE_GRID - {"rails"}),
        horizon=10,
        features=FEATURES["batches"] - {"parking"},
    )
)
def test_batches_agree_with_brute_force_with_two_hoists_on_a_rail(line):
    assert_batches_agree(line)


@FEWEST
@given(
    lines(max_tanks=3, max_moves=3, max_soak=15, features=UNGROUPED - {"holds"}, always=["rotation"]),
    st.sampled_from(SOLVERS),
)
def test_free_rotation_lies_between_the_brute_force_and_one_program(line, solver):
    free, fixed = (solve(each, solver, work_limit=2) for each in (line, evolve(line, rotation="fixed")))
    assert not fixed.moves or free.objective <= fixed.objective + SLACK
    assume(free.moves and free.repeats_after <= 2)
    assert free.restricted_bound is None or (free.bound or 0) <= free.restricted_bound <= free.objective
    if (best := least_cycle(line, free.repeats_after)) is not None:
        assert (free.bound or 0) <= best + SLACK
    # The brute force tries only patterns whose mean cycle is on the grid.
    if free.objective / line.tick == pytest.approx(round(free.objective / line.tick)):
        assert best <= free.objective + SLACK


def laps(line, result):
    """The shifts that lay a cycle's pattern over every instant of one period."""
    if line.batch:
        return [0]
    period = result.objective * result.repeats_after
    count = int(max(move.end for move in result.moves) / period) + 2 + int(100 * line.tick / period)
    return [lap * period for lap in range(-count, count + 1)]


def routes(line, result):
    """For each carrier: its steps, and its moves by step."""
    steps, found = {recipe.name: recipe.steps for recipe in line.recipes}, {}
    for move in result.moves:
        found.setdefault(move.carrier, (steps[move.recipe], {}))[1][move.step] = move
    return found.items()


@given(plants("resources") | plants("operators"), st.sampled_from(SOLVERS))
def test_a_resource_is_never_overdrawn(line, solver):
    result = scheduled(line, solver)
    for carrier, (steps, moves) in routes(line, result):
        for number, step in enumerate(steps):
            uses = [use for use in result.uses if (use.carrier, use.step) == (carrier, number)]
            came, leaves = moves.get(number - 1), moves.get(number)
            if came and leaves and leaves.start > came.end:
                assert sorted(use.resource for use in uses) == sorted(step.uses)
                assert all((use.start, use.end) == pytest.approx((came.end, leaves.start)) for use in uses)
            elif step.window.minimum and ((number == 0 and leaves and not line.batch) or step is steps[-1]):
                assert sorted(use.resource for use in uses) == sorted(step.uses)
                for use in uses:
                    assert use.end - use.start == pytest.approx(step.window.minimum)
                    assert use.end <= leaves.start + SLACK if leaves else use.start >= came.end - SLACK
    for resource in line.resources:
        own = [use for use in result.uses if use.resource == resource.name]
        held = [(use.start + lap, use.end + lap) for use in own for lap in laps(line, result)]
        for instant in (max(use.start, 0) + SLACK if line.batch else use.start + SLACK for use in own):
            assert sum(start < instant < end for start, end in held) <= resource.count


@given(plants("rails"), st.sampled_from(SOLVERS))
def test_a_shuttle_is_always_at_its_berth(line, solver):
    result = scheduled(line, solver)
    hoists = {hoist.name: hoist for hoist in line.hoists}
    for shuttle in line.shuttles:
        own = [ride for ride in result.rides if ride.shuttle == shuttle.name]
        for ride in own:
            assert ride.end - ride.start == pytest.approx(shuttle.ride if ride.carrier else shuttle.return_time)
        rides = [(r.start + lap, r.end + lap, r.source, r.target) for r in own for lap in laps(line, result)]
        assert all(first[1] <= second[0] + SLACK for first, second in pairwise(sorted(rides)))
        for move in result.moves if shuttle.return_time else ():
            hoist = hoists[move.hoist]
            lift, lower, pickup, release = (
                getattr(hoist, name) if getattr(shuttle, name) is None else getattr(shuttle, name)
                for name in ("lift", "lower", "pickup", "release")
            )
            if shuttle.name == move.source:
                since, until = move.start - pickup, move.start + lift
            elif shuttle.name == move.target:
                since, until = move.end - lower, move.end + release
            else:
                continue
            before = [ride for ride in rides if ride[1] <= since + SLACK]
            after = [ride for ride in rides if ride[0] >= until - SLACK]
            assert len(before) + len(after) == len(rides)
            assert not before or max(before)[3] == hoist.rail
            assert not after or min(after)[2] == hoist.rail


@FEWER
@given(plants(), st.data())
def test_a_retimed_schedule_verifies(line, data):
    result = scheduled(line, "auto")
    move = data.draw(st.sampled_from(result.moves))
    assume(move.start >= 0)
    start = move.start + data.draw(st.integers(-3, 6)) * line.tick
    try:
        retimed = Schedule(line, result).retimed({(move.carrier, move.step): start})
    except Clash:
        reject()
    assert timeway.verify(line, retimed.result) == []


@FEWER
@given(batches(lines(max_moves=9, max_hoists=2, features=FEATURES["lines"] | PLANT_FEATURES)), st.floats(0, 1))
def test_a_replanned_batch_verifies(line, share):
    result = scheduled(line, "auto")
    again = timeway.replan(line, result, round(result.objective * share), work_limit=0.05, workers=1).result
    assert again.moves
    assert timeway.verify(line, again) == []


def parsed(text):
    return timeway.parse(f"line Plant {{ {text} }}")[0]


def test_a_soak_of_no_time_needs_no_resource():
    assert_batches_agree(
        parsed("""station Load; tank T; station Unload; resource Power; travel empty 1 loaded 2
        recipe R { Load; T 0..1 uses Power; Unload }; batch { J: R; Power down 0..20 }""")
    )


def test_a_hoist_with_measured_times_is_parked_at_a_bare_position():
    line = parsed("""station Load at 0 m; tank T1 at 1 m lift 0 lower 2; tank T2 at 2 m drip 1
        station Unload at 3 m slots 1; group Baths: T1, T2; hoist H1 { speed 1 m/s; lower 1; drip 2 }
        travel { Load: 0 2 4 3; T1: 3 0 3 2; T2: 4 2 0 1; Unload: 5 3 3 0 }
        recipe R { Load drip 0; Baths 2..6; Unload }
        batch least lateness { J: R on H1 from Load to T2 due 12; H1 down 4..8 at 1 m; H1 down 9..20 at T1 }""")
    assert solve(line).moves


@pytest.mark.parametrize(
    "text",
    [
        """station Load at 0 m; tank T at 2 m; station Unload at 4 m; clearance 2 m
        hoists 2 { speed 1 m/s; reach -2 m .. 6 m }; recipe R { Load; T 7.. stay; Unload }; batch { J: 2 x R }""",
        """station Dock; tank T; resource Operator; travel empty 1 loaded 3
        recipe R { Dock; T 12.. uses Operator; Dock 11.. uses Operator }; batch { J: 3 x R }""",
    ],
    ids=["a hoist waits", "unloading waits"],
)
def test_an_unchanged_batch_is_replanned_at_any_time(text):
    line = parsed(text)
    result = solve(line)
    for at in range(0, round(result.objective), 3):
        again = timeway.replan(line, result, at, work_limit=0.05, workers=1).result
        assert again.moves and again.objective <= result.objective, at


def test_a_free_rotation_is_retimed():
    line = parsed("""station Load at 0 m; tank T1 at 2 m lower 2 drip 1; tank T2 at 4 m; station Unload at 6 m
        group Baths: T1, T2; hoist H1 { speed 1 m/s; lift 2; lower 1 }; carriers 3; rotation free
        recipe R { Load drip 2; Baths 7..14; Unload }; cycle R""")
    result = solve(line, work_limit=1)
    move = result.moves[0]
    assert timeway.verify(line, Schedule(line, result).retimed({(move.carrier, move.step): move.start}).result) == []
