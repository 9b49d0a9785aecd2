"""How busy the hoists and the tanks are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, legend, moved, stack
from timeway.pictures.lettering import text, tip, width_of
from timeway.pictures.line.scene import Scene
from timeway.pictures.markup import Markup, join, tag
from timeway.reports.line_figures import Utilisation
from timeway.reports.text import counted, number

_LONGEST_NAME = 150
_COLUMNS, _GUTTER = 3, 36
# For each share of a hoist's time: its fill, and the colour of its figure.
_SHARES = {
    "Loaded": (palette.ACCENT, palette.PAPER),
    "Handling": (palette.fill(4), palette.INK),
    "Travelling empty": (palette.fill(7), palette.INK),
    "Idle": (palette.PAPER, palette.MUTED),
}


def charts(scene: Scene) -> Markup:
    occupied = _occupied(scene)
    return join(
        tag("p", "Hoists, by share of the time:", class_="lead"),
        _hoists(scene.figures.utilisation).inline(),
        tag("p", "Tanks, by the share of the time for which their slots are taken:", class_="lead")
        if occupied
        else None,
        _tanks(occupied).inline() if occupied else None,
    )


def _hoists(uses: Sequence[Utilisation]) -> Drawing:
    left = min(_LONGEST_NAME, max(width_of(use.hoist) for use in uses)) + 14
    rows = (moved(0, 30 * count, _hoist(use, left)) for count, use in enumerate(uses))
    shown = [name for name in _SHARES if name != "Handling" or any(use.handling for use in uses)]
    keys = legend((_part(0, -6, 25, 12, name), name) for name in shown)
    return stack((Drawing(WIDTH, 30 * len(uses), join(rows)), keys), 0, "Utilisation of the hoists")


def _hoist(use: Utilisation, left: float) -> Iterator[Markup]:
    yield text(0, 12, use.hoist, width=_LONGEST_NAME)
    x, full = left, WIDTH - left - 80
    for name, share in zip(_SHARES, (use.loaded, use.handling, use.empty, use.idle)):
        if share > 0:
            yield _part(x, 1, full * share, 22, name, tip(f"{use.hoist}: {name.lower()}", f"{share:.1%} of the time"))
        if full * share > 40:
            middle, ink = x + full * share / 2, _SHARES[name][1]
            yield text(middle, 12, f"{share:.1%}", anchor="middle", fill=ink, font_weight=700, pointer_events="none")
        x += full * share
    yield text(WIDTH, 12, counted(use.moves, "move"), anchor="end", size=11, fill=palette.MUTED)


def _part(x: float, y: float, width: float, height: float, name: str, details: Markup | None = None) -> Markup:
    return tag("rect", details, x=x + 0.5, y=y, width=width, height=height, fill=_SHARES[name][0], stroke="#7d8a97")


def _occupied(scene: Scene) -> dict[str, tuple[float, int]]:
    """For each place with slots, the carriers that it holds on average, and its slots."""
    period, seconds = scene.figures.period, defaultdict[str, float](float)
    for stay in scene.stays:
        start, end = (max(0, stay.start), min(period, stay.end)) if scene.line.batch else (stay.start, stay.end)
        seconds[stay.place] += max(0, end - start)
    rows = scene.rows.by_name.items()
    return {name: (seconds[name] / period, row.place.slots) for name, row in rows if row.place.slots}


def _tanks(occupied: dict[str, tuple[float, int]]) -> Drawing:
    depth, width = -(-len(occupied) // _COLUMNS), (WIDTH - (_COLUMNS - 1) * _GUTTER) / _COLUMNS
    left = min(_LONGEST_NAME, max(map(width_of, occupied))) + 10
    full, parts = width - left - 42, []
    for count, (name, (carriers, slots)) in enumerate(occupied.items()):
        details = tip(name, f"{number(carriers, 2)} of {counted(slots, 'slot')} taken, on average")
        row = join(
            text(0, 10, name, width=_LONGEST_NAME),
            tag("rect", details, x=left, y=4, width=full, height=12, rx=2, fill="#e7ebef"),
            tag(
                "rect",
                details,
                x=left,
                y=4,
                width=full * min(1, carriers / slots),
                height=12,
                rx=2,
                fill=palette.ACCENT,
            ),
            text(width, 10, f"{carriers / slots:.0%}", anchor="end"),
        )
        parts.append(moved(count // depth * (width + _GUTTER), count % depth * 21, row))
    return Drawing(WIDTH, 21 * depth, join(parts), "Utilisation of the tanks")
