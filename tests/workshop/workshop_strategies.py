"""Hypothesis strategies for workshops with given sites."""

from hypothesis import strategies as st

from timeway.workshop import Flow, Machine, Part, Site, Transport, Workshop

WHOLE = st.sampled_from([0, 0, 1, 2, 3, 7, 20, 55])
DECIMAL = st.sampled_from([0, 0, 0.1, 0.25, 1, 2.5, 3.003, 17])


@st.composite
def tables(draw, size, numbers):
    rows = [[draw(numbers) for _ in range(size)] for _ in range(size)]
    return [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)] if draw(st.booleans()) else rows


@st.composite
def sites(draw, count, numbers):
    if draw(st.booleans()):
        return [Site(f"S{number}", at=(draw(numbers), draw(numbers))) for number in range(count)]
    return [Site(f"S{number}", row) for number, row in enumerate(draw(tables(count, numbers)))]


@st.composite
def machines(draw, names, site_names):
    """None, some or all of them have a site today."""
    homes = draw(st.permutations(site_names))[: draw(st.sampled_from([0, 1, len(names)]))]
    placed = [
        Machine(name, site=home, fixed=draw(st.integers(0, 4)) == 4, moving_cost=draw(st.none() | WHOLE))
        for name, home in zip(names, homes)
    ]
    return [*placed, *names[len(placed) :]]


@st.composite
def workshops_with_sites(draw, most_sites=6):
    numbers = draw(st.sampled_from([WHOLE, DECIMAL]))
    places = draw(sites(draw(st.integers(1, most_sites)), numbers))
    names = [f"M{number}" for number in range(max(1, len(places) - draw(st.integers(0, 2))))]
    by, routes = st.sampled_from([None, "Truck"]), st.lists(st.sampled_from(names), min_size=1, max_size=5)
    parts = [
        Part(f"P{number}", draw(routes), volume=draw(numbers), load=draw(st.sampled_from([1, 1, 3])), by=draw(by))
        for number in range(draw(st.integers(0, 2)))
    ]
    return Workshop(
        "Shop",
        draw(machines(names, [site.name for site in places])),
        flows=dict(zip(names, draw(tables(len(names), numbers)))) if not parts or draw(st.booleans()) else (),
        single_flows=[Flow(names[-1], names[0], draw(numbers), by=draw(by))] if len(names) > 1 else (),
        parts=parts,
        transports=[Transport("Truck", cost=draw(numbers))],
        sites=places,
        distance=draw(st.sampled_from(["city-block", "straight"])),
        moving_cost=draw(numbers),
    )
