"""Hypothesis strategies for workshops with a floor."""

import functools

from hypothesis import strategies as st

from timeway.workshop import Area, Floor, Flow, Machine, Proximity, Rating, Supply, Transport, Workshop

_ROLLS = st.integers(0, 3)
_ELL = ((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2))


@functools.cache
def _points(width, depth):
    return st.tuples(st.integers(0, 2 * width), st.integers(0, 2 * depth)).map(lambda p: (p[0] / 2, p[1] / 2))


def _sometimes(draw, strategy):
    return draw(strategy) if draw(_ROLLS) == 3 else None


@st.composite
def floors(draw, width, depth, square=False):
    """A rectangle, an L or, unless `square`, a floor with a slanted wall. Machines stand on a grid of 1 m."""
    start = ((0, 0), (width, 0), (width, depth - 1))
    outlines = [(*start, (width, depth), (0, depth)), (*start, (width - 1, depth - 1), (width - 1, depth), (0, depth))]
    outlines += [] if square else [(*start, (1, depth), (0, depth))]
    areas = [Area("zone", "Crane", at=(draw(st.integers(0, 1)), 0), size=(width - 1, draw(st.integers(2, depth))))]
    if at := _sometimes(draw, _points(width - 1, depth - 1)):
        areas.append(Area("pillar", "Post", at=at, size=(0.5, 0.5)))
    if not square and _sometimes(draw, st.just(True)):
        areas.append(Area("forbidden", "Ramp", outline=((0, 0), (1.5, 0.5), (0.5, 1))))
    if draw(st.booleans()):
        areas.append(Area("aisle", "Way", at=(0, -0.5), size=(width, draw(st.sampled_from([0.6, 1.5])))))
    return Floor(
        outline=draw(st.sampled_from(outlines)),
        areas=areas,
        supplies=[] if square else [Supply("Mains", draw(_points(width, depth))), Supply("Air", (0, depth))],
        grid=1,
        clearance=draw(st.sampled_from([0, 0, 0.5])),
    )


@st.composite
def machines(draw, name, width, depth):
    sides = st.sampled_from([1, 1, 1.5, 2])
    shape = {"outline": _ELL} if _sometimes(draw, st.just(True)) else {"size": (draw(sides), draw(sides))}
    turns = draw(st.sampled_from([(0, 90, 180, 270), (0,), (90, 180)]))
    at = _sometimes(draw, _points(width - 1, depth - 1))
    today = {"at": at, "turned": turns[-1], "fixed": draw(st.booleans()), "moving_cost": 3} if at else {}
    points = {key: _sometimes(draw, _points(2, 2)) for key in ("input", "output", "operator", "power")}
    return Machine(name, turns=turns, zone=_sometimes(draw, st.just("Crane")), **shape, **today, **points)


@st.composite
def floor_shops(draw, most=3, width=4, depth=3, square=False):
    """Not all have a legal layout. If `square`, every distance is city-block and every wall runs along an axis."""
    names = [f"M{number}" for number in range(draw(st.integers(2, most)))]
    pairs = st.permutations(names).map(lambda order: order[:2])
    ways = [Transport("Cart", cost=1.5)]
    if not square:
        ways += [Transport("Gantry", distance="straight"), Transport("Robot", distance="circular", around=(1, 1))]
    flows = st.builds(
        lambda pair, amount, way: Flow(*pair, amount, by=way.name),
        pairs,
        st.sampled_from([1, 2.5, 7]),
        st.sampled_from(ways),
    )
    rating = None if square else draw(st.sampled_from([None, "A", "O", "N"]))
    return Workshop(
        "Shop",
        [draw(machines(name, width, depth)) for name in names],
        single_flows=draw(st.lists(flows, min_size=1, max_size=2 * most)),
        transports=ways,
        floor=draw(floors(width, depth, square)),
        ratings=[Rating(rating, 2, 2.5, weight=4)] if rating else [],
        proximities=[Proximity(*draw(pairs), rating)] if rating else [],
    )
