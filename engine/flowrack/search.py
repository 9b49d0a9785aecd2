"""What the solvers share while they work on one batch: the best plan, the bound and the budget."""

from timeway.engine.control import Budget, Progress
from timeway.engine.flowrack.batch import Batch, Depths

_REPORT_SECONDS = 0.2


class Search:
    def __init__(self, name: str, batch: Batch, budget: Budget) -> None:
        self.name = name
        self.batch = batch
        self.budget = budget
        self.bound = batch.due.total()
        self.depths: Depths = ()
        self.cycles = self.life = 0
        self.life_bound = batch.least_life  # among the plans with the fewest cycles
        self._reported = 0.0
        self.offer(batch.shallowest())

    @property
    def proved(self) -> bool:
        return self.cycles == self.bound

    @property
    def settled(self) -> bool:
        """No plan has fewer cycles, and none with as many has older items."""
        return self.proved and self.life == self.life_bound

    def offer(self, depths: Depths) -> bool:
        """Keeps a plan that serves the batch in fewer cycles, or in as many with older items."""
        picks = self.batch.deliveries(depths)
        depths = self.batch.reaching(picks)
        rank = sum(depths), sum(pick.life for pick in picks)
        if len(picks) < self.batch.due.total() or (self.depths and rank >= (self.cycles, self.life)):
            return False
        self.depths, (self.cycles, self.life) = depths, rank
        return True

    def step(self, work: float = 0) -> None:
        """Raises OutOfBudget once the search must end."""
        self.budget.spend(work)
        self.report()
        self.budget.check()

    def report(self, final: bool = False) -> None:
        progress = self.budget.options.progress
        if progress and (final or self.budget.elapsed >= self._reported + _REPORT_SECONDS):
            self._reported = self.budget.elapsed
            progress(Progress(self.name, self._reported, self.cycles, self.bound))
