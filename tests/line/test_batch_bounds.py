"""The bound on a batch's finish is never above a plan, and orders of entry are searched."""

from unittest.mock import patch

import pytest
from brute_batch import TooManyStates, least
from hypothesis import assume, given, reject
from planned import planned

import timeway
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.finish import Floor, Relaxation
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.solvers.batch import planning
from timeway.testing import FEATURES, PLANT_FEATURES, batches, lines

FINISHING = FEATURES["batches"] - {"lateness"}
PLANTS = lines(max_tanks=4, max_moves=9, max_hoists=3, features=FEATURES["lines"] | PLANT_FEATURES)
PLAIN = lines(max_tanks=3, max_moves=8, max_soak=40, max_hoists=2)


def floor_of(line):
    situation = at_outset(line)
    ticks, reason = Relaxation(Board(situation)).least_finish()
    return situation.timing.seconds(ticks), reason


def day(*soaks):
    recipes = "\n".join(f"recipe P{n} {{ In; Clean 50..70; Ano {s}..{s + 5}; Out }}" for n, s in enumerate(soaks))
    return timeway.parse(f"""line Day {{
      station In; tank Clean; tank Ano slots 2; station Out; travel empty 2 loaded 5
      {recipes}
      batch {{ {"; ".join(f"J{n}: P{n}" for n in range(len(soaks)))} }}
    }}""")[0]


@given(batches(PLANTS | PLAIN, features=FINISHING) | batches(PLANTS, features=FINISHING, always={"live"}))
def test_no_plan_found_without_the_bound_beats_it(line):
    with patch.object(Relaxation, "least_finish", return_value=Floor(0, "")):
        result = planned(line, work_limit=0.02)
    assume(result.moves)
    assert floor_of(line)[0] <= result.objective + 1e-6


@given(batches(lines(max_tanks=3, max_moves=7, max_soak=8), horizon=20, features=FINISHING))
def test_the_brute_force_never_beats_the_bound(line):
    assume(planned(line, work_limit=0).moves)
    assume(not (line.margin and any(job.on_line for job in line.batch.jobs)))
    try:
        best = least(line, most_states=5000)
    except TooManyStates:
        reject()
    assert best is None or floor_of(line)[0] <= best + 1e-6


@given(batches(PLANTS | PLAIN, features=FINISHING))
def test_plans_from_drafts_verify(line):
    with patch.object(planning, "SMALL", 0), patch.object(planning.Planning, "_model", return_value=False):
        result = planned(line, work_limit=0.03)
    assume(result.moves)
    assert floor_of(line)[0] <= result.objective + 1e-6


@pytest.mark.parametrize(("soaks", "bound"), [((500, 500, 500), 1079), ((500, 500, 500, 500), 1111)])
def test_long_soaks_share_slots_and_queue_to_reach_them(soaks, bound):
    seconds, reason = floor_of(day(*soaks))
    assert bound == seconds <= timeway.solve(day(*soaks), work_limit=1).objective
    assert "visits to Ano" in reason


def test_a_day_of_unlike_bars_ends_near_its_bound_and_repeats():
    line = day(*(300 + 37 * n * n % 600 for n in range(24)))
    first, second = (timeway.solve(line, work_limit=0.6) for _ in range(2))
    assert first.moves == second.moves
    assert first.objective <= 1.05 * first.bound
