"""A shift: the state of a running line, what each report does to it, and the orders that follow.

A report is checked before anything is changed, but for whether it leaves a carrier any way out.
Searches stop on counted work, so the same reports always lead to the same state.
"""

import math
from typing import Any

from attrs import evolve

from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.line.batch import Batch, Job
from timeway.dsl.line.block import Line
from timeway.engine.line.live.plan import Rack, Task
from timeway.engine.line.live.planner import Outage
from timeway.engine.line.live.upkeep import Upkeep
from timeway.engine.line.problem.batch import Carrier, Hop
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.result import LineResult


class Shift(Upkeep):
    """`start` is a stored cycle to keep to. With `idle` it has no jobs and no rhythm, and waits for a saved state."""

    def __init__(self, line: Line, delay: float = 0, start: LineResult | None = None, idle: bool = False) -> None:
        super().__init__(line, delay, start, idle)
        self._usable: dict[str, str | None] = {}
        if line.batch and not idle:
            self._set_out(line)

    def _set_out(self, line: Line) -> None:
        assert line.batch is not None
        outset = at_outset(line)
        self.gate.in_order, self.gate.by_due = line.batch.in_order, line.batch.aim == "lateness"
        for outage in line.batch.outages:
            until = math.inf if outage.period.maximum is None else outage.period.maximum
            self.planner.outages.append(Outage(outage.name, outage.period.minimum, until, outage.at))
        for stated in line.batch.hoists:
            self.planner.stands[self._hoist(stated.hoist)] = stated.at
        for live in outset.live:
            rack = Rack(self._carrier(live.job.name, evolve(live.job, on_line=None)), first=live.step, place=live.place)
            state = live.job.on_line
            assert state is not None
            if live.past:
                hop, rack.first = live.past[0], live.past[0].step
                length = self.timing.seconds(hop.end - hop.start)
                rack.moves = [Task(rack, hop.start, self.timing.seconds(hop.start), hop, length, begun=True)]
                rack.arrival = Task(rack, hop.start, rack.moves[0].time, begun=True)
            else:
                self._put(rack, live.step, live.place or 0, live.since)
            self._sketch(rack, live.hoist)
            self.plan.racks[rack.name] = rack
        self.gate.waiting = [self._carrier(c.name, c.job) for c in outset.waiting]
        self._mend(list(self.plan.racks.values()), forced=True)
        self.gate.admit()

    # What the plant reports. Each raises InputError if it cannot be used.

    def tick(self, at: float) -> None:
        self._check_clock(at)
        self._advance(at)

    def job(
        self, at: float, name: str, recipe: str, priority: int = 1, release: float = 0, due: float | None = None
    ) -> None:
        self._check_clock(at)
        known = self.plan.racks[name].carrier if name in self.plan.racks else self.gate.find(name)
        if known and known.recipe.name != recipe:
            raise error("duplicate", f"{name} is already a job of recipe {known.recipe.name}")
        if not known and name not in self.finished:
            self._check_recipe(recipe)
            job = Job(name, recipe, priority=priority)
            self._advance(at)
            self.gate.add(evolve(self._carrier(name, job), release=self.timing.up(max(at, release)), due=due))
        self._advance(at)

    def cancel(self, at: float, name: str) -> None:
        self._check_clock(at)
        if name in self.plan.racks and self.plan.racks[name].is_on_line and self.plan.racks[name].next:
            raise error("on-line", f"{name} is on the line; let it finish, or report where it was `moved`")
        if name not in self.finished and name not in self.plan.racks and not self.gate.find(name):
            raise self._unknown("job", name)
        self.plan.advance(at)
        if name in self.plan.racks and not self.plan.racks[name].is_on_line:
            self.gate.withdraw([self.plan.racks[name]])
        if carrier := self.gate.find(name):
            self.gate.waiting.remove(carrier)
            self._finish(name)
        self._advance(at)

    def started(self, at: float, name: str, step: int, hoist: str | None = None, to: str | None = None) -> None:
        self._check_clock(at)
        if name in self.finished and name not in self.plan.racks:
            return self._advance(at)
        rack = self.plan.racks.get(name) or Rack(self._waiting(name))
        if rack.first <= step < rack.first + len(rack.made) or 0 <= step < rack.first:
            return self._advance(at)
        hop, task = self._hop(rack, step, hoist, to), rack.next
        as_planned = task is not None and task.move[:4] == hop[:4] and name not in self.stranded
        in_turn = as_planned and task is not None and all(n.task.begun or n.gap < 0 for n in task.needs if n.task.hop)
        in_turn = in_turn and self.plan.queues[hop.hoist][0] is task
        if task is None or not as_planned:
            if not rack.moves and rack.arrival is None:
                self.gate.waiting.remove(rack.carrier)
                self.plan.racks[name] = rack
            rack.moves = [*rack.made, Task(rack, hop.start, at, hop, self.timing.seconds(hop.end - hop.start))]
            task = rack.moves[-1]
        task.time, task.begun, self.plan.now = at, True, at
        if rack.loaded and not rack.loaded.begun:
            rack.loaded.time, rack.loaded.begun = min(at, rack.loaded.time), True
        self.plan.version += 1
        if not in_turn:
            if not as_planned:
                self._sketch(rack)
            self._mend([rack], forced=True)
        return self._advance(at, [task])

    def ended(self, at: float, name: str, step: int) -> None:
        self._check_clock(at)
        if name in self.finished and name not in self.plan.racks:
            return self._advance(at)
        rack = self.plan.racks.get(name) or Rack(self._waiting(name))
        task = next((task for task in rack.made if task.move.step == step), None)
        if task is None and not 0 <= step < rack.first:
            raise error("not-started", f"the move of {name} out of step {step} has not started")
        if task is None or task.ended is not None:
            return self._advance(at)
        task.ended, hoist = at, task.move.hoist
        self.plan.queues[hoist].remove(task)
        self.plan.version += 1
        self.planner.stands[hoist] = self.line.places[task.move.target].name
        return self._advance(at, [task])

    def down(self, at: float, name: str) -> None:
        self._check_clock(at)
        self._check_equipment(name)
        self.plan.advance(at)
        if not any(o.name == name and o.since <= at and o.until == math.inf for o in self.planner.outages):
            self.planner.outages.append(Outage(name, at))
            self.gate.withdraw([r for r in self.plan.racks.values() if not r.is_on_line and self._is_caught(r)])
            self._mend([rack for rack in self.plan.racks.values() if self._is_caught(rack)])
        self._advance(at)

    def up(self, at: float, name: str) -> None:
        self._check_clock(at)
        self._check_equipment(name)
        self._advance(at)
        left = [o for o in self.planner.outages if o.name != name or o.since > at]
        if len(left) < len(self.planner.outages):
            self.planner.outages = left
            self.gate.reopen()
            far = at + 2 * self.plan.memory
            waits = [rack for rack in self.plan.racks.values() if rack.next and rack.next.time > far]
            self._mend(list(dict.fromkeys([*self._late_racks(), *filter(self._dawdles, waits)])), eager=True)
        self._advance(at)

    def moved(self, at: float, name: str, to: str | None, step: int | None = None) -> None:
        """By hand: into a place, or with `to` None off the line."""
        self._check_clock(at)
        if to is None and name in self.finished:
            return self._advance(at)
        old = self.plan.racks.get(name) or Rack(self._waiting(name))
        number = None if to is None else self._step_in(old, to, step)
        self.plan.advance(at)
        if (
            to is not None
            and old.is_on_line
            and not old.made
            and old.first == number
            and old.place == self.timing.index[to]
        ):
            return self._advance(at)
        if carrier := self.gate.find(name):
            self.gate.waiting.remove(carrier)
        for task in old.made[-1:]:
            task.ended = task.ended or at
            self.planner.stands[task.move.hoist] = (
                self.planner.stands[task.move.hoist] if task.ended < at else self.line.places[task.move.target].name
            )
        self.plan.racks.pop(name, None)
        self.stranded.discard(name)
        if to is None or number is None:
            self._finish(name)
            self.plan.link()
        else:
            rack = self.plan.racks[name] = Rack(old.carrier)
            self._put(rack, number, self.timing.index[to], at)
            self._sketch(rack)
            self._mend([rack], forced=True)
        return self._advance(at)

    # Checks

    def _check_clock(self, at: float) -> None:
        if at < self.plan.now:
            raise error("clock", f"the clock cannot go back from {self.plan.now:.10g} s to {at:.10g} s")

    def _unknown(self, sort: str, name: str, known: Any = ()) -> InputError:
        return error("unknown-name", f"unknown {sort} {name[:200]}{did_you_mean(name[:200], known)}")

    def _waiting(self, name: str) -> Carrier:
        if (carrier := self.gate.find(name)) is None:
            raise self._unknown("carrier", name)
        return carrier

    def _hoist(self, name: str) -> int:
        if name not in (names := [hoist.name for hoist in self.line.hoists]):
            raise self._unknown("hoist", name, names)
        return names.index(name)

    def _check_equipment(self, name: str) -> None:
        line = self.line
        names = [*self.timing.index, *(group.name for group in line.groups), *(hoist.name for hoist in line.hoists)]
        names += [resource.name for resource in line.resources]
        if name not in names:
            raise self._unknown("tank, hoist or resource", name, names)
        if names.count(name) > 1:
            raise error("ambiguous-name", f"{name} could be the tank or the hoist; rename one of them")

    def _check_recipe(self, name: str) -> None:
        if name not in (names := [recipe.name for recipe in self.line.recipes]):
            raise self._unknown("recipe", name, names)
        if name not in self._usable:
            try:
                evolve(self.plan.situation.line, batch=Batch([Job("J", name)]))
                alone = self.planner.board([], 0)
                fits = self.planner.inserted(alone, evolve(self._carrier("J", Job("J", name)), release=alone.horizon))
                self._usable[name] = None if fits else f"no way was found through recipe {name}, even alone"
            except InputError as cause:
                self._usable[name] = next(fault.message for fault in cause.faults if fault.severity == "error")
        if (message := self._usable[name]) is not None:
            raise error("unreachable", message)

    def _hop(self, rack: Rack, step: int, hoist: str | None, to: str | None) -> Hop:
        """The move that is reported to have started."""
        made, planned, steps = rack.made, rack.next, rack.carrier.recipe.steps
        if step != rack.first + len(made) or step >= len(steps) - 1:
            raise error("wrong-step", f"{rack.name} is at step {rack.first + len(made)}, and has no move out of {step}")
        if made and made[-1].ended is None:
            raise error("not-ended", f"the move of {rack.name} out of step {step - 1} has not ended")
        if to is not None and to not in (names := [bath.name for bath in self.line.members(steps[step + 1].place)]):
            raise error("off-route", f"{rack.name} goes to {' or '.join(names)} next, not to {to[:200]}")
        situation = self.plan.situation
        sources = [planned.move.source] if planned else situation.baths(rack.carrier, 0)
        targets = (
            [self.timing.index[to]] if to else [planned.move.target] if planned else situation.baths(rack.carrier, 1)
        )
        hoists = [self._hoist(hoist)] if hoist else [planned.move.hoist] if planned else range(len(self.line.hoists))
        legs = [situation.leg(rack.carrier, step, source, target) for source in sources for target in targets]
        ways = [(leg, number) for leg in legs for number in hoists if number in leg.ways]
        if len(ways) != 1:
            why = "no such move can be made" if not ways else "say its `hoist`, and the bath that it goes `to`"
            raise error("unreachable", f"the move of {rack.name} out of step {step} is not as planned, and {why}")
        leg, number = ways[0]
        if (queue := self.plan.queues[number]) and queue[0].begun:
            raise error("busy", f"hoist {self.line.hoists[number].name} is still carrying {queue[0].rack.name}")
        way = leg.ways[number][0]
        return Hop(step, way.source, way.target, number, 0, way.ticks + leg.least_hold)

    def _step_in(self, rack: Rack, to: str, step: int | None) -> int:
        if to not in self.timing.index:
            raise self._unknown("tank", to, self.timing.index)
        steps, now = rack.carrier.recipe.steps, rack.first + len(rack.made)
        fits = [n for n, own in enumerate(steps) if to in (bath.name for bath in self.line.members(own.place))]
        fits = [n for n in fits if n == step] if step is not None else [n for n in fits if n >= now] or fits
        if len(fits) != 1:
            why = "add its `step`" if fits else "that is not on its route"
            raise error("off-route", f"{rack.name} was moved to {to}, but {why}")
        inside = [r for r in self.plan.racks.values() if r is not rack and r.is_inside]
        inside = [r for r in inside if r.next and r.next.move.source == self.timing.index[to]]
        if len(inside) >= (self.line.places[self.timing.index[to]].slots or math.inf):
            raise error("no-slot", f"{to} is full: {', '.join(r.name for r in inside)} is in it")
        return fits[0]
