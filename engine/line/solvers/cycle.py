"""The search for a line's least cycle time, and what it may claim."""

import contextlib
import math
import threading
from collections.abc import Iterable
from functools import partial

from attrs import define, evolve, field, frozen

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, OutOfBudget, Progress
from timeway.engine.line.model.constraints import Model, Solution
from timeway.engine.line.model.cycle import Plan, plan_of
from timeway.engine.line.problem.problem import ROTATION, CycleProblem, Impossible
from timeway.engine.line.schedule.rotation import peak
from timeway.engine.line.solvers.incumbent import Incumbent, Solver
from timeway.engine.line.solvers.registry import Chosen, choose
from timeway.engine.result import Status


def polished(plan: Plan, solution: Solution, solver: Solver, budget: Budget) -> tuple[Solution, bool]:
    """The better solution, and whether its hold is proved least."""
    model, proved = plan.compiled.model, True
    least = sum(lift.leg.least_hold for lift in plan.compiled.lifts if lift.leg.holds)
    if solution.holding(model) > least:
        solution, proved = solver.least_hold(model, solution, budget)
    # Freeing slots is a courtesy, so it may not make a quick solve slow.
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
    return solution, proved


def _fewer(model: Model, name: str, by: int) -> Model:
    counts = [count._replace(limit=count.limit - by) if count.name == name else count for count in model.counts]
    return evolve(model, counts=counts)


def _same_but_in(model: Model, solution: Solution, solver: Solver, budget: Budget) -> Solution | None:
    """A solution of the tighter model with the same cycle time and no more hold."""
    incumbent = Incumbent(solution.cycle, solution.cycle)
    solver.search(evolve(model, least_cycle=solution.cycle, most_cycle=solution.cycle), incumbent, budget)
    found = incumbent.best
    if found and found.holding(model) > solution.holding(model):
        found, _ = solver.least_hold(model, found, budget)
    return found if found and found.holding(model) <= solution.holding(model) else None


_PROGRESS_SECONDS = 0.2
_LONG = 50  # moves


@frozen
class FoundCycle:
    status: Status
    solver: str
    notes: tuple[str, ...]
    bound: float | None = None
    plan: Plan | None = None
    solution: Solution | None = None


@define(eq=False)
class _Attempt:
    """The search of one plan. A line with groups has several, with more or fewer baths."""

    plan: Plan
    incumbent: Incumbent | None = None


def find_cycle(line: Line, budget: Budget, polish: bool = True) -> FoundCycle:
    """Without `polish`, only the cycle time matters: holds and slots are left as they come."""
    chosen = choose(budget.options.solver)
    try:
        first = plan_of(CycleProblem(line))
    except Impossible as cause:
        notes = (*chosen.notes, *cause.causes, *restricted(cause.restrictions))
        return FoundCycle("unknown" if cause.restrictions else "infeasible", chosen.name, notes)
    if chosen.name == "exhaustive":
        from timeway.engine.line.solvers.exhaustive import check_size

        check_size(first.compiled.model)
    return _Search(line, chosen, budget, [_Attempt(first)]).run(polish)


@define
class _Search:
    line: Line
    chosen: Chosen
    budget: Budget
    attempts: list[_Attempt]
    _thread: int = field(factory=threading.get_ident)
    _warmed: bool = False
    _told: tuple[float, int | None] = (0.0, None)

    @property
    def _preparing(self) -> Budget:
        """However short the limit, there is a moment to take up a stored result."""
        if self.budget.options.start is None:
            return self.budget
        return evolve(self.budget, seconds=max(0.5, self.budget.seconds), work=math.inf)

    def run(self, polish: bool) -> FoundCycle:
        compiled = self.attempts[0].plan.compiled
        polish = polish and bool(compiled.model.holds or any((pool.slots or 0) > 1 for pool in compiled.places))
        searching = self.budget.share(0.96) if polish else self.budget
        if not self.line.travel and len(compiled.lifts) > 30:
            # Drawing and verifying a plant's paths comes after the search.
            searching = searching.share(1)
            searching.seconds -= min(0.4, 0.1 * searching.seconds)
        with contextlib.suppress(OutOfBudget):
            if ROTATION in self.attempts[0].plan.problem.restrictions:
                self._try_bath_counts(searching)
            else:
                self._search(self.attempts[0], searching)
        attempt, solution = self._best()
        notes = self._notes()
        if solution and polish and attempt.incumbent:
            solution, least = polished(attempt.plan, solution, self.chosen.solver, self.budget)
            notes += () if least else ("the holds are not proved least",)
        bound = self._bound()
        if solution is None and self._refuted():
            return FoundCycle("infeasible", self.chosen.name, notes)
        status: Status = "unknown" if solution is None else "optimal" if bound >= solution.cycle else "feasible"
        if status != "optimal":
            notes += restricted(attempt.plan.problem.restrictions)
        self._tell(last=True)
        return FoundCycle(status, self.chosen.name, notes, attempt.plan.timing.seconds(bound), attempt.plan, solution)

    def _search(self, attempt: _Attempt, budget: Budget) -> None:
        model = attempt.plan.compiled.model
        best = self._best()[1]
        if attempt.incumbent is None:
            self._preparing.check()
            attempt.plan.constrain(self._preparing)
            attempt.incumbent = Incumbent(model.least_cycle, model.most_cycle, self._tell)
            if attempt.plan.fallback:
                attempt.incumbent.offer(attempt.plan.fallback)
            self._warm_start(attempt.plan, attempt.incumbent)
        if best and attempt.incumbent.best is not best and best.cycle <= attempt.incumbent.floor:
            attempt.incumbent.ceiling = min(attempt.incumbent.ceiling, best.cycle - 1)
        if attempt.incumbent.settled:
            return
        if self._is_long(attempt.plan):
            from timeway.engine.line.solvers.kernel import portfolio

            portfolio.search(model, attempt.incumbent, budget, partial(_open, attempt.plan, attempt.incumbent, budget))
        else:
            self.chosen.solver.search(model, attempt.incumbent, budget)

    def _is_long(self, plan: Plan) -> bool:
        """And of the kind that the list algorithm takes."""
        if self.chosen.name != "kernel" or len(self.line.hoists) > 1 or len(plan.compiled.lifts) <= _LONG:
            return False
        return all(len(places) == 1 for places in _sizes(plan))

    def _warm_start(self, plan: Plan, incumbent: Incumbent) -> None:
        if start := self.budget.options.start:
            from timeway.engine.line.schedule.stored import solution_from

            if solution := solution_from(plan, start, self._preparing):
                incumbent.offer(solution)
                self._warmed = True

    def _try_bath_counts(self, budget: Budget) -> None:
        """Fewer baths mean shorter rides but longer cycles, so try the counts near what the best cycle needs."""
        seen = {_sizes(self.attempts[0].plan)}
        if start := self.budget.options.start:
            from timeway.engine.line.schedule.stored import sizes_from

            # A stored schedule is timed for the baths that it uses.
            with contextlib.suppress(Impossible):
                plan = plan_of(CycleProblem(self.line, sizes_from(self.attempts[0].plan.problem, start)))
                if _sizes(plan) not in seen:
                    seen.add(_sizes(plan))
                    self.attempts.append(_Attempt(plan))
                    self._search(self.attempts[-1], budget.share(0.1))
        self._search(self.attempts[0], budget.share(0.1))
        while not budget.over:
            for sizes in self._promising_sizes():
                with contextlib.suppress(Impossible):
                    plan = plan_of(CycleProblem(self.line, sizes))
                    if _sizes(plan) not in seen:
                        seen.add(_sizes(plan))
                        self.attempts.append(_Attempt(plan))
                        self._search(self.attempts[-1], budget.share(0.1))
                        break
            else:
                best = self._best()[1]
                unsettled = [a for a in self.attempts if a.incumbent and not a.incumbent.settled]
                hopeful = [a for a in unsettled if not best or (a.incumbent and a.incumbent.floor < best.cycle)]
                if not hopeful:
                    return
                leader = min(hopeful, key=lambda a: a.incumbent.ceiling if a.incumbent else 0)
                self._search(leader, budget.share(0.5 if budget.left > 2 else 1))

    def _promising_sizes(self) -> list[dict[str, int]]:
        best = self._best()[1]
        loads: dict[str, int] = {}
        slots: dict[str, int] = {}
        for route in self.attempts[0].plan.compiled.routes:
            for stay in route.stays:
                if len(stay.pool.places) > 1:
                    loads[stay.pool.name] = loads.get(stay.pool.name, 0) + stay.least + 1
                    slots[stay.pool.name] = (stay.pool.slots or 1 << 30) // len(stay.pool.places)
        cycle = best.cycle if best else 1 << 60
        least = {name: load // (cycle * slots[name]) + 1 for name, load in loads.items()}
        more = [{name: count + extra for name, count in least.items()} for extra in (1, 0, 2)]
        return more + [least | {name: least[name] + 1} for name in least]

    def _best(self) -> tuple[_Attempt, Solution | None]:
        found = [(a, a.incumbent.best if a.incumbent else a.plan.fallback) for a in self.attempts]
        # Later attempts use fewer baths, so they win a tie.
        return min(reversed(found), key=lambda pair: pair[1].cycle if pair[1] else 1 << 62)

    def _bound(self) -> int:
        first = self.attempts[0]
        return (
            first.incumbent.floor
            if first.incumbent and not first.plan.problem.restrictions
            else first.plan.problem.bound
        )

    def _refuted(self) -> bool:
        first = self.attempts[0]
        if first.plan.problem.longest is not None and first.plan.problem.bound > first.plan.problem.longest:
            return True
        return bool(first.incumbent and first.incumbent.settled and not first.plan.problem.restrictions)

    def _notes(self) -> tuple[str, ...]:
        incumbents = [attempt.incumbent for attempt in self.attempts]
        notes = [*self.chosen.notes, *(note for incumbent in incumbents if incumbent for note in incumbent.notes)]
        if self.budget.options.start and not self._warmed:
            notes.append("the stored result does not fit this line, so the search started without it")
        if self.budget.cancelled and not all(incumbent and incumbent.settled for incumbent in incumbents):
            notes.append("the search was interrupted")
        return tuple(dict.fromkeys(notes))

    def _tell(self, last: bool = False) -> None:
        """Progress goes to the caller on its own thread only, a few times a second."""
        progress = self.budget.options.progress
        if progress is None or threading.get_ident() != self._thread:
            return
        best, now = self._best()[1], self.budget.elapsed
        if last or now - self._told[0] >= _PROGRESS_SECONDS or (best and self._told[1] is None):
            self._told = (now, best.cycle if best else None)
            seconds = self.attempts[0].plan.timing.seconds
            progress(Progress(self.line.name, now, seconds(best.cycle) if best else None, seconds(self._bound())))


def _open(plan: Plan, incumbent: Incumbent, budget: Budget) -> None:
    from timeway.engine.line.solvers.heuristics.ocmpest import listed

    if solution := listed(plan, incumbent, budget):
        incumbent.offer(solution)


def _sizes(plan: Plan) -> frozenset[tuple[int, ...]]:
    return frozenset(stay.pool.places for route in plan.compiled.routes for stay in route.stays)


def restricted(restrictions: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"solved under a safe restriction: {text}" for text in restrictions)
