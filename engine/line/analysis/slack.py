"""A schedule's soaks, and how far they can be pushed while its move order stays."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model.constraints import Count, Edge, Rule, Solution, applies, edge_applies, edges_at
from timeway.engine.line.model.cycle import Plan
from timeway.engine.line.model.network import Loop, earliest
from timeway.engine.line.schedule.schedule import Schedule, Slack, Stay


class Soaking(Slack):
    """One carrier's soak at one step, in every cycle of the pattern. These differ only between baths."""

    def __init__(self, soaks: list[Stay], carrier: int, place: str, dropped: int, lifted: int, apart: int) -> None:
        super().__init__(soaks)
        self.carrier = carrier  # as numbered in the result's first cycle
        self.place = place  # as the recipe names it
        self.dropped, self.lifted = dropped, lifted  # events of the model
        self.apart = apart  # ticks between the two, as planned

    def longer_by(self, ticks: int) -> Edge:
        """The soak lasts at least this much longer than it does now."""
        return Edge(self.lifted, self.dropped, -self.apart - ticks, 0, Rule.MINIMUM)

    def shorter_by(self, ticks: int) -> Edge:
        return Edge(self.dropped, self.lifted, self.apart - ticks, 0, Rule.MAXIMUM)


def soaks_of(schedule: Schedule, plan: Plan, solution: Solution) -> list[Soaking]:
    """In order of entry, then of step. The windows are the schedule's, even if the plan is of an edited line."""
    times = solution.times
    entering = sorted(plan.compiled.by_carrier, key=lambda lifts: times[lifts[0].start])
    # A stored schedule may call its carriers anything.
    numbers = {row.move.carrier: n for n, row in enumerate(row for row in schedule.timetable if not row.move.step)}
    alike = defaultdict(list)
    for (carrier, step), soak in schedule.soaks.items():
        alike[numbers[carrier] % len(entering) + 1, step].append(soak)
    found = []
    for number, lifts in enumerate(entering, 1):
        for drop, lift in pairwise(lifts):
            soaks = alike[number, lift.step]
            place = schedule.recipes[soaks[0].recipe].steps[lift.step].place
            found.append(Soaking(soaks, number, place, drop.end, lift.start, times[lift.start] - times[drop.end]))
    return found


# More ticks than any limit that a line can set.
ENDLESS = 10**18


class Pushed(NamedTuple):
    """How many ticks the edges could be tightened by, and a schedule that shows it."""

    ticks: int
    solution: Solution


class _Cut(NamedTuple):
    """A loop through `pushed` of the edges that are tightened by k: w + h*T >= pushed*k."""

    w: int
    h: int
    pushed: int


class Leeway:
    """Most edges of an order never bind, so each is taken in only once some times have broken it."""

    def __init__(self, plan: Plan, solution: Solution, budget: Budget) -> None:
        model = plan.compiled.model
        if not model.edges or model.most_cycle < solution.cycle:
            raise OutOfBudget  # time ran out while the model was being built
        self._model, self._solution, self._budget = model, solution, budget
        self._active = [e for e in model.edges if e.rule != Rule.CANONICAL and edge_applies(e, solution.choices)]
        self._waiting: list[Edge] = []
        counted = {index for count in model.counts for index in (*count.plus, *count.minus)}
        for index, disjunction in enumerate(model.disjunctions):
            if index % 4096 == 0:
                budget.check()
            if index not in counted and applies(disjunction, solution.choices):
                self._waiting += edges_at(disjunction, solution.wrap(disjunction))
        # Each stay in a group keeps its bath, so a bath that was free for an arrival must still be.
        groups = {pool.name for pool in plan.compiled.uses if len(pool.places) > 1}
        freed = (model.disjunctions[i] for count in model.counts if count.name in groups for i in count.minus)
        self._waiting += [edges_at(disjunction, solution.wrap(disjunction))[0] for disjunction in freed]

    def push(self, edges: Sequence[Edge], least: int, most: int | None) -> Pushed:
        """Adds the edges, each tightened by as many ticks as some cycle time from `least` to `most` allows.

        The range must hold the schedule's own cycle time. The answer is ENDLESS where nothing sets a limit.
        """
        cuts = [_Cut(ENDLESS, 0, 1), _Cut(-least, 1, 0), _Cut(most or ENDLESS**2, -1, 0)]
        crowding: list[Edge] = []
        while True:
            self._budget.check()
            # A pattern of several cycles lasts a whole number of ticks for each.
            ticks, cycle = _best_within([cut._replace(h=cut.h * self._model.step) for cut in cuts])
            cycle *= self._model.step
            tight = [edge._replace(w=edge.w - ticks) for edge in edges]
            found = earliest(len(self._model.starts), [*self._active, *crowding, *tight], cycle, self._solution.times)
            if isinstance(found, Loop):
                pushed = len(set(map(id, found.edges)) & set(map(id, tight)))
                cuts.append(_Cut(found.w + pushed * ticks, found.h, pushed))
            elif not self._take_in_broken(found, cycle):
                tried = Solution(cycle, found, self._solution.choices)
                reliefs = [edge for count in self._model.counts if (edge := self._relief(count, tried))]
                if not reliefs:
                    return Pushed(ticks, tried)
                crowding += reliefs

    def _take_in_broken(self, times: Sequence[int], cycle: int) -> bool:
        worst: dict[int, tuple[int, Edge]] = {}
        for edge in [e for e in self._waiting if times[e[1]] - times[e[0]] > e[2] + e[3] * cycle]:
            broken = times[edge.v] - times[edge.u] - edge.w - edge.h * cycle, edge
            worst[edge.u] = max(worst.get(edge.u, broken), broken)
        self._active += [edge for _, edge in worst.values()]
        return bool(worst)

    def _relief(self, count: Count, tried: Solution) -> Edge | None:
        """If too many carriers meet, an edge that takes the worst offender back towards the schedule's own times."""
        disjunctions = self._model.disjunctions
        terms = [(1, disjunctions[i]) for i in count.plus] + [(-1, disjunctions[i]) for i in count.minus]
        excess = sum(sign * tried.wrap(term) for sign, term in terms) - count.limit
        if excess <= 0:
            return None
        drift, sign, term = max((sign * (tried.wrap(t) - self._solution.wrap(t)), sign, t) for sign, t in terms)
        return edges_at(term, tried.wrap(term) - sign * min(drift, excess))[sign > 0]


def _best_within(cuts: list[_Cut]) -> tuple[int, int]:
    """The greatest k that the cuts allow at a whole T, and that T. It lies at an end, or where two cuts cross."""
    least = max(-(cut.w // cut.h) for cut in cuts if not cut.pushed and cut.h > 0)
    most = min(cut.w // -cut.h for cut in cuts if not cut.pushed and cut.h < 0)
    roofs = [cut for cut in cuts if cut.pushed]
    crossings = [
        (b.w * a.pushed - a.w * b.pushed) // (a.h * b.pushed - b.h * a.pushed)
        for a in roofs
        for b in roofs
        if a.h > 0 >= b.h
    ]
    cycles = sorted({least, most, *(t for at in crossings for t in (at, at + 1) if least < t < most)})
    heights = [min((cut.w + cut.h * cycle) // cut.pushed for cut in roofs) for cycle in cycles]
    return max(heights), cycles[heights.index(max(heights))]
