"""The heuristics est, ocmpest and genetic."""

import threading

import pytest
from attrs import evolve
from hypothesis import assume, given

import timeway
from timeway.dsl.faults import InputError
from timeway.dsl.line.parts import Cycle
from timeway.engine.control import Budget, Options
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem.problem import CycleProblem
from timeway.engine.line.solve import solve
from timeway.engine.line.solvers.cycle import find_cycle
from timeway.engine.line.solvers.heuristics.course import Course
from timeway.engine.line.solvers.heuristics.patterns import entry_orders
from timeway.engine.line.solvers.heuristics.solve import run
from timeway.engine.line.solvers.registry import HEURISTICS
from timeway.testing import FEATURES, lines

EACH = pytest.mark.parametrize("solver", HEURISTICS)
SUPPORTED = lines(features=FEATURES["lines"] - {"groups", "closed"})


def row(*recipes, cycle=None, more=""):
    """Each recipe is its windows, one for each tank in turn."""
    routes = [[f"T{n} {window}" for n, window in enumerate(recipe.split())] for recipe in recipes]
    text = [
        "line Row { station Load",
        *(f"tank T{n}" for n in range(len(routes[0]))),
        "station Unload; travel empty 5 loaded 10",
        *(f"recipe R{n} {{ Load; {'; '.join(route)}; Unload }}" for n, route in enumerate(routes)),
        f"cycle {cycle or ', '.join(f'R{n}' for n in range(len(routes)))}",
        more + "}",
    ]
    return timeway.parse("\n".join(text))[0]


# El Amraoui (2011), Table III.1.
THESIS = row("80..96 41..46 61..66", "76..91 21..26 30..66")
LONG = row(*(" ".join(f"{40 + 7 * (n * k % 11)}..{300 + 9 * n}" for n in range(14)) for k in (3, 4, 5)))


def solved(line, solver, **options):
    return solve(line, Options(solver=solver, workers=1, **options))


def times(line, mixes):
    """The line whose one cycle is that many mixes, at any cycle time."""
    return evolve(line, cycle=Cycle(line.cycle.carriers * mixes, in_order=line.cycle.in_order))


@EACH
@given(line=SUPPORTED)
def test_results_are_verified_and_claim_no_more_than_is_proved(solver, line):
    result, exact = solved(line, solver), solved(line, "kernel")
    assert timeway.verify(line, result) == []
    if result.status == "infeasible":
        assert exact.objective is None
    if exact.objective is not None and result.bound is not None:
        assert result.bound <= exact.objective + 1e-6
    assume(result.objective is not None)
    assert (result.status == "optimal") == (result.bound == result.objective)
    mixes = result.repeats_after
    same_degree = exact if mixes == 1 else solved(times(line, mixes), "kernel", work_limit=0.05)
    assert same_degree.status != "infeasible"
    assert result.objective * mixes >= (same_degree.bound or 0) - 1e-6


@EACH
@given(line=SUPPORTED)
def test_runs_repeat(solver, line):
    first, second = (evolve(solved(line, solver, seed=7, work_limit=0.003), seconds=0) for _ in range(2))
    assert first == second


def test_fixed_soaks_cost_time_and_the_genetic_algorithm_finds_the_optimum():
    found = {solver: solved(THESIS, solver).objective for solver in (*HEURISTICS, "kernel")}
    assert found["genetic"] == found["kernel"] == 257
    assert found["ocmpest"] < found["est"] < solved(THESIS, "est", time_limit=0).objective


def test_the_genetic_algorithm_fills_a_long_line_and_uses_its_budget():
    line = row(*(" ".join(f"{30 + 4 * (n * k % 11)}..9000" for n in range(30)) for k in (3, 4)))
    result = run(line, budget := Budget(Options(solver="genetic", work_limit=1.5)))
    assert timeway.verify(line, result) == [] and budget.spent >= 1.5
    # With every tank full, each of the 62 moves takes 10 s loaded, 10 s to the next and 5 s of the way back.
    assert result.objective <= 62 * 25


def test_a_pattern_of_several_mixes_is_reported_per_mix():
    line = row("90..130 30..40 100..130")
    result = solved(line, "ocmpest")
    assert result.repeats_after > 1
    assert result.bound <= result.objective < solved(line, "kernel").objective
    assert len({move.carrier for move in result.moves}) == result.repeats_after
    assert f"spans {result.repeats_after} mixes" in result.notes[0]


@pytest.mark.parametrize(("cycle", "count"), [("2 R0, R1, R2", 3), ("R0, R1, R2", 2), ("R0, R1, R2 in order", 1)])
def test_entry_orders_are_counted_up_to_rotation(cycle, count):
    compiled = plan_of(CycleProblem(row("10", "20", "30", cycle=cycle))).compiled
    assert len(list(entry_orders(Course(compiled)))) == count


@EACH
def test_with_no_time_or_cancelled_carriers_go_one_at_a_time(solver):
    cancel = threading.Event()
    cancel.set()
    hurried, cancelled = solved(LONG, solver, time_limit=0), solved(LONG, solver, cancel=cancel)
    assert hurried.objective == cancelled.objective == plan_of(CycleProblem(LONG)).fallback.cycle
    assert (hurried.notes, cancelled.notes) == ((), ("the search was interrupted",))


@EACH
def test_progress_ends_with_the_result(solver):
    told = []
    result = solved(THESIS, solver, progress=told.append)
    assert (told[-1].objective, told[-1].bound) == (result.objective, result.bound)
    assert result.objective < told[0].objective


@EACH
def test_a_required_cycle_time_below_the_bound_is_infeasible(solver):
    assert solved(row("100..", cycle="R0 every 50"), solver).status == "infeasible"


@EACH
@pytest.mark.parametrize(
    ("statements", "feature", "source"),
    [
        ("hoist G { speed 1 m/s; reach -2 m .. 9 m }; clearance 1 m; recipe R { L; A; L }; cycle R", "hoists", "G"),
        ("group Baths: A, B; recipe R { L; Baths; L }; cycle R", "groups", "Baths"),
    ],
)
def test_unsupported_lines_are_refused_at_their_source(solver, statements, feature, source):
    places = "station L at 0 m; tank A at 1 m; tank B at 2 m; hoist H { speed 1 m/s; reach -4 m .. 7 m }"
    (line,) = timeway.parse(f"line Odd {{ {places}\n{statements} }}")
    with pytest.raises(InputError, match=f"{solver} does not support .*{feature}.*`auto`") as refusal:
        solved(line, solver)
    (fault,) = refusal.value.faults
    assert (fault.code, fault.span.line) == ("unsupported", 2)
    assert source in fault.span.text


@EACH
def test_analyses_refuse_a_heuristic(solver):
    with pytest.raises(InputError, match=f"{solver} is a heuristic"):
        find_cycle(THESIS, Budget(Options(solver=solver)))
