"""A store's racks from the front, with the item in each bin."""

from collections import Counter
from collections.abc import Iterator, Mapping

from timeway.dsl.workshop.store import Store
from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, legend, moved
from timeway.pictures.figures import Figure, even_runs, rounded, rows_of
from timeway.pictures.lettering import fit, text, tip, width_of
from timeway.pictures.markup import Markup, join, tag
from timeway.pictures.workshop import symbols
from timeway.pictures.workshop.store_plan import shades_up_to
from timeway.reports.text import counted

_LEAD = "Each rack from its aisle, with bay 1, at the main aisle, on the left."
_LEFT, _TOP, _MOST_LEVELS, _MOST_BINS = 22, 20, 30, 3_000
_FIXED: symbols.Paint = {"fill": "none", "stroke": palette.INK, "stroke_width": 2.5}

# A title, each column's heading, and from the top down each level's number with its bins.
_Shelves = tuple[str, list[str], dict[str, list[str]]]


class Racks:
    def __init__(self, store: Store, placement: Mapping[str, str], orders: Counter[str]) -> None:
        self.store, self.orders = store, orders
        self.held = {placement[item.name]: item for item in store.items}
        self.shades = shades_up_to(max(orders.values(), default=0))
        self.size, self.row, least = (12, 36, 96) if len(store.places) <= 120 else (10, 20, 30)
        widest = max((width_of(item.name, self.size) for item in store.items), default=0)
        self.pitch = min(130, max(least, widest + 12))
        self.across = int((WIDTH - _LEFT - 2) / self.pitch)
        if (bays := max((rack.bays for rack in store.racks), default=0)) > self.across / 2:  # one rack to a row
            self.across = max(len(even_runs(bays, self.across)[0]), min(self.across, len(store.bins)))
            self.pitch = min(130, (WIDTH - _LEFT - 2) / self.across)

    def figure(self) -> Figure:
        panels, lead, bins = [], _LEAD * bool(self.store.racks), 0
        for title, heads, levels in self._shelves():
            if bins >= _MOST_BINS:
                lead += f" Only the first {bins:,} bins are drawn."
                break
            bins += len(heads) * len(levels)
            panels.append(self._panel(title, heads, levels))
        entries = []
        if any(item.bin not in (None, place) for place, item in self.held.items()):
            entries.append((join(symbols.patch({"fill": "none", "stroke": "#9aa7b3"}), _flag(24.5, -6)), "Moves here"))
        if any(item.fixed for item in self.store.items):
            entries.append((symbols.patch(_FIXED), "Fixed"))
        keys = [self.shades.scale("Orders for the item"), *([legend(entries)] if entries else [])]
        return Figure("The bins", lead.strip(), [*keys, *rows_of(panels, "The items in their bins")])

    def _shelves(self) -> Iterator[_Shelves]:
        """A long or tall rack is cut into pieces that fit."""
        for rack in self.store.racks:
            for bays in even_runs(rack.bays, self.across):
                title = f"Rack {rack.name}" + f", from bay {bays.start + 1}" * bool(bays.start)
                for run in even_runs(rack.levels, _MOST_LEVELS):
                    levels = {str(up + 1): [f"{rack.name}-{bay + 1}-{up + 1}" for bay in bays] for up in reversed(run)}
                    yield title, [str(bay + 1) for bay in bays], levels
        singles = [each.name for each in self.store.bins]
        for start in range(0, len(singles), self.across):
            row = singles[start : start + self.across]
            yield "Single bins", row, {"": row}

    def _panel(self, title: str, heads: list[str], levels: dict[str, list[str]]) -> Drawing:
        width, foot = len(heads) * self.pitch, _TOP + len(levels) * self.row
        parts = [text(_LEFT, 9, title, size=13, width=max(160, width), font_weight=700)]
        for row, (level, bins) in enumerate(levels.items()):
            y = _TOP + row * self.row
            parts.append(text(_LEFT - 6, y + self.row / 2, level, size=10, anchor="end", fill=palette.MUTED))
            parts += (self._bin(name, _LEFT + column * self.pitch, y) for column, name in enumerate(bins))
        for column, head in enumerate(heads):
            x = _LEFT + (column + 0.5) * self.pitch
            parts.append(text(x, foot + 10, head, size=10, anchor="middle", width=self.pitch - 4, fill=palette.MUTED))
        return Drawing(_LEFT + max(160, width) + 2, foot + 18, join(parts))

    def _bin(self, name: str, x: float, y: float) -> Markup:
        area = {"x": x, "y": y, "width": self.pitch, "height": self.row}
        if (item := self.held.get(name)) is None:
            return tag("rect", tip(name, "empty"), **area, fill=palette.PAPER, stroke="#9aa7b3")
        band, moves = self.shades.band_of(self.orders[item.name]), item.bin not in (None, name)
        details = tip(
            item.name,
            f"{'fixed in' if item.fixed else 'in'} {name}" + f", today in {item.bin}" * moves,
            counted(self.orders[item.name], "order") + f", {rounded(item.weight)} kg" * bool(item.weight),
        )
        label, ink = fit(item.name, self.pitch - 8, self.size), self.shades.ink(band)
        return tag(
            "g",
            details,
            tag("rect", **area, fill=self.shades.fill(band), stroke="#9aa7b3"),
            tag("rect", x=x + 1.5, y=y + 1.5, width=self.pitch - 3, height=self.row - 3, **_FIXED)
            if item.fixed
            else None,
            _flag(x + self.pitch, y) if moves else None,
            text(x + self.pitch / 2, y + self.row / 2, label, size=self.size, anchor="middle", fill=ink),
        )


def _flag(x: float, y: float) -> Markup:
    return moved(x, y, tag("path", d="M-.5 .5h-9l9 9z", fill="#f0b429", stroke=palette.INK, stroke_width=0.6))
