"""What each letter of a rating means in a workshop, once its defaults are filled in."""

from itertools import pairwise
from typing import NamedTuple

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import UNWANTED, is_chart


class Meaning(NamedTuple):
    name: str
    near: float
    far: float
    weight: float

    @property
    def unwanted(self) -> bool:
        return self.name in UNWANTED


_ANCIAUX = {"A": (0, 3, 1), "O": (2, 5, 1), "N": (5, 10, 1)}  # the distances of Anciaux (1990), Table 4.6
# Weights are in mean flows.
_CHART = {"A": (0, 0, 4), "E": (0, 0, 2), "I": (0, 0, 1), "O": (0, 0, 0.5), "U": (0, 0, 0)}
_CHART |= dict.fromkeys(UNWANTED, (5, 10, 4))


def meanings(shop: Workshop) -> dict[str, Meaning]:
    defaults, unit = (_CHART, _mean_flow(shop)) if is_chart(shop.ratings, shop.proximities) else (_ANCIAUX, 1)
    known = {name: Meaning(name, near, far, weight * unit) for name, (near, far, weight) in defaults.items()}
    for rating in shop.ratings:
        weight = known[rating.name].weight if rating.weight is None else rating.weight
        known[rating.name] = Meaning(rating.name, rating.near, rating.far, weight)
    return known


def _mean_flow(shop: Workshop) -> float:
    """What a metre costs between two machines that trade at all, on average."""
    prices: dict[str | None, float] = {way.name: way.cost for way in shop.transports}
    legs = [(flow.source, flow.target, flow.amount, flow.by) for flow in shop.single_flows]
    legs += [(r.name, m.name, flow, shop.flows_by) for r in shop.flows for m, flow in zip(shop.machines, r.flows)]
    legs += [(a, b, part.volume / part.load, part.by) for part in shop.parts for a, b in pairwise(part.route)]
    costs = [(frozenset((a, b)), cost) for a, b, flow, by in legs if a != b and (cost := flow * prices.get(by, 1))]
    return sum(cost for _, cost in costs) / len(dict(costs)) if costs else 1
