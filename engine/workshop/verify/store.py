"""Checking a slotting: a bin of its own for each item, the rules, and the figures."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from random import Random

import numpy as np
from numpy.typing import NDArray

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.store import Apart, Bin, Store
from timeway.engine.result import Violation
from timeway.engine.workshop.result import HeldOut, WorkshopResult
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
    spots = {item: bins[name] for item, name in result.placement.items()}
    ledger = _Ledger(store, shop.moving_cost, (order.times for order in store.orders))
    yield from _broken_rules(store, spots, ledger.picks)
    costs = ledger.costs(spots)
    cost = sum(costs.values())
    yield from misstated("objective", result.objective, cost, "the cost of this slotting")
    for name in {**costs, **result.costs} if result.costs else ():
        yield from misstated(f"costs.{name}", result.costs.get(name, 0), costs.get(name, 0), "that cost")
    if store.aisles:
        yield from misstated("walk", result.walk, ledger.walk(spots), "the mean walk")
    today = {item.name: bins[item.bin] for item in store.items if item.bin}
    if result.held_out:
        yield from _held_out(shop, store, result.held_out, spots, today)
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


def _broken_rules(store: Store, spots: Spots, picks: Mapping[str, float]) -> Iterator[Violation]:
    if store.moves is not None and (moves := _moves(store, spots)) > store.moves:
        yield Violation("moves", f"items that move: {moves}; the limit is {store.moves}", amount=moves - store.moves)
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

    def __init__(self, store: Store, moving_cost: float, times: Iterable[int]) -> None:
        self.store, self.moving_cost = store, moving_cost
        number = {item.name: index for index, item in enumerate(store.items)}
        baskets: Counter[tuple[int, ...]] = Counter()
        for order, count in zip(store.orders, times):
            if count:
                baskets[tuple(sorted(map(number.__getitem__, set(order.items))))] += count
        by_size = defaultdict(list)
        for basket, count in baskets.items():
            by_size[len(basket)].append((count, *basket))
        # A table for each size of order: a column of how often it came, and a row of its items.
        self.tables = [(table[:, :1].astype(float), table[:, 1:]) for table in map(np.array, by_size.values())]
        self.orders, self.counts = baskets.total(), np.zeros(len(number))
        codes, weights = [np.zeros(0, np.int32)], [np.zeros(0)]
        for counts, rows in self.tables:
            self.counts += np.bincount(rows.ravel(), counts.repeat(rows.shape[1]), len(number))
            left, right = np.triu_indices(rows.shape[1], 1)
            codes.append((rows[:, left] * len(number) + rows[:, right]).astype(np.int32).ravel())
            weights.append(counts.repeat(len(left)))
        pairs, which = np.unique(np.concatenate(codes), return_inverse=True)
        self.a, self.b = np.divmod(pairs, len(number))
        self.ties = np.bincount(which, np.concatenate(weights)) ** 2 / (self.counts[self.a] * self.counts[self.b])
        self.picks = dict(zip(number, self.counts.tolist()))
        aisles = sorted(store.aisles)
        self.stand = {at: _nearest(aisles, at) for at in {spot.at for spot in store.places}}

    def costs(self, spots: Spots) -> dict[str, float]:
        store, a, b, (x, y, z) = self.store, self.a, self.b, self._points(spots)
        access = (self.counts * (store.across * abs(x - store.depot) + store.along * y + store.up * z)).sum()
        along = np.where((x[a] != x[b]) & bool(store.aisles), y[a] + y[b], abs(y[a] - y[b]))
        between = store.across * abs(x[a] - x[b]) + store.along * along + store.up * abs(z[a] - z[b])
        return {
            "access": store.access_weight * float(access * len(store.items) / self.counts.sum()),
            "affinity": store.affinity_weight * float((self.ties * between).sum()),
            "nuisance": math.fsum(_nuisance(rule, gap) for rule, _, _, gap in _gaps(store, spots)),
            "moving": self.moving_cost * _moves(store, spots),
        }

    def walk(self, spots: Spots) -> float:
        total, depot, (x, y, _) = 0.0, self.store.depot, self._points(spots)
        for counts, rows in self.tables:
            stops = np.take_along_axis(rows, np.lexsort((y[rows], x[rows])), axis=1)
            out = np.maximum(x[stops[:, -1]], depot) - np.minimum(x[stops[:, 0]], depot)
            is_last_of_aisle = np.diff(x[stops], append=np.inf) > 0
            total += 2 * float((counts[:, 0] * (out + (y[stops] * is_last_of_aisle).sum(axis=1))).sum())
        return total / self.orders

    def _points(self, spots: Spots) -> NDArray[np.float64]:
        """Three rows: where the picker stands for each item, its depth and its height."""
        bins = (spots[item.name] for item in self.store.items)
        return np.array([(self.stand[spot.at], spot.depth, spot.height) for spot in bins], float).T


def _moves(store: Store, spots: Spots) -> int:
    return sum(item.bin not in (None, spots[item.name].name) for item in store.items)


def _held_out(shop: Workshop, store: Store, held: HeldOut, spots: Spots, today: Spots) -> Iterator[Violation]:
    """An order is held out if two coins both fall heads. Past 10,000 repeats, every fourth one is."""
    coins, times = Random(0), []
    for order in store.orders:
        tossed = min(order.times, 10_000)
        heads = coins.getrandbits(tossed) & coins.getrandbits(tossed)
        times.append(heads.bit_count() + (order.times - tossed) // 4)
    if held.orders != sum(times) or not held.orders:
        yield Violation("held-out", f"`held_out.orders` is {held.orders}, but {sum(times)} orders can be held out")
        return
    ledger, known = _Ledger(store, shop.moving_cost, times), len(today) == len(spots)
    cost, present = sum(ledger.costs(spots).values()), sum(ledger.costs(today).values()) if known else None
    for key, true in {
        "cost": cost,
        "present": present,
        "saving": None if present is None else present - cost,
        "walk": ledger.walk(spots) if store.aisles else None,
        "present_walk": ledger.walk(today) if store.aisles and known else None,
    }.items():
        if true is not None:
            yield from misstated(f"held_out.{key}", getattr(held, key), true, "on those orders it", cost)
        elif getattr(held, key) is not None:
            yield Violation("held-out", f"the result gives `held_out.{key}`, which this store does not have")


def _nearest(aisles: list[float], at: float) -> float:
    """Of two aisles equally near, the first."""
    return min(aisles, key=lambda aisle: round(abs(aisle - at), 9), default=at)
