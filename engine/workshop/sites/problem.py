"""A workshop as tables of numbers, with only the machines whose site matters and is open to choice."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.flows import flow_table

Table = NDArray[np.float64]
Place = NDArray[np.longlong]  # each machine's site, and then the empty sites


@frozen(eq=False, slots=False)
class Problem:
    """Cost = constant + sum of alone[i, p(i)] + sum of flows[i, j] * distances[p(i), p(j)]. The diagonals are 0."""

    flows: Table
    distances: Table
    alone: Table
    constant: float
    step: float  # every cost is a multiple of this, or it is 0
    avoided: tuple[Place, ...] = ()  # layouts that an answer must not resemble

    def cost(self, place: Place) -> float:
        taken = place[: len(self.flows)]
        carrying = (self.flows * self.distances[taken][:, taken]).sum()
        return float(self.constant + self.alone[np.arange(len(taken)), taken].sum() + carrying)

    @property
    def margin(self) -> float:
        """How much less a layout must cost to count as better."""
        return 0.75 * self.step or 1e-7

    @property
    def apart(self) -> int:
        """How many machines must stand elsewhere in a distinct layout."""
        return max(1, (len(self.flows) + 3) // 4)

    @cached_property
    def is_symmetric(self) -> bool:
        return np.array_equal(self.flows, self.flows.T) and np.array_equal(self.distances, self.distances.T)

    @cached_property
    def both_flows(self) -> Table:
        return np.ascontiguousarray(self.flows + self.flows.T)

    @cached_property
    def both_ways(self) -> Table:
        return np.ascontiguousarray(self.distances + self.distances.T)

    @cached_property
    def layers(self) -> tuple[Table, Table]:
        """The flows and distances outward and back, which merge into one layer if they are symmetric."""
        if self.is_symmetric:
            return self.both_flows[None], self.distances[None]
        return np.array([self.flows, self.flows.T]), np.array([self.distances, self.distances.T])

    @cached_property
    def by_flow(self) -> Place:
        return np.argsort(-self.flows, kind="stable").astype(np.longlong)

    @cached_property
    def by_distance(self) -> Place:
        return np.argsort(self.distances, kind="stable").astype(np.longlong)


class Tables:
    """The whole workshop, in declared order, and its `problem`."""

    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.site_numbers = {site.name: number for number, site in enumerate(shop.sites)}
        self.flows, self.distances = np.array(flow_table(shop, priced=True), dtype=float), _distances(shop)
        self.moving = np.zeros((len(shop.machines), len(shop.sites)))
        self.today = {i: self.site_numbers[m.site] for i, m in enumerate(shop.machines) if m.site is not None}
        for machine, site in self.today.items():
            self.moving[machine] = shop.cost_of_moving(shop.machines[machine])
            self.moving[machine, site] = 0
        self.fixed = {machine: site for machine, site in self.today.items() if shop.machines[machine].fixed}
        matters = self.flows.sum(axis=0) + self.flows.sum(axis=1) + self.moving.sum(axis=1) > 0
        self.machines = [i for i in range(len(shop.machines)) if matters[i] and i not in self.fixed]
        self.sites = sorted(set(range(len(shop.sites))) - set(self.fixed.values()))
        self.problem = self._problem()

    def _problem(self) -> Problem:
        machines, sites, fixed, held = self.machines, self.sites, list(self.fixed), list(self.fixed.values())
        flows, distances = self.flows, self.distances
        alone = (self.moving + np.outer(flows.diagonal(), distances.diagonal()))[np.ix_(machines, sites)]
        alone += flows[np.ix_(machines, fixed)] @ distances[np.ix_(sites, held)].T
        alone += flows[np.ix_(fixed, machines)].T @ distances[np.ix_(held, sites)]
        constant = float((flows[np.ix_(fixed, fixed)] * distances[np.ix_(held, held)]).sum())
        step = min(_step(flows) * _step(distances), _step(self.moving))
        flows, distances = flows[np.ix_(machines, machines)], distances[np.ix_(sites, sites)]
        np.fill_diagonal(flows, 0)
        np.fill_diagonal(distances, 0)
        if np.array_equal(flows, flows.T) or np.array_equal(distances, distances.T):
            # The cost is the same, the search is twice as fast, and the bounds are tighter.
            flows, distances = (flows + flows.T) / 2, (distances + distances.T) / 2
        flows, distances, alone = map(np.ascontiguousarray, (flows, distances, alone))
        return Problem(flows, distances, alone, constant, step if step >= 1e-6 else 0)

    def place_of(self, placement: Mapping[str, str]) -> Place:
        """The nearest thing to a placement that may be partial, or of another workshop."""
        free = {self.shop.sites[site].name: number for number, site in enumerate(self.sites)}
        chosen = [free.pop(placement.get(self.shop.machines[i].name, ""), None) for i in self.machines]
        rest = iter(free.values())
        return np.array([*(next(rest) if site is None else site for site in chosen), *rest], dtype=np.longlong)

    def sites_of(self, place: Place) -> list[int]:
        """Every machine's site. One whose site does not matter stays where it is, if it can."""
        chosen = self.fixed | {machine: self.sites[site] for machine, site in zip(self.machines, place)}
        empty = set(self.sites) - set(chosen.values())
        chosen |= {machine: site for machine, site in self.today.items() if machine not in chosen and site in empty}
        rest = iter(sorted(empty - set(chosen.values())))
        return [chosen[machine] if machine in chosen else next(rest) for machine in range(len(self.flows))]

    def costs(self, sites: list[int]) -> dict[str, float]:
        handling = float((self.flows * self.distances[np.ix_(sites, sites)]).sum())
        return {"handling": handling, "moving": float(self.moving[np.arange(len(sites)), sites].sum())}


def _distances(shop: Workshop) -> Table:
    if shop.sites[0].at is None:
        return np.array([site.distances for site in shop.sites], dtype=float)
    axes = np.array([site.at for site in shop.sites], dtype=float).T
    across, up = (abs(axis[:, None] - axis).round(9) for axis in axes)
    distances: Table = np.hypot(across, up) if shop.distance == "straight" else (across + up).round(9)
    return distances


def _step(table: Table) -> float:
    """The largest of 1, 0.1, 0.01 and so on that divides every number; 0 if there is none."""
    return next((10.0**-places for places in range(7) if np.array_equal(table, table.round(places))), 0)
