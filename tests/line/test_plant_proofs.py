"""The kernel's means for several hoists: the successor bound, fixed zones, and large mixes."""

from itertools import pairwise

import pytest
from attrs import evolve
from hypothesis import assume, given

import timeway
from timeway.engine.control import Budget, Options
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem.problem import CycleProblem, Impossible
from timeway.engine.line.solvers.kernel.search import Outcome, Search
from timeway.testing import FEATURES, PLANT_FEATURES, lines

PLANTS = lines(max_tanks=5, max_moves=9, min_hoists=2, max_hoists=3, features=FEATURES["lines"] | PLANT_FEATURES)


def has_schedule(model, low, high, weighs):
    tree = Search(model)
    if weighs:
        tree.weigh(model.rounds())
    tree.start(low, high)
    for _ in range(300):
        if (outcome := tree.run(100_000)) != Outcome.PAUSED:
            return outcome == Outcome.FOUND
    return assume(False)


@given(PLANTS)
def test_the_successor_bound_rules_out_no_cycle_time_that_has_a_schedule(line):
    try:
        model = plan_of(CycleProblem(line)).constrain(Budget(Options())).compiled.model
    except Impossible:
        assume(False)
    assume(model.domains and model.rounds() and model.least_cycle <= model.most_cycle)
    first = next((t for t in range(model.least_cycle, model.most_cycle + 1) if has_schedule(model, t, t, False)), None)
    assume(first)
    for low, high in [(first - 1, first - 1), (first, first), (first + 1, first + 1), (first - 2, first + 2)]:
        assert has_schedule(model, max(1, low), max(1, high), True) == has_schedule(
            model, max(1, low), max(1, high), False
        )


@given(PLANTS)
def test_solvers_agree_on_the_best_zones_which_never_beat_free_hoists(line):
    line = evolve(line, rotation="fixed")
    zoned = evolve(line, zones="fixed")
    ours, theirs, free = (
        timeway.solve(*job[:1], solver=job[1], workers=1, work_limit=0.5)
        for job in ((zoned, "kernel"), (zoned, "cpsat"), (line, "kernel"))
    )
    assume(ours.moves and theirs.moves)
    for one, other in ((ours, theirs), (theirs, ours), (free, ours)):
        assert (one.restricted_bound or one.bound) <= other.objective
    assert timeway.parse(timeway.dumps(zoned))[0] == zoned


def row(tanks, demand, more=""):
    places = "; ".join(f"tank T{n} at {n + 1} m" for n in range(tanks))
    steps = ["; ".join(f"T{n} {30 + n * by % 50}..{90 + n * by % 50}" for n in range(tanks)) for by in (7, 23)]
    return timeway.parse(f"""line L {{ station In at 0 m; {places}; station Out at {tanks + 1} m; clearance 1 m; {more}
      hoists 2 {{ speed 0.5 m/s; lift 6; lower 6 }}
      recipe A {{ In; {steps[0]}; Out }}; recipe B {{ In; {steps[1]}; Out }}; {demand} }}""")[0]


def test_a_zoned_schedule_is_proved_the_best_such_and_the_verifier_keeps_to_the_zones():
    line = row(8, "cycle A", "zones fixed")
    result = timeway.solve(line)
    assert result.restricted_bound == result.objective and "proved the best" in result.notes[-1]
    assert all(a.hoist <= b.hoist for a, b in pairwise(result.moves))
    strayed = [evolve(move, hoist="H2") if move.step == 1 else move for move in result.moves]
    assert "zone" in {violation.code for violation in timeway.verify(line, evolve(result, moves=tuple(strayed)))}


def test_a_batch_refuses_fixed_zones():
    with pytest.raises(timeway.InputError, match="`zones fixed` is for cycles"):
        row(2, "batch { J: A }", "zones fixed")


@pytest.mark.parametrize("mix", ["12 A, 12 B", "11 A, 12 B"])
def test_a_large_mix_is_no_slower_than_its_small_one_repeated(mix):
    small = timeway.solve(row(5, "cycle A, B")).objective
    assert timeway.solve(row(5, f"cycle {mix}"), work_limit=0.2).objective <= 12 * small
