"""A store's orders as arrays: all of them, or the share that one step of the search may see."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from timeway.dsl.workshop.store import Store

Numbers = NDArray[Any]
_DRAWN = 10_000  # of the repeats of one order; any more are shared out evenly


class Pairs(NamedTuple):
    """Items that were ordered together, as they first occur, and the strength of each tie."""

    first: Numbers
    second: Numbers
    strength: Numbers
    together: Numbers
    of_visit: Numbers  # the pair, for each two items of each order


class History:
    """Each different order once. `lines` holds their items, one order after another, and `owner` each line's order."""

    def __init__(self, store: Store, times: Sequence[int]) -> None:
        number = {item.name: index for index, item in enumerate(store.items)}
        orders: Counter[tuple[int, ...]] = Counter()
        for order, count in zip(store.orders, times):
            if count:
                orders[tuple(sorted({number[name] for name in order.items}))] += count
        self.store, self.times = store, np.array(list(orders.values()), float)
        self.sizes = np.array(list(map(len, orders)), np.int32)
        self.lines = np.fromiter(chain.from_iterable(orders), np.int32)
        self.owner = np.repeat(np.arange(len(orders), dtype=np.int32), self.sizes)
        self.picks = np.bincount(self.lines, self.times[self.owner], len(number))
        self.popularity = store.access_weight * self.picks / (self.picks.mean() or 1)

    @cached_property
    def pairs(self) -> Pairs:
        lines, items = np.arange(len(self.lines), dtype=np.int32), len(self.picks)
        later = np.cumsum(self.sizes, dtype=np.int32)[self.owner] - lines - 1
        partners = np.repeat(lines + 1 + later - np.cumsum(later, dtype=np.int32), later)
        partners += np.arange(len(partners), dtype=np.int32)
        codes = np.repeat(self.lines, later) * items + self.lines[partners]
        codes, seen, of_visit = np.unique(codes, return_index=True, return_inverse=True)
        order = np.argsort(seen)
        rank = np.empty(len(order), np.int32)
        rank[order] = np.arange(len(order), dtype=np.int32)
        first, second = np.divmod(codes[order], items)
        together = np.bincount(rank[of_visit], np.repeat(self.times[self.owner], later), len(codes))
        strength = self.store.affinity_weight * together * together / (self.picks[first] * self.picks[second])
        return Pairs(first, second, strength, together, rank[of_visit])


def shares(store: Store) -> tuple[list[int], list[int], list[int]]:
    """How many of each order go to the search, to the choice among its moves, and to the report.

    Repeats are drawn one by one: an even split would put the same chance excess in all three.
    """
    times = [order.times for order in store.orders]
    reported = _quarter(times, Random(0))
    rest = [count - held for count, held in zip(times, reported)]
    judged = _quarter(rest, Random(1))
    return [count - held for count, held in zip(rest, judged)], judged, reported


def _quarter(times: Sequence[int], random: Random) -> list[int]:
    bits = random.getrandbits
    return [(bits(drawn := min(count, _DRAWN)) & bits(drawn)).bit_count() + (count - drawn) // 4 for count in times]
