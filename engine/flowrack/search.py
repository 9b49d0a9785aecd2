"""A batch as every solver sees it, and what they share while they work on it: the best plan and the bound."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from timeway.dsl.flowrack.block import Item
from timeway.engine.control import Budget, Progress

Depths = tuple[int, ...]
Lot = tuple[str, bool]  # a product, and whether these are the items that are too old to stay
Choices = list[list[int]]  # the depths that each lane may be given, in rising order

_REPORT_SECONDS = 0.2


class Pick(NamedTuple):
    """An item that could be delivered. Picks sort as they are preferred: the oldest, then the shallowest."""

    life: int  # days, counted from the first date among its product's picks
    depth: int
    lane: int


class Batch:
    """`served` is the demand, cut down to the stock that has not expired. `due` is the same by lot.

    Any item of a lot will do. With `oldest_first`, the items that must go are a lot of their own, those of the last
    date needed are another, and younger ones are in none. So the solvers need not know of the rule.
    """

    def __init__(
        self,
        lanes: Sequence[Sequence[Item]],
        demand: Mapping[str, int],
        today: datetime.date | None = None,
        oldest_first: bool = False,
    ) -> None:
        found: dict[str, list[tuple[datetime.date | None, int, int]]] = {product: [] for product in demand}
        for lane, items in enumerate(lanes):
            for depth, item in enumerate(items, 1):
                if item.product in found and not item.is_expired(today):
                    found[item.product].append((item.expires, depth, lane))
        self.lane_count = len(lanes)
        self.served = Counter({product: min(demand[product], len(slots)) for product, slots in found.items() if slots})
        self.picks: dict[Lot, list[Pick]] = {}
        self.due: Counter[Lot] = Counter()
        for product, count in self.served.items():
            picks = _ranked(found[product])
            if oldest_first:
                last = picks[count - 1].life
                if older := [pick for pick in picks if pick.life < last]:
                    self.picks[product, True], self.due[product, True] = older, len(older)
                picks, count = [pick for pick in picks if pick.life == last], count - len(older)
            self.picks[product, False], self.due[product, False] = picks, count

    @property
    def least_life(self) -> int:
        """Of the oldest items, wherever they stand."""
        return sum(pick.life for product, picks in self.picks.items() for pick in picks[: self.due[product]])

    def shallowest(self) -> Depths:
        """The plan that takes each product from its shallowest slots."""
        nearest = (sorted(picks, key=lambda pick: pick.depth)[: self.due[p]] for p, picks in self.picks.items())
        return self.reaching([pick for picks in nearest for pick in picks])

    def deliveries(self, depths: Depths) -> list[Pick]:
        """The preferred items within these depths. There are too few if the depths do not serve the batch."""
        within = ([x for x in picks if x.depth <= depths[x.lane]][: self.due[p]] for p, picks in self.picks.items())
        return [pick for picks in within for pick in picks]

    def reaching(self, picks: list[Pick]) -> Depths:
        depths = [0] * self.lane_count
        for pick in picks:
            depths[pick.lane] = max(depths[pick.lane], pick.depth)
        return tuple(depths)


def _ranked(slots: list[tuple[datetime.date | None, int, int]]) -> list[Pick]:
    """An item with no date counts as a day younger than the youngest."""
    days = [date.toordinal() for date, _, _ in slots if date]
    first, undated = min(days, default=0), max(days, default=-1) + 1
    return sorted(Pick((date.toordinal() if date else undated) - first, depth, lane) for date, depth, lane in slots)


class RetrievalSearch:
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

    def cycles_in_order(self) -> Iterator[tuple[int, int, bool]]:
        """The best plan, lane by lane: each cycle's lane and slot, and whether it delivers."""
        delivered = {(pick.lane, pick.depth - 1) for pick in self.batch.deliveries(self.depths)}
        for lane, depth in enumerate(self.depths):
            yield from ((lane, slot, (lane, slot) in delivered) for slot in range(depth))

    def step(self, work: float = 0) -> None:
        """Raises OutOfBudget once the search must end."""
        self.budget.spend(work)
        self.report()
        self.budget.check()

    def report(self) -> None:
        progress = self.budget.options.progress
        if progress and self.budget.elapsed >= self._reported + _REPORT_SECONDS:
            self._reported = self.budget.elapsed
            progress(Progress(self.name, self._reported, self.cycles, self.bound))
