"""Small workshops to be grouped into cells, and their best grouping by brute force."""

from fractions import Fraction
from itertools import pairwise, product

from hypothesis import strategies as st

from timeway.workshop import Cells, Part, Workshop


@st.composite
def cell_shops(draw, machines=5, parts=4):
    names = [f"M{n}" for n in range(draw(st.sampled_from(range(machines, 0, -1))))]
    routes = st.lists(st.sampled_from(names), min_size=1, max_size=4)
    volumes = st.sampled_from([1, 2, 7, 0.3, 0])
    count = draw(st.sampled_from(range(parts, 0, -1)))
    listed = [Part(f"P{n}", draw(routes), volume=draw(volumes)) for n in range(count)]
    fewest, smallest = draw(st.sampled_from([None, 1, 2, 3])), draw(st.sampled_from([None, None, 1, 2]))
    most = draw(st.none() | st.integers(fewest or 1, 4))
    largest = draw(st.none() | st.integers(smallest or 1, 4))
    aim = draw(st.sampled_from([None, "flow"])) if fewest or largest else None
    cells = Cells(fewest=fewest, most=most, smallest=smallest, largest=largest, residual=draw(st.booleans()), aim=aim)
    return Workshop("Shop", names, parts=listed, cells=cells)


def partitions(things):
    if not things:
        yield []
        return
    for rest in partitions(things[1:]):
        yield [{things[0]}, *rest]
        for index, cell in enumerate(rest):
            yield [*rest[:index], cell | {things[0]}, *rest[index + 1 :]]


def least_objective(shop):
    """None if no grouping meets the limits."""
    wanted, values = shop.cells, []
    for cells in partitions([machine.name for machine in shop.machines]):
        counted = (wanted.fewest or 1) <= len(cells) <= (wanted.most or len(cells))
        sized = all((wanted.smallest or 1) <= len(cell) <= (wanted.largest or len(cell)) for cell in cells)
        if counted and sized and (wanted.residual or len(cells) <= len(shop.parts)):
            values.append(_between(shop, cells) if wanted.aim == "flow" else 1 - best_efficacy(shop, cells))
    return min(values, default=None)


def best_efficacy(shop, cells):
    routes, residual = [set(part.route) for part in shop.parts], shop.cells.residual
    homes = [*cells, set()] if residual else cells
    return max(
        Fraction(
            sum(len(r & homes[s]) for r, s in zip(routes, seats)), sum(len(r | homes[s]) for r, s in zip(routes, seats))
        )
        for seats in product(range(len(homes)), repeat=len(routes))
        if residual or len(set(seats)) == len(cells)
    )


def _between(shop, cells):
    steps = [(part.volume, {*step}) for part in shop.parts for step in pairwise(part.route)]
    return sum(volume for volume, step in steps if not any(step <= cell for cell in cells))
