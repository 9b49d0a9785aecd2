"""A flow rack's result in the terminal. Lanes and slots count from 1 here, as people count them."""

from collections import Counter

from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.flowrack.result import FlowRackResult, Retrieval
from timeway.reports.text import fact, notes, number, outcome, paragraphs, shortened, table, title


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
    return str(step.lane + 1), str(step.slot + 1), step.product, str(item.expires or ""), action, step.customer or ""
