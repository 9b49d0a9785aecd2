"""A workshop's tables."""

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.output.tables import Cell, Table, Tables

_PLACE = {"sites": ("Site",), "floor": ("X (m)", "Y (m)", "Turned (degrees)")}


def tables(shop: Workshop, result: WorkshopResult) -> Tables:
    figures: dict[str, Cell] = {
        "Objective" if shop.question == "cells" else "Cost": result.objective,
        **{f"Cost: {part}": cost for part, cost in result.costs.items()},
        "Today's cost": result.present,
        "Saving": result.saving,
        "Cells": len(result.cells) or None,
        "Grouping efficacy": result.efficacy,
        "Flow between cells": result.flow_between,
        "Walk per order (m)": result.walk,
        "Today's walk (m)": result.present_walk,
    }
    if shop.store:
        items = shop.store.items if result.placement else ()
        rows = ((item.name, result.placement[item.name], item.bin) for item in items)
        return Tables(figures, Table("Items", ("Item", "Bin", "Today's bin"), rows))
    place = _PLACE.get(shop.question, ())
    cells = {machine: (cell.name,) for cell in result.cells for machine in cell.machines}
    names = [machine.name for machine in shop.machines] if result.objective is not None else []
    machines = ((name, *_place(result, name), *cells.get(name, (None,) * bool(cells))) for name in names)
    alternatives = (
        (count, layout.objective, name, *_place(layout, name))
        for count, layout in enumerate(result.alternatives, 1)
        for name in names
    )
    others = [
        Table("Parts", ("Part", "Cell"), ((part, cell.name) for cell in result.cells for part in cell.parts)),
        Table("Alternatives", ("Alternative", "Cost", "Machine", *place), alternatives),
    ]
    return Tables(figures, Table("Machines", ("Machine", *place, *("Cell",) * bool(cells)), machines), others)


def _place(layout: WorkshopResult | Layout, machine: str) -> tuple[Cell, ...]:
    if at := layout.positions.get(machine):
        return at.x, at.y, at.turned
    return (layout.placement[machine],) if layout.placement else ()
