"""Workshop layout: the classes to build a workshop, and those of its result."""

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor, Proximity, Rating, Supply
from timeway.dsl.workshop.parts import Cells, Flow, FlowRow, Machine, NamedCell, Part, Site, Transport
from timeway.dsl.workshop.store import Apart, Bin, Frequent, Heavy, Item, Order, Rack, Store
from timeway.engine.workshop.result import Cell, Ground, HeldOut, Layout, Position, WorkshopResult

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
    "HeldOut",
    "Item",
    "Layout",
    "Machine",
    "NamedCell",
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
