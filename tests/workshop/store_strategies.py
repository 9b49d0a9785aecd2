"""Small stores, and their best slotting by brute force."""

import math
from itertools import combinations, permutations

from hypothesis import strategies as st

from timeway.workshop import Apart, Bin, Frequent, Heavy, Item, Order, Store, Workshop

_LENGTHS = st.sampled_from([0, 1, 2, 3.5])
_WEIGHTS = st.sampled_from([1, 0, 2.5])


@st.composite
def stores(draw, items=4, bins=5):
    names = [f"I{n}" for n in range(draw(st.sampled_from(range(items, 1, -1))))]
    count = draw(st.integers(len(names), bins))
    places = [Bin(f"B{n}", draw(_LENGTHS), draw(_LENGTHS), draw(_LENGTHS)) for n in range(count)]
    homes = draw(st.permutations([spot.name for spot in places] + [None] * draw(st.integers(0, 1))))
    seldom = st.sampled_from([False] * 5 + [True])
    listed = [
        Item(name, weight=draw(st.sampled_from([1, 1, 10, 20])), bin=home, fixed=bool(home) and draw(seldom))
        for name, home in zip(names, homes)
    ]
    orders = st.builds(Order, st.lists(st.sampled_from(names), min_size=1, max_size=3), st.integers(1, 5))
    store = Store(
        bins=places,
        items=listed,
        orders=draw(st.lists(orders, min_size=1, max_size=5)),
        aisles=draw(st.lists(_LENGTHS, max_size=2)),
        depot=draw(_LENGTHS),
        heavy=draw(st.lists(st.builds(Heavy, st.sampled_from([10, 20]), _LENGTHS), max_size=2)),
        frequent=draw(st.lists(st.builds(Frequent, st.integers(4, 9), _LENGTHS), max_size=2)),
        apart=draw(st.lists(_aparts(names), max_size=2)),
        **{key: draw(_WEIGHTS) for key in ("across", "along", "up", "access_weight", "affinity_weight")},
    )
    return Workshop("Store", store=store, moving_cost=draw(_WEIGHTS))


@st.composite
def _aparts(draw, names):
    mixed, least = draw(st.permutations(names)), draw(_LENGTHS)
    return Apart(mixed[:1], mixed[1 : draw(st.integers(2, 3))], least, draw(st.sampled_from([None, least, least + 2])))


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
