"""The shapes near the best, seen in two planes: a region's edge, or a dot for each rack."""

from collections.abc import Iterator, Sequence

from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.warehouse.result import WarehouseResult
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, Figure, moved, points, round_step, rounded, rows_of, text, tip
from timeway.output.markup import Markup, join, short, tag
from timeway.output.warehouse.report import range_rows

_LEFT, _TOP, _BELOW, _GAP = 56, 12, 40, 32
_WIDE, _HIGH = (WIDTH - _GAP) / 2 - _LEFT - 12, 220
_FILL, _EDGE, _BEST = "#cfe2f3", "#2b6cb0", "#c05621"


def region_figure(warehouse: Warehouse, result: WarehouseResult) -> Iterator[Figure]:
    if not (rows := range_rows(warehouse, result)) or not result.near_best:
        return
    names, best = [row[0].lower() for row in rows], [row[2] for row in rows]
    ranges = ", ".join(f"{name} {rounded(row[1])} to {rounded(row[3])}" for name, row in zip(names, rows))
    marks, own = {"best": best}, warehouse.end_to_end(result.rack.counts if result.rack else None)
    if warehouse.is_sized:
        lead = f"Each dot is a rack; the large one is the best. They have {ranges}, though not in every mix."
    else:
        lead = f"Continuous racks of the same volume, by their dual cycle's travel: {ranges}."
        marks["this rack"] = own
    panels = (_plane(result.near_best.points, marks, names, rising, warehouse.is_sized) for rising in (0, 2))
    yield Figure(f"Within {result.near_best.percent:g}% of the best", lead, list(rows_of(panels, lead, _GAP)))


def _plane(
    shapes: Sequence[Sequence[float]], marks: dict[str, list[float]], names: list[str], rising: int, whole: bool
) -> Drawing:
    """Along the aisle, against one of the other two directions."""
    right, top = (1.15 * max(shape[way] for shape in (*shapes, *marks.values())) for way in (1, rising))

    def place(shape: Sequence[float]) -> tuple[float, float]:
        return _WIDE * shape[1] / right, _HIGH * (1 - shape[rising] / top)

    def dot(shape: Sequence[float], radius: float, fill: str) -> Markup:
        (x, y), details = place(shape), tip(" × ".join(map(rounded, shape)), " × ".join(names))
        return tag("circle", details, cx=short(x), cy=short(y), r=radius, fill=fill, stroke=palette.PAPER)

    def ticks(end: float) -> list[float]:
        step = round_step(max(end / 6, whole))
        return [n * step for n in range(int(end / step) + 1)]

    def note(x: float, y: float, words: str, anchor: str = "middle") -> Markup:
        return text(x, y, words, size=11, anchor=anchor, fill=palette.MUTED)

    body = join(
        tag("rect", width=_WIDE, height=_HIGH, fill="none", stroke="#9aa7b3"),
        (dot(shape, 3.5, _EDGE) for shape in shapes if whole),
        None if whole else tag("polygon", points=points(map(place, shapes)), fill=_FILL, stroke=_EDGE),
        (dot(shape, 5, fill) for shape, fill in zip(marks.values(), (_BEST, palette.MUTED))),
        (
            text(place(shape)[0] + 8, place(shape)[1] + side, name, size=11, font_weight=700, pointer_events="none")
            for (name, shape), side in zip(marks.items(), (-8, 8))
            if not whole
        ),
        (note(_WIDE * tick / right, _HIGH + 12, rounded(tick)) for tick in ticks(right)),
        (note(-6, _HIGH * (1 - tick / top), rounded(tick), "end") for tick in ticks(top)),
        note(_WIDE / 2, _HIGH + 28, names[1]),
        tag("g", note(-_HIGH / 2, 8 - _LEFT, names[rising]), transform="rotate(-90)"),
    )
    return Drawing((WIDTH - _GAP) / 2, _TOP + _HIGH + _BELOW, moved(_LEFT, _TOP, body))
