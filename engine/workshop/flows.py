"""The flows between machines, gathered from the table, the single flows and the parts' routes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.parts import Transport


class Stream(NamedTuple):
    """All that goes one way between two machines by one means. Machines are numbered in declared order."""

    source: int
    target: int
    amount: float
    transport: Transport


def streams(shop: Workshop) -> list[Stream]:
    """Each transport has its `distance` filled in. Only the table's diagonal joins a machine to itself."""
    means: dict[str | None, Transport] = {None: Transport("default", distance=shop.distance)}
    means |= {way.name: evolve(way, distance=way.distance or shop.distance) for way in shop.transports}
    totals: dict[tuple[int, int, str | None], float] = defaultdict(int)
    for source, target, amount, by in _legs(shop):
        totals[source, target, by] += amount
    return [Stream(source, target, amount, means[by]) for (source, target, by), amount in totals.items() if amount]


def flow_table(shop: Workshop, priced: bool = False) -> list[list[float]]:
    """From each machine to each. If `priced`, each flow is multiplied by the unit cost of its transport."""
    prices: dict[str | None, float] = {way.name: way.cost for way in shop.transports if priced}
    table: list[list[float]] = [[0] * len(shop.machines) for _ in shop.machines]
    for source, target, amount, by in _legs(shop):
        table[source][target] += amount * prices.get(by, 1)
    return table


def _legs(shop: Workshop) -> Iterator[tuple[int, int, float, str | None]]:
    number = {machine.name: index for index, machine in enumerate(shop.machines)}
    for row in shop.flows:
        source = number[row.name]
        yield from ((source, target, amount, shop.flows_by) for target, amount in enumerate(row.flows) if amount)
    for flow in shop.single_flows:
        yield number[flow.source], number[flow.target], flow.amount, flow.by
    for part in shop.parts:
        trips = part.volume if part.load == 1 else part.volume / part.load
        yield from ((number[a], number[b], trips, part.by) for a, b in pairwise(part.route) if a != b)
