"""How each thing on a floor is drawn. Each has a shape or a hatching of its own."""

from timeway.pictures import palette
from timeway.pictures.drawing import moved
from timeway.pictures.markup import Content, Markup, tag
from timeway.pictures.workshop.plates import Point

Paint = dict[str, str | float]

AREAS: dict[str, Paint] = {
    "aisle": {"fill": "#fdf3cf", "stroke": "#c79a00", "stroke_dasharray": "10 5"},
    "forbidden": {"fill": palette.fill(11), "fill_opacity": 0.55, "stroke": palette.MUTED},
    "pillar": {"fill": palette.INK, "stroke": palette.INK},
    "zone": {"fill": palette.colour(2), "fill_opacity": 0.07, "stroke": "#007a59", "stroke_dasharray": "9 3 2 3"},
}
GROUND: Paint = {"fill": "none", "stroke_width": 1.6, "stroke_dasharray": "5 3"}

_DOT = "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"
# For each point: its outline about (0, 0), and its fill.
_POINTS = {
    "Material in": (_DOT, palette.PAPER),
    "Material out": (_DOT, palette.INK),
    "Operator": ("M-6 6a6 5.5 0 0 1 12 0zM-3-3a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "#f0b429"),
    "Power point": ("M2-8l-7 9h4l-1 7l7-9h-4z", palette.HIGHLIGHT),
    "Supply": ("M0-8l8 8l-8 8l-8-8zM0-3v6M-3 0h6", palette.HIGHLIGHT),
}


def footprint(series: int | None = None, fixed: bool = False, hatched: bool = False) -> Paint:
    """The `series` is that of the machine's cell. It is `hatched` where no frame marks the cell."""
    paint: Paint = {"fill": "#e3edf6", "stroke": "#5d7b96", "stroke_width": 1.2}
    if series is not None:
        paint |= {
            "fill": palette.fill(series) if hatched else palette.tint(series, 0.28),
            "stroke": palette.colour(series),
        }
    if fixed:
        paint |= {"fill": "#dfe3e7" if series is None else paint["fill"], "stroke": palette.INK, "stroke_width": 2.6}
    return paint


def point(sort: str, at: Point, details: Content = None) -> Markup:
    way, fill = _POINTS[sort]
    return moved(*at, tag("path", details, d=way, fill=fill, stroke=palette.INK, stroke_linejoin="round"))


def patch(paint: Paint) -> Markup:
    """A sample for a legend."""
    return tag("rect", x=1.5, y=-6, width=23, height=12, **paint)
