"""The search for a line's least cycle time, and what it may claim."""

import contextlib
import math
import threading
from functools import partial

from attrs import define, evolve, field, frozen

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, OutOfBudget, Progress
from timeway.engine.line.model import Solution
from timeway.engine.line.plan import ROTATION, Impossible, Plan, outline
from timeway.engine.line.polish import polished
from timeway.engine.line.solvers import Chosen, choose
from timeway.engine.line.standing import Standing
from timeway.engine.result import Status

_PROGRESS_SECONDS = 0.2
_LONG = 50  # moves


@frozen
class Finding:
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
    standing: Standing | None = None


def find(line: Line, budget: Budget, polish: bool = True) -> Finding:
    """Without `polish`, only the cycle time matters: holds and slots are left as they come."""
    chosen = choose(budget.options.solver)
    try:
        first = outline(line)
    except Impossible as cause:
        notes = (*chosen.notes, *cause.causes, *restricted(cause.restrictions))
        return Finding("unknown" if cause.restrictions else "infeasible", chosen.name, notes)
    if chosen.name == "exhaustive":
        from timeway.engine.line.exhaustive import check_size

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

    def run(self, polish: bool) -> Finding:
        compiled = self.attempts[0].plan.compiled
        polish = polish and bool(compiled.model.holds or any((pool.slots or 0) > 1 for pool in compiled.uses))
        searching = self.budget.share(0.96) if polish else self.budget
        if not self.line.travel and len(compiled.lifts) > 30:
            # Drawing and verifying a plant's paths comes after the search.
            searching = searching.share(1)
            searching.seconds -= min(0.4, 0.1 * searching.seconds)
        with contextlib.suppress(OutOfBudget):
            if ROTATION in self.attempts[0].plan.restrictions:
                self._try_bath_counts(searching)
            else:
                self._search(self.attempts[0], searching)
        attempt, solution = self._best()
        notes = self._notes()
        if solution and polish and attempt.standing:
            solution, least = polished(attempt.plan, solution, self.chosen.solver, self.budget)
            notes += () if least else ("the holds are not proved least",)
        bound = self._bound()
        if solution is None and self._refuted():
            return Finding("infeasible", self.chosen.name, notes)
        status: Status = "unknown" if solution is None else "optimal" if bound >= solution.cycle else "feasible"
        if status != "optimal":
            notes += restricted(attempt.plan.restrictions)
        self._tell(last=True)
        return Finding(status, self.chosen.name, notes, attempt.plan.rail.seconds(bound), attempt.plan, solution)

    def _search(self, attempt: _Attempt, budget: Budget) -> None:
        model = attempt.plan.compiled.model
        best = self._best()[1]
        if attempt.standing is None:
            self._preparing.check()
            attempt.plan.constrain(self._preparing)
            attempt.standing = Standing(model.least_cycle, model.most_cycle, self._tell)
            if attempt.plan.fallback:
                attempt.standing.offer(attempt.plan.fallback)
            self._warm_start(attempt.plan, attempt.standing)
        if best and attempt.standing.best is not best and best.cycle <= attempt.standing.floor:
            attempt.standing.ceiling = min(attempt.standing.ceiling, best.cycle - 1)
        if attempt.standing.settled:
            return
        if self._is_long(attempt.plan):
            from timeway.engine.line.kernel import portfolio

            portfolio.search(model, attempt.standing, budget, partial(_open, attempt.plan, attempt.standing, budget))
        else:
            self.chosen.solver.search(model, attempt.standing, budget)

    def _is_long(self, plan: Plan) -> bool:
        """And of the kind that the list algorithm takes."""
        if self.chosen.name != "kernel" or len(self.line.hoists) > 1 or len(plan.compiled.lifts) <= _LONG:
            return False
        return all(len(places) == 1 for places in _sizes(plan))

    def _warm_start(self, plan: Plan, standing: Standing) -> None:
        if start := self.budget.options.start:
            from timeway.engine.line.warm import solution_from

            if solution := solution_from(plan, start, self._preparing):
                standing.offer(solution)
                self._warmed = True

    def _try_bath_counts(self, budget: Budget) -> None:
        """Fewer baths mean shorter rides but longer cycles, so try the counts near what the best cycle needs."""
        seen = {_sizes(self.attempts[0].plan)}
        if start := self.budget.options.start:
            from timeway.engine.line.warm import sizes_from

            # A stored schedule is timed for the baths that it uses.
            with contextlib.suppress(Impossible):
                plan = outline(self.line, sizes_from(self.attempts[0].plan, start))
                if _sizes(plan) not in seen:
                    seen.add(_sizes(plan))
                    self.attempts.append(_Attempt(plan))
                    self._search(self.attempts[-1], budget.share(0.1))
        self._search(self.attempts[0], budget.share(0.1))
        while not budget.over:
            for sizes in self._promising_sizes():
                with contextlib.suppress(Impossible):
                    plan = outline(self.line, sizes)
                    if _sizes(plan) not in seen:
                        seen.add(_sizes(plan))
                        self.attempts.append(_Attempt(plan))
                        self._search(self.attempts[-1], budget.share(0.1))
                        break
            else:
                best = self._best()[1]
                unsettled = [a for a in self.attempts if a.standing and not a.standing.settled]
                hopeful = [a for a in unsettled if not best or (a.standing and a.standing.floor < best.cycle)]
                if not hopeful:
                    return
                leader = min(hopeful, key=lambda a: a.standing.ceiling if a.standing else 0)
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
        found = [(a, a.standing.best if a.standing else a.plan.fallback) for a in self.attempts]
        # Later attempts use fewer baths, so they win a tie.
        return min(reversed(found), key=lambda pair: pair[1].cycle if pair[1] else 1 << 62)

    def _bound(self) -> int:
        first = self.attempts[0]
        return first.standing.floor if first.standing and not first.plan.restrictions else first.plan.bound

    def _refuted(self) -> bool:
        first, every = self.attempts[0], self.line.cycle and self.line.cycle.every
        if every and every.maximum is not None and first.plan.bound > first.plan.rail.down(every.maximum):
            return True
        return bool(first.standing and first.standing.settled and not first.plan.restrictions)

    def _notes(self) -> tuple[str, ...]:
        standings = [attempt.standing for attempt in self.attempts]
        notes = [*self.chosen.notes, *(note for standing in standings if standing for note in standing.notes)]
        if self.budget.options.start and not self._warmed:
            notes.append("the stored result does not fit this line, so the search started without it")
        if self.budget.cancelled and not all(standing and standing.settled for standing in standings):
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
            seconds = self.attempts[0].plan.rail.seconds
            progress(Progress(self.line.name, now, seconds(best.cycle) if best else None, seconds(self._bound())))


def _open(plan: Plan, standing: Standing, budget: Budget) -> None:
    from timeway.engine.line.heuristics.opening import listed

    if solution := listed(plan, standing, budget):
        standing.offer(solution)


def _sizes(plan: Plan) -> frozenset[tuple[int, ...]]:
    return frozenset(stay.pool.places for route in plan.compiled.routes for stay in route.stays)


def restricted(restrictions: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"solved under a safe restriction: {text}" for text in restrictions)
