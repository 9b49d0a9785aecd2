"""Among equally fast schedules: the least hold, the fewest slots, and then the simplest to run."""

from collections.abc import Iterator
from itertools import pairwise

from attrs import evolve

from timeway.engine.control import Budget
from timeway.engine.line.model.compiler import Compiled
from timeway.engine.line.model.constraints import Edge, Model, Rule, Solution
from timeway.engine.line.model.cycle import Plan
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.schedule.rotation import peak
from timeway.engine.line.solvers import kernel
from timeway.engine.line.solvers.incumbent import Incumbent, Solver

_ALTERNATIVES = 3
_MOST_CENTRED = 300  # events

# For each hoist, the leftmost and the rightmost position of its moves. None if it makes none.
_Stretches = list[tuple[float, float] | None]


def polished(plan: Plan, solution: Solution, solver: Solver, budget: Budget) -> tuple[Solution, bool]:
    """The better solution, and whether its hold is proved least."""
    model, proved = plan.compiled.model, True
    least = sum(lift.leg.least_hold for lift in plan.compiled.lifts if lift.leg.holds)
    if solution.holding(model) > least:
        solution, proved = solver.least_hold(model, solution, budget)
    # All the rest is a courtesy, so it may not make a quick solve slow.
    budget = budget.share(1, max(1, budget.spent))
    if budget.options.work_limit is None:
        budget.seconds = min(budget.seconds, max(2, 2 * (budget.parent or budget).elapsed))
    for pool, uses in plan.compiled.places.items():
        if pool.slots is None or pool.slots == 1:
            continue
        load = sum(plan.compiled.routes[use.carrier].stays[use.step].least for use in uses)
        while (needed := peak(uses, solution)) > max(1, -(-load // solution.cycle)) and not budget.over:
            leaner = _same_but_in(
                _fewer(model, pool.name, pool.slots - needed + 1), solution, solver, budget.share(0.5)
            )
            if leaner is None:
                break
            solution = leaner
        model = _fewer(model, pool.name, pool.slots - needed)
    return _Simplifier(plan.compiled, model, solver, budget).simplest(solution), proved


def _fewer(model: Model, name: str, by: int) -> Model:
    counts = [count._replace(limit=count.limit - by) if count.name == name else count for count in model.counts]
    return evolve(model, counts=counts)


def _same_but_in(model: Model, solution: Solution, solver: Solver, budget: Budget) -> Solution | None:
    """A solution of the tighter model with the same cycle time and no more hold."""
    incumbent = Incumbent(solution.cycle, solution.cycle, step=model.step)
    solver.search(evolve(model, least_cycle=solution.cycle, most_cycle=solution.cycle), incumbent, budget)
    found = incumbent.best
    if found and found.holding(model) > solution.holding(model):
        found, _ = solver.least_hold(model, found, budget)
    return found if found and found.holding(model) <= solution.holding(model) else None


class _Simplifier:
    """The least overlap of the hoists' stretches, then the least giving way, then the most slack."""

    def __init__(self, compiled: Compiled, model: Model, solver: Solver, budget: Budget) -> None:
        self._compiled, self._model, self._solver, self._budget = compiled, model, solver, budget
        self._pairs = [pair for rail in compiled.timing.rails for pair in pairwise(rail.hoists)]
        self._spans = [self._span(number) for number in range(len(compiled.lifts))] if self._pairs else []
        self._sides = list(_sides(compiled))

    def simplest(self, solution: Solution) -> Solution:
        for left, right in self._pairs:
            solution = self._parted(solution, left, right)
        if self._pairs:
            self._model = self._within(self._stretches(solution))
        solution = self._centred(solution)
        # With no slack at all, a lone hoist's cycle is set by a soak, and so would any other order's be.
        if self._pairs or self._slack(solution) > 0:
            found = [solution, *self._roomier(solution), *self._others(solution)]
            solution = (
                min(found, key=lambda each: (self._giving_way(each), -self._slack(each)))
                if len(found) > 1
                else solution
            )
        return solution

    def _span(self, number: int) -> tuple[float, float]:
        leg, timing = self._compiled.lifts[number].leg, self._compiled.timing
        hoist = min(leg.ways)
        spots = [timing.at(hoist, place) for way in leg.ways[hoist] for place in (way.source, way.target)]
        return min(spots), max(spots)

    def _stretches(self, solution: Solution) -> _Stretches:
        found: _Stretches = [None] * len(self._compiled.timing.served)
        for lift, (left, right) in zip(self._compiled.lifts, self._spans):
            known = found[hoist := solution.choices[lift.choice]] or (left, right)
            found[hoist] = min(left, known[0]), max(right, known[1])
        return found

    def _within(self, stretches: _Stretches) -> Model:
        domains = list(self._model.domains)
        for lift, (left, right) in zip(self._compiled.lifts, self._spans):
            fit = (1 << hoist for hoist, own in enumerate(stretches) if own and own[0] <= left and right <= own[1])
            domains[lift.choice] &= sum(fit)
        return evolve(self._model, domains=domains)

    def _same_but_in(self, model: Model, solution: Solution, seed: int = 0) -> Solution | None:
        if self._budget.over or not all(model.domains):
            return None
        share = self._budget.share(0.2)
        share.options = evolve(share.options, seed=share.options.seed + seed)
        return _same_but_in(model, solution, self._solver, share)

    def _parted(self, solution: Solution, left: int, right: int) -> Solution:
        """For each start of the right hoist's stretch, the left one's end is drawn back as far as it goes."""
        stretches = self._stretches(solution)
        one, other = stretches[left], stretches[right]
        if one is None or other is None:
            return solution
        overlap, first, last = one[1] - other[0], min(one[0], other[0]), max(one[1], other[1])
        own = [
            span
            for lift, span in zip(self._compiled.lifts, self._spans)
            if solution.choices[lift.choice] in (left, right)
        ]
        for begin in sorted({span[0] for span in own}, key=lambda begin: abs(begin - other[0])):
            while ends := [span[1] for span in own if 0 <= span[1] - begin < overlap - 1e-9]:
                stretches[left], stretches[right] = (first, max(ends)), (begin, last)
                if (found := self._same_but_in(self._within(stretches), solution)) is None:
                    break
                solution, overlap = found, max(ends) - begin
        return solution

    def _centred(self, solution: Solution) -> Solution:
        if not self._sides or len(self._model.starts) > _MOST_CENTRED or not kernel.is_compiled():
            return solution
        from timeway.engine.line.solvers.kernel.portfolio import centred

        return centred(self._model, solution, self._sides)

    def _slack(self, solution: Solution) -> float:
        """The least of any soak that has less than it wants."""
        slacks = ((w - solution.times[v] + solution.times[u], most) for u, v, w, most in self._sides)
        return min((slack for slack, most in slacks if slack < most), default=float("inf"))

    def _roomier(self, solution: Solution) -> Iterator[Solution]:
        """Other orders, each with more slack than the last."""
        while (slack := self._slack(solution) + 1) < float("inf"):
            edges = [Edge(u, v, w - int(min(slack, most)), 0, Rule.CANONICAL) for u, v, w, most in self._sides]
            if (found := self._same_but_in(evolve(self._model, edges=self._model.edges + edges), solution)) is None:
                return
            yield (solution := self._centred(found))

    def _others(self, solution: Solution) -> Iterator[Solution]:
        for seed in range(1, _ALTERNATIVES + 1) if not self._budget.over and self._giving_way(solution) else ():
            if found := self._same_but_in(self._model, solution, seed):
                yield self._centred(found)

    def _giving_way(self, solution: Solution) -> float:
        """The metres that the hoists ride, beyond the direct ways from move to move."""
        if not self._pairs:
            return 0
        result, timing, extra = result_of(self._compiled, solution), self._compiled.timing, 0.0
        period = (result.objective or 0) * result.repeats_after
        for number, hoist in enumerate(timing.line.hoists):
            moves = sorted((move for move in result.moves if move.hoist == hoist.name), key=lambda m: m.start % period)
            spots = [timing.at(number, timing.index[place]) for move in moves for place in (move.source, move.target)]
            extra += sum(abs(b - a) for (_, a), (_, b) in pairwise(result.paths[hoist.name]))
            extra -= sum(abs(b - a) for a, b in pairwise(spots + spots[:1]))
        return max(0, round(extra, 2))


def _sides(compiled: Compiled) -> Iterator[tuple[int, int, int, int]]:
    """Each end of a window as an edge, with the slack that it wants: half the window, or of an open one's minimum."""
    for route, lifts in zip(compiled.routes, compiled.by_carrier):
        for stay, (drop, lift) in zip(route.stays[1:], pairwise(lifts)):
            if wanted := (stay.least if stay.most is None else stay.most - stay.least) // 2:
                yield lift.start, drop.end, -drop.length - stay.least, wanted
                if stay.most is not None:
                    yield drop.end, lift.start, drop.length + stay.most, wanted
