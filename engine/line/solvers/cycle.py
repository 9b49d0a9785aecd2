"""The search for a line's least cycle time, and what it may claim."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterable
from copy import copy
from functools import partial

from attrs import define, evolve, field, frozen

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle
from timeway.engine.control import Budget, OutOfBudget, Progress
from timeway.engine.line.model.constraints import Solution
from timeway.engine.line.model.cycle import Plan, plan_of, repeated
from timeway.engine.line.problem.baths import Baths, shares_of
from timeway.engine.line.problem.problem import (
    ROTATION,
    SHARED_OUT,
    CycleProblem,
    Feature,
    Impossible,
    Pattern,
    features_of,
)
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.moves import outline_of
from timeway.engine.line.schedule.stored import baths_from, pattern_from, solution_from
from timeway.engine.line.solvers.groups import BathChoices, baths_of
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.line.solvers.polish import polished
from timeway.engine.line.solvers.registry import Chosen, choose
from timeway.engine.result import Status

BEST_RESTRICTED = "this is proved the best schedule under that restriction"
_PROGRESS_SECONDS = 0.2
_LONG = 50  # moves
_WORK_PER_MOVE, _WORK_PER_DISJUNCTION = 1e-4, 1e-5  # in making a further model
_EASY = 20
_LARGE_MIX = 80
_PATTERN_MOVES = 400
_CHOICES = 200  # of baths, on a line that is not easy


@frozen
class FoundCycle:
    status: Status
    solver: str
    notes: tuple[str, ...]
    bound: float | None = None
    plan: Plan | None = None
    solution: Solution | None = None
    restricted_bound: float | None = None


@define(eq=False)
class _Attempt:
    """The search of one plan. A line with groups has several, with other baths."""

    plan: Plan
    incumbent: Incumbent | None = None
    share: float = 0.001  # of the limit, for its last turn

    @property
    def floor(self) -> int:
        """For one of the line's cycles."""
        return -(-(self.incumbent.floor if self.incumbent else self.plan.problem.least) // self.plan.problem.cycles)

    @property
    def settled(self) -> bool:
        return bool(self.incumbent and self.incumbent.settled)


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
    search = _Search(line, chosen, budget, [_Attempt(first)])
    try:
        return search.run(polish)
    finally:
        search.attempts.clear()  # or the models would wait for the garbage collector


@define
class _Search:
    line: Line
    chosen: Chosen
    budget: Budget
    attempts: list[_Attempt]
    _thread: int = field(factory=threading.get_ident)
    _warmed: bool = False
    _searching: Budget = field(init=False)
    _asked: set[object] = field(factory=set)
    _untried: int | None = None  # no choice of baths that has no attempt is shorter; None if there is no such choice
    _told: tuple[float, int | None] = (0.0, None)

    @property
    def _preparing(self) -> Budget:
        """However short the limit, there is a moment to take up a stored result."""
        if self.budget.options.start is None:
            return self.budget
        return evolve(self.budget, seconds=max(0.5, self.budget.seconds), work=math.inf)

    def run(self, polish: bool) -> FoundCycle:
        compiled = self.attempts[0].plan.compiled
        takes_time = compiled.model.holds or compiled.model.domains or any((p.slots or 0) > 1 for p in compiled.places)
        searching = self.budget.share(0.96) if polish and takes_time else self.budget
        if not self.line.travel and len(compiled.lifts) > 30:
            # Drawing and verifying a plant's paths comes after the search.
            searching = searching.share(1)
            searching.seconds -= min(0.4, 0.1 * searching.seconds)
        self._searching = searching
        with contextlib.suppress(OutOfBudget):
            rotates = ROTATION in self.attempts[0].plan.problem.restrictions
            self._untried = self.attempts[0].plan.problem.bound if rotates else None
            self._repeat_a_smaller_mix(searching.share(0.4))
            if rotates:
                free = self.line.rotation == "free" and self.chosen.name != "exhaustive"
                with contextlib.suppress(OutOfBudget):
                    self._try_baths(searching.share(0.4) if free else searching)
                if free:
                    self._try_patterns(searching)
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
        problem = attempt.plan.problem
        cycle, seconds = self._cycle(), problem.timing.seconds
        status: Status = "unknown" if cycle is None else "optimal" if bound >= cycle else "feasible"
        least_here = max(bound, self._restricted_bound(attempt)) if problem.restrictions else None
        if status != "optimal":
            shared_out = ROTATION in problem.restrictions and shares_of(problem.timing, problem.recipes)[1]
            notes += restricted([*problem.restrictions, *[SHARED_OUT] * shared_out])
            notes += self._verdict(problem) if cycle and least_here == cycle else ()
        self._tell(last=True)
        found = FoundCycle(status, self.chosen.name, notes, seconds(bound), attempt.plan, solution)
        return evolve(found, restricted_bound=None if least_here is None else seconds(least_here))

    def _verdict(self, problem: CycleProblem) -> tuple[str, ...]:
        if ROTATION not in problem.restrictions:
            return (BEST_RESTRICTED,)
        free = "; with `rotation free`, cycles that differ may be faster" * (self.line.rotation != "free")
        return (f"this is proved the best one-cycle program{free}",)

    def _restricted_bound(self, best: _Attempt) -> int:
        """A pattern of several cycles speaks for itself alone; a one-cycle program, for every choice of baths."""
        problem, solution = best.plan.problem, self._best()[1]
        floors = [a.floor for a in self.attempts if a is best or not (problem.pattern or a.plan.problem.pattern)]
        floors += [] if problem.pattern or self._untried is None else [self._untried]
        return min([*floors, *([solution.cycle // problem.cycles] if solution else [])])

    def _search(
        self,
        attempt: _Attempt,
        budget: Budget,
        start: Callable[[], LineResult | None] = lambda: None,
        ties: bool = True,
    ) -> None:
        """Without `ties`, only a schedule that beats the best so far is of use."""
        model = attempt.plan.compiled.model
        best = self._cycle()
        if attempt.incumbent is None:
            self._preparing.check()
            attempt.plan.constrain(self._preparing)
            budget.spend(_WORK_PER_DISJUNCTION * len(model.disjunctions) * (attempt is not self.attempts[0]))
            attempt.incumbent = Incumbent(model.least_cycle, model.most_cycle, self._tell, model.step)
            if attempt.plan.fallback:
                attempt.incumbent.offer(attempt.plan.fallback)
            self._warm_start(attempt.plan, attempt.incumbent)
            if (begun := start()) and (solution := solution_from(attempt.plan, begun, self.budget)):
                attempt.incumbent.offer(solution)
        if best and (best <= attempt.floor or not ties):
            attempt.incumbent.ceiling = min(attempt.incumbent.ceiling, (best - 1) * model.step)
        if attempt.incumbent.settled:
            return
        attempt.incumbent.is_behind = not ties and attempt is not self._best()[0]
        if self._is_long(attempt.plan):
            from timeway.engine.line.solvers.kernel import portfolio

            portfolio.search(model, attempt.incumbent, budget, partial(_open, attempt.plan, attempt.incumbent, budget))
        else:
            self.chosen.solver.search(model, attempt.incumbent, budget)

    def _is_long(self, plan: Plan) -> bool:
        """And of the kind that the list algorithm takes."""
        if (
            len(plan.compiled.lifts) <= _LONG
            or plan.problem.pattern
            or any(kind is not Feature.GROUPS for kind, _, _ in features_of(self.line))
            or self.chosen.name != "kernel"
        ):
            return False
        return all(len(places) == 1 for route in _places(plan.problem) for places in route)

    def _warm_start(self, plan: Plan, incumbent: Incumbent) -> None:
        if (start := self.budget.options.start) and (solution := solution_from(plan, start, self._preparing)):
            incumbent.offer(solution)
            self._warmed = True

    def _attempt(self, baths: Baths | None = None, pattern: Pattern = ()) -> _Attempt | None:
        """None if it is impossible, or has been made already."""
        if (key := (frozenset((name, frozenset(own)) for name, own in (baths or {}).items()), *pattern)) in self._asked:
            return None
        self._asked.add(key)
        self._searching.spend(_WORK_PER_MOVE * len(self.attempts[0].plan.compiled.lifts))
        try:
            problem = CycleProblem(self.line, baths, pattern, like=self.attempts[0].plan.problem)
        except Impossible:
            return None
        if any(_places(problem) == _places(attempt.plan.problem) for attempt in self.attempts):
            return None
        self.attempts.append(_Attempt(plan_of(problem)))
        return self.attempts[-1]

    def _try_baths(self, budget: Budget) -> None:
        """Fewer baths mean shorter rides but longer cycles. Those near what the best cycle needs go first."""
        first = self.attempts[0]
        choices = BathChoices(first.plan.problem)
        # A stored schedule is timed for the baths that it uses.
        if (start := self.budget.options.start) and (attempt := self._attempt(baths_from(first.plan.problem, start))):
            self._search(attempt, budget.share(0.1))
        self._search(first, budget.share(0.1))
        others, leading = choices.every(self._cycle), 0.0
        while not budget.over:
            leader, before = self._best()[0], budget.used
            near = choices.near(leader.plan.problem, self._cycle()) if not leader.settled or self._untried else ()
            if not leader.settled and leading <= before / 2:
                self._search(leader, _slice(budget, 0.1))
                leading += budget.used - before
            elif attempt := next(filter(None, map(self._attempt, choices.promising(self._cycle()))), None):
                self._search(attempt, _slice(budget, 0.05), self._so_far)
            elif self._untried is not None and len(self.attempts) < _CHOICES * (1 + 20 * leader.settled):
                if (baths := next(others, None)) is None:
                    self._untried = None
                elif (attempt := self._attempt(baths)) and leader.settled and self._is_hopeful(attempt):
                    self._search(attempt, _slice(budget, 0.003), ties=False)
            elif self._untried is not None and (attempt := next(filter(None, map(self._attempt, near)), None)):
                self._search(attempt, _slice(budget, 0.02), self._so_far)
            elif hopeful := [*filter(self._is_hopeful, self.attempts if self._untried is None else [leader])]:
                # The weakest bound is the only one that counts.
                weakest = min(hopeful, key=lambda attempt: attempt.floor)
                weakest.share = min(0.05, 2 * weakest.share)
                self._search(weakest, _slice(budget, weakest.share), self._so_far, ties=False)
            elif hopeful := [*filter(self._is_hopeful, self.attempts)]:
                self._search(min(hopeful, key=lambda a: a.floor), _slice(budget, 0.02), self._so_far, ties=False)
            else:
                return

    def _is_hopeful(self, attempt: _Attempt) -> bool:
        return not attempt.settled and attempt.floor < (self._cycle() or math.inf)

    def _so_far(self) -> LineResult | None:
        """The best schedule, as a start for other baths. It is not worth the trouble where proofs come easily."""
        best, solution = self._best()
        is_hard = len(best.plan.compiled.lifts) > _EASY
        return outline_of(best.plan.compiled, solution) if solution and is_hard else None

    def _repeat_a_smaller_mix(self, budget: Budget) -> None:
        """A large mix is too much to search from nothing."""
        cycle, problem = self.line.cycle, self.attempts[0].plan.problem
        moves = len(self.attempts[0].plan.compiled.lifts)
        if cycle is None or cycle.in_order or moves <= _LARGE_MIX or max(problem.recipes.values()) == 1:
            return

        def waste(copies: int) -> float:
            small = sum(-(-count // copies) * (len(recipe.steps) - 1) for recipe, count in problem.recipes.items())
            return small * copies * (1 + small / 500)

        copies = min(range(2, max(problem.recipes.values()) + 1), key=waste)
        mix = Cycle({recipe.name: -(-count // copies) for recipe, count in problem.recipes.items()})
        quiet = evolve(budget, options=evolve(budget.options, progress=None, start=None))
        found = find_cycle(evolve(self.line, cycle=mix, rotation="fixed", resolution=self.line.tick), quiet, False)
        if found.plan and found.solution:
            attempt = self._attempt(baths_of(found.plan.problem)) or self.attempts[0]
            if set(map(tuple, _places(attempt.plan.problem))) == set(map(tuple, _places(found.plan.problem))):
                known = (repeated(found.plan, found.solution, attempt.plan), attempt.plan.fallback)
                attempt.plan.fallback = min(filter(None, known), key=lambda each: each.cycle, default=None)

    def _try_patterns(self, budget: Budget) -> None:
        """Each cycle of a pattern gets its own times, starting from the best one-cycle program."""
        best, solution = self._best()
        starts = [outline_of(best.plan.compiled, solution)] if solution else []
        starts += [start] if isinstance(start := self.budget.options.start, LineResult) else []
        entering = [move.recipe for move in starts[0].moves if move.step == 0] if solution else None
        patterns: list[tuple[Pattern, LineResult | None]] = [(pattern_from(self.line, s), s) for s in starts]
        patterns += [(p, None) for p in BathChoices(self.attempts[0].plan.problem).in_turn(entering, self._cycle())]
        tried = []
        for pattern, begun in patterns:
            fits = 0 < sum(len(places) - 1 for _, places in pattern) <= _PATTERN_MOVES
            if fits and not budget.over and (attempt := self._attempt(pattern=pattern)):
                tried.append(attempt)
                self._search(attempt, budget.share(0.3), partial(copy, begun), ties=begun is not None)
        for attempt in sorted(tried, key=lambda a: (a is not self._best()[0], a.floor)):
            if not attempt.settled:
                self._search(attempt, budget.share(0.7), ties=False)
        if not (leader := self._best()[0]).settled:
            self._search(leader, budget)

    def _best(self) -> tuple[_Attempt, Solution | None]:
        found = [(a, a.incumbent.best if a.incumbent else a.plan.fallback) for a in self.attempts]

        def merit(pair: tuple[_Attempt, Solution | None]) -> tuple[float, bool]:
            problem = pair[0].plan.problem
            return pair[1].cycle // problem.cycles if pair[1] else math.inf, not problem.pattern

        # Later attempts use fewer baths, so they win a tie.
        return min(reversed(found), key=merit)

    def _cycle(self) -> int | None:
        attempt, solution = self._best()
        return solution.cycle // attempt.plan.problem.cycles if solution else None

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
        best, now = self._cycle(), self.budget.elapsed
        if last or now - self._told[0] >= _PROGRESS_SECONDS or (best and self._told[1] is None):
            self._told = (now, best)
            seconds = self.attempts[0].plan.timing.seconds
            progress(Progress(self.line.name, now, seconds(best) if best else None, seconds(self._bound())))


def _slice(budget: Budget, share: float) -> Budget:
    """A share of the whole, rather than of what is left."""
    return budget.share(min(1, share / max(1e-9, 1 - budget.used)))


def _open(plan: Plan, incumbent: Incumbent, budget: Budget) -> None:
    from timeway.engine.line.solvers.heuristics.ocmpest import listed

    if solution := listed(plan, incumbent, budget):
        incumbent.offer(solution)


def _places(problem: CycleProblem) -> list[list[frozenset[int]]]:
    return [[frozenset(stay.pool.places) for stay in route.stays] for route in problem.routes]


def restricted(restrictions: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"solved under a safe restriction: {text}" for text in restrictions)
