"""The best grouping of a small workshop into cells, by brute force."""

from fractions import Fraction
from itertools import pairwise, product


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
