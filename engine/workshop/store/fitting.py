"""A first bin for each item, within its limits of height and depth, or the reason why there is none."""

import math
from bisect import bisect_right, insort
from collections.abc import Iterator, Sequence

from timeway.engine.workshop.store.model import Model


class Misfit(Exception):
    """A proof, in the user's terms, that no slotting exists."""


def first_fit(model: Model) -> list[int]:
    """Ignores `apart`. The items that must be lowest choose first, each its deepest bin: that is exact."""
    items, bins = model.store.items, model.bins
    if len(items) > len(bins):
        raise Misfit(f"there are {len(items):,} items and only {len(bins):,} bins")
    for reason in (*_fixed_misfits(model), *_apart_misfits(model)):
        raise Misfit(reason)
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
