"""A batch as every solver sees it: what is due, and the slots that could serve it."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from timeway.dsl.flowrack.parts import Item

Depths = tuple[int, ...]
Choices = list[list[int]]  # the depths that each lane may be given, in rising order


class Pick(NamedTuple):
    """An item that could be delivered. Picks sort as they are preferred: the oldest, then the shallowest."""

    life: int  # days, counted from the first date among its product's picks
    depth: int
    lane: int


class Batch:
    """`due` is the demand, cut down to the stock that has not expired."""

    def __init__(
        self, lanes: Sequence[Sequence[Item]], demand: Mapping[str, int], today: datetime.date | None = None
    ) -> None:
        found: dict[str, list[tuple[datetime.date | None, int, int]]] = {product: [] for product in demand}
        for lane, items in enumerate(lanes):
            for depth, item in enumerate(items, 1):
                if item.product in found and not item.is_expired(today):
                    found[item.product].append((item.expires, depth, lane))
        self.lane_count = len(lanes)
        self.picks = {product: _ranked(slots) for product, slots in found.items() if slots}
        self.due = Counter({product: min(demand[product], len(picks)) for product, picks in self.picks.items()})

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
