"""Every feasible assignment of a small model's wrap counts and choices, by python-constraint.

It is slow and plain on purpose: it shares no code with the kernel, and so serves as a check on it.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from attrs import frozen

from timeway.dsl.faults import InputError, error
from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model import network
from timeway.engine.line.model.constraints import (
    ALWAYS,
    Count,
    Disjunction,
    Edge,
    Model,
    Rule,
    Solution,
    applies,
    edges_at,
    values_of,
)
from timeway.engine.line.solvers.incumbent import Incumbent

MOST_MOVES = 20
MOST_MOVES_ON_A_SHARED_RAIL = 10
MOST_WRAPS = 1_000
_WORK_PER_VALUE = 2e-5


@frozen
class Assignment:
    """`edges` are all that bind once the wrap counts and choices are fixed; `solution` has the least T they allow."""

    edges: tuple[Edge, ...]
    solution: Solution


def too_big(what: str) -> InputError:
    return error("limit", f"the line is too big to search exhaustively: {what}; solve it with `kernel` instead")


def check_size(model: Model) -> None:
    """Needs only the model's events and choices, so it can come before the constraints are built."""
    moves = len(set(model.starts))
    most, hoists = (MOST_MOVES_ON_A_SHARED_RAIL, "several hoists") if model.domains else (MOST_MOVES, "one hoist")
    if moves > most:
        raise too_big(f"it has {moves} moves a cycle, and the limit with {hoists} is {most}")


def search(model: Model, incumbent: Incumbent, budget: Budget) -> None:
    """Goes up through T in bands, since far fewer assignments fit a short cycle than a long one."""

    def ceiling() -> int:
        return min(top, model.most_cycle, incumbent.ceiling)

    incumbent.refute_below(model.least_cycle)
    with suppress(OutOfBudget):
        while not incumbent.settled and incumbent.floor <= model.most_cycle:
            top = incumbent.floor + incumbent.floor // 8
            for assignment in assignments(model, incumbent.floor, ceiling, budget):
                incumbent.offer(assignment.solution)
            incumbent.refute_below(ceiling() + 1)


def least_hold(model: Model, solution: Solution, budget: Budget) -> tuple[Solution, bool]:
    best, cycle, holds = solution, solution.cycle, [(hold.start, hold.end) for hold in model.holds]
    found, unavoidable = assignments(model, cycle, lambda: cycle, budget), _unavoidable_holding(model)
    try:
        while best.holding(model) > unavoidable and (assignment := next(found, None)):
            times = network.closest(len(model.starts), assignment.edges, cycle, holds)
            best = min(best, Solution(cycle, times, assignment.solution.choices), key=lambda s: s.holding(model))
    except OutOfBudget:
        return best, False
    return best, True


def _unavoidable_holding(model: Model) -> int:
    """The sum of the holds' own minima."""
    total = 0
    for start, end, choice, ticks in model.holds:
        lengths = [edge for edge in model.edges if (edge.u, edge.v, edge.h) == (end, start, 0)]
        total += min(
            max((-e.w for e in lengths if e.choice == ALWAYS or e.values >> value & 1), default=0) - ticks[value]
            for value in ([0] if choice == ALWAYS else values_of(model.domains[choice]))
        )
    return total


def assignments(model: Model, least: int, ceiling: Callable[[], int], budget: Budget) -> Iterator[Assignment]:
    """Those that allow a T from `least` to the ceiling, which may fall meanwhile. Spreads are ignored.

    Raises OutOfBudget when the budget is over.
    """
    from constraint import Constraint, OptimizedBacktrackingSolver, Problem

    check_size(model)
    events, edges, most = len(model.starts), [edge for edge in model.edges if edge.choice == ALWAYS], ceiling()
    limit = network.least_cycle(events, edges, least, most)
    if limit is None:
        return
    walk = _Walk(model, edges, limit, most, ceiling, budget)
    domains = [walk.domain(variable) for variable in walk.variables]
    if not all(domains):
        return
    if not domains:
        yield walk.assignment({})
        return

    class Consistent(Constraint):
        def __call__(self, _: object, __: object, values: dict[int, int | None], forwardcheck: object = None) -> bool:
            return walk.extend(values)

        def preProcess(self, *_: object) -> None:
            """The library would otherwise try a lone variable's values outside the search."""

    class InTurn(OptimizedBacktrackingSolver):
        def getSortedVariables(self, domains: Mapping[int, object], _: object) -> list[int]:
            return sorted(domains)

    problem = Problem(InTurn(forwardcheck=False))
    for number, domain in enumerate(domains):
        problem.addVariable(number, domain)
    problem.addConstraint(Consistent(), list(range(len(domains))))
    for values in problem.getSolutionIter():
        if (assignment := walk.assignment(values)).solution.keeps_zones(model):
            yield assignment


class _Variable(NamedTuple):
    """A choice or a disjunction's wrap count. Sorting takes the moves one at a time, each with its choice first."""

    move: int
    is_wrap: bool
    nearness: int
    number: int


class _State(NamedTuple):
    edges: tuple[Edge, ...]
    limit: network.Limit
    # Scaled distances over the whole range of T: loose, but they reject most values at a glance.
    matrix: list[list[float]]


class _Walk:
    """The network after each variable of the current partial assignment."""

    def __init__(
        self,
        model: Model,
        edges: list[Edge],
        limit: network.Limit,
        most: int,
        ceiling: Callable[[], int],
        budget: Budget,
    ) -> None:
        self.model, self.least, self.most, self.ceiling, self.budget = model, limit.cycle, most, ceiling, budget
        self.events = len(model.starts)
        scaled = network.scaled_distances(self.events, edges, self.least, most)
        assert scaled is not None, "the edges allow limit.cycle"
        self.states = [_State(tuple(edges), limit, [scaled.row(event) for event in range(self.events)])]
        self.variables = sorted(self._variables())
        self.position = {(v.is_wrap, v.number): position for position, v in enumerate(self.variables)}
        self.counts: dict[int, list[Count]] = {}
        for count in model.counts:
            last = max((self.position[True, number] for number in (*count.plus, *count.minus)), default=0)
            self.counts.setdefault(last, []).append(count)

    def _variables(self) -> Iterator[_Variable]:
        starts = self.model.starts
        needed_at = dict.fromkeys(range(len(self.model.domains)), len(starts))
        for edge in self.model.edges:
            if edge.choice != ALWAYS:
                needed_at[edge.choice] = min(needed_at[edge.choice], starts[edge.u])
        for number, disjunction in enumerate(self.model.disjunctions):
            moves = [starts[event] for event in disjunction[:4]]
            yield _Variable(max(moves), True, -min(moves), number)
            for choice in {disjunction.choice_a, disjunction.choice_b} - {ALWAYS}:
                needed_at[choice] = min(needed_at[choice], max(moves))
        for choice, move in needed_at.items():
            yield _Variable(move, False, 0, choice)

    def domain(self, variable: _Variable) -> list[int | None]:
        """A disjunction that does not apply has the wrap count None."""
        if not variable.is_wrap:
            return [*values_of(self.model.domains[variable.number])]
        disjunction = self.model.disjunctions[variable.number]
        after, before = (self._room(self.states[0].matrix, edge) for edge in edges_at(disjunction, 0))
        if after + before > MOST_WRAPS * self.most:
            raise too_big(f"a carrier may stay on it for more than {MOST_WRAPS:,} cycles")
        wraps = range(-int(before // self.most), int(after // self.most) + 1)
        return [*wraps] if disjunction.choice_a == ALWAYS else [*wraps, None]

    def extend(self, values: Mapping[int, int | None]) -> bool:
        """Whether the newest value fits with the earlier ones."""
        self.budget.spend(_WORK_PER_VALUE)
        self.budget.check()
        position = len(values) - 1
        del self.states[position + 1 :]
        edges = self._edges(self.variables[position], values[position], values)
        if edges is None or any(self._total(count, values) > count.limit for count in self.counts.get(position, ())):
            return False
        state = self._with(self.states[position], edges)
        if state is not None:
            self.states.append(state)
        return state is not None

    def assignment(self, values: Mapping[int, int | None]) -> Assignment:
        edges, limit, _ = self.states[-1]
        return Assignment(edges, Solution(limit.cycle, limit.times, self._choices(values)))

    def _choices(self, values: Mapping[int, int | None]) -> tuple[int, ...]:
        return tuple(values.get(self.position[False, choice]) or 0 for choice in range(len(self.model.domains)))

    def _total(self, count: Count, values: Mapping[int, int | None]) -> int:
        plus, minus = (sum(values[self.position[True, n]] or 0 for n in side) for side in (count.plus, count.minus))
        return plus - minus

    def _edges(self, variable: _Variable, value: int | None, values: Mapping[int, int | None]) -> list[Edge] | None:
        """What the value adds to the network; None if it goes against the choices."""
        if not variable.is_wrap:
            return [e for e in self.model.edges if e.choice == variable.number and e.values >> (value or 0) & 1]
        disjunction: Disjunction = self.model.disjunctions[variable.number]
        if disjunction.choice_a != ALWAYS and applies(disjunction, self._choices(values)) == (value is None):
            return None
        if value is None:
            return []
        after, before = edges_at(disjunction, value)
        if after.w + before.w < 0:
            return [after, before]
        # Gaps this small can leave one schedule several wrap counts, so take only the greatest.
        return [after, before, Edge(after.v, after.u, -after.w - 1, value + 1, Rule.CANONICAL)]

    def _with(self, state: _State, added: list[Edge]) -> _State | None:
        _, limit, matrix = state
        if limit.cycle > self.ceiling() or any(self._room(matrix, edge) < 0 for edge in added):
            return None
        edges = (*state.edges, *added)
        if any(limit.times[e.v] - limit.times[e.u] > e.w + e.h * limit.cycle for e in added):
            raised = network.least_cycle(self.events, edges, limit.cycle, self.ceiling(), limit.times)
            if raised is None:
                return None
            limit = raised
        for edge in added:
            matrix = _tightened(matrix, edge.u, edge.v, self._scaled(edge))
        return _State(edges, limit, matrix)

    def _scaled(self, edge: Edge) -> int:
        return network.stretched(edge.w, self.least, self.most) + edge.h * self.most

    def _room(self, matrix: list[list[float]], edge: Edge) -> float:
        return matrix[edge.v][edge.u] + self._scaled(edge)


def _tightened(matrix: list[list[float]], u: int, v: int, most: int) -> list[list[float]]:
    if matrix[u][v] <= most:
        return matrix
    return [
        row if (via := row[u] + most) >= row[v] else [min(old, via + rest) for old, rest in zip(row, matrix[v])]
        for row in matrix
    ]
