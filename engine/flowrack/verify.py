"""Replays a result against the rack's description. It shares no code with the solvers."""

from collections import Counter
from collections.abc import Iterator

from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.flowrack.result import FlowRackResult
from timeway.engine.result import Violation


def verify(rack: FlowRack, result: FlowRackResult) -> list[Violation]:
    """A result with `depths` and no `steps` is judged on its depths."""
    if result.status == "infeasible":
        return [Violation("status", "a flow rack is never infeasible: what is in stock can always be served")]
    if result.status == "unknown" and result.objective is None and not result.depths and not result.steps:
        return []
    if misfits := list(_misfits(rack, result)):
        return misfits
    ordered: Counter[str] = Counter()
    for order in rack.orders:
        for want in order.wants:
            ordered[want.product] += want.count
    due = ordered & _good(rack, [len(lane.items) for lane in rack.lanes])
    found = [*_claims(result), *_figures(result, due.total(), ordered - due)]
    for product, count in (due - _good(rack, list(result.depths))).items():
        found.append(Violation("demand", f"the depths leave {count} of {product} undelivered", amount=count))
    if result.steps:
        found += [*_replay(rack, result), *_deliveries(rack, result, due)]
    return found


def _good(rack: FlowRack, depths: list[int]) -> Counter[str]:
    items = (item for lane, depth in zip(rack.lanes, depths) for item in lane.items[:depth])
    return Counter(i.product for i in items if not (i.expires and rack.today and i.expires < rack.today))


def _misfits(rack: FlowRack, result: FlowRackResult) -> Iterator[Violation]:
    if len(result.depths) != len(rack.lanes):
        yield Violation("depths", f"there are {len(result.depths)} depths for {len(rack.lanes)} lanes")
    for index, (lane, depth) in enumerate(zip(rack.lanes, result.depths)):
        if not isinstance(depth, int) or not 0 <= depth <= len(lane.items):
            name = rack.lane_name(index)
            yield Violation("depths", f"lane {name} holds {len(lane.items)} items, so its depth cannot be {depth}")


def _claims(result: FlowRackResult) -> Iterator[Violation]:
    cycles = sum(result.depths)
    if result.objective != cycles:
        yield Violation("objective", f"the objective is {result.objective}, but the depths add up to {cycles}")
    if result.bound is not None and result.bound > cycles:
        yield Violation("bound", f"the bound of {result.bound} is above the plan's {cycles} cycles")
    elif result.status == "optimal" and result.bound not in (None, cycles):
        yield Violation("bound", f"the plan is called optimal, but its bound is only {result.bound}")


def _figures(result: FlowRackResult, due: int, short: Counter[str]) -> Iterator[Violation]:
    cycles = sum(result.depths)
    truths = {"delivered": due, "restocked": cycles - due, "delivery_rate": due / cycles if cycles else 0}
    for key, truth in truths.items():
        if (stated := getattr(result, key)) is not None and not abs(stated - truth) <= 1e-3:
            yield Violation("figure", f"{key} is given as {stated}, but is {truth:g}")
    for product in dict.fromkeys([*short, *result.shortages]) if result.shortages or result.steps else ():
        if (stated := result.shortages.get(product, 0)) != short[product]:
            yield Violation("shortage", f"the shortage of {product} is given as {stated}, but is {short[product]}")


def _replay(rack: FlowRack, result: FlowRackResult) -> Iterator[Violation]:
    taken = [0] * len(rack.lanes)
    for number, step in enumerate(result.steps, 1):
        if step.lane not in range(len(taken)) or taken[step.lane] == len(rack.lanes[step.lane].items):
            yield Violation("step", f"step {number} takes from a lane that is empty or does not exist")
            return
        item, slot = rack.lanes[step.lane].items[taken[step.lane]], taken[step.lane]
        taken[step.lane] += 1
        if (step.slot, step.product) != (slot, item.product):
            lane = rack.lane_name(step.lane)
            message = f"step {number} does not take the item at the face of lane {lane}, a {item.product}"
            yield Violation("step", message)
        elif step.action == "deliver" and item.expires and rack.today and item.expires < rack.today:
            yield Violation("expired", f"step {number} delivers a {item.product} that expired on {item.expires}")
    for index, (count, depth) in enumerate(zip(taken, result.depths)):
        if count != depth:
            yield Violation("depths", f"the steps take {count} from lane {rack.lane_name(index)}, but its depth is {depth}")


def _deliveries(rack: FlowRack, result: FlowRackResult, due: Counter[str]) -> Iterator[Violation]:
    steps = [step for step in result.steps if step.action == "deliver"]
    delivered = Counter(step.product for step in steps)
    for product in due | delivered:
        if delivered[product] != due[product]:
            yield Violation("demand", f"the steps deliver {delivered[product]} of {product}, not {due[product]}")
    excess = Counter((step.customer, step.product) for step in steps if step.customer is not None)
    for order in rack.orders:
        for want in order.wants if order.customer else ():
            excess[order.customer or "", want.product] -= want.count
    for (customer, product), count in (+excess).items():
        yield Violation("customer", f"{customer} is given {count} more of {product} than was ordered", amount=count)
