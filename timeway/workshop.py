"""Workshop layout: the classes to build a workshop, and those of its result."""

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.cells import Cells
from timeway.dsl.workshop.floor import Area, Floor, Proximity, Rating, Supply
from timeway.dsl.workshop.machines import Machine, Site
from timeway.dsl.workshop.store import Apart, Bin, Frequent, Heavy, Item, Order, Rack, Store
from timeway.dsl.workshop.traffic import Flow, FlowRow, Part, Transport
from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.engine.workshop.result_cells import Cell
from timeway.engine.workshop.result_floor import Ground, Position

__all__ = [
    "Apart",
    "Area",
    "Bin",
    "Cell",
    "Cells",
    "Floor",
    "Flow",
    "FlowRow",
    "Frequent",
    "Ground",
    "Heavy",
    "Item",
    "Layout",
    "Machine",
    "Order",
    "Part",
    "Position",
    "Proximity",
    "Rack",
    "Rating",
    "Site",
    "Store",
    "Supply",
    "Transport",
    "Workshop",
    "WorkshopResult",
]
