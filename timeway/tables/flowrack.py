"""A flow rack's tables. Lanes and slots count from 1, as in the terminal."""

from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.flowrack.result import FlowRackResult, Retrieval
from timeway.tables import Cell, Table, Tables

_RETRIEVALS = ("Step", "Lane", "Slot", "Product", "Expires", "Action", "Customer")


def tables(rack: FlowRack, result: FlowRackResult) -> Tables:
    figures = {
        "Retrieval cycles": result.objective,
        "Delivered": result.delivered,
        "Restocked": result.restocked,
        "Delivery rate (%)": None if result.delivery_rate is None else round(100 * result.delivery_rate, 1),
    }
    steps = ((count, *_row(rack, step)) for count, step in enumerate(result.steps, 1))
    demand = rack.demand
    shortages = ((product, demand[product], short) for product, short in result.shortages.items())
    others = [
        Table("Lanes", ("Lane", "Items taken"), enumerate(result.depths, 1)),
        Table("Shortages", ("Product", "Ordered", "Short"), shortages),
    ]
    return Tables(figures, Table("Retrievals", _RETRIEVALS, steps), others)


def _row(rack: FlowRack, step: Retrieval) -> tuple[Cell, ...]:
    expires = rack.lanes[step.lane].items[step.slot].expires
    return step.lane + 1, step.slot + 1, step.product, str(expires or ""), step.action, step.customer
