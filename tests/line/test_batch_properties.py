"""What must hold of every batch, whichever solver runs."""

import pytest
from attrs import evolve
from brute_batch import TooManyStates, least
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from planned import planned

import timeway
from timeway.dsl.line.batch import Job, Run
from timeway.dsl.line.parts import Cycle
from timeway.engine.control import Options
from timeway.engine.line.live.replan import replan
from timeway.engine.line.verify import verify
from timeway.testing import FEATURES, batches, lines
from timeway.testing._line import with_added

MOST_STATES = 50 * settings().max_examples
FEWER = settings(max_examples=settings().max_examples // 2)
SOLVERS = ("kernel", "cpsat")
ON_THE_GRID = FEATURES["lines"] - {"resolution", "speeds", "acceleration"}
SINGLES = lines(max_tanks=3, max_moves=7, max_soak=8)
PAIRS = lines(max_tanks=2, max_moves=4, max_soak=5, min_hoists=2, max_hoists=2, features=ON_THE_GRID)


def tiny(**options):
    """Batches that the brute force can solve."""
    unparked = FEATURES["batches"] - {"parking"}
    return batches(SINGLES, horizon=20, **options) | batches(PAIRS, horizon=10, features=unparked, **options)


def solve(line, solver="auto", work_limit=1):
    result = planned(line, work_limit=work_limit, solver=solver)
    assert verify(line, result) == []
    return result


def by_brute_force(line):
    try:
        return least(line, most_states=MOST_STATES)
    except TooManyStates:
        reject()


def aim(result):
    return result.objective if result.lateness is None else result.lateness


def overstayed(result):
    return {overstay.carrier for overstay in result.overstays}


def is_live(line):
    return any(job.on_line for job in line.batch.jobs)


@pytest.mark.parametrize(
    ("batch", "expected"),
    [
        ("{ J: A }", 30),
        ("{ J: 2 x A }", 64),
        ("{ J: A release 3; H1 at Unload }", 34),
        ("{ J: A; Plate down 20..40 }", 65),
        ("{ J: A; H1 down 10..30 at Load }", 37),
        ("{ J: A in Plate for 30 }", 5),
        ("{ J: A in Plate for 30; H1 at Load }", None),
        ("{ J: A on H1 from Load for 2.5 }", 28),
        ("least lateness { J: A due 30; K: A due 30 priority 2 }", 34),
    ],
)
def test_the_brute_force_on_batches_worked_by_hand(batch, expected):
    (line,) = timeway.parse(f"""line Zinc {{
      station Load; tank Plate; station Unload; travel empty 2 loaded 5
      recipe A {{ Load; Plate 20..30; Unload }}; batch {batch}
    }}""")
    assert least(line) == expected


@FEWER
@given(batches(lines(max_tanks=5, max_moves=14, max_hoists=3)), st.sampled_from(("auto", *SOLVERS)))
def test_every_result_verifies(line, solver):
    result = solve(line, solver, work_limit=0.02)
    assume(result.moves)
    assert bool(result.paths) == (line.travel is None)
    assert result.completions


@settings(max_examples=settings().max_examples // 5)
@given(batches(lines(max_moves=8, max_hoists=2), features=FEATURES["batches"] - {"lateness", "in order"}), st.data())
def test_runs_and_long_batches_verify_and_are_replanned(line, data):
    recipes = st.sampled_from([recipe.name for recipe in line.recipes])
    mixes = st.builds(Cycle, st.lists(recipes, min_size=1, max_size=2), in_order=st.booleans())
    for run in data.draw(st.lists(st.builds(Run, st.integers(1, 5), mixes), max_size=2)):
        line = with_added(line, runs=run)
    if not line.batch.runs:
        line = with_added(line, jobs=Job("Stock", data.draw(recipes), quantity=40))
    result = solve(line, work_limit=0.03)
    assume(result.moves)
    at = round(result.objective * data.draw(st.floats(0, 1)))
    rushed = with_added(line, jobs=Job("Rush", line.batch.jobs[0].recipe, priority=9, release=at))
    assert verify(rushed, replan(rushed, result, at, 0, Options(work_limit=0.02, workers=1))) == []


@given(tiny() | tiny(always={"live"}))
def test_solvers_agree_with_brute_force(line):
    best = by_brute_force(line)
    results = [solve(line, solver) for solver in SOLVERS]
    assert len({round(aim(result), 6) for result in results if result.status == "optimal"}) <= 1
    for result in results:
        if best is None:
            assert is_live(line) or result.status in ("infeasible", "unknown")
            continue
        assert result.status in ("optimal", "feasible")
        assert not result.overstays
        assert aim(result) >= best - 1e-6
        # A plan may keep a live carrier's margin where the brute force uses it up.
        if not (line.margin and is_live(line)):
            assert (result.bound or 0) <= best + 1e-6
            assert result.status != "optimal" or aim(result) == pytest.approx(best)


@FEWER
@given(batches(lines(max_moves=9, max_soak=12, max_hoists=2), always={"live"}), st.data())
def test_a_new_job_never_adds_an_overstay(line, data):
    recipe = data.draw(st.sampled_from(line.recipes)).name
    before = solve(line, work_limit=0.05)
    after = solve(with_added(line, jobs=Job("Rush", recipe, priority=9, due=0)), work_limit=0.05)
    assume(before.moves and after.moves)
    assert overstayed(after) <= overstayed(before)
    assert sum(over.seconds for over in after.overstays) <= sum(over.seconds for over in before.overstays) + 1e-6


@FEWER
@given(batches(lines(max_moves=6, max_hoists=2)), st.data())
def test_a_damaged_plan_is_rejected(line, data):
    result = solve(line, work_limit=0)
    assume(result.moves)
    move = data.draw(st.sampled_from(result.moves))
    others = [other for other in result.moves if other is not move]
    early = evolve(move, start=-result.objective - 99, end=move.end - move.start - result.objective - 99)
    for moves in [], [move, move], [early], [evolve(move, end=move.start)], [evolve(move, carrier="Stranger")]:
        assert verify(line, evolve(result, moves=(*others, *moves))), moves
    assert not result.overstays or verify(line, evolve(result, overstays=result.overstays[1:]))
