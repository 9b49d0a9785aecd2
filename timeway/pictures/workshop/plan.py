"""The plan of a floor, with one layout of its machines."""

from collections.abc import Iterator, Mapping

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor
from timeway.engine.workshop.result_floor import Ground, Position
from timeway.engine.workshop.verify.floor_shapes import Rectangle, Standing, extent, gap, tiles
from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, swatch
from timeway.pictures.figures import rounded
from timeway.pictures.lettering import tip, width_of
from timeway.pictures.markup import Content, Markup, join, tag
from timeway.pictures.workshop import plates, symbols
from timeway.pictures.workshop.curves import End, Router
from timeway.pictures.workshop.plates import Plate, Point
from timeway.pictures.workshop.view import View

_LEFT, _TOP, _RIGHT, _BELOW = 48, 26, 16, 54
_AREA_NAMES = {"aisle": "Aisle", "forbidden": "No machines", "pillar": "Pillar", "zone": "Zone"}


class Plan:
    """`cells` gives each machine's cell."""

    def __init__(
        self, shop: Workshop, floor: Floor, positions: Mapping[str, Position], cells: Mapping[str, str]
    ) -> None:
        self.floor, self.cells = floor, cells
        self.series = {name: number for number, name in enumerate(dict.fromkeys(cells.values()))}
        self.layout = {machine.name: Standing(machine, positions[machine.name]) for machine in shop.machines}
        self.view = self._view()
        self.plates = {name: self._plate(count, each) for count, (name, each) in enumerate(self.layout.items(), 1)}

    def drawings(self, label: str, lines: Content, grounds: Mapping[str, Ground]) -> Iterator[Drawing]:
        """The `lines` lie over the machines, and under their names."""
        outline, areas = self.view.outline(self.floor.corners), self.floor.areas
        body = join(
            tag("polygon", points=outline, fill="#fbfcfd", stroke="#6b7885", stroke_width=10, paint_order="stroke"),
            (
                self._area(area)
                for sort in ("zone", "aisle", "forbidden", "pillar")
                for area in areas
                if area.sort == sort
            ),
            (self._ground(name, ground) for name, ground in grounds.items()),
            (self._machine(number, each, hatched=not grounds) for number, each in enumerate(self.layout.values())),
            lines,
            self._captions(grounds),
            (symbols.point(sort, self.view(at), tip(name, sort.lower())) for sort, name, at in self._points()),
            plates.lettered(self.plates),
            self.view.axes(),
        )
        yield Drawing(WIDTH, self.view.end[1] + _BELOW, body, label)
        yield from plates.key(self.plates)

    def samples(self, grounds: Mapping[str, Ground]) -> Iterator[tuple[Markup, str]]:
        """For a legend: what this floor has."""
        if any(standing.machine.fixed for standing in self.layout.values()):
            yield symbols.patch(symbols.footprint(fixed=True)), "Fixed machine"
        if grounds:
            yield symbols.patch(symbols.GROUND | {"stroke": palette.MUTED}), "Cell"
        else:
            yield from ((swatch(series), f"Cell {name}") for name, series in self.series.items())
        for sort in dict.fromkeys(area.sort for area in self.floor.areas):
            yield symbols.patch(symbols.AREAS[sort]), _AREA_NAMES[sort]
        for sort in sorted({sort for sort, _, _ in self._points()}):
            yield symbols.point(sort, (18, 0)), sort

    def ends(self, own: str | None = None) -> dict[str, End]:
        """Where lines meet each machine: at its `own` point, if it has that, and else at its name."""
        return {
            name: End(self.view(standing.point(at)), (4, 4))
            if own and (at := getattr(standing.machine, own))
            else End(self.plates[name].centre, self.plates[name].reach)
            for name, standing in self.layout.items()
        }

    def router(self) -> Router:
        height = self.view.end[1] + _TOP
        return Router(self.ends().values(), End((WIDTH / 2, height / 2), (WIDTH / 2 - 8, height / 2 - 8)))

    def _view(self) -> View:
        corners = [*self.floor.corners, *(corner for area in self.floor.areas for corner in area.corners)]
        corners += [corner for each in self.layout.values() for corner in (each.extent[:2], each.extent[2:])]
        left, bottom, right, top = whole = extent([*corners, *(at for _, _, at in self._points())])
        tallest = min(1400, 420 + 16 * len(self.layout))
        scale = min((WIDTH - _LEFT - _RIGHT) / (right - left), tallest / (top - bottom))
        return View(whole, scale, (_LEFT, max(_TOP, (160 - scale * (top - bottom)) / 2)))  # arrows arch over a row

    def _plate(self, number: int, standing: Standing) -> Plate:
        left, bottom, right, top = _roomiest(standing.tiles)
        centre, scale = self.view(((left + right) / 2, (bottom + top) / 2)), self.view.scale
        return plates.plate(standing.machine.name, number, centre, (right - left) * scale, (top - bottom) * scale)

    def _points(self) -> Iterator[tuple[str, str, Point]]:
        yield from (("Supply", supply.name, supply.at) for supply in self.floor.supplies)
        for name, standing in self.layout.items():
            machine = standing.machine
            own = {"Material in": machine.input, "Material out": machine.output}
            own |= {"Operator": machine.operator, "Power point": machine.power}
            yield from ((sort, name, standing.point(at)) for sort, at in own.items() if at)

    def _area(self, area: Area) -> Markup:
        return tag("polygon", tip(area.title), points=self.view.outline(area.corners), **symbols.AREAS[area.sort])

    def _ground(self, name: str, ground: Ground) -> Markup:
        (x, y), scale = self.view((ground.x, ground.y + ground.depth)), self.view.scale
        size = {"width": ground.width * scale + 8, "height": ground.depth * scale + 8}
        paint = symbols.GROUND | {"stroke": palette.colour(self.series.get(name, 4))}
        return tag("rect", tip(name), x=x - 4, y=y - 4, rx=5, **size, **paint)

    def _machine(self, number: int, standing: Standing, hatched: bool) -> Markup:
        machine, at, (left, bottom, right, top) = standing.machine, standing.position, standing.extent
        cell = self.cells.get(machine.name)
        details = tip(
            machine.name,
            f"{rounded(right - left)} × {rounded(top - bottom)} m at ({rounded(at.x)}, {rounded(at.y)})",
            f"turned {at.turned}°" if at.turned else None,
            "fixed" if machine.fixed else None,
            f"within {machine.zone}" if machine.zone else None,
            cell,
        )
        paint = symbols.footprint(self.series[cell] if cell else None, machine.fixed, hatched)
        outline = self.view.outline(map(standing.point, machine.corners))
        return tag("polygon", details, points=outline, data_machine=str(number), **paint)

    def _captions(self, grounds: Mapping[str, Ground]) -> Iterator[Markup]:
        for name, ground in grounds.items():
            x, y = self.view((ground.x, ground.y + ground.depth))
            yield plates.caption(x - 2, y - 12, name, max(60, ground.width * self.view.scale), palette.INK)
        yield from (self._area_caption(area) for area in self.floor.areas if area.sort != "pillar")
        for supply in self.floor.supplies:
            x, y = self.view(supply.at)
            side = -1 if x > WIDTH - 160 else 1
            yield plates.caption(x + 9 * side, y - 14, supply.name, 140, palette.INK, "end" if side < 0 else None)

    def _area_caption(self, area: Area) -> Markup:
        """In the first corner of the area that no machine hides."""
        scale, whole = self.view.scale, extent(area.corners)
        left, bottom, right, top = _roomiest(tiles(area.corners) or [whole]) if 4 < len(area.corners) <= 24 else whole
        width, height = min(right - left, (width_of(area.name, 11) + 12) / scale), min(top - bottom, 20 / scale)
        spots = [(x, y - height, x + width, y) for y in (top, bottom + height) for x in (left, right - width)]
        free = (spot for spot in spots if all(gap(spot, each.extent) >= 0 for each in self.layout.values()))
        spot = next(free, spots[0])
        x, y = self.view((spot[0], spot[3] - height / 2))
        return plates.caption(x + 6, y, area.name, width * scale - 8)


def _roomiest(pieces: list[Rectangle]) -> Rectangle:
    """The largest of the tiles, or of the bars that they form along a row or a column."""
    bars = set(pieces)
    for along, order in ((0, sorted(pieces, key=lambda tile: (tile[1], tile[0]))), (1, sorted(pieces))):
        bar = order[0]
        for tile in order[1:]:
            touches = tile[along] == bar[along + 2] and tile[1 - along] == bar[1 - along]
            bars.add(bar := (bar[0], bar[1], tile[2], tile[3]) if touches else tile)
    return max(sorted(bars), key=lambda bar: (round((bar[2] - bar[0]) * (bar[3] - bar[1]), 9), bar[2] - bar[0]))
