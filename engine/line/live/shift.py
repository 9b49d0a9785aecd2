"""A shift: the state of a running line, what each report does to it, and the orders that follow.

A report is checked before anything is changed, but for whether it leaves a carrier any way out.
Searches stop on counted work, so the same reports always lead to the same state.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from attrs import evolve, fields

from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.line.batch import Batch, Job
from timeway.dsl.line.block import Line
from timeway.engine.line.live.admitting import Gate, Kept, rhythm_for
from timeway.engine.line.live.plan import NOISE, Plan, Rack, Task
from timeway.engine.line.live.planner import Outage, Planner, retick
from timeway.engine.line.problem.batch import Carrier, Hop, Situation
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.problem.problem import has_own_instant
from timeway.engine.line.problem.timing import Cautious
from timeway.engine.line.result import LineResult
from timeway.engine.line.solvers.batch.insertion import led_out

_REMEMBERED = 2_000  # finished carriers, so that a repeated report does no harm
_OUTAGE_SECONDS = 600  # what an outage is taken to last, where there is no way round it
_RETRY_SECONDS = 30
_NEGLIGIBLE = 2  # seconds of overstay, for which no other order is looked for


class Shift:
    """`start` is a stored cycle to keep to. With `idle` it has no jobs and no rhythm, and waits for a saved state."""

    def __init__(self, line: Line, delay: float = 0, start: LineResult | None = None, idle: bool = False) -> None:
        self.line, self.delay = line, delay
        given: dict[str, Any] = {each.name: getattr(line, each.name) for each in fields(Line) if each.init}
        given |= {"resolution": line.tick, "cycle": None, "zones": "free"}
        given["batch"] = Batch([Job(f"J{number}", recipe.name) for number, recipe in enumerate(line.running[:1])])
        given["batch"] = line.batch or given["batch"]
        exact, cautious = Situation(Line(**given), 0), Situation(Cautious(**given, delay=delay), 0)
        exact.carriers, exact.outages, exact.hoist_outages = [], {}, {}
        self.plan = Plan(exact, delay)
        self.timing, self.planner = exact.timing, Planner(self.plan, cautious)
        self.gate = Gate(self.planner, None if idle else rhythm_for(line, cautious, start))
        self.finished: dict[str, None] = {}
        self.stranded: set[str] = set()  # on the line, with no way out that fits the others
        self.tried = (-math.inf, 0.0)  # when another order was last looked for, and the overstay that was left
        self._usable: dict[str, str | None] = {}
        self._overstays: tuple[int, dict[tuple[str, int], float]] = (-1, {})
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

    # Keeping the plan

    def _carrier(self, name: str, job: Job) -> Carrier:
        recipe = next(recipe for recipe in self.line.recipes if recipe.name == job.recipe)
        return Carrier(name, job, recipe, self.timing.up(job.release), due=job.due)

    def _put(self, rack: Rack, step: int, place: int, since: float) -> None:
        steps, up = rack.carrier.recipe.steps, self.timing.up
        rack.first, rack.place, rack.arrival = step, place, Task(rack, up(since), since, begun=True)
        if step == 0 and has_own_instant(steps[0]):
            ready = since + steps[0].window.minimum
            rack.loaded = Task(rack, up(ready), ready, begun=True)
        if step == len(steps) - 1 and has_own_instant(steps[-1]):
            rack.unloads = Task(rack, up(since), since, begun=since < self.plan.now)

    def _sketch(self, rack: Rack, hoist: int | None = None) -> None:
        """Some way out, as if it were alone on the line, for a rack that has none."""
        made, situation = rack.made, self.planner.situation
        if made and not made[-1].is_done:
            retick(made[-1], self.timing.up(made[-1].time))
        carrier = evolve(rack.carrier, step=rack.first + len(made), place=rack.places[-1], hoist=hoist)
        last = made[-1] if made else rack.arrival
        assert last is not None
        carrier.since = last.time + last.length
        if made and carrier.recipe.steps[carrier.step].stay:
            carrier.hoist = made[-1].move.hoist
        board = self.planner.board([], 0)
        situation.duties.clear()
        trip = led_out(type(board)(situation, board), carrier, 2) if carrier.moves else ()
        if trip is None:
            message = f"no hoists can take {rack.name} from {self.line.places[rack.places[-1]].name} to its route's end"
            raise error("unreachable", message, rack.carrier.job.span)
        rack.extend(trip, self.timing.tick)
        if not carrier.moves and made and has_own_instant(carrier.recipe.steps[-1]):
            rack.unloads = Task(rack, self.timing.up(carrier.since), carrier.since)

    def blockers(self, task: Task) -> Iterator[Outage]:
        """The outages that a move would run into, as it is timed now."""
        rack, hop, line = task.rack, task.move, self.line
        after = rack.moves[index + 1] if (index := hop.step - rack.first) + 1 < len(rack.moves) else None
        arrives = task.time + task.length
        leaves = after.time if after else arrives + rack.carrier.recipe.steps[-1].window.minimum
        way, steps = self.plan.shape_of(task).way, rack.carrier.recipe.steps
        target, source = line.places[hop.target].name, line.places[hop.source].name
        for outage in self.planner.outages:
            members = next((group.baths for group in line.groups if group.name == outage.name), (outage.name,))
            if outage.name == line.hoists[hop.hoist].name:
                span = task.time - way.before, arrives + way.after
            elif (target in members and target != source) or outage.name in steps[hop.step + 1].uses:
                span = arrives, leaves + 2 * NOISE
            elif hop.step == 0 and not rack.arrival and (source in members or outage.name in steps[0].uses):
                span = task.time - steps[0].window.minimum, task.time + 2 * NOISE
            elif outage.at is not None and self.planner.passes(task, outage):
                span = task.time - self.plan.memory, arrives + self.plan.memory
            else:
                continue
            if span[0] + NOISE < outage.until and outage.since + NOISE < span[1]:
                yield outage

    def _is_caught(self, rack: Rack) -> bool:
        return any(any(self.blockers(task)) for task in rack.moves if not task.begun)

    def overstays(self) -> dict[tuple[str, int], float]:
        if self._overstays[0] != self.plan.version:
            self._overstays = self.plan.version, self.plan.overstays()
        return self._overstays[1]

    def _dawdles(self, rack: Rack) -> bool:
        """Whether it is to stay long after it is done."""
        drop, lift = [rack.arrival, *rack.made][-1], rack.next
        if drop is None or lift is None:
            return False
        done = drop.time + drop.length + rack.carrier.recipe.steps[lift.move.step].window.minimum
        return lift.time > max(done, self.plan.now) + 2 * self.plan.memory

    def _late_racks(self) -> list[Rack]:
        return [self.plan.racks[name] for name in dict.fromkeys(name for name, _ in self.overstays())]

    def _advance(self, at: float, changed: list[Task] | None = None) -> None:
        plan = self.plan
        plan.advance(at, changed or ())
        self.planner.outages = [outage for outage in self.planner.outages if outage.until > at - plan.memory]
        for rack in [
            rack for rack in plan.racks.values() if (rack.moves[-1:] and rack.moves[-1].is_done) or not rack.moves
        ]:
            last = rack.tasks[-1]
            unloaded = (last.ended or last.time) + rack.carrier.recipe.steps[-1].window.minimum
            if last.is_done and unloaded < at - plan.memory and rack.name not in self.stranded:
                del plan.racks[rack.name]
                self._finish(rack.name)
        stuck = any(plan.is_overdue(queue[0]) for queue in plan.queues if queue)
        heads = [task for queue in plan.queues for task in list(islice(queue, 2)) if not task.begun]
        soon = [t.rack for t in heads if self.planner.outages and t.time < at + plan.memory and any(self.blockers(t))]
        grown = sum(self.overstays().values()) > self.tried[1] + max(_NEGLIGIBLE, self.timing.tick)
        if at >= self.tried[0] + _RETRY_SECONDS and not stuck and (grown or soon or self.stranded):
            self.gate.withdraw([rack for rack in dict.fromkeys(soon) if not rack.is_on_line])
            troubled = [plan.racks[name] for name in sorted(self.stranded)] + soon + self._late_racks()
            self._mend([rack for rack in dict.fromkeys(troubled) if rack.is_on_line], forced=bool(self.stranded))
        elif not grown:
            self.tried = self.tried[0], min(self.tried[1], sum(self.overstays().values()))
        if not stuck and not self.stranded:
            self.gate.admit()
        self._send()

    def _finish(self, name: str) -> None:
        self.finished[name] = None
        if len(self.finished) > _REMEMBERED:
            del self.finished[next(iter(self.finished))]

    def _mend(self, racks: list[Rack], forced: bool = False, eager: bool = False) -> None:
        """Looks for other ways for these racks, or else for all. Unless `forced`, the plan in hand is one of the ways."""
        plan, planner = self.plan, self.planner
        racks = [rack for rack in racks if rack.is_on_line and rack.next]
        if not racks:
            if forced:
                self.gate.withdraw([rack for rack in plan.racks.values() if not rack.is_on_line])
                planner.redraw()
                plan.link()
            self.tried = plan.now, sum(self.overstays().values())
            return
        held = best = Kept(plan, self.gate)
        least = (math.inf, math.inf, 0.0) if forced else self._trouble(eager)
        tries = [(math.inf, 0), *[(_OUTAGE_SECONDS, 0)] * any(o.until == math.inf for o in planner.outages)]
        if any(planner.is_barred(queue[0]) for queue in plan.queues if queue) or forced:
            tries += [(_OUTAGE_SECONDS, plan.reach * times) for times in (1, 3, 9)]
        for lasting, holding in tries:
            held.restore()
            planner.redraw()
            drawn, found = Kept(plan, self.gate), False
            for trips in planner.other_ways(racks, lasting, holding):
                if trips.keys() != set(racks) or forced:
                    self.gate.withdraw([rack for rack in plan.racks.values() if not rack.is_on_line], linking=False)
                for rack, trip in trips.items():
                    rack.extend(trip, self.timing.tick)
                self.gate.lose_rhythm()
                plan.link()
                if (trouble := self._trouble(eager)) < least:
                    best, least = Kept(plan, self.gate), trouble
                found = True
                drawn.restore()
                if least[:2] == (0, 0):
                    break
            if found and least[0] == 0:
                break
        best.restore()
        if forced and best is held:
            self.gate.withdraw([rack for rack in plan.racks.values() if not rack.is_on_line], linking=False)
            planner.redraw()
            plan.link()
        self.stranded = {rack.name for rack in racks} if forced and best is held else set()
        self.tried = plan.now, sum(self.overstays().values())

    def _trouble(self, eager: bool) -> tuple[float, float, float]:
        """How many racks are about to run into an outage, the seconds of overstay and, if `eager`, when they end."""
        soon = self.plan.now + _OUTAGE_SECONDS - self.plan.memory
        tasks = (t for rack in self.plan.racks.values() for t in rack.moves if not t.begun and t.time < soon)
        caught = {task.rack for task in tasks if self.planner.outages and any(self.blockers(task))}
        ends = sum(rack.moves[-1].time for rack in self.plan.racks.values() if rack.is_on_line and rack.moves)
        return len(caught), round(sum(self.overstays().values()), 3), ends * eager

    def _send(self) -> None:
        """An idle hoist is taken to have made way for a neighbour that has begun its move."""
        for queue in self.plan.queues:
            if queue and queue[0].begun:
                for hoist in self.timing.rail_of[queue[0].move.hoist].hoists:
                    self.planner.make_way(hoist, queue[0])
