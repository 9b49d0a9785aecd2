"""A floor plan as a DXF drawing in metres, for a CAD program."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from timeway.dsl.faults import error
from timeway.dsl.reading import Block
from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.parts import rectangle
from timeway.engine.result import Result
from timeway.engine.workshop.flows import streams
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.verify.floor import Point, Standing, extent
from timeway.output.text import number

# With their AutoCAD colours.
_LAYERS = {"OUTLINE": 7, "AREAS": 8, "CELLS": 6, "MACHINES": 5, "INPUTS": 3, "OUTPUTS": 1, "OPERATORS": 4}
_LAYERS |= {"SUPPLIES": 2, "FLOWS": 30, "AMOUNTS": 30, "NAMES": 7}


def admitted(blocks: Sequence[Block]) -> Workshop:
    """The one workshop that a drawing can hold."""
    for block in blocks:
        if not isinstance(block, Workshop) or block.floor is None:
            message = f"{block.kind} {block.name} has no floor plan; .dxf is for a workshop with a `floor`"
            raise error("unwritable", message)
    if len(blocks) != 1:
        raise error("unwritable", f"a .dxf file holds one floor plan, not {len(blocks)}; solve one workshop at a time")
    assert isinstance(blocks[0], Workshop)
    return blocks[0]


def as_dxf(solved: Sequence[tuple[Block, Result]]) -> bytes:
    shop, result = admitted([block for block, _ in solved]), solved[0][1]
    if not isinstance(result, WorkshopResult) or not result.positions:
        raise error("unwritable", f"workshop {shop.name} has no plan to write as .dxf: it is {result.status}")
    assert shop.floor
    sheet = _Sheet(shop.floor.corners)
    sheet.outline("OUTLINE", shop.floor.corners)
    for area in shop.floor.areas:
        sheet.outline("AREAS", area.corners, area.name)
    for name, ground in result.grounds.items():
        sheet.outline("CELLS", rectangle((ground.width, ground.depth), (ground.x, ground.y)))
        sheet.text("NAMES", name, (ground.x + ground.width / 2, ground.y + ground.depth + sheet.height))
    for supply in shop.floor.supplies:
        sheet.mark("SUPPLIES", supply.at)
        sheet.text("NAMES", supply.name, (supply.at[0], supply.at[1] + sheet.height))
    inputs, outputs = [], []
    for machine in shop.machines:
        standing = Standing(machine, result.positions[machine.name])
        sheet.outline("MACHINES", [standing.point(corner) for corner in machine.corners], machine.name)
        inputs.append(standing.point(machine.input) if machine.input else standing.centre)
        outputs.append(standing.point(machine.output) if machine.output else standing.centre)
        own = {"INPUTS": machine.input, "OUTPUTS": machine.output, "OPERATORS": machine.operator}
        for layer, at in (own | {"SUPPLIES": machine.power}).items():
            if at:
                sheet.mark(layer, standing.point(at))
    for stream in streams(shop):
        sheet.arrow(outputs[stream.source], inputs[stream.target], number(stream.amount))
    return sheet.saved()


class _Sheet:
    def __init__(self, floor: Sequence[Point]) -> None:
        import ezdxf

        self.document: Any = ezdxf.new("R2010", units=6)  # metres
        self.space = self.document.modelspace()
        for name, colour in _LAYERS.items():
            self.document.layers.add(name, color=colour)
        left, bottom, right, top = extent(floor)
        size = max(right - left, top - bottom)
        self.height = size / 100
        self.document.set_modelspace_vport(1.1 * size, ((left + right) / 2, (bottom + top) / 2))

    def outline(self, layer: str, corners: Iterable[Point], name: str | None = None) -> None:
        self.space.add_lwpolyline(corners := list(corners), close=True, dxfattribs={"layer": layer})
        if name:
            left, bottom, right, top = extent(corners)
            self.text("NAMES", name, ((left + right) / 2, (bottom + top) / 2))

    def mark(self, layer: str, at: Point) -> None:
        self.space.add_circle(at, self.height / 3, dxfattribs={"layer": layer})

    def text(self, layer: str, words: str, at: Point) -> None:
        centred = {"insert": at, "align_point": at, "halign": 1, "valign": 2}
        self.space.add_text(_literal(words), dxfattribs={"layer": layer, "height": self.height, **centred})

    def arrow(self, start: Point, end: Point, amount: str) -> None:
        if length := math.dist(start, end):
            head = min(self.height, length / 2)
            neck = [b + (a - b) * head / length for a, b in zip(start, end)]
            points = [(*start, 0, 0), (*neck, head / 2, 0), (*end, 0, 0)]
            self.space.add_lwpolyline(points, format="xyse", dxfattribs={"layer": "FLOWS"})
            # Off the middle, where the flow the other way would have its figure too.
            self.text("AMOUNTS", amount, (0.4 * start[0] + 0.6 * end[0], 0.4 * start[1] + 0.6 * end[1]))

    def saved(self) -> bytes:
        stream = io.StringIO()
        self.document.write(stream)
        return stream.getvalue().encode(errors="replace")


def _literal(words: str) -> str:
    """CAD programs read codes in %%c, %<field>%, \\U+0041 and ^J, and a line end would start a record."""
    words = re.sub(r"[\0-\x1f\x7f\x85\u2028\u2029]", " ", words).replace("^", "^ ")
    if "%%" in words or "%<" in words:
        words = words.replace("%", "%%%")
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", words)
