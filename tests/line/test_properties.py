"""What must hold of every line, whichever solver runs."""

from itertools import pairwise

import pytest
from attrs import evolve
from brute import least_cycle
from hypothesis import assume, example, given
from hypothesis import strategies as st

import timeway
from timeway.dsl.window import Window
from timeway.engine.line.verify import verify
from timeway.testing import FEATURES, lines

SOLVERS = ("kernel", "cpsat", "exhaustive")
# Lines with these may be solved under a safe restriction, which proves nothing.
RESTRICTED = {"groups", "closed", "differing", "shortcuts"}
EXACT = FEATURES["lines"] - RESTRICTED
ON_THE_GRID = EXACT - {"resolution", "speeds", "acceleration"}


def tiny_pairs(features):
    """Two hoists. Holds multiply the brute force's work, so they come with fewer moves."""
    size = {"max_tanks": 3, "max_soak": 10, "min_hoists": 2, "max_hoists": 2}
    return lines(max_moves=4, features=features - {"holds"}, **size) | lines(max_moves=3, features=features, **size)


def solve(line, solver="auto", time_limit=20):
    result = timeway.solve(line, time_limit=time_limit, solver=solver, workers=1)
    assert verify(line, result) == []
    return result


def proved(line, solver="auto"):
    """The least cycle time, or None if there is none."""
    result = solve(line, solver)
    assert result.status in ("optimal", "infeasible"), result.notes
    return result.objective


def scheduled(line):
    result = solve(line, time_limit=0.5)
    assume(result.moves)
    return result


def assert_honest(result, least):
    """A result may fall short of the truth only if it says so."""
    if result.status in ("optimal", "infeasible"):
        assert result.objective == pytest.approx(least)
    else:
        assert result.notes
    if least is None:
        assert not result.moves
    else:
        assert (result.bound or 0) <= least + 1e-9
        assert result.objective is None or result.objective >= least - 1e-9


@given(lines(max_tanks=5, max_moves=10, max_hoists=3), st.sampled_from(("auto", "kernel", "cpsat")))
def test_every_result_verifies(line, solver):
    result = solve(line, solver, time_limit=0.5)
    assert bool(result.paths) == (line.travel is None and bool(result.moves))


@given(lines(max_tanks=3, max_moves=5, max_soak=12, features=EXACT))
def test_solvers_agree_with_brute_force_on_one_hoist(line):
    assert [proved(line, solver) for solver in SOLVERS] == [pytest.approx(least_cycle(line))] * len(SOLVERS)


# The kernel once ran for ever on this line.
SHORT_RAIL = """line ShortRail {
  station Dock at 0 m; tank T1 at 2 m; clearance 2 m; carriers 2
  hoist H1 { speed 1 m/s; lower 1 s; reach -2 m .. 4 m }
  hoist H2 { speed 1 m/s; lower 1 s; reach -2 m .. 4 m }
  recipe R1 { Dock carry 4; T1 0..2; Dock }
  cycle R1
}"""


@given(tiny_pairs(ON_THE_GRID))
@example(timeway.parse(SHORT_RAIL)[0])
def test_solvers_agree_with_brute_force_on_two_hoists(line):
    assert [proved(line, solver) for solver in SOLVERS] == [pytest.approx(least_cycle(line))] * len(SOLVERS)


@given(
    lines(max_tanks=3, max_moves=5, max_soak=12, timings=["table"], features=EXACT | {"shortcuts"})
    | tiny_pairs(ON_THE_GRID | {"differing"})
)
def test_a_restricted_line_claims_no_more_than_is_true(line):
    least = least_cycle(line)
    for solver in SOLVERS:
        assert_honest(solve(line, solver), least)


def test_the_brute_force_takes_turns_between_baths():
    (line,) = timeway.parse("""line L {
      station In; tank A; tank B; station Out; group G: A, B; travel empty 1 s loaded 1 s
      recipe R { In; G 30; Out }; cycle R
    }""")
    # A bath takes 3 s of moves, the soak and 3 s back. Two baths share the carriers.
    assert [least_cycle(line, repeats) for repeats in (1, 2)] == [36, 18]


@given(lines(max_tanks=3, max_moves=3, max_soak=20, features=EXACT - {"holds"} | {"closed"}, always={"groups"}))
def test_the_brute_force_lies_between_a_group_s_bound_and_its_cycle(line):
    assume(any(step.place == "Baths" for recipe in line.running for step in recipe.steps))
    result = solve(line)
    assume(result.repeats_after <= 3)
    for repeats in {1, result.repeats_after}:
        least = least_cycle(line, repeats)
        if least is not None:
            assert result.status != "infeasible"
            assert (result.bound or 0) <= least + 1e-9
        if result.moves and repeats == result.repeats_after:
            assert least <= result.objective + 1e-9
            assert result.status != "optimal" or least == pytest.approx(result.objective)


@given(lines(max_moves=5, features=EXACT | {"closed"}, always={"groups"}))
def test_a_group_is_never_proved_worse_than_one_of_its_baths(line):
    bath = line.baths("Baths")[0].name
    recipes = [
        evolve(recipe, steps=[evolve(step, place=bath) if step.place == "Baths" else step for step in recipe.steps])
        for recipe in line.recipes
    ]
    single = proved(evolve(line, recipes=recipes, groups=()))
    assume(single)
    result = solve(line)
    assert result.status != "infeasible"
    assert (result.bound or 0) <= single + 1e-9


@given(lines(max_moves=7, features=EXACT) | lines(max_moves=4, max_hoists=3))
def test_solvers_agree_on_status_cycle_and_least_hold(line):
    results = [solve(line, solver) for solver in SOLVERS]
    assert len({(result.status, result.objective) for result in results}) == 1
    if results[0].status == "optimal" and not line.groups and len({evolve(h, name="H") for h in line.hoists}) == 1:
        carrying = [sum(move.end - move.start for move in result.moves) for result in results]
        assert carrying == [pytest.approx(carrying[0])] * len(SOLVERS)


@given(lines(max_hoists=2, max_moves=7, features=EXACT - {"acceleration"}), st.data())
def test_widening_a_window_never_lengthens_the_optimum(line, data):
    recipe = data.draw(st.sampled_from(line.recipes))
    number = data.draw(st.integers(1, len(recipe.steps) - 2))
    window = recipe.steps[number].window
    sooner, later = (data.draw(st.integers(0, 10)) * line.tick for _ in range(2))
    wider = Window(max(0, window.minimum - sooner), None if window.maximum is None else window.maximum + later)
    steps = [evolve(step, window=wider) if n == number else step for n, step in enumerate(recipe.steps)]
    recipes = [evolve(recipe, steps=steps) if other is recipe else other for other in line.recipes]
    before = proved(line)
    assume(before)
    assert proved(evolve(line, recipes=recipes)) <= before + 1e-9


@given(lines(max_hoists=2, max_moves=4, features=EXACT - {"every", "acceleration"}))
def test_doubling_the_mix_never_more_than_doubles_the_optimum(line):
    once = proved(line)
    assume(once)
    assert proved(evolve(line, cycle=evolve(line.cycle, mix=line.cycle.mix * 2))) <= 2 * once + 1e-9


@given(lines(max_hoists=2, max_moves=6), st.data())
def test_a_damaged_schedule_is_rejected(line, data):
    result = scheduled(line)
    move = data.draw(st.sampled_from(result.moves))
    period = result.objective * result.repeats_after
    elsewhere = data.draw(st.sampled_from([place.name for place in line.places if place.name != move.target]))
    others = [other for other in result.moves if other is not move]
    damages = {
        "lost": [],
        "twice": [move, move],
        "instant": [evolve(move, end=move.start)],
        "endless": [evolve(move, end=move.end + period)],
        "astray": [evolve(move, target=elsewhere)],
        "off the grid": [evolve(move, start=move.start + line.tick / 3, end=move.end + line.tick / 3)],
        "no such hoist": [evolve(move, hoist="H9")],
    }
    for damage, moves in damages.items():
        assert verify(line, evolve(result, moves=(*others, *moves))), damage


@given(lines(max_moves=6, features=EXACT), st.integers(1, 3))
def test_no_schedule_survives_a_cycle_shorter_than_the_optimum(line, ticks):
    result = scheduled(line)
    assume(result.status == "optimal")
    shorter = result.objective - ticks * line.tick
    assert verify(line, evolve(result, status="feasible", objective=shorter, bound=None, paths={}, slots_needed={}))


def position(path, time):
    (start, here), (end, there) = next((a, b) for a, b in pairwise(path) if a[0] <= time <= b[0] and a[0] < b[0])
    return here + (there - here) * (time - start) / (end - start)


@given(lines(max_tanks=5, max_moves=7, min_hoists=2, max_hoists=3))
def test_hoists_never_come_closer_than_the_clearance(line):
    result = scheduled(line)
    for left, right in pairwise(result.paths[hoist.name] for hoist in line.hoists):
        for time, _ in (*left, *right):
            assert position(right, time) - position(left, time) >= line.clearance - 1e-6
    assert verify(line, evolve(result, paths={})) == []
