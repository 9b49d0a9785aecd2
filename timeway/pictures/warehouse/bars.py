"""The parts of a warehouse's mean cycles, and the ranking of its racks."""

from collections.abc import Iterator, Sequence

from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.warehouse.result import Rack, WarehouseResult
from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, box, legend, moved, swatch
from timeway.pictures.figures import rounded
from timeway.pictures.lettering import text, tip, width_of
from timeway.pictures.markup import Markup, join, tag

_SERIES = {"One way": 0, "Between": 2, "Pick-up or set-down": 19}
_LEFT, _RIGHT = 90, 90
_COLUMNS = {"Aisles": 50, "Columns": 125, "Levels": 190, "Cells": 270, "Across × along × up": 470, "Dual cycle": 570}
_BARS, _ROW = 600, 24


def cycles(result: WarehouseResult, handling: float) -> list[Drawing]:
    way, between = ("One way", result.one_way or 0), ("Between", result.between or 0)
    handle = ("Pick-up or set-down", handling)
    scale = (WIDTH - _LEFT - _RIGHT) / (result.dual_cycle or 1)
    single = _cycle("Single cycle", [handle, way, handle, way], scale)
    dual = _cycle("Dual cycle", [handle, way, handle, between, handle, way, handle], scale)
    key = legend((swatch(_SERIES[name]), name) for name, seconds in (way, between, handle) if seconds)
    return [key, Drawing(WIDTH, 62, join(single, moved(0, 34, dual)), "The parts of the mean cycles")]


def _cycle(title: str, parts: Sequence[tuple[str, float]], scale: float) -> Iterator[Markup]:
    yield text(0, 14, title)
    x = float(_LEFT)
    for name, seconds in parts:
        width, time = seconds * scale, f"{rounded(seconds)} s"
        if words := [each for each in (f"{name.lower()}, {time}", time, "") if width_of(each) < width - 6]:
            label = text(x + width / 2, 14, words[0], anchor="middle")
            yield tag("g", tip(name, time), box(x, 1, width - 1.5, 26, _SERIES[name]), label)
        elif width:
            yield box(x, 1, width, 26, _SERIES[name], tip(name, time))
        x += width
    yield text(x + 8, 14, f"{rounded(sum(seconds for _, seconds in parts))} s", font_weight=700)


def ranking(warehouse: Warehouse, racks: Sequence[Rack]) -> Drawing:
    best = racks[0].dual_cycle
    excesses = [rack.dual_cycle / best - 1 if best else 0 for rack in racks]
    scale = (WIDTH - _BARS - 70) / (max(excesses) or 1)
    headings = [text(x, 10, name, anchor="end", fill=palette.MUTED, font_weight=700) for name, x in _COLUMNS.items()]
    parts = [*headings, text(_BARS, 10, "Slower by", fill=palette.MUTED, font_weight=700)]
    for row, (rack, excess) in enumerate(zip(racks, excesses)):
        size = " × ".join(rounded(n * (axis.pitch or 0)) for n, axis in zip(rack.counts, warehouse.axes.values()))
        cells = (*(f"{count:,}" for count in (*rack.counts, rack.cells)), f"{size} m", f"{rounded(rack.dual_cycle)} s")
        weight, width = None if row else 700, max(0, excess * scale)
        line = join(
            None if row % 2 else tag("rect", width=WIDTH, height=_ROW, fill=palette.BAND),
            (text(x, _ROW / 2, cell, anchor="end", font_weight=weight) for x, cell in zip(_COLUMNS.values(), cells)),
            box(_BARS, 6, width, 12, 0) if row else None,
            text(_BARS + width + 6 * bool(row), _ROW / 2, f"{excess:.3%}" if row else "chosen", font_weight=weight),
        )
        parts.append(moved(0, _ROW * (row + 1), line))
    return Drawing(WIDTH, _ROW * (len(racks) + 1), join(parts), "The best racks, in order")
