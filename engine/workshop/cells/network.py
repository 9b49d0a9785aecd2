"""Cell formation on plain numbers: what ties the machines together, and the limits on cells."""

import math
from array import array
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate

from attrs import frozen


@frozen
class Rules:
    """Limits on the number of cells that have machines, and on the machines in each."""

    fewest: int
    most: int
    smallest: int
    largest: int
    residual: bool
    # Machines that share a cell. The first `named` groups are each in a different one.
    groups: Sequence[Sequence[int]] = ()
    named: int = 0


@frozen
class Network:
    """Nodes are the machines, then the parts. A node's edges run from its entry in `starts` to the next one."""

    machines: int
    parts: int
    total: int  # the weight of all edges
    starts: "array[int]"
    others: "array[int]"
    weights: "array[int]"

    def neighbours(self, node: int) -> Sequence[int]:
        return self.others[self.starts[node] : self.starts[node + 1]]


def of_visits(machines: int, visits: Sequence[Collection[int]]) -> Network:
    """An edge between each part and each machine that it visits."""
    edges = {(machine, machines + part): 1 for part, visited in enumerate(visits) for machine in sorted(visited)}
    return _network(machines, len(visits), edges)


def of_flows(machines: int, flows: Mapping[tuple[int, int], float]) -> Network:
    """Flows are scaled to whole numbers that keep all the precision of their sum."""
    shift = 52 - math.frexp(sum(flows.values()))[1]
    return _network(machines, 0, {pair: round(math.ldexp(flow, shift)) for pair, flow in flows.items()})


def _network(machines: int, parts: int, edges: Mapping[tuple[int, int], int]) -> Network:
    others: list[list[int]] = [[] for _ in range(machines + parts)]
    weights: list[list[int]] = [[] for _ in range(machines + parts)]
    for (first, second), weight in edges.items():
        for node, other in ((first, second), (second, first)):
            others[node].append(other)
            weights[node].append(weight)
    return Network(
        machines,
        parts,
        sum(edges.values()),
        array("i", accumulate(map(len, others), initial=0)),
        array("i", [other for row in others for other in row]),
        array("q", [weight for row in weights for weight in row]),
    )
