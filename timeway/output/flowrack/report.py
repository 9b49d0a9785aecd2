"""A flow rack's result and its simulation, in the terminal and as tables. Lanes and slots count from 1 here."""

from collections import Counter
from collections.abc import Callable

from timeway.dsl.flowrack.block import FlowRack, Simulation
from timeway.engine.flowrack.result import FlowRackResult, Retrieval
from timeway.engine.flowrack.simulation import Comparison, Run
from timeway.output.tables import Cell, Table, Tables
from timeway.output.text import (
    clock,
    counted,
    duration,
    fact,
    notes,
    number,
    outcome,
    paragraphs,
    shortened,
    table,
    title,
)

_RETRIEVALS = ("Step", "Lane", "Slot", "Product", "Expires", "Action", "Customer")


def report(rack: FlowRack, result: FlowRackResult, whole: bool) -> str:
    heading = title(rack.kind, rack.name)
    if result.objective is None:
        return paragraphs([heading, *outcome(result)], notes(result.notes))
    steps, more = shortened(result.steps, whole, "step")
    listing = table(
        (">Step", ">Lane", ">Slot", "Product", "Expires", "Action", "Customer"),
        ((str(count), *_row(rack, step)) for count, step in enumerate(steps, 1)),
    )
    return paragraphs(
        [heading, *_facts(rack, result), *outcome(result)],
        _shortages(rack, result, whole),
        listing + more,
        notes(result.notes),
    )


def _facts(rack: FlowRack, result: FlowRackResult) -> list[str]:
    ordered, short = sum(rack.demand.values()), sum(result.shortages.values())
    if not ordered:
        return [fact("Cycles", "0; nothing is ordered", bold=True)]
    cycles = sum(result.depths)
    facts = [fact("Cycles", f"{cycles:,}: {ordered - short:,} delivered, {result.restocked:,} restocked", bold=True)]
    if result.delivery_rate is not None:
        facts.append(fact("Delivery rate", f"{number(100 * result.delivery_rate, 1)}%"))
    if short:
        facts.append(fact("Shortage", f"{short:,} of the {ordered:,} ordered", "yellow"))
    return facts


def _shortages(rack: FlowRack, result: FlowRackResult, whole: bool) -> list[str]:
    expired = Counter(item.product for lane in rack.lanes for item in lane.items if item.is_expired(rack.today))
    demand = rack.demand
    shown, more = shortened(list(result.shortages.items()), whole, "product")
    rows = (
        (product, str(demand[product]), str(demand[product] - short), str(short), str(expired[product] or ""))
        for product, short in shown
    )
    return table(("Product", ">Ordered", ">Delivered", ">Short", ">Expired"), rows) + more


def _row(rack: FlowRack, step: Retrieval) -> tuple[str, ...]:
    item = rack.lanes[step.lane].items[step.slot]
    action = step.action + " (expired)" * item.is_expired(rack.today)
    lane = rack.lane_name(step.lane)
    return lane, str(step.slot + 1), step.product, str(item.expires or ""), action, step.customer or ""


def _share(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def _wait(seconds: float | None) -> str:
    return "-" if seconds is None else clock(seconds)


_ROWS: dict[str, Callable[[Run], str]] = {
    "Items per hour": lambda run: f"{run.items_per_hour:,.1f}",
    "Mean wait": lambda run: _wait(run.mean_wait),
    "Longest wait": lambda run: _wait(run.longest_wait),
    "Orders still open": lambda run: f"{run.open_orders:,}",
    "Batches": lambda run: f"{run.batches:,}" if run.batches else "-",
    "Delivered": lambda run: f"{run.delivered:,}",
    "Restocked": lambda run: f"{run.restocked:,}",
    "Delivery rate": lambda run: _share(run.delivery_rate),
    "Machine busy": lambda run: _share(run.busy),
}


def simulation_report(rack: FlowRack, comparison: Comparison) -> str:
    runs, setting = comparison.runs, rack.simulation or Simulation()
    head = [title(rack.kind, rack.name)]
    if not runs:
        return paragraphs(head, notes(comparison.notes))
    head += [
        fact("Simulated", f"{counted(runs[0].orders, 'order')} in {clock(setting.duration)}, seed {comparison.seed}"),
        fact("Fixed period", duration(setting.period)),
    ]
    rows = ((label, *map(cell, runs)) for label, cell in _ROWS.items())
    return paragraphs(head, table(("Policy", *(f">{run.policy}" for run in runs)), rows), notes(comparison.notes))


def tables(rack: FlowRack, result: FlowRackResult) -> Tables:
    figures = {
        "Retrieval cycles": result.objective,
        "Delivered": result.delivered,
        "Restocked": result.restocked,
        "Delivery rate (%)": None if result.delivery_rate is None else round(100 * result.delivery_rate, 1),
    }
    steps = ((count, *_table_row(rack, step)) for count, step in enumerate(result.steps, 1))
    demand = rack.demand
    shortages = ((product, demand[product], short) for product, short in result.shortages.items())
    others = [
        Table("Lanes", ("Lane", "Items taken"), ((_lane(rack, k), depth) for k, depth in enumerate(result.depths))),
        Table("Shortages", ("Product", "Ordered", "Short"), shortages),
    ]
    return Tables(figures, Table("Retrievals", _RETRIEVALS, steps), others)


def _lane(rack: FlowRack, lane: int) -> Cell:
    return rack.lanes[lane].name or lane + 1


def _table_row(rack: FlowRack, step: Retrieval) -> tuple[Cell, ...]:
    expires = rack.lanes[step.lane].items[step.slot].expires
    return _lane(rack, step.lane), step.slot + 1, step.product, str(expires or ""), step.action, step.customer
