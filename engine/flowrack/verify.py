"""Replays a result against the rack's description. It shares no code with the solvers."""

import datetime
import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import groupby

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
    if rack.oldest_first:
        found += _oldest_first(rack, result, due)
    if rack.customers_in_turn:
        found += _turns(rack, result)
    return [*found, *_duration(rack, result), *_expiring(rack, result)]


def _good(rack: FlowRack, depths: list[int]) -> Counter[str]:
    items = (item for lane, depth in zip(rack.lanes, depths) for item in lane.items[:depth])
    return Counter(i.product for i in items if not (i.expires and rack.today and i.expires < rack.today))


def _misfits(rack: FlowRack, result: FlowRackResult) -> Iterator[Violation]:
    if len(result.depths) != len(rack.lanes):
        yield Violation("depths", f"there are {len(result.depths)} depths for {len(rack.lanes)} lanes")
    comes_round = rack.customers_in_turn and result.steps
    for index, (lane, depth) in enumerate(zip(rack.lanes, result.depths)):
        if not isinstance(depth, int) or not 0 <= depth <= (math.inf if comes_round else len(lane.items)):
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
    if result.oldest_first_cost is not None and not 0 <= result.oldest_first_cost <= cycles - due:
        yield Violation(
            "figure", f"oldest_first_cost cannot be {result.oldest_first_cost} with {cycles - due} restocked"
        )
    for product in dict.fromkeys([*short, *result.shortages]) if result.shortages or result.steps else ():
        if (stated := result.shortages.get(product, 0)) != short[product]:
            yield Violation("shortage", f"the shortage of {product} is given as {stated}, but is {short[product]}")


def _replay(rack: FlowRack, result: FlowRackResult) -> Iterator[Violation]:
    taken, queues = [0] * len(rack.lanes), [deque(enumerate(lane.items)) for lane in rack.lanes]
    for number, step in enumerate(result.steps, 1):
        if step.lane not in range(len(taken)) or not queues[step.lane]:
            yield Violation("step", f"step {number} takes from a lane that is empty or does not exist")
            return
        slot, item = queues[step.lane].popleft()
        if rack.customers_in_turn and step.action != "deliver":
            queues[step.lane].append((slot, item))
        taken[step.lane] += 1
        if (step.slot, step.product) != (slot, item.product):
            lane = rack.lane_name(step.lane)
            message = f"step {number} does not take the item at the face of lane {lane}, a {item.product}"
            yield Violation("step", message)
        elif step.action == "deliver" and item.expires and rack.today and item.expires < rack.today:
            yield Violation("expired", f"step {number} delivers a {item.product} that expired on {item.expires}")
    for index, (count, depth) in enumerate(zip(taken, result.depths)):
        if count != depth:
            yield Violation(
                "depths", f"the steps take {count} from lane {rack.lane_name(index)}, but its depth is {depth}"
            )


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


def _delivered(result: FlowRackResult) -> set[tuple[int, int]]:
    return {(step.lane, step.slot) for step in result.steps if step.action == "deliver"}


def _oldest_first(rack: FlowRack, result: FlowRackResult, due: Counter[str]) -> Iterator[Violation]:
    """The dates that go out must be the earliest in stock. Without steps, the earliest within the depths go out."""
    stock: defaultdict[str, list[tuple[datetime.date, bool]]] = defaultdict(list)
    gone = _delivered(result)
    for index, (lane, depth) in enumerate(zip(rack.lanes, result.depths)):
        for slot, item in enumerate(lane.items):
            if not (item.expires and rack.today and item.expires < rack.today):
                stays = (index, slot) not in gone if result.steps else slot >= depth
                stock[item.product].append((item.expires or datetime.date.max, stays))
    for product, count in due.items():
        if left := [date for date, stays in sorted(stock[product])[:count] if stays and date < datetime.date.max]:
            yield Violation("oldest-first", f"a {product} that expires on {left[0]} is among the oldest, but stays")


def _turns(rack: FlowRack, result: FlowRackResult) -> Iterator[Violation]:
    listed = {customer: rank for rank, customer in enumerate(dict.fromkeys(order.customer for order in rack.orders))}
    if len(listed) > 1 and any(result.depths) and not result.steps:
        yield Violation("turn", "depths alone do not show that customers are served in turn; give the steps")
    steps = [step for step in result.steps if step.action == "deliver"]
    ranks = [listed.get(customer, -1) for customer, _ in groupby(step.customer for step in steps)]
    if ranks != sorted(ranks):
        yield Violation("turn", "the customers are not served one after another, as they are listed")
    excess = Counter(step.product for step in steps if step.customer is None)
    for order in rack.orders:
        for want in order.wants if order.customer is None else ():
            excess[want.product] -= want.count
    for product in +excess:
        yield Violation("turn", f"a delivery of {product} does not name its customer")


def _duration(rack: FlowRack, result: FlowRackResult) -> Iterator[Violation]:
    if result.duration is None:
        return
    if (times := rack.simulation) is None:
        yield Violation("figure", "a duration is given, but the rack has no `simulation` with the machine's times")
        return
    columns, seconds = times.columns or math.isqrt(len(rack.lanes) - 1) + 1, 0.0
    for lane, depth in enumerate(result.depths):
        seconds += depth * (times.handling + 2 * max(times.across * (lane % columns + 1), times.up * (lane // columns)))
    if not math.isclose(result.duration, seconds, abs_tol=1e-3):
        yield Violation("figure", f"duration is given as {result.duration}, but is {seconds:g}")


def _expiring(rack: FlowRack, result: FlowRackResult) -> Iterator[Violation]:
    if not result.expiring:
        return
    truths, gone = set(), _delivered(result)
    for index, lane in enumerate(rack.lanes):
        for slot, item in enumerate(lane.items):
            days = (item.expires - rack.today).days if item.expires and rack.today else -1
            if 0 <= days <= rack.warn_ahead and (index, slot) not in gone:
                truths.add((index, slot, item.product, days))
    stated = {(item.lane, item.slot, item.product, item.days_left) for item in result.expiring}
    # Without steps, it is not known which of the items taken are delivered.
    if stated - truths or (result.steps and truths - stated):
        yield Violation("figure", "`expiring` does not list the undelivered items that are about to expire")
