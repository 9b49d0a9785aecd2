"""Prices a placement of machines on sites, one flow at a time."""

import math
from collections.abc import Iterator, Mapping

from timeway.dsl.faults import did_you_mean
from timeway.dsl.workshop.block import Workshop
from timeway.engine.result import Violation
from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.engine.workshop.verify.figures import agree, carried, figure


def verify(shop: Workshop, result: WorkshopResult) -> Iterator[Violation]:
    if result.status == "infeasible" and len(shop.machines) <= len(shop.sites):
        yield Violation("status", "the status is infeasible, but there is a site for every machine")
    if result.objective is None and not result.placement:
        return
    judge = _Judge(shop)
    yield from judge.layout(result)
    yield from judge.saving(result)
    earlier = [result.placement]
    for number, other in enumerate(result.alternatives, 1):
        for violation in judge.layout(other):
            yield Violation(violation.code, f"alternative {number}: {violation}", place=violation.place)
        if other.placement in earlier:
            yield Violation("repeated", f"alternative {number} repeats an earlier layout")
        earlier.append(other.placement)


class _Judge:
    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.numbers = {site.name: number for number, site in enumerate(shop.sites)}
        prices: dict[str | None, float] = {way.name: way.cost for way in shop.transports}
        self.flows = [
            (source, target, amount * prices.get(by, 1)) for (source, target, by), amount in carried(shop).items()
        ]

    def layout(self, layout: WorkshopResult | Layout) -> Iterator[Violation]:
        placement = layout.placement
        if not isinstance(placement, Mapping) or not all(
            isinstance(n, str) for pair in placement.items() for n in pair
        ):
            yield Violation("shape", "`placement` must give each machine's name the name of a site")
            return
        if faults := list(self._unknowns(placement)):
            yield from faults
            return
        yield from self._clashes(placement)
        moved = [machine for machine in self.shop.machines if machine.site not in (None, placement[machine.name])]
        costs = {"handling": self._handling(placement), "moving": math.fsum(map(self.shop.cost_of_moving, moved))}
        if layout.objective is not None:
            yield from _compared("objective", "the objective", layout.objective, sum(costs.values()))
        for name, stated in layout.costs.items():
            yield from _compared("cost", f"the {name} cost", stated, costs.get(name, 0))

    def saving(self, result: WorkshopResult) -> Iterator[Violation]:
        if result.present is None and result.saving is None:
            return
        today = {machine.name: machine.site for machine in self.shop.machines if machine.site is not None}
        if len(today) < len(self.shop.machines):
            yield Violation("present", "today's layout is scored, but not every machine has a site in it")
            return
        present = self._handling(today)
        if result.present is not None:
            yield from _compared("present", "today's cost", result.present, present)
        if (
            result.saving is not None
            and result.objective is not None
            and not agree(result.saving + result.objective, present)
        ):
            yield from _compared("saving", "the saving", result.saving, present - result.objective)

    def _unknowns(self, placement: Mapping[str, str]) -> Iterator[Violation]:
        machines = dict.fromkeys(machine.name for machine in self.shop.machines)
        homeless = [name for name in machines if name not in placement]
        for name, site in placement.items():
            if name not in machines:
                yield Violation("unknown-machine", f"there is no machine {name}{did_you_mean(name, homeless[:20])}")
            elif site not in self.numbers:
                yield Violation("unknown-site", f"{name} is at {site}, which is not a site", place=site)
        yield from (Violation("unplaced", f"{name} has no site") for name in homeless)

    def _clashes(self, placement: Mapping[str, str]) -> Iterator[Violation]:
        holders: dict[str, str] = {}
        for machine in self.shop.machines:
            name, site = machine.name, placement[machine.name]
            if holders.setdefault(site, name) != name:
                yield Violation("shared-site", f"{holders[site]} and {name} are both at {site}", place=site)
            if machine.fixed and site != machine.site:
                yield Violation("fixed", f"{name} is fixed at {machine.site}, but is placed at {site}", place=site)

    def _handling(self, placement: Mapping[str, str]) -> float:
        return math.fsum(cost * self._distance(placement[a], placement[b]) for a, b, cost in self.flows)

    def _distance(self, start: str, end: str) -> float:
        one, other = self.shop.sites[self.numbers[start]], self.shop.sites[self.numbers[end]]
        if one.at is None or other.at is None:
            return one.distances[self.numbers[end]]
        across, up = (round(abs(a - b), 9) for a, b in zip(one.at, other.at))
        return math.hypot(across, up) if self.shop.distance == "straight" else across + up


def _compared(code: str, subject: str, stated: float, true: float) -> Iterator[Violation]:
    if not agree(stated, true):
        message = f"{subject} is given as {figure(stated)}, but comes to {figure(true)}"
        yield Violation(code, message, amount=abs(stated - true))
