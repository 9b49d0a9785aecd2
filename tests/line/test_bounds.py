"""The bounds that need no search are never above a real schedule, and say what they rest on."""

from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from brute import least_cycle
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import timeway
from timeway.analyses import explain
from timeway.engine.control import Budget, Options
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem import bounds, traffic
from timeway.engine.line.problem.problem import CycleProblem, Impossible
from timeway.engine.line.problem.timing import Timing
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.line.solvers.registry import choose
from timeway.output.line.explanation import explanation_report
from timeway.testing import FEATURES, PLANT_FEATURES, lines

SLACK = 1e-6
HALF = settings(max_examples=settings().max_examples // 2)
FEWEST = settings(max_examples=settings().max_examples // 4)
ALL = FEATURES["lines"] | PLANT_FEATURES
ON_THE_GRID = ALL - {"resolution", "speeds", "acceleration", "bridges", "measured", "holds", "rotation"}
SOLVERS = st.sampled_from(("kernel", "cpsat"))
# With short soaks, and without these, it is the hoists that set the cycle time.
BUSY = ALL - {"every", "carriers", "resources", "operators", "loading", "margin"}


@st.composite
def wandering(draw):
    """Routes that skip and turn back among one-slot tanks, where the bounds on hoists are nearly tight."""
    tanks, hoists = draw(st.integers(3, 7)), draw(st.sampled_from((1, 1, 2)))
    at = sorted(draw(st.lists(st.integers(1, 9), min_size=tanks, max_size=tanks, unique=draw(st.booleans()))))
    rows = [f"tank T{n} at {at[n]} m slots {draw(st.sampled_from((1, 1, 1, 2)))}" for n in range(tanks)]
    rows += ["station In at 0 m", "station Out at 10 m", "group G: T1, T2", "clearance 2 m", "hold 0..3"]
    drive = draw(st.sampled_from(("", "acceleration 0.5 m/s2", "loaded speed 0.5 m/s", "pickup 1; release 2")))
    rows += [f"hoists {hoists} {{ speed 1 m/s; lift 2; lower 1; {drive} }}"]
    for name in "AB":
        steps = draw(st.lists(st.sampled_from(["G", *(f"T{n}" for n in range(tanks))]), min_size=1, max_size=5))
        steps = sorted(set(steps)) if draw(st.booleans()) else steps
        soaks = "; ".join(f"{step} {draw(st.integers(0, 14))}.." for step in steps)
        rows += [f"recipe {name} {{ In; {soaks}; {draw(st.sampled_from(('In', 'Out')))} }}"]
    try:
        return parsed("\n".join([*rows, f"cycle {draw(st.sampled_from(('A', '2 A', 'A, B')))}"]))
    except timeway.InputError:
        reject()


LARGER = st.one_of(
    lines(max_tanks=6, max_moves=12, max_soak=soak, max_hoists=hoists, features=features)
    for soak, hoists, features in ((30, 3, ALL), (8, 3, BUSY), (8, 1, BUSY), (30, 1, BUSY))
)
GROUPED = lines(max_tanks=6, max_moves=10, max_hoists=2, features=ALL, always=["groups"])
EACH_SHAPE = pytest.mark.parametrize("shape", [LARGER, GROUPED, wandering()], ids=["any", "grouped", "wandering"])


@contextmanager
def switched_off():
    """A false bound would hide the schedule that refutes it."""
    with patch.object(bounds, "least_by_load", return_value=1), patch.object(bounds.Load, "ticks", return_value=1):
        yield


def problem_of(line):
    try:
        return CycleProblem(line)
    except Impossible:
        reject()


def assert_none_above(line, seconds):
    timing, counts = Timing(line), Counter(line.cycle.carriers)
    for load in bounds.loads(traffic.with_any_baths(timing, {r: counts[r.name] for r in line.running})):
        assert load.bound(timing).cycle_time <= seconds + SLACK, load.bound(timing)
    problem = problem_of(line)
    assert problem.reason.cycle_time <= timing.seconds(problem.bound) <= seconds + SLACK


def assert_below_brute_force(line):
    if line.dead_ends or (best := least_cycle(line)) is None:
        reject()
    assert_none_above(line, best)


@pytest.mark.parametrize("feature", ["groups", "shortcuts", *sorted(PLANT_FEATURES)])
@FEWEST
@given(st.data())
def test_no_bound_is_above_the_brute_force(feature, data):
    tiny = lines(max_tanks=3, max_moves=4, max_soak=8, features=ALL - {"holds"}, always=[feature])
    assert_below_brute_force(data.draw(tiny))


@FEWEST
@given(
    lines(max_tanks=2, max_moves=4, max_soak=8, min_hoists=2, max_hoists=2, features=ON_THE_GRID)
    | lines(max_tanks=2, max_moves=3, max_soak=8, always=["holds"])
)
def test_no_bound_is_above_the_brute_force_with_two_hoists_or_holds(line):
    assert_below_brute_force(line)


@EACH_SHAPE
@HALF
@given(st.data(), SOLVERS)
def test_no_bound_is_above_a_schedule(shape, data, solver):
    line = data.draw(shape)
    with switched_off():
        result = timeway.solve(line, solver=solver, workers=1, work_limit=0.1)
    if not result.moves:
        reject()
    assert_none_above(line, result.objective)


@EACH_SHAPE
@HALF
@given(st.data(), SOLVERS)
def test_no_bound_for_given_baths_is_above_a_schedule_with_them(shape, data, solver):
    line = data.draw(shape)
    budget = Budget(Options(workers=1, work_limit=0.1))
    with switched_off():
        plan = plan_of(problem_of(line)).constrain(budget)
    model = plan.compiled.model
    incumbent = Incumbent(model.least_cycle, model.most_cycle)
    if plan.fallback:
        incumbent.offer(plan.fallback)
    if not incumbent.settled:
        choose(solver).solver.search(model, incumbent, budget)
    if not incumbent.best:
        reject()
    for load in bounds.loads(traffic.with_these_baths(plan.timing, plan.problem.routes)):
        assert load.ticks(plan.timing) <= incumbent.best.cycle, load.bound(plan.timing)
    assert problem_of(line).least <= incumbent.best.cycle


def parsed(text):
    return timeway.parse(f"line L {{ {text} }}")[0]


def in_a_row(tanks, soak, cycle="2 R"):
    names = [f"T{number}" for number in range(tanks)]
    places, steps = "; ".join(f"tank {name}" for name in names), "; ".join(f"{name} {soak}.." for name in names)
    return f"station In; {places}; station Out; travel empty 3 loaded 6; recipe R {{ In; {steps}; Out }}; cycle {cycle}"


@pytest.mark.parametrize(("soak", "least"), [(40, 498), (1, 418)])
def test_a_lone_hoist_waits_or_comes_back(soak, least):
    """42 moves of 6 s and their returns take 378 s. Two tanks share a round trip of 6 s, unless waiting is cheaper."""
    assert CycleProblem(parsed(in_a_row(20, soak))).least == least


TWO_RAILS = """rail A { station In at 0 m; hoist H1 { speed 1 m/s; lower 2 } }
    rail B { station Out at 0 m; hoist H2 { speed 1 m/s; lift 3 } }
    shuttle X { berth A at 1 m; berth B at 1 m; ride 30; return 20 }; recipe R { In; X; Out }; cycle R"""
BATHS = "station In; tank A; tank B; station Out; group G: A, B; travel empty 1 loaded 2; cycle R; "
PAIR = """station In at 0 m; tank T at 5 m slots 9; station Out at 10 m; clearance 1 m; recipe R { In; T; Out }; cycle R
    hoists 2 { speed 1 m/s; lift 20; reach -1 m .. 11 m }"""


@pytest.mark.parametrize(
    ("text", "seconds", "kind", "names"),
    [
        (in_a_row(20, 40), 498, "hoist", ("H1",)),
        (in_a_row(1, 100, "R"), 118, "tank", ("T0",)),
        (in_a_row(1, 100, "R every 200.."), 200, "cycle_time", ()),
        (in_a_row(3, 100, "R; carriers 1"), 324, "carriers", ()),
        (PAIR, 30, "hoists", ("H1", "H2")),
        (TWO_RAILS, 55, "shuttle", ("X",)),
        (BATHS + "recipe R { In; G 101..; Out }", 55, "group", ("G",)),
        (BATHS + "resource Power; recipe R { In; G 100.. uses Power; Out }", 100, "resource", ("Power",)),
    ],
)
def test_a_bound_says_what_it_rests_on(text, seconds, kind, names):
    reason = CycleProblem(parsed(text)).reason
    assert (reason.cycle_time, reason.kind, reason.names) == (seconds, kind, names)
    assert all(name in reason.reason for name in names)


def test_a_resource_is_held_through_a_groups_spread():
    problem = CycleProblem(parsed(BATHS + "resource Power; recipe R { In; G 100.. uses Power; Out }"))
    assert (problem.bound, problem.least) == (100, 104)


@pytest.mark.parametrize("cycle", ["R", "R every ..110"])
def test_explain_shows_the_bound(cycle):
    line = parsed(in_a_row(1, 100, cycle))
    told = "118 s: T0 is taken for 100 s by 1 stay, and for 18 s by emptying and refilling"
    assert told in explanation_report(line, explain(line))
