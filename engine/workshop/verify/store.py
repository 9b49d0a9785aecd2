"""Checking a slotting: a bin of its own for each item, the rules, and the figures."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations, product

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.store import Apart, Bin, Store
from timeway.engine.result import Violation
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.verify.figures import figure, misstated

Spots = Mapping[str, Bin]  # by item


def verify(shop: Workshop, result: WorkshopResult) -> Iterator[Violation]:
    store = shop.store
    if store is None or (result.objective is None and not result.placement):
        return
    bins = {spot.name: spot for spot in store.places}
    if misplaced := list(_misplaced(store, bins, result.placement)):
        yield from misplaced
        return
    spots, ledger = {item: bins[name] for item, name in result.placement.items()}, _Ledger(store, shop.moving_cost)
    yield from _broken_rules(store, spots, ledger.picks)
    costs = ledger.costs(spots)
    cost = sum(costs.values())
    yield from misstated("objective", result.objective, cost, "the cost of this slotting")
    for name in {**costs, **result.costs} if result.costs else ():
        yield from misstated(f"costs.{name}", result.costs.get(name, 0), costs.get(name, 0), "that cost")
    if store.aisles:
        yield from misstated("walk", result.walk, ledger.walk(spots), "the mean walk")
    today = {item.name: bins[item.bin] for item in store.items if item.bin}
    if len(today) == len(spots):
        present = sum(ledger.costs(today).values())
        yield from misstated("present", result.present, present, "the cost of today's slotting")
        yield from misstated("saving", result.saving, present - cost, "the saving", max(present, cost))
        if store.aisles:
            yield from misstated("present_walk", result.present_walk, ledger.walk(today), "today's mean walk")
    elif (result.present, result.saving, result.present_walk) != (None, None, None):
        yield Violation("present", "the result scores today's slotting, but not every item has a bin today")
    if not store.aisles and (result.walk, result.present_walk) != (None, None):
        yield Violation("walk", "the result gives a walk, but the store has no aisles")


def _misplaced(store: Store, bins: Mapping[str, Bin], placement: Mapping[str, str]) -> Iterator[Violation]:
    items = dict.fromkeys(item.name for item in store.items)
    yield from (Violation("missing", f"item {name} has no bin") for name in items if name not in placement)
    holder: dict[str, str] = {}
    for item, name in placement.items():
        if item not in items:
            yield Violation("unknown-name", f"the store has no item {item}")
        elif name not in bins:
            yield Violation("unknown-name", f"{item} is in bin {name}, which the store does not have", place=name)
        elif holder.setdefault(name, item) != item:
            yield Violation("shared-bin", f"bin {name} holds both {holder[name]} and {item}", place=name)


def _broken_rules(store: Store, spots: Spots, picks: Mapping[str, int]) -> Iterator[Violation]:
    for item in store.items:
        spot = spots[item.name]
        if item.fixed and spot.name != item.bin:
            yield Violation("fixed", f"{item.name} is fixed in bin {item.bin}, but is in {spot.name}", place=spot.name)
        heights = [rule.height for rule in store.heavy if item.weight >= rule.weight]
        depths = [rule.depth for rule in store.frequent if picks[item.name] >= rule.orders]
        for word, metres, limits in (("high", spot.height, heights), ("deep", spot.depth, depths)):
            if limits and metres > (limit := min(limits)):
                message = f"{item.name} is {figure(metres)} m {word} in bin {spot.name}; its limit is {figure(limit)} m"
                yield Violation(f"too-{word}", message, place=spot.name, amount=metres - limit)
    for rule, first, second, gap in _gaps(store, spots):
        if gap < rule.least - 1e-9:
            message = f"{first} and {second} are {figure(gap)} m apart, and need {figure(rule.least)} m"
            yield Violation("too-close", message, place=spots[first].name, amount=rule.least - gap)


def _gaps(store: Store, spots: Spots) -> Iterator[tuple[Apart, str, str, float]]:
    for rule in store.apart:
        for first, second in product(rule.items, rule.others):
            a, b = spots[first], spots[second]
            yield rule, first, second, math.hypot(a.at - b.at, a.depth - b.depth, a.height - b.height)


def _nuisance(rule: Apart, gap: float) -> float:
    if gap < rule.least - 1e-9:
        return rule.weight
    if rule.clear is None or rule.clear == rule.least:
        return 0
    return rule.weight * min(1, max(0, (rule.clear - gap) / (rule.clear - rule.least)))


class _Ledger:
    """The order history counted, and what a slotting costs by it."""

    def __init__(self, store: Store, moving_cost: float) -> None:
        self.store, self.moving_cost = store, moving_cost
        self.baskets: Counter[frozenset[str]] = Counter()
        self.picks: Counter[str] = Counter()
        self.pairs: dict[tuple[str, str], int] = {}
        for order in store.orders:
            self.baskets[frozenset(order.items)] += order.times
        for basket, times in self.baskets.items():
            self.picks.update(dict.fromkeys(basket, times))
            for pair in combinations(sorted(basket), 2):
                self.pairs[pair] = self.pairs.get(pair, 0) + times
        aisles = sorted(store.aisles)
        self.stand = {at: _nearest(aisles, at) for at in {spot.at for spot in store.places}}

    def costs(self, spots: Spots) -> dict[str, float]:
        store, picks = self.store, self.picks
        access = math.fsum(count * self._from_depot(spots[item]) for item, count in picks.items())
        ties = (n * n / (picks[a] * picks[b]) * self._between(spots[a], spots[b]) for (a, b), n in self.pairs.items())
        return {
            "access": store.access_weight * access * len(store.items) / picks.total(),
            "affinity": store.affinity_weight * math.fsum(ties),
            "nuisance": math.fsum(_nuisance(rule, gap) for rule, _, _, gap in _gaps(store, spots)),
            "moving": self.moving_cost * sum(item.bin not in (None, spots[item.name].name) for item in store.items),
        }

    def walk(self, spots: Spots) -> float:
        total = 0.0
        for basket, times in self.baskets.items():
            stops = sorted((self.stand[spots[item].at], spots[item].depth) for item in basket)
            out = max(stops[-1][0], self.store.depot) - min(stops[0][0], self.store.depot)
            total += 2 * times * (out + sum(dict(stops).values()))
        return total / self.baskets.total()

    def _from_depot(self, spot: Bin) -> float:
        store = self.store
        return store.across * abs(self.stand[spot.at] - store.depot) + store.along * spot.depth + store.up * spot.height

    def _between(self, a: Bin, b: Bin) -> float:
        store, across = self.store, abs(self.stand[a.at] - self.stand[b.at])
        along = a.depth + b.depth if across and store.aisles else abs(a.depth - b.depth)
        return store.across * across + store.along * along + store.up * abs(a.height - b.height)


def _nearest(aisles: list[float], at: float) -> float:
    """Of two aisles equally near, the first."""
    return min(aisles, key=lambda aisle: round(abs(aisle - at), 9), default=at)
