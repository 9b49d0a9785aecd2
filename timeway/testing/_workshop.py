"""Draws workshops with sites, cells, a store or a floor."""

import math
from collections.abc import Sequence
from typing import Any

from attrs import evolve, frozen

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor, Proximity, Rating, Supply
from timeway.dsl.workshop.parts import Cells, Flow, Machine, NamedCell, Part, Site, Transport
from timeway.dsl.workshop.store import Apart, Bin, Frequent, Heavy, Item, Order, Store
from timeway.testing._drawing import Drawing

_ELL = ((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2))

_WHOLE = (0, 0, 1, 2, 3, 7, 20, 55)
_DECIMAL = (0, 0, 0.1, 0.25, 1, 2.5, 3.003, 17)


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
        if "chart" in self.features:
            rating = self.pick(("E", "I", "U", "X"))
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
            ways=self.pick((0.5, 1)) if "ways" in self.features else None,
            crossing_cost=self.varied("ways", 0, 5),
            edge_to_edge=self.sometimes("chart"),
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
            size, one_way = (width, self.pick((0.6, 1.5))), self.varied("ways", None, "east", "west")
            areas.append(Area("aisle", "Way", at=(0, -0.5), size=size, one_way=one_way))
        return areas


@frozen
class Fitter(Drawing):
    max_machines: int
    max_parts: int

    def on_sites(self) -> Workshop:
        sites = self.sites(self.size(1, self.max_machines))
        names = _named("M", max(1, len(sites) - self.number(0, 2)))
        count = self.number(0, self.max_parts) if "parts" in self.features else 0
        parts = [
            Part(name, self.picks(names, 1, 5), volume=self.amount(), load=self.pick((1, 1, 3)), by=self.by())
            for name in _named("P", count)
        ]
        hauled = len(names) > 1 and "transports" in self.features
        return Workshop(
            "Generated",
            self.machines(names, [site.name for site in sites]),
            flows=() if parts and self.maybe() else dict(zip(names, self.table(len(names)))),
            single_flows=[Flow(names[-1], names[0], self.amount(), by=self.by())] if hauled else (),
            parts=parts,
            transports=[Transport("Truck", cost=self.amount())] if "transports" in self.features else (),
            sites=sites,
            distance=self.varied("distances", "city-block", "straight"),
            moving_cost=self.amount() if "today" in self.features else 0,
        )

    def amount(self) -> float:
        return self.pick(_DECIMAL if self.sometimes("decimals") else _WHOLE)

    def by(self) -> str | None:
        return self.varied("transports", None, "Truck")

    def table(self, size: int) -> list[list[float]]:
        rows = [[self.amount() for _ in range(size)] for _ in range(size)]
        return [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)] if self.maybe() else rows

    def sites(self, count: int) -> list[Site]:
        if self.maybe():
            return [Site(name, at=(self.amount(), self.amount())) for name in _named("S", count)]
        return [Site(name, row) for name, row in zip(_named("S", count), self.table(count))]

    def machines(self, names: Sequence[str], sites: Sequence[str]) -> list[Machine | str]:
        """None, one or all of them have a site today."""
        count = self.varied("today", 0, 1, len(names))
        placed = [
            Machine(name, site=home, fixed=self.seldom("fixed"), moving_cost=self.pick((None, None, *_WHOLE)))
            for name, home in zip(names, self.shuffled(sites)[:count])
        ]
        return [*placed, *names[count:]]

    def in_cells(self) -> Workshop:
        names = _named("M", self.size(1, self.max_machines))
        parts = [
            Part(name, self.picks(names, 1, 4), volume=0.3 if self.seldom("decimals") else self.pick((1, 2, 7, 0)))
            for name in _named("P", self.size(1, self.max_parts))
        ]
        cells = Cells(residual=self.sometimes("residual"), **(self.limits() if "limits" in self.features else {}))
        if "groups" in self.features:
            together = [names[-2:]] * (len(names) > 1 and self.maybe())
            cells = evolve(cells, named=[NamedCell("Named", names[: self.number(1, 2)])], together=together)
        return Workshop("Generated", names, parts=parts, cells=cells)

    def limits(self) -> dict[str, Any]:
        fewest, smallest = self.pick((None, 1, 2, 3)), self.pick((None, None, 1, 2))
        most, largest = (self.number(least or 1, 4) if self.maybe() else None for least in (fewest, smallest))
        aim = self.pick((None, "flow")) if fewest or largest else None
        return {"fewest": fewest, "most": most, "smallest": smallest, "largest": largest, "aim": aim}

    def store(self) -> Workshop:
        names = _named("I", self.size(2, self.max_machines))
        count = self.number(len(names), self.max_machines + 1)
        bins = [Bin(name, self.length(), self.length(), self.length()) for name in _named("B", count)]
        weights = ("across", "along", "up", "access_weight", "affinity_weight") if "weights" in self.features else ()
        more: dict[str, Any] = {name: self.pick((1, 0, 2.5)) for name in weights}
        if "moves" in self.features:
            more["moves"] = self.number(0, len(names))
        store = Store(
            bins=bins,
            items=self.items(names, [spot.name for spot in bins]),
            orders=[Order(self.picks(names, 1, 3), self.number(1, 5)) for _ in range(self.size(1, self.max_parts))],
            aisles=[self.length() for _ in range(self.few("aisles"))],
            depot=self.length(),
            heavy=[Heavy(self.pick((10, 20)), self.length()) for _ in range(self.few("rules"))],
            frequent=[Frequent(self.number(4, 9), self.length()) for _ in range(self.few("rules"))],
            apart=[self.apart(names) for _ in range(self.few("rules"))],
            **more,
        )
        return Workshop("Generated", store=store, moving_cost=self.varied("today", 0, 1, 2.5))

    def few(self, feature: str) -> int:
        return self.varied(feature, 0, 1, 2)

    def length(self) -> float:
        return 3.5 if self.seldom("decimals") else self.number(0, 2)

    def items(self, names: Sequence[str], bins: Sequence[str]) -> list[Item]:
        homes: list[str | None] = [None] * len(names)
        if "today" in self.features:
            homes = self.shuffled([*bins, None] if self.maybe() else [*bins])
        return [
            Item(
                name,
                weight=self.varied("rules", 0, 1, 10, 20),
                bin=home,
                fixed=home is not None and self.seldom("fixed"),
            )
            for name, home in zip(names, homes)
        ]

    def apart(self, names: Sequence[str]) -> Apart:
        mixed, least = self.shuffled(names), self.length()
        return Apart(mixed[:1], mixed[1 : self.number(2, 3)], least, self.pick((None, least, least + 2)))


def _named(letter: str, count: int) -> list[str]:
    return [f"{letter}{number + 1}" for number in range(count)]
