"""A flow rack's result and its simulation, in the terminal and as tables. Lanes and slots count from 1 here."""

from collections import Counter
from collections.abc import Callable
from datetime import date

from timeway.dsl.flowrack.block import FlowRack, Simulation
from timeway.engine.flowrack.machine import Machine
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
        _expiring(rack, result, whole),
        notes(result.notes),
    )


def _facts(rack: FlowRack, result: FlowRackResult) -> list[str]:
    ordered, short = sum(rack.demand.values()), sum(result.shortages.values())
    warnings = [fact("Warning", text, "yellow") for text in expiry_warning(rack, result)]
    if not ordered:
        return [fact("Cycles", "0; nothing is ordered", bold=True), *warnings]
    cycles = sum(result.depths)
    facts = [fact("Cycles", f"{cycles:,}: {ordered - short:,} delivered, {result.restocked:,} restocked", bold=True)]
    if result.delivery_rate is not None:
        facts.append(fact("Delivery rate", f"{number(100 * result.delivery_rate, 1)}%"))
    if result.duration is not None:
        facts.append(fact("Duration", duration(result.duration)))
    if result.oldest_first_cost is not None:
        facts.append(fact("Oldest first", f"costs {counted(result.oldest_first_cost, 'cycle')}"))
    if passed := _out_of_order(rack, result):
        text = f"by {passed:,} of {ordered - short:,} deliveries; `oldest first` forbids that"
        facts.append(fact("Older left", text, "yellow"))
    if short:
        facts.append(fact("Shortage", f"{short:,} of the {ordered:,} ordered", "yellow"))
    return facts + warnings


def expiry_warning(rack: FlowRack, result: FlowRackResult) -> list[str]:
    when = f"within {counted(rack.warn_ahead, 'day')}" if rack.warn_ahead else "today"
    return [f"{counted(len(result.expiring), 'item')} left in stock will expire {when}"] if result.expiring else []


def _out_of_order(rack: FlowRack, result: FlowRackResult) -> int:
    """The deliveries that leave an older good item of their product behind."""
    gone = {(step.lane, step.slot) for step in result.steps if step.action == "deliver"}
    oldest: dict[str, date] = {}
    for index, lane in enumerate(rack.lanes):
        for slot, item in enumerate(lane.items):
            if item.expires and (index, slot) not in gone and not item.is_expired(rack.today):
                oldest[item.product] = min(item.expires, oldest.get(item.product, date.max))
    items = (rack.lanes[lane].items[slot] for lane, slot in gone)
    return sum(oldest.get(item.product, date.max) < (item.expires or date.max) for item in items)


def _expiring(rack: FlowRack, result: FlowRackResult, whole: bool) -> list[str]:
    shown, more = shortened(result.expiring, whole, "item")
    rows = ((item.product, rack.lane_name(item.lane), str(item.slot + 1), str(item.days_left)) for item in shown)
    return table(("Expiring", ">Lane", ">Slot", ">Days left"), rows) + more


def expiring_table(rack: FlowRack, result: FlowRackResult) -> Table:
    rows = ((item.product, _lane(rack, item.lane), item.slot + 1, item.days_left) for item in result.expiring)
    return Table("Expiring", ("Product", "Lane", "Slot", "Days left"), rows)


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
        fact("Fixed period", duration(Machine(setting, len(rack.lanes)).period)),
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
    asked = {"Duration (s)": result.duration, "Cycles added by oldest first": result.oldest_first_cost}
    figures |= {label: value for label, value in asked.items() if value is not None}
    steps = ((count, *_table_row(rack, step)) for count, step in enumerate(result.steps, 1))
    demand = rack.demand
    shortages = ((product, demand[product], short) for product, short in result.shortages.items())
    others = [
        Table("Lanes", ("Lane", "Items taken"), ((_lane(rack, k), depth) for k, depth in enumerate(result.depths))),
        Table("Shortages", ("Product", "Ordered", "Short"), shortages),
        *([expiring_table(rack, result)] if result.expiring else []),
    ]
    return Tables(figures, Table("Retrievals", _RETRIEVALS, steps), others)


def _lane(rack: FlowRack, lane: int) -> Cell:
    return rack.lanes[lane].name or lane + 1


def _table_row(rack: FlowRack, step: Retrieval) -> tuple[Cell, ...]:
    expires = rack.lanes[step.lane].items[step.slot].expires
    return _lane(rack, step.lane), step.slot + 1, step.product, str(expires or ""), step.action, step.customer
