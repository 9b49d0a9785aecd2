"""A store on plain numbers. Items and bins are numbered, and near numbers are near bins."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, combinations

from attrs import frozen

from timeway.dsl.workshop.store import Bin, Store


@frozen
class Ties:
    """For each item, from its entry in `starts` to the next: the other items, and the figures of each tie."""

    starts: "array[int]"
    others: "array[int]"
    figures: "array[float]"


@frozen
class Model:
    store: Store
    bins: Sequence[Bin]
    lanes: Sequence[float]  # how far across the picker stands, for each bin
    orders: Mapping[tuple[int, ...], int]
    popularity: Sequence[float]  # each item's weight in the access cost
    highest: Sequence[float]
    deepest: Sequence[float]
    homes: Sequence[int]  # today's bins, or -1
    moving_cost: float
    affinities: Ties
    repulsions: Ties  # the least distance, the distance with no nuisance, and the weight

    def allows(self, item: int, place: int) -> bool:
        spot = self.bins[place]
        return spot.height <= self.highest[item] and spot.depth <= self.deepest[item]


def model_of(store: Store, moving_cost: float) -> Model:
    lane_of = {
        x: min(store.aisles, key=lambda at: (round(abs(at - x), 9), at), default=x)
        for x in {b.at for b in store.places}
    }
    bins = sorted(store.places, key=lambda spot: (lane_of[spot.at], spot.depth, spot.at, spot.height))
    place = {spot.name: index for index, spot in enumerate(bins)}
    number = {item.name: index for index, item in enumerate(store.items)}
    orders: Counter[tuple[int, ...]] = Counter()
    for order in store.orders:
        orders[tuple(sorted({number[name] for name in order.items}))] += order.times
    picks = [0] * len(number)
    together: dict[tuple[int, int], int] = {}
    for items, times in orders.items():
        for item in items:
            picks[item] += times
        for pair in combinations(items, 2):
            together[pair] = together.get(pair, 0) + times
    mean = sum(picks) / len(picks) or 1
    affinities = ((a, b, (store.affinity_weight * n * n / (picks[a] * picks[b]),)) for (a, b), n in together.items())
    repulsions = (
        (number[a], number[b], (rule.least, rule.least if rule.clear is None else rule.clear, rule.weight))
        for rule in store.apart
        for a in rule.items
        for b in rule.others
    )
    return Model(
        store,
        bins,
        [lane_of[spot.at] for spot in bins],
        orders,
        [store.access_weight * count / mean for count in picks],
        [min((r.height for r in store.heavy if item.weight >= r.weight), default=math.inf) for item in store.items],
        [min((r.depth for r in store.frequent if count >= r.orders), default=math.inf) for count in picks],
        [-1 if item.bin is None else place[item.bin] for item in store.items],
        moving_cost,
        _ties(len(number), affinities),
        _ties(len(number), repulsions),
    )


def _ties(items: int, pairs: Iterable[tuple[int, int, tuple[float, ...]]]) -> Ties:
    others, figures = [array("i") for _ in range(items)], [array("d") for _ in range(items)]
    for first, second, values in pairs:
        others[first].append(second)
        others[second].append(first)
        figures[first].extend(values)
        figures[second].extend(values)
    starts = array("i", accumulate(map(len, others), initial=0))
    return Ties(starts, array("i", b"".join(others)), array("d", b"".join(figures)))
