"""The best slotting of a small store, by brute force."""

import math
from itertools import combinations, permutations


def least_cost(shop):
    """None if no slotting meets the rules."""
    names = [item.name for item in shop.store.items]
    costs = (cost(shop, dict(zip(names, spots))) for spots in permutations(shop.store.places, len(names)))
    return min((value for value in costs if value is not None), default=None)


def cost(shop, spots):
    """None if the slotting breaks a rule."""
    store, total = shop.store, 0

    def orders(*names):
        return sum(order.times for order in store.orders if set(names) <= set(order.items))

    for item in store.items:
        spot = spots[item.name]
        too_high = any(item.weight >= rule.weight and spot.height > rule.height for rule in store.heavy)
        too_deep = any(orders(item.name) >= rule.orders and spot.depth > rule.depth for rule in store.frequent)
        if too_high or too_deep or (item.fixed and spot.name != item.bin):
            return None
        way = store.across * abs(_lane(store, spot) - store.depot) + store.along * spot.depth + store.up * spot.height
        total += store.access_weight * way * orders(item.name) * len(spots) / sum(map(orders, spots))
        total += shop.moving_cost * (item.bin is not None and item.bin != spot.name)
    for a, b in combinations(spots, 2):
        if both := orders(a, b):
            total += store.affinity_weight * both**2 / orders(a) / orders(b) * _travel(store, spots[a], spots[b])
    for rule in store.apart:
        for a, b in ((spots[a], spots[b]) for a in rule.items for b in rule.others):
            gap = math.dist((a.at, a.depth, a.height), (b.at, b.depth, b.height))
            if gap < rule.least:
                return None
            if gap < (rule.clear or 0):
                total += rule.weight * (rule.clear - gap) / (rule.clear - rule.least)
    return total


def _lane(store, spot):
    return min(sorted(store.aisles), key=lambda at: abs(at - spot.at), default=spot.at)


def _travel(store, a, b):
    across = abs(_lane(store, a) - _lane(store, b))
    along = a.depth + b.depth if across and store.aisles else abs(a.depth - b.depth)
    return store.across * across + store.along * along + store.up * abs(a.height - b.height)
