"""A store on plain numbers, and a first bin for each item or the reason why there is none."""

import math
from array import array
from bisect import bisect_right, insort
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
from attrs import evolve, frozen

from timeway.dsl.workshop.store import Bin, Store
from timeway.engine.workshop.store.history import History, Numbers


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
    popularity: Sequence[float]  # each item's weight in the access cost
    highest: Sequence[float]
    deepest: Sequence[float]
    homes: Sequence[int]  # today's bins, or -1
    moving_cost: float
    affinities: Ties
    repulsions: Ties  # the least distance, the distance with no nuisance, and the weight

    @property
    def most_moves(self) -> int:
        return len(self.homes) if self.store.moves is None else self.store.moves

    def moves(self, places: Sequence[int]) -> int:
        return sum(0 <= home != place for home, place in zip(self.homes, places))

    def allows(self, item: int, place: int) -> bool:
        spot = self.bins[place]
        return spot.height <= self.highest[item] and spot.depth <= self.deepest[item]


def model_of(store: Store, moving_cost: float, history: History) -> Model:
    """With no affinities yet: a search takes those of the orders that it may see."""
    lane_of = {
        x: min(store.aisles, key=lambda at: (round(abs(at - x), 9), at), default=x)
        for x in {b.at for b in store.places}
    }
    bins = sorted(store.places, key=lambda spot: (lane_of[spot.at], spot.depth, spot.at, spot.height))
    place = {spot.name: index for index, spot in enumerate(bins)}
    number = {item.name: index for index, item in enumerate(store.items)}
    picks = history.picks.tolist()
    foes = [(number[a], number[b], rule) for rule in store.apart for a in rule.items for b in rule.others]
    figures = [(rule.least, rule.least if rule.clear is None else rule.clear, rule.weight) for _, _, rule in foes]
    return Model(
        store,
        bins,
        [lane_of[spot.at] for spot in bins],
        history.popularity.tolist(),
        [min((r.height for r in store.heavy if item.weight >= r.weight), default=math.inf) for item in store.items],
        [min((r.depth for r in store.frequent if count >= r.orders), default=math.inf) for count in picks],
        [-1 if item.bin is None else place[item.bin] for item in store.items],
        moving_cost,
        no_ties(len(number)),
        _ties(len(number), np.array([foe[:2] for foe in foes], int), np.array(figures, float)),
    )


def fitted(model: Model, history: History, most_ties: int) -> Model:
    """With the popularity and the strongest affinities of these orders."""
    pairs = history.pairs
    kept = np.sort(np.argsort(-pairs.strength, kind="stable")[:most_ties])
    ends = np.column_stack((pairs.first[kept], pairs.second[kept]))
    affinities = _ties(len(model.homes), ends, pairs.strength[kept])
    return evolve(model, popularity=history.popularity.tolist(), affinities=affinities)


def no_ties(items: int) -> Ties:
    return _ties(items, np.empty((0, 2), int), np.empty(0))


def _ties(items: int, ends: Numbers, figures: Numbers) -> Ties:
    """From a row of two items, and a figure or a row of them, for each tie."""
    owners = ends.ravel()
    order = np.argsort(owners, kind="stable")
    starts = array("i", accumulate(np.bincount(owners, minlength=items).tolist(), initial=0))
    others = array("i", owners[order ^ 1].astype(np.intc).tobytes())
    return Ties(starts, others, array("d", figures[order // 2].tobytes()))


class Misfit(Exception):
    """A proof, in the user's terms, that no slotting exists."""


def first_fit(model: Model) -> list[int]:
    """Ignores `apart`. The items that must be lowest choose first, each its deepest bin: that is exact."""
    items, bins = model.store.items, model.bins
    if len(items) > len(bins):
        raise Misfit(f"there are {len(items):,} items and only {len(bins):,} bins")
    for reason in (*_fixed_misfits(model), *_apart_misfits(model)):
        raise Misfit(reason)
    if (strays := count_strays(model)) > model.most_moves:
        raise Misfit(f"items too high or too deep today: {strays:,}; `moves` allows only {model.most_moves:,}")
    places = [home if item.fixed else -1 for item, home in zip(items, model.homes)]
    free = set(range(len(bins))) - set(places)
    rising = sorted(free, key=lambda place: (bins[place].height, place), reverse=True)
    reachable: list[tuple[float, int]] = []
    loose = sorted((item for item, place in enumerate(places) if place < 0), key=model.highest.__getitem__)
    for item in loose:
        while rising and bins[rising[-1]].height <= model.highest[item]:
            insort(reachable, (bins[rising[-1]].depth, rising.pop()))
        if not (shallow := bisect_right(reachable, (model.deepest[item], math.inf))):
            raise Misfit(_shortage(model, item, loose, free))
        places[item] = reachable.pop(shallow - 1)[1]
    return places


def count_strays(model: Model) -> int:
    return sum(home >= 0 and not model.allows(item, home) for item, home in enumerate(model.homes))


def toward_today(model: Model, places: Sequence[int]) -> list[int]:
    """The same, with items swapped back to today's bins where the limits allow."""
    moved = list(places)
    holder = {place: item for item, place in enumerate(moved)}
    for item, home in enumerate(model.homes):
        other = holder.get(home)
        if home >= 0 and model.allows(item, home) and (other is None or model.allows(other, moved[item])):
            del holder[moved[item]]
            if other is not None:
                moved[other], holder[moved[item]] = moved[item], other
            moved[item], holder[home] = home, item
    return moved


def _fixed_misfits(model: Model) -> Iterator[str]:
    for number, (item, home) in enumerate(zip(model.store.items, model.homes)):
        if item.fixed and not model.allows(number, home):
            yield f"{item.name} is fixed in bin {item.bin}, but must be {_limits(model, number)}"


def _apart_misfits(model: Model) -> Iterator[str]:
    points = [(spot.at, spot.depth, spot.height) for spot in model.bins]
    diagonal = math.hypot(*(max(axis) - min(axis) for axis in zip(*points)))
    fixed = {item.name: points[home] for item, home in zip(model.store.items, model.homes) if item.fixed}
    for rule in model.store.apart:
        need = f"must be {rule.least:g} m apart"
        if rule.least > diagonal + 1e-9:
            yield f"{rule.items[0]} and {rule.others[0]} {need}, but no two bins are that far from each other"
        for first, second in ((a, b) for a in rule.items if a in fixed for b in rule.others if b in fixed):
            if math.dist(fixed[first], fixed[second]) < rule.least - 1e-9:
                yield f"{first} and {second} {need}, but are fixed closer than that"


def _shortage(model: Model, item: int, loose: Sequence[int], free: set[int]) -> str:
    height, depth = model.highest[item], model.deepest[item]
    rivals = sum(model.highest[other] <= height and model.deepest[other] <= depth for other in loose)
    room = sum(model.allows(item, place) for place in free)
    need = f"{model.store.items[item].name} must be {_limits(model, item)}"
    if not room:
        return f"{need}, and no free bin is"
    if rivals > room:
        return f"{need}; {rivals:,} items need such a bin, and the store has {room:,} free"
    return f"{need}; other heavy or frequent items need all such bins"


def _limits(model: Model, item: int) -> str:
    limits = (("higher", model.highest[item]), ("deeper", model.deepest[item]))
    return " and ".join(f"no {word} than {metres:g} m" for word, metres in limits if metres < math.inf)
