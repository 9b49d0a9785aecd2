"""What a shift tells the plant, and all of its state as plain data."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from timeway.dsl.line.batch import Job
from timeway.engine.line.live.admitting import Gate
from timeway.engine.line.live.plan import NOISE, Plan, Rack, Task
from timeway.engine.line.live.planner import Outage, Rhythm
from timeway.engine.line.live.shift import Shift
from timeway.engine.line.problem.batch import Carrier, Hop

_WITHHELD = 1.0  # seconds by which an order that has to wait is shown ahead of the clock
_LISTED = 2  # moves of each hoist

Data = dict[str, Any]


def answer_of(shift: Shift) -> Data:
    """`next` has each hoist's next moves, `hoists` where idle ones should go, and `uses` the coming (un)loadings."""
    plan = shift.plan
    coming = [[task for task in list(islice(queue, _LISTED + 1)) if not task.begun][:_LISTED] for queue in plan.queues]
    starts = {task: _start(shift, task) for own in coming for task in own}
    return {
        "at": plan.now,
        "next": [_move(shift, task, starts[task]) for task in sorted(starts, key=lambda t: (starts[t], t.tick))],
        "alarms": list(_alarms(shift, starts)),
        "hoists": list(_destinations(shift, starts)),
        "uses": [use for task in plan.instants for use in _uses(plan, task)],
    }


def _start(shift: Shift, task: Task) -> float:
    plan = shift.plan
    if task.time > plan.now + NOISE / 2:
        return task.time
    is_next = plan.queues[task.move.hoist][0] is task
    if is_next and plan.may_start(task) and not shift.stranded and not any(shift.blockers(task)):
        return plan.now
    return plan.now + _WITHHELD


def _move(shift: Shift, task: Task, start: float) -> Data:
    hop, line = task.move, shift.line
    ends = {"from": line.places[hop.source].name, "to": line.places[hop.target].name}
    named = {"carrier": task.rack.name, "recipe": task.rack.carrier.recipe.name, "step": hop.step, **ends}
    return named | {"hoist": line.hoists[hop.hoist].name, "start": start, "end": round(start + task.length, 9)}


def _uses(plan: Plan, task: Task) -> Iterator[Data]:
    steps = task.rack.carrier.recipe.steps
    number, start = 0 if task is task.rack.loaded else len(steps) - 1, round(task.time - task.lead, 6)
    if start <= plan.now and not plan.may_begin(task):
        start = plan.now + _WITHHELD
    for name in steps[number].uses:
        end = round(start + steps[number].window.minimum, 6)
        yield {"resource": name, "carrier": task.rack.name, "step": number, "start": start, "end": end}


def _destinations(shift: Shift, starts: dict[Task, float]) -> Iterator[Data]:
    """Out of the way of the neighbours' moves that come first, or else to its own next source."""
    plan, planner, timing, line = shift.plan, shift.planner, shift.timing, shift.line
    for hoist, queue in enumerate(plan.queues):
        if queue and queue[0].begun:
            continue
        own, where, by = queue[0] if queue else None, planner.stands[hoist], None
        if own:
            where, by = line.places[own.move.source].name, starts[own] - plan.shape_of(own).way.before
        if where is None:
            continue
        here = None if line.travel else timing.at(hoist, timing.index[where]) if isinstance(where, str) else where
        others = [task for h in timing.rail_of[hoist].hoists if h != hoist for task in islice(plan.queues[h], 2)]
        for task in sorted(others, key=lambda task: task.tick):
            low, high = planner.room(hoist, task)
            if here is not None and (own is None or task.tick < own.tick) and not low <= here <= high:
                where, here, by = None, min(high, max(low, here)), task.time
                break
        place = where if isinstance(where, str) else None
        yield {
            "hoist": line.hoists[hoist].name,
            "to": place,
            "position": here,
            "by": by and round(max(by, plan.now), 6),
        }


def _alarms(shift: Shift, starts: dict[Task, float]) -> Iterator[Data]:
    plan, line = shift.plan, shift.line
    for (name, step), seconds in shift.overstays().items():
        rack = plan.racks[name]
        place = line.places[rack.places[step - rack.first]].name
        message = f"{name} will stay {seconds:.1f} s too long in {place}"
        yield _alarm("overstay", message, carrier=name, step=step, place=place, seconds=round(seconds, 6))
    for task in (queue[0] for queue in plan.queues if queue):
        name, hoist, target = task.rack.name, line.hoists[task.move.hoist].name, line.places[task.move.target].name
        if plan.is_overdue(task):
            message = f"{hoist}'s move of {name} is late; the orders that depend on it are withheld"
            yield _alarm("late", message, carrier=name, step=task.move.step, hoist=hoist)
        if task.begun and task.time + task.length < shift.planner.barred_until(task) - NOISE:
            message = f"{hoist} must hold {name} clear of {target}, which is full"
            yield _alarm("hold", message, carrier=name, step=task.move.step, hoist=hoist, place=target)
        elif task.begun and any(not n.task.begun and n.task.time + n.gap > task.time + NOISE for n in task.needs):
            message = f"{hoist} must hold {name} clear of {target}, until what it needs there has been freed"
            yield _alarm("hold", message, carrier=name, step=task.move.step, hoist=hoist, place=target)
    for task in starts if shift.planner.outages else ():
        for outage in islice(shift.blockers(task), 1):
            yield _alarm("blocked", f"{task.rack.name} waits for {outage.name}, which is down", carrier=task.rack.name)
    for recipe in sorted(shift.gate.shut):
        yield _alarm("no-way", f"jobs of {recipe} wait, as no way through is open", recipe=recipe)
    for name in sorted(shift.stranded):
        message = f"no way out was found for {name} past the other carriers; move one by hand, and report it"
        yield _alarm("stranded", message, carrier=name)


def _alarm(code: str, message: str, **more: object) -> Data:
    return {"code": code, "message": message, **more}


def state_of(shift: Shift) -> Data:
    """All that `restored` needs, in types that JSON holds."""
    gate, planner = shift.gate, shift.planner
    return {
        "now": shift.plan.now,
        "racks": [_rack(rack) for rack in shift.plan.racks.values()],
        "waiting": [_job(carrier) for carrier in gate.waiting],
        "finished": list(shift.finished),
        "stranded": sorted(shift.stranded),
        "tried": [max(-1e18, shift.tried[0]), shift.tried[1]],
        "outages": [[o.name, o.since, None if o.until == math.inf else o.until, o.at] for o in planner.outages],
        "stands": planner.stands[:],
        "rhythm": gate.rhythm and [gate.rhythm.cycle, gate.rhythm.period, gate.rhythm.trips],
        "gate": [gate.in_order, gate.by_due, gate.anchor, gate.first, list(gate.recent), sorted(gate.shut), gate.rest],
    }


def _job(carrier: Carrier) -> list[Any]:
    return [carrier.name, carrier.recipe.name, carrier.job.priority, carrier.release, carrier.due]


def _rack(rack: Rack) -> list[Any]:
    def task(t: Task | None) -> list[Any] | None:
        return [t.tick, t.time, t.hop, t.length, t.lead, t.begun, t.ended] if t else None

    instants = [task(each) for each in (rack.arrival, rack.loaded, rack.unloads)]
    return [_job(rack.carrier), rack.first, rack.place, rack.in_rhythm, instants, [task(t) for t in rack.moves]]


def restored(shift: Shift, state: Data) -> Shift:
    """Puts a saved state into an `idle` shift of the same line and delay."""
    recipes, planner = {recipe.name: recipe for recipe in shift.line.recipes}, shift.planner

    def carrier(name: str, recipe: str, priority: int, release: int, due: float | None) -> Carrier:
        return Carrier(name, Job(name, recipe, priority=priority), recipes[recipe], release, due=due)

    def task(rack: Rack, own: list[Any]) -> Task:
        return Task(rack, own[0], own[1], own[2] and Hop(*own[2]), *own[3:])

    for job, first, place, in_rhythm, instants, moves in state["racks"]:
        rack = shift.plan.racks[job[0]] = Rack(carrier(*job), first=first, place=place, in_rhythm=in_rhythm)
        rack.arrival, rack.loaded, rack.unloads = (own and task(rack, own) for own in instants)
        rack.moves = [task(rack, own) for own in moves]
    rhythm = state["rhythm"] and Rhythm(
        state["rhythm"][0],
        state["rhythm"][1],
        [(name, tuple(Hop(*hop) for hop in trip)) for name, trip in state["rhythm"][2]],
    )
    gate = shift.gate = Gate(planner, rhythm)
    gate.in_order, gate.by_due, gate.anchor, gate.first, recent, shut, gate.rest = state["gate"]
    gate.recent.extend(recent)
    gate.shut, gate.waiting = set(shut), [carrier(*job) for job in state["waiting"]]
    planner.outages = [Outage(name, since, until or math.inf, at) for name, since, until, at in state["outages"]]
    planner.stands, shift.plan.now = state["stands"], state["now"]
    shift.finished, shift.stranded = dict.fromkeys(state["finished"]), set(state["stranded"])
    shift.tried = state["tried"][0], state["tried"][1]
    times = [(task, task.time) for rack in shift.plan.racks.values() for task in rack.tasks]
    shift.plan.link()
    for own, time in times:
        own.time = time
    return shift
