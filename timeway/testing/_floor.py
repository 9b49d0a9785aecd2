"""Draws workshops whose machines stand freely on a floor, on a grid of 1 m."""

import math
from typing import Any

from attrs import frozen

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor, Proximity, Rating, Supply
from timeway.dsl.workshop.machines import Machine
from timeway.dsl.workshop.traffic import Flow, Transport
from timeway.testing._drawing import Drawing

_ELL = ((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2))


@frozen
class Architect(Drawing):
    max_machines: int

    @property
    def width(self) -> int:
        """The floor grows with the machines, so that most of them fit."""
        return math.ceil(math.sqrt(self.max_machines * 8))

    @property
    def depth(self) -> int:
        return self.width * 3 // 4

    def workshop(self) -> Workshop:
        names = [f"M{number + 1}" for number in range(self.number(2, self.max_machines))]
        ways = self.transports()
        by: list[str | None] = [way.name for way in ways] if ways else [None]
        flows = [
            Flow(*self.pair(names), 2.5 if self.seldom("decimals") else self.pick((1, 7)), by=self.pick(by))
            for _ in range(self.number(1, 2 * self.max_machines))
        ]
        rating = self.varied("ratings", None, "A", "O", "N")
        return Workshop(
            "Generated",
            [self.machine(name) for name in names],
            single_flows=flows,
            transports=ways,
            floor=self.floor(),
            ratings=[Rating(rating, 2, 2.5, weight=4)] if rating else [],
            proximities=[Proximity(*self.pair(names), rating)] if rating else [],
        )

    def pair(self, names: list[str]) -> tuple[str, str]:
        first, second = self.shuffled(names)[:2]
        return first, second

    def point(self, width: int, depth: int) -> tuple[float, float]:
        return self.number(0, 2 * width) / 2, self.number(0, 2 * depth) / 2

    def transports(self) -> list[Transport]:
        ways = [Transport("Cart", cost=1.5)] if "transports" in self.features else []
        if "distances" in self.features:
            ways += [Transport("Gantry", distance="straight"), Transport("Robot", distance="circular", around=(1, 1))]
        return ways

    def machine(self, name: str) -> Machine:
        sides = [1.5 if self.seldom("decimals") else self.pick((1, 1, 2)) for _ in range(2)]
        turns = self.varied("shapes", (0, 90, 180, 270), (0,), (90, 180))
        more: dict[str, Any] = {"outline": _ELL} if self.seldom("shapes") else {"size": tuple(sides)}
        if self.seldom("today"):
            at = self.point(self.width - 1, self.depth - 1)
            more |= {"at": at, "turned": turns[-1], "fixed": self.sometimes("fixed"), "moving_cost": 3}
        more |= {key: self.point(2, 2) for key in ("input", "output", "operator", "power") if self.seldom("points")}
        return Machine(name, turns=turns, zone="Crane" if self.seldom("areas") else None, **more)

    def floor(self) -> Floor:
        width, depth = self.width, self.depth
        start = ((0, 0), (width, 0), (width, depth - 1))
        outline: dict[str, Any] = {"size": (width, depth)}
        if self.sometimes("slants"):
            outline = {"outline": (*start, (1, depth), (0, depth))}
        elif self.sometimes("shapes"):
            outline = {"outline": (*start, (width - 1, depth - 1), (width - 1, depth), (0, depth))}
        fed = "supplies" in self.features
        return Floor(
            areas=self.areas() if "areas" in self.features else (),
            supplies=[Supply("Mains", self.point(width, depth)), Supply("Air", (0, depth))] if fed else (),
            grid=1,
            clearance=self.varied("clearance", 0, 0, 0.5),
            **outline,
        )

    def areas(self) -> list[Area]:
        width, depth = self.width, self.depth
        areas = [Area("zone", "Crane", at=(self.number(0, 1), 0), size=(width - 1, self.number(2, depth)))]
        if self.seldom("areas"):
            areas.append(Area("pillar", "Post", at=self.point(width - 1, depth - 1), size=(0.5, 0.5)))
        if self.seldom("slants"):
            areas.append(Area("forbidden", "Ramp", outline=((0, 0), (1.5, 0.5), (0.5, 1))))
        if self.maybe():
            areas.append(Area("aisle", "Way", at=(0, -0.5), size=(width, self.pick((0.6, 1.5)))))
        return areas
