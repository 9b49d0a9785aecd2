"""Keeping a shift's plan sound as time passes: when to look for another order of moves, and which one to take."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from attrs import evolve, fields

from timeway.dsl.faults import error
from timeway.dsl.line.batch import Batch, Job
from timeway.dsl.line.block import Line
from timeway.engine.line.live.admitting import Gate, Kept, rhythm_for
from timeway.engine.line.live.plan import NOISE, Plan, Rack, Task
from timeway.engine.line.live.planner import Outage, Planner, retick
from timeway.engine.line.problem.batch import Carrier, Situation
from timeway.engine.line.problem.problem import has_own_instant
from timeway.engine.line.problem.timing import Cautious
from timeway.engine.line.result import LineResult
from timeway.engine.line.solvers.batch.insertion import led_out

_REMEMBERED = 2_000  # finished carriers, so that a repeated report does no harm
_OUTAGE_SECONDS = 600  # what an outage is taken to last, where there is no way round it
_RETRY_SECONDS = 30
_NEGLIGIBLE = 2  # seconds of overstay, for which no other order is looked for


class Upkeep:
    """The state of a running line, apart from how it is reported."""

    def __init__(self, line: Line, delay: float, start: LineResult | None, idle: bool) -> None:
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
        self._overstays: tuple[int, dict[tuple[str, int], float]] = (-1, {})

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
        """Looks for other ways for these racks, or else for all. Unless `forced`, the plan in hand may stay."""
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
