"""Each of the kernel's tasks against the others, on lines too large for a brute force."""

import random
from itertools import permutations

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import timeway
from timeway.engine.control import Budget, Options
from timeway.engine.line.model.constraints import applies, edge_applies, edges_at
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem.problem import CycleProblem, Impossible
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.line.solvers.kernel import portfolio
from timeway.engine.line.solvers.kernel.improver import Walk
from timeway.engine.line.solvers.kernel.ladder import Ladder, Shared
from timeway.engine.line.solvers.kernel.survey import Survey, _entry_orders
from timeway.testing import FEATURES, lines


def flow_line(seed, tanks=5, mix="A, B", extra=""):
    """Tight and loose windows, skipped tanks and now and then a revisit."""
    chance = random.Random(seed)
    empty = chance.randint(1, 6)
    text = f"line L {{ station In; {'; '.join(f'tank T{n}' for n in range(tanks))}; station Out; {extra}\n"
    text += f"travel empty {empty} loaded {empty + chance.randint(0, 6)}; cycle {mix}\n"
    for name in "ABC":
        route = [n for n in range(tanks) if n == 1 or chance.random() < 0.85]
        route += [0] if chance.random() < 0.15 else []
        soaks = [(n, chance.randint(0, 60), chance.choice((1.1, 2, 3, 20))) for n in route]
        text += f"recipe {name} {{ In; {'; '.join(f'T{n} {low}..{int(low * k)}' for n, low, k in soaks)}; Out }}\n"
    return timeway.parse(text + "}")[0]


def shared(line, seed=0):
    model = plan_of(CycleProblem(line)).constrain(Budget(Options())).compiled.model
    return Shared(model, Incumbent(model.least_cycle, model.most_cycle), seed, 1 << 20, 1e9)


def by_pairs(line, workers=1, work=10**6):
    state = shared(line)
    ladder = Ladder(state, lambda high: [((), None)], 0.1)
    while not state.incumbent.settled:
        for worker in range(workers):
            if ladder.weight(worker):
                ladder.step(worker, work)
    return state.incumbent.floor


def by_zones(line):
    state = shared(line)
    survey = Survey(state)
    while survey.ladder is None:
        survey.step(0, 10**5)
    while not state.incumbent.settled:
        survey.ladder.step(0, 10**5)
    return state.incumbent.floor


def satisfies(model, solution):
    edges = [edge for edge in model.edges if edge_applies(edge, solution.choices)]
    edges += [e for d in model.disjunctions if applies(d, solution.choices) for e in edges_at(d, solution.wrap(d))]
    wraps = [solution.wrap(d) for d in model.disjunctions]
    counts = (sum(wraps[i] for i in c.plus) - sum(wraps[i] for i in c.minus) <= c.limit for c in model.counts)
    times = solution.times
    return all(counts) and all(times[e.v] - times[e.u] <= e.w + e.h * solution.cycle for e in edges)


@given(
    st.integers(0, 10**6),
    st.sampled_from(("A", "A, B", "2 A", "2 A, B", "A, B, C", "A, B, C in order")),
    st.sampled_from(("", "", "hold 0..10", "hold 2..", "carriers 3")),
)
def test_zones_and_pairs_prove_the_same_cycle(seed, mix, extra):
    line = flow_line(seed, 4 if len(mix) > 4 else 6, mix, extra)
    assert by_zones(line) == by_pairs(line)


@given(lines(max_tanks=5, max_moves=12, features=FEATURES["lines"] - {"slots", "groups", "closed"}))
def test_zones_hold_for_every_feature_of_a_lone_hoist(line):
    try:
        assert shared(line).model.flow
    except Impossible:
        return
    assert by_zones(line) == by_pairs(line)


@given(st.integers(0, 10**6))
@settings(max_examples=15)
def test_a_tree_split_among_workers_loses_nothing(seed):
    line = flow_line(seed)
    assert by_pairs(line, workers=3, work=2000) == by_pairs(line)


@given(lines(max_tanks=5, max_moves=12, max_hoists=2))
def test_every_schedule_of_a_walk_satisfies_the_model(line):
    try:
        state = shared(line)
    except Impossible:
        return
    walk = Walk(state, 0)
    for _ in range(40):
        if not state.incumbent.settled:
            walk.step()
        assert state.incumbent.best is None or satisfies(state.model, state.incumbent.best)


def test_threads_reach_the_same_optimum(monkeypatch):
    line = flow_line(3, 6, "A, B, C", "carriers 4")
    alone = timeway.solve(line, workers=1)
    for name in ("_ALONE", "_PROOF_ONLY", "_LEAST_SLICE"):
        monkeypatch.setattr(portfolio, name, 5000)
    together = timeway.solve(line, workers=4)
    assert (together.status, together.objective) == ("optimal", alone.objective)


@pytest.mark.parametrize("mix", ["2 A, 2 B", "A, B, C", "3 A, 2 B", "2 A, 2 B, 2 C", "4 A"])
def test_entry_orders_cover_each_rotation_once(mix):
    flow = shared(flow_line(1, 3, mix)).model.flow
    entries = [leg for leg in flow.moves if flow.legs[leg][0] == 0]

    def rotation(order):
        return min(order[turn:] + order[:turn] for turn in range(len(order)))

    found = [rotation(tuple(flow.moves[move] for move in order)) for order in _entry_orders(flow)]
    assert sorted(found) == sorted({rotation(order) for order in permutations(entries)})


def test_a_long_loose_line_is_swept_to_and_fro():
    steps = "; ".join(f"T{n} {20 + n * 7 % 50}..3000" for n in range(30))
    tanks = "; ".join(f"tank T{n}" for n in range(30))
    text = f"line L {{ station In; {tanks}; station Out; travel empty 3 loaded 6; recipe A {{ In; {steps}; Out }}"
    (line,) = timeway.parse(text + "; cycle A }")
    result = timeway.solve(line, workers=1, work_limit=0.3)
    # Loaded moves and the way back take 9 s a move; passing every second tank empty adds 3 s.
    assert result.objective <= 31 * 12 * 1.1
    assert timeway.verify(line, evolve(result, notes=())) == []
