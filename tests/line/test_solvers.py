"""CP-SAT, the exhaustive search and the network, on the neutral model."""

import math
import threading
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle, Hoist, Recipe, Station, Step, Tank, Travel
from timeway.engine.control import Budget, Options
from timeway.engine.line.model import network
from timeway.engine.line.model.constraints import Edge, Rule, applies, edge_applies, edges_at
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem.problem import CycleProblem
from timeway.engine.line.solvers import cpsat, exhaustive
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.result import EngineError

SOLVERS = pytest.mark.parametrize("solver", [cpsat, exhaustive], ids=["cpsat", "exhaustive"])


def row(recipes, slots=1, **more):
    """Each recipe is a list of windows, one for each tank in turn."""
    tanks = [Tank(f"T{n}", slots=slots) for n in range(len(recipes[0]))]
    routes = [
        Recipe(f"R{n}", ["Load", *(Step(tank.name, window) for tank, window in zip(tanks, windows)), "Unload"])
        for n, windows in enumerate(recipes)
    ]
    places = [Station("Load"), *tanks, Station("Unload")]
    return Line("row", places, routes, cycle=Cycle([r.name for r in routes]), travel=Travel(5, 10), **more)


# El Amraoui (2011), Table II.2.
TWO_PRODUCTS = row([[(80, 96), (41, 46), (61, 66)], [(76, 91), (21, 26), (30, 66)]])
LONG = row([[(40 + 7 * (n * k % 11), 300 + 9 * n) for n in range(14)] for k in (3, 4, 5)])


def budget(**options):
    return Budget(Options(**{"workers": 1, **options}))


def model_of(line):
    return plan_of(CycleProblem(line)).constrain(budget()).compiled.model


def searched(solver, model, **options):
    standing = Incumbent(model.least_cycle, model.most_cycle)
    solver.search(model, standing, budget(**options))
    return standing


def holds_for(edges, times, cycle):
    return all(times[edge.v] - times[edge.u] <= edge.w + edge.h * cycle for edge in edges)


def solves(model, solution):
    edges = [edge for edge in model.edges if edge_applies(edge, solution.choices)]
    edges += [e for d in model.disjunctions if applies(d, solution.choices) for e in edges_at(d, solution.wrap(d))]
    wraps = [solution.wrap(disjunction) for disjunction in model.disjunctions]
    return (
        solution.times[0] == 0
        and holds_for(edges, solution.times, solution.cycle)
        and all(sum(wraps[n] for n in c.plus) - sum(wraps[n] for n in c.minus) <= c.limit for c in model.counts)
    )


@st.composite
def small_lines(draw):
    def window():
        least = draw(st.integers(0, 40))
        return least, draw(st.sampled_from([least, least + 3, least + 20, None]))

    def hoist(name):
        return Hoist(name, speed=draw(st.sampled_from([1, 2])), lift=1, lower=2, reach=(-4, 12))

    slots = st.sampled_from([1, 1, 2, None])
    places = [Station(f"P{n}", at=2 * n, slots=draw(slots)) for n in range(4)]
    hoists = [hoist(f"H{n}") for n in range(draw(st.integers(1, 2)))]
    recipes = []
    for name in "AB"[: draw(st.integers(1, 2))]:
        visits = draw(st.permutations([place.name for place in places]))[: draw(st.integers(2, 5 - len(hoists)))]
        recipes.append(Recipe(name, [Step(place, window()) for place in visits]))
    mix = draw(st.sampled_from([[recipe.name for recipe in recipes], {"A": 2}]))
    return Line(
        "small",
        places,
        recipes,
        cycle=Cycle(mix),
        hoists=hoists,
        clearance=2 if len(hoists) > 1 else None,
        carriers=draw(st.sampled_from([None, None, 2, 3])),
        hold=draw(st.sampled_from([(0, 0), (0, 0), (0, 4), (1, None)])),
    )


@given(small_lines())
def test_the_solvers_agree_on_cycle_time_and_least_hold(line):
    model = model_of(line)
    answers = set()
    for solver in (cpsat, exhaustive):
        standing = searched(solver, model)
        assert standing.settled
        held, proved = solver.least_hold(model, standing.best, budget())
        assert proved and solves(model, standing.best) and solves(model, held)
        answers.add((standing.best.cycle, held.cycle, held.holding(model)))
    assert len(answers) == 1


@SOLVERS
@pytest.mark.parametrize("workers", [1, 2])
def test_the_thesis_example_is_proved(solver, workers):
    standing = searched(solver, model_of(TWO_PRODUCTS), workers=workers, seed=2**63)
    assert (standing.best.cycle, standing.floor) == (257, 257)


@SOLVERS
def test_a_ceiling_below_the_optimum_is_refuted(solver):
    model = model_of(TWO_PRODUCTS)
    standing = Incumbent(model.least_cycle, 256)
    solver.search(model, standing, budget())
    assert standing.settled and standing.best is None


@SOLVERS
def test_a_soak_may_last_many_cycles(solver):
    model = model_of(row([[(2000, 2001)]], slots=90))
    standing = searched(solver, model)
    assert standing.settled and solves(model, standing.best)
    # Both moves and the rides back take 30 s, but only if the soak ends as the hoist drops the next carrier.
    assert standing.best.cycle == min(t for t in range(30, 99) if any(s % t <= t - 30 for s in (2000, 2001)))


@SOLVERS
def test_a_spent_budget_proves_nothing(solver):
    model = model_of(TWO_PRODUCTS)
    standing = searched(solver, model, time_limit=0)
    assert (standing.best, standing.floor) == (None, model.least_cycle)


def test_cpsat_reports_on_the_calling_thread_and_can_be_cancelled():
    model, cancel, threads = model_of(LONG), threading.Event(), set()

    def changed():
        threads.add(threading.get_ident())
        cancel.set()

    standing = Incumbent(model.least_cycle, model.most_cycle, changed)
    cpsat.search(model, standing, budget(cancel=cancel))
    assert threads == {threading.get_ident()} and not standing.settled


def test_an_interrupt_stops_cpsat():
    def interrupt():
        raise KeyboardInterrupt

    model = model_of(LONG)
    with pytest.raises(KeyboardInterrupt):
        cpsat.search(model, Incumbent(model.least_cycle, model.most_cycle, interrupt), budget())
    for thread in threading.enumerate():
        if thread.name == "timeway-cpsat":
            thread.join(20)
            assert not thread.is_alive()


def test_a_work_limit_repeats_exactly():
    first, second = (searched(cpsat, model_of(LONG), work_limit=0.05) for _ in range(2))
    assert not first.settled and (first.best, first.floor) == (second.best, second.floor)


def test_a_model_that_cpsat_rejects_is_an_engine_error():
    model = model_of(TWO_PRODUCTS)
    model.most_cycle = 2**62
    with pytest.raises(EngineError, match="rejects the model"):
        searched(cpsat, model)


def test_the_exhaustive_search_refuses_a_big_line():
    with pytest.raises(InputError, match=r"45 moves.*`kernel`") as refusal:
        exhaustive.check_size(plan_of(CycleProblem(LONG)).compiled.model)
    assert refusal.value.faults[0].code == "limit"


EVENTS, REACH = 3, 6
events = st.integers(0, EVENTS - 1)
any_edges = st.lists(
    st.builds(Edge, events, events, st.integers(-9, 9), st.integers(-1, 1), st.just(Rule.MOVE)), max_size=6
)
BOX = [Edge(u, v, w, 0, Rule.MOVE) for e in range(1, EVENTS) for u, v, w in ((0, e, REACH), (e, 0, 0))]


def all_times(edges, cycle):
    grid = ((0, *rest) for rest in product(range(REACH + 1), repeat=EVENTS - 1))
    return [times for times in grid if holds_for(edges, times, cycle)]


@given(any_edges, st.integers(1, 9))
def test_the_network_at_one_cycle_time_matches_a_grid(edges, cycle):
    edges += BOX
    grid, found = all_times(edges, cycle), network.earliest(EVENTS, edges, cycle)
    if not grid:
        assert found.w + found.h * cycle < 0 and set(found.edges) <= set(edges)
        assert all(a.v == b.u for a, b in zip(found.edges, found.edges[1:] + found.edges[:1]))
        return
    assert found == tuple(map(min, zip(*grid)))
    distances, gaps = network.Distances(EVENTS, edges, cycle), [times[2] - times[1] for times in grid]
    assert (distances.least(1, 2), distances.most(1, 2)) == (min(gaps), max(gaps))
    closest = network.closest(EVENTS, edges, cycle, [(1, 2)])
    assert closest in grid and closest[2] - closest[1] == min(gaps)


@given(any_edges)
def test_the_range_of_cycle_times_matches_a_grid(edges):
    edges += BOX
    cycles = [cycle for cycle in range(1, 21) if all_times(edges, cycle)]
    least = network.least_cycle(EVENTS, edges)
    if not cycles:
        assert least is None
        return
    most = network.greatest_cycle(EVENTS, edges)
    assert (least.cycle, most.cycle if most else 20) == (cycles[0], cycles[-1])
    assert least.cycle == 1 or math.ceil(-least.loop.w / least.loop.h) == least.cycle
    assert most is None or most.loop.w // -most.loop.h == most.cycle


def test_the_least_sum_may_exceed_the_sum_of_each_pairs_least():
    # Each start is at least 5 before the other pair's end, so the sum is 10 although either pair alone could be 0.
    edges = [Edge(end, start, -gap, 0, Rule.MOVE) for start, end, gap in ((0, 1, 0), (2, 3, 0), (0, 3, 5), (2, 1, 5))]
    edges += [Edge(u, v, 50, 0, Rule.MOVE) for u in range(4) for v in range(4)]
    times = network.closest(4, edges, 1, [(0, 1), (2, 3)])
    assert holds_for(edges, times, 1) and times[1] - times[0] + times[3] - times[2] == 10
