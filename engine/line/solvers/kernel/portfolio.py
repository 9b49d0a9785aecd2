"""The kernel as a solver: proofs and the search for good schedules take turns, on every core.

Turns are dealt by counted work, never by the clock, so a run on one worker repeats exactly.
"""

import threading
from collections.abc import Callable

from timeway.engine.control import Budget
from timeway.engine.line.model.constraints import Model, Rule, Solution
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.line.solvers.kernel.improver import Improver
from timeway.engine.line.solvers.kernel.ladder import Ladder, Shared, Task, Zoning
from timeway.engine.line.solvers.kernel.search import Outcome, Search
from timeway.engine.line.solvers.kernel.survey import Survey

# About a second's worth: the unit of a work limit.
_WORK_PER_UNIT = 5e8
_LEAST_SLICE, _MOST_SLICE = 300_000, 4_000_000
# A small line is done before threads or neighbourhoods would pay.
_ALONE = 6_000_000
_UNWEIGHED = 3_000_000
_MOST_WEIGHED = 250  # events
_PROOF_ONLY = 10_000_000
_UNAIDED = 100_000_000
_VERY_LONG = 150  # events
# Each worker has its own copy of the disjunctions.
_MOST_COPIED = 2_000_000


def search(model: Model, incumbent: Incumbent, budget: Budget, opening: Callable[[], None] | None = None) -> None:
    """An `opening` offers a schedule made by other means. It is asked once, if the line proves not to be easy."""
    largest = _largest_cycle(model)
    if incumbent.floor <= largest:
        allowance = _WORK_PER_UNIT * min(budget.work, budget.options.time_limit * budget.options.threads)
        portfolio = incumbent.paused
        if not isinstance(portfolio, _Portfolio) or portfolio.shared.model is not model:
            portfolio = _Portfolio(Shared(model, incumbent, budget.options.seed, largest, allowance), opening)
        portfolio.run(budget)
        incumbent.paused = None if incumbent.settled else portfolio
    if incumbent.floor > largest and not incumbent.settled and not budget.over:
        from timeway.engine.line.solvers import cpsat

        incumbent.notes.append("the times are too fine for the kernel's integers, so CP-SAT took over")
        cpsat.search(model, incumbent, budget)


def least_hold(model: Model, solution: Solution, budget: Budget) -> tuple[Solution, bool]:
    if solution.cycle > _largest_cycle(model):
        from timeway.engine.line.solvers import cpsat

        return cpsat.least_hold(model, solution, budget)
    tree = Search(model, budget.options.seed, least_hold=True)
    tree.cutoff = solution.holding(model)
    # The order at hand first: it takes no search, and usually gives most of the gain.
    tree.start_near(solution.cycle, solution.cycle, solution, [1] * len(model.starts))
    if tree.run(1 << 28) == Outcome.FOUND:
        solution = tree.solution()
    tree.start(solution.cycle, solution.cycle)
    while not budget.over:
        before = tree.work_done
        outcome = tree.run(_MOST_SLICE)
        budget.spend((tree.work_done - before) / _WORK_PER_UNIT)
        if outcome == Outcome.FOUND:
            solution = tree.solution()
        elif outcome != Outcome.PAUSED:
            return solution, outcome == Outcome.EXHAUSTED
    return solution, False


def centred(model: Model, solution: Solution, sides: list[tuple[int, int, int, int]]) -> Solution:
    """See `Search.centred`. No hold grows."""
    if solution.cycle > _largest_cycle(model):
        return solution
    return Search(model).centred(solution, [(hold.start, hold.end) for hold in model.holds], sides)


def _largest_cycle(model: Model) -> int:
    """No event is later than the least times before it, plus two cycles for each; the kernel's sums stay in 2**28."""
    if model.monotone:
        return 1 << 26 if model.longest_gap < 1 << 25 else 0
    least = sum([-edge.w for edge in model.edges if edge.w < 0 and edge.rule <= Rule.HOLD])
    return ((1 << 27) - 2 * (least + model.longest_gap)) // (4 * len(model.starts) + 8)


class _Portfolio:
    def __init__(self, shared: Shared, opening: Callable[[], None] | None) -> None:
        self.shared, self.opening = shared, opening
        self.zoning: Zoning | None = None
        self._weighed = not shared.model.domains
        # On a very long line, the first slice alone takes more work than the whole opening.
        self._unaided = 0 if len(shared.model.starts) > _VERY_LONG else _UNAIDED
        self.ladder = Ladder(shared, lambda high: [((), None)], 0.1)
        self.survey = Survey(shared)
        self.improver = Improver(shared)
        self.turns: dict[Task, float] = {}
        self.now = 0.0
        self.spent = 0
        self.stopped = False
        self.failures: list[BaseException] = []

    def run(self, budget: Budget) -> None:
        """It goes on from where an earlier run stopped."""
        self.budget, self.stopped = budget, False
        self._work(0, until=_ALONE)
        if not self._going():
            return
        threads = min(self.budget.options.threads, 1 + _MOST_COPIED // (len(self.shared.model.disjunctions) + 1))
        others = [threading.Thread(target=self._help, args=(worker,), daemon=True) for worker in range(1, threads)]
        started = []
        try:
            for thread in others:
                thread.start()
                started.append(thread)
            self._work(0)
        finally:
            self.stopped = True
            for thread in started:
                thread.join()
        if self.failures:
            raise self.failures[0]

    def _help(self, worker: int) -> None:
        try:
            self._work(worker)
        except BaseException as cause:
            self.failures.append(cause)
            self.stopped = True

    def _going(self) -> bool:
        return self.shared.incumbent.floor <= self.shared.ceiling and not self.stopped and not self.budget.over

    def _work(self, worker: int, until: float = float("inf")) -> None:
        while self.spent < until and self._going():
            if worker == 0 and self.opening and self.spent >= self._unaided:
                opening, self.opening = self.opening, None
                opening()
                continue
            if not self._weighed and self.spent >= _UNWEIGHED:
                self._weigh()
            work = min(_MOST_SLICE, _LEAST_SLICE + self.spent // 16)
            with self.shared.lock:
                task, weight = self._choose(worker, work)
            done = task.step(worker, work) + 1000
            with self.shared.lock:
                task.spent += done
                self.spent += done
                self.turns[task] += (done - work) / weight
                self.budget.spend(done / _WORK_PER_UNIT)
            if worker == 0:
                self.shared.incumbent.tell()

    def _weigh(self) -> None:
        """Once several hoists have proved not to be easy, and before any other worker starts."""
        self._weighed, model = True, self.shared.model
        if len(model.starts) <= _MOST_WEIGHED and (rounds := model.rounds()):
            self.shared.rounds = rounds
            self.ladder = self.shared.leader = Ladder(self.shared, lambda high: [((), None)], 0.03, rounds)
            if any(domain & domain - 1 for domain in model.domains):
                self.zoning = Zoning(self.shared, rounds)

    def _choose(self, worker: int, work: int) -> tuple[Task, float]:
        """A slice counts as the longer the less its task weighs, and the one that would end first goes."""
        ladders = [ladder for ladder in (self.ladder, self.survey.ladder) if ladder]
        tasks: list[Task] = [self.survey, *ladders, *([self.zoning] if self.zoning else [])]
        weights = {task: w for task in tasks if (w := task.weight(worker))}
        if self.spent >= _PROOF_ONLY or not weights:
            self.improver.needed = not any(ladder.hopeful for ladder in ladders) and not self.survey.promising
            weights[self.improver] = self.improver.weight(worker)
        for task in weights:
            self.turns[task] = max(self.turns.get(task, self.now), self.now - work / weights[task])
        task = min(weights, key=lambda task: self.turns[task] + work / weights[task])
        self.now += work / sum(weights.values())
        self.turns[task] += work / weights[task]
        return task, weights[task]
