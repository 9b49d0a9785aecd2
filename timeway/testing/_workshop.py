"""Draws workshops with sites, with cells, or with a store."""

from collections.abc import Sequence
from typing import Any

from attrs import frozen

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.cells import Cells
from timeway.dsl.workshop.machines import Machine, Site
from timeway.dsl.workshop.store import Apart, Bin, Frequent, Heavy, Item, Order, Store
from timeway.dsl.workshop.traffic import Flow, Part, Transport
from timeway.testing._drawing import Drawing

_WHOLE = (0, 0, 1, 2, 3, 7, 20, 55)
_DECIMAL = (0, 0, 0.1, 0.25, 1, 2.5, 3.003, 17)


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
