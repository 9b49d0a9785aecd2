"""The neutral model as a CP-SAT model. Importing this module loads OR-Tools.

T is a variable, so k*T is not linear. Each move's start is therefore split into a phase in [0, T) and a whole number
of laps. Phases differ by less than one cycle, so what is left of each k takes a few values, each with a Boolean.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from timeway.engine.control import Budget
from timeway.engine.line.model.constraints import ALWAYS, VALUES, Disjunction, Edge, Model, Solution, values_of
from timeway.engine.line.model.network import Distances

Term = LinearExpr | int
Literals = Sequence[Any]
Cases = Iterator[tuple[Literals, Term]]
_MOST_BOOLEANS = 16


class Wraps:
    """A whole number of cycles: `low`, plus one for each true literal of `steps`. A wide range is a product instead."""

    def __init__(self, sat: cp_model.CpModel, cycle: IntVar, most_cycle: int, low: int, high: int) -> None:
        self.cycle, self.low, self.high = cycle, low, high
        self.product: IntVar | None = None
        self.steps: list[IntVar] = []
        self.count: Term
        if high - low > _MOST_BOOLEANS:
            self.count = sat.new_int_var(low, high, "")
            self.product = sat.new_int_var(min(low, 0) * most_cycle, max(high, 0) * most_cycle, "")
            sat.add_multiplication_equality(self.product, [self.count, cycle])
        else:
            self.steps = [sat.new_bool_var("") for _ in range(low, high)]
            self.count = sum(self.steps, low)
            for lower, higher in pairwise(self.steps):
                sat.add_implication(higher, lower)

    def at_least(self) -> Cases:
        """Lower bounds on wraps * T, each with its condition. The greatest that applies is exact."""
        yield (), self.low * self.cycle if self.product is None else self.product
        for wraps, step in enumerate(self.steps, self.low + 1):
            yield (step,), wraps * self.cycle

    def at_most(self) -> Cases:
        yield (), self.high * self.cycle if self.product is None else self.product
        for wraps, step in enumerate(self.steps, self.low):
            yield (~step,), wraps * self.cycle


class SatModel:
    """`scaled` bounds the events over least..most, as `network.scaled_distances` does. Building polls the budget."""

    def __init__(self, model: Model, least: int, most: int, scaled: Distances, budget: Budget) -> None:
        self.model, self.least, self.most, self.scaled = model, least, most, scaled
        self.sat = sat = cp_model.CpModel()
        self.cycle = sat.new_int_var(least, most, "T")
        if model.step > 1:
            sat.add(self.cycle == model.step * sat.new_int_var(0, most, ""))
        self.chosen = [{value: sat.new_bool_var("") for value in values_of(domain)} for domain in model.domains]
        for literals in self.chosen:
            sat.add_exactly_one(literals.values())
        hoists = [sum(value * taken for value, taken in literals.items()) for literals in self.chosen]
        for a, b in model.ranks if model.zoned else ():
            sat.add(hoists[a] <= hoists[b])
        self._lengths = self._move_lengths()
        # An event's time, less the laps of its move's start.
        self.phase = [self._phase(event) for event in range(len(model.starts))]
        self._laps: dict[tuple[int, int], Wraps] = {}
        self._orders: dict[tuple[int, int], Wraps] = {}
        self._floors: dict[tuple[int, int, int], Term] = {}
        self._guards: dict[tuple[int, int, int], IntVar] = {}
        # For two moves that never overlap: the second's first event comes this long after the first's last event.
        self._turns: dict[tuple[int, int], tuple[int, int, int]] = {}
        self.lap: dict[int, Term] = {0: 0}
        self._post(budget)

    def solution(self, values: cp_model.CpSolverSolutionCallback) -> Solution:
        cycle = values.value(self.cycle)
        times = (values.value(at) + cycle * values.value(self.lap[s]) for at, s in zip(self.phase, self.model.starts))
        choices = (value for literals in self.chosen for value, taken in literals.items() if values.value(taken))
        return Solution(cycle, tuple(times), tuple(choices))

    def hint(self, solution: Solution) -> None:
        for at, time, start in zip(self.phase, solution.times, self.model.starts):
            self.sat.add_hint(at, time - solution.times[start] // solution.cycle * solution.cycle)
        for literals, choice in zip(self.chosen, solution.choices):
            self.sat.add_hint(literals[choice], True)

    def holding(self) -> Term:
        total: list[Term] = []
        for start, end, choice, ticks in self.model.holds:
            ways = [ticks[0]] if choice == ALWAYS else [ticks[v] * taken for v, taken in self.chosen[choice].items()]
            total.append(hold := self.sat.new_int_var(0, max(0, self._lengths[start, end]), ""))
            self.sat.add(hold == self.phase[end] - self.phase[start] - LinearExpr.sum(ways))
        return LinearExpr.sum(total)

    def _post(self, budget: Budget) -> None:
        model = self.model
        for disjunction in _polled(model.disjunctions, budget):
            if disjunction.choice_a == ALWAYS and self._takes_turns(disjunction):
                a_first, a_last, b_first, b_last, a_then_b, b_then_a = disjunction[:6]
                a, b = model.starts[a_first], model.starts[b_first]
                self._turns.setdefault((a, b), (a_last, b_first, a_then_b))
                self._turns.setdefault((b, a), (b_last, a_first, b_then_a))
        self._number_laps(budget)
        for edge in _polled(model.edges, budget):
            self._edge(edge)
        for disjunction in _polled(model.disjunctions, budget):
            self._disjunction(disjunction)
        for count in _polled(model.counts, budget):
            plus, minus = ([self._wrap(model.disjunctions[n]) for n in side] for side in (count.plus, count.minus))
            self.sat.add(LinearExpr.sum(plus) - LinearExpr.sum(minus) <= count.limit)
        for u, v, parts in model.spreads:
            for literals, laps in self._laps_between(model.starts[u], model.starts[v]).at_most():
                self._require(parts * (self.phase[v] - self.phase[u] + laps) >= self.cycle, literals)

    def _move_lengths(self) -> dict[tuple[int, int], int]:
        """The greatest x[v] - x[u], for the two events of one move."""
        lengths: dict[tuple[int, int], int] = {}
        for u, v, w, h, _, choice, _ in self.model.edges:
            if choice == ALWAYS and u != v and self.model.starts[u] == self.model.starts[v]:
                ticks = w + max(h * self.least, h * self.most)
                lengths[u, v] = min(ticks, lengths.get((u, v), ticks))
        return lengths

    def _within(self, u: int, v: int) -> int:
        """The least x[v] - x[u], for events of one move."""
        if u == v or (v, u) in self._lengths:
            return 0 if u == v else -self._lengths[v, u]
        return -self._lengths[self.model.starts[u], u] - self._lengths[v, self.model.starts[v]]

    def _phase(self, event: int) -> IntVar:
        start = self.model.starts[event]
        latest = (self.most - 1 if start else 0) - self._within(event, start)
        phase = self.sat.new_int_var(0, max(0, latest), "")
        if event == start:
            self.sat.add(phase < self.cycle)
        return phase

    def _wraps(self, low: int, high: int) -> Wraps:
        return Wraps(self.sat, self.cycle, self.most, low, max(low, high))

    def _number_laps(self, budget: Budget) -> None:
        """Counts each move's laps from the earlier move it is tied to most closely, so that nearby laps cancel."""
        starts, scaled = self.model.starts, self.scaled
        tied: dict[int, set[int]] = {start: {0} for start in starts if start}
        for edge in self.model.edges:
            a, b = sorted((starts[edge.u], starts[edge.v]))
            if a != b:
                tied[b].add(a)
        for move, earlier in _polled(list(tied.items()), budget):
            _, parent = min((scaled.most(a, move) - scaled.least(a, move), a) for a in earlier)
            self.lap[move] = self._laps_between(parent, move).count + self.lap[parent]

    def _laps_between(self, a: int, b: int) -> Wraps:
        """For moves a <= b."""
        if (a, b) not in self._laps:
            least, most = int(self.scaled.least(a, b)), int(self.scaled.most(a, b))
            self._laps[a, b] = laps = self._wraps(least // self.most, -(-most // self.most) if a else most // self.most)
            if a != b and b in self.lap:
                self.sat.add(laps.count == self.lap[b] - self.lap[a])
        return self._laps[a, b]

    def _lap_gain(self, u: int, v: int) -> Term:
        a, b = self.model.starts[u], self.model.starts[v]
        return self._laps_between(a, b).count if a <= b else -self._laps_between(b, a).count

    def _order(self, a: int, b: int) -> Wraps:
        """For moves a < b: 0 if a's phase is the earlier, and otherwise -1."""
        if (a, b) not in self._orders:
            self._orders[a, b] = self._wraps(-1 if a else 0, 0)
        return self._orders[a, b]

    def _takes_turns(self, disjunction: Disjunction) -> bool:
        """Whether it is about two moves, in model order, and keeps their starts apart."""
        a_first, a_last, b_first, b_last, a_then_b, b_then_a = disjunction[:6]
        starts = self.model.starts
        a, b = starts[a_first], starts[b_first]
        return (
            a == starts[a_last] < b == starts[b_last]
            and self._within(a, a_last) + a_then_b + self._within(b_first, b) > 0
            and self._within(b, b_last) + b_then_a + self._within(a_first, a) > 0
        )

    def _apart(self, u: int, v: int) -> int | None:
        """The least time from u to v when u's move goes first, if the two moves never overlap."""
        turn = self._turns.get((self.model.starts[u], self.model.starts[v]))
        return turn and self._within(u, turn[0]) + turn[2] + self._within(turn[1], v)

    def _ordered(self, u: int, v: int) -> Term:
        a, b = self.model.starts[u], self.model.starts[v]
        return self._order(a, b).count if a < b else -1 - self._order(b, a).count

    def _most_wraps(self, u: int, v: int, gap: int) -> int:
        """A bound on (phase[v] - phase[u] - gap) // T."""
        a, b = self.model.starts[u], self.model.starts[v]
        ticks = -self._within(v, b) - self._within(a, u) - gap
        return max((ticks + (cycle - 1 if b else 0)) // cycle for cycle in (self.least, self.most))

    def _floor(self, u: int, v: int, gap: int) -> Term:
        """(phase[v] - phase[u] - gap) // T. Often the order of the two moves settles it."""
        ahead, behind = self._apart(u, v), self._apart(v, u)
        if ahead is not None and behind is not None and -behind < gap <= ahead:
            return self._ordered(u, v)
        if (u, v, gap) not in self._floors:
            wraps = self._wraps(-1 - self._most_wraps(v, u, 1 - gap), self._most_wraps(u, v, gap))
            self._separate((u, u, v, v, gap, 1 - gap), wraps, ())
            self._floors[u, v, gap] = wraps.count
        return self._floors[u, v, gap]

    def _wrap(self, disjunction: Disjunction) -> Term:
        u, v, gap = disjunction.a_last, disjunction.b_first, disjunction.a_then_b
        return self._floor(u, v, gap) + self.lap[self.model.starts[v]] - self.lap[self.model.starts[u]]

    def _edge(self, edge: Edge) -> None:
        u, v, w, h, _, choice, values = edge
        guard = [] if choice == ALWAYS else [~taken for n, taken in self.chosen[choice].items() if not values >> n & 1]
        a, b = self.model.starts[u], self.model.starts[v]
        room = w + h * self.cycle - self.phase[v] + self.phase[u]
        for literals, laps in self._laps_between(a, b).at_least() if a <= b else self._laps_between(b, a).at_most():
            self._require(room >= (laps if a <= b else -laps), [*guard, *literals])
        # Redundant: it ties the laps directly to the order of the moves.
        if (ahead := self._apart(u, v)) is not None and w < ahead:
            self._require(self._ordered(v, u) - self._lap_gain(u, v) >= -h, guard)

    def _disjunction(self, disjunction: Disjunction) -> None:
        a_first, a_last, b_first, b_last, a_then_b, b_then_a = sides = disjunction[:6]
        if a_first == a_last and b_first == b_last and a_then_b + b_then_a <= 1:
            return
        starts, guard = self.model.starts, self._guard(disjunction.choice_a, disjunction.choice_b, disjunction.pairs)
        if self._takes_turns(disjunction):
            self._separate(sides, self._order(starts[a_first], starts[b_first]), guard)
        elif starts[a_first] == starts[a_last] and starts[b_first] == starts[b_last]:
            low, high = -1 - self._most_wraps(b_last, a_first, b_then_a), self._most_wraps(a_last, b_first, a_then_b)
            self._separate(sides, self._wraps(low, high), guard)
        else:
            wraps = self._floor(a_last, b_first, a_then_b) + self._floor(b_last, a_first, b_then_a)
            self._require(wraps - self._lap_gain(a_first, a_last) - self._lap_gain(b_first, b_last) >= -1, guard)

    def _separate(self, sides: Sequence[int], wraps: Wraps, guard: Literals) -> None:
        """The two inequalities of a disjunction, over phases."""
        a_first, a_last, b_first, b_last, a_then_b, b_then_a = sides
        after, before = self.phase[b_first] - self.phase[a_last], self.phase[a_first] - self.phase[b_last]
        skip = wraps.low == -1 and self._clear_over_cycle_end(a_last, b_first, a_then_b)
        for literals, ticks in list(wraps.at_least())[skip and wraps.product is None :]:
            self._require(after - ticks >= a_then_b, [*guard, *literals])
        skip = wraps.high == 0 and self._clear_over_cycle_end(b_last, a_first, b_then_a)
        for literals, ticks in list(wraps.at_most())[skip and wraps.product is None :]:
            self._require(before + ticks + self.cycle >= b_then_a, [*guard, *literals])

    def _clear_over_cycle_end(self, u: int, v: int, gap: int) -> bool:
        """Whether move 0, which lies between u and the next cycle's v, already keeps them `gap` apart."""
        before, after = self._apart(u, 0), self._apart(0, v)
        return before is not None and after is not None and before + after >= gap

    def _guard(self, choice_a: int, choice_b: int, pairs: int) -> Literals:
        if choice_a == ALWAYS:
            return ()
        if (choice_a, choice_b, pairs) not in self._guards:
            self._guards[choice_a, choice_b, pairs] = guard = self.sat.new_bool_var("")
            for a, taken in self.chosen[choice_a].items():
                for applies, literal in ((0, guard), (1, ~guard)):
                    others = [t for b, t in self.chosen[choice_b].items() if pairs >> (VALUES * a + b) & 1 == applies]
                    self.sat.add_bool_or([~taken, literal, *others])
        return (self._guards[choice_a, choice_b, pairs],)

    def _require(self, constraint: cp_model.BoundedLinearExpression | bool, literals: Literals) -> None:
        posted = self.sat.add(constraint)
        if literals:
            posted.only_enforce_if(literals)


def _polled(items: Sequence[Any], budget: Budget) -> Iterator[Any]:
    for item in items:
        budget.check()
        yield item
