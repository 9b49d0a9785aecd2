"""Changing the order of the plan in hand: letting carriers in, and finding other ways for those on the line."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from timeway.engine.control import Budget, Options
from timeway.engine.line.live.plan import NOISE, Held, Plan, Rack, Task, held_by
from timeway.engine.line.problem.batch import Carrier, Duty, Situation, Trip, Trips
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.outset import standing
from timeway.engine.line.problem.problem import FIXED, Claim
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.problem.timing import standing_way
from timeway.engine.line.solvers.batch.admission import shifted
from timeway.engine.line.solvers.batch.insertion import entered, led_out
from timeway.engine.line.solvers.batch.rescue import rescued
from timeway.engine.line.solvers.registry import choose

_RESCUE_WORK = 0.15
_MODELLED_MOVES = 40  # more would take too long to answer


class Outage(NamedTuple):
    """In seconds. One that was reported has no known end. A hoist may be parked `at` a position or a place."""

    name: str
    since: float
    until: float = math.inf
    at: float | str | None = None


class Rhythm(NamedTuple):
    """A cycle's trips in the order of entry, with their recipes. They repeat after `period` ticks."""

    cycle: int
    period: int
    trips: Sequence[tuple[str, Trip]]

    def place(self, number: int, anchor: int) -> tuple[str, Trip]:
        lap, index = divmod(number, len(self.trips))
        return self.trips[index][0], shifted(self.trips[index][1], anchor + lap * self.period)


class Planner:
    """`situation` is the cautious one, so all that is planned here has time to spare for late moves."""

    def __init__(self, plan: Plan, situation: Situation) -> None:
        self.plan, self.situation, self.timing = plan, situation, situation.timing
        self.outages: list[Outage] = []
        self.stands: list[float | str | None] = [None] * len(situation.line.hoists)  # where each was last sent
        self.empty = Board(situation)

    def board(self, racks: Iterable[Rack], lasting: float = math.inf, since: int | None = None) -> Board:
        """With these racks booked. Outages of no known end are taken to last for `lasting` seconds more."""
        self._situate(lasting, since)
        board = Board(self.situation, self.empty)
        for rack in racks:
            for drop, task in zip((rack.arrival, *rack.moves), rack.moves):
                if task.ended is None or task.ended >= self.plan.now - self.plan.memory:
                    board.engage(task.tick, self.plan.shape_of(task, board))
                if drop and not task.begun and rack.carrier.recipe.steps[task.move.step].stay:
                    begins = drop.tick + self.timing.up(drop.length)
                    way = standing_way(task.move.source)
                    board.engage(begins, board.shape(task.move.hoist, way, max(0, task.tick - begins)))
            for held in self._held(rack):
                begin, end = held.first.tick + held.begins, held.last.tick + held.ends
                extra = (held.step == 0, begin == end) if held.resource.places else (0, 0)
                board.take(held.resource, (2 * begin + extra[0], 2 * end + extra[1]), held.units)
                board.busy_until = max(board.busy_until, end)
        return board

    def _held(self, rack: Rack) -> Iterator[Held]:
        """What a lift has freed is free, whatever time it had to spare."""
        for held in held_by(rack, self.situation):
            soaks = held.step < len(rack.carrier.recipe.steps) - 1 and held.resource.kind in ("place", "resource")
            if not (soaks and held.last.hop and held.last.begun):
                yield held

    def position(self, hoist: int) -> float | str | None:
        """Where a hoist that makes no move is now, if it sets off for its next one as late as it can."""
        queue, where, timing = self.plan.queues[hoist], self.stands[hoist], self.timing
        if where is None or not queue:
            return where
        source = queue[0].move.source
        start = timing.index[where] if isinstance(where, str) else timing.spot(hoist, where)
        ride = timing.empty_from(hoist, start)[source]
        left = queue[0].time - self.plan.shape_of(queue[0]).way.before - self.plan.now
        if left >= ride:
            return where
        if left <= 0 or timing.line.travel:
            return timing.line.places[source].name
        # To the half metre, since every new position is kept for good.
        here, there = timing.at(hoist, start), timing.at(hoist, source)
        return max(min(here, there), min(max(here, there), round(2 * (there + (here - there) * left / ride)) / 2))

    def _situate(self, lasting: float, since: int | None) -> None:
        situation, timing, now = self.situation, self.timing, self.plan.now
        situation.now = timing.up(now) if since is None else since
        situation.carriers, situation.fixed, situation.duties = [], [], []
        situation.outages, situation.hoist_outages = {}, {}
        hoists = [hoist.name for hoist in situation.line.hoists]
        for name, begins, until, at in self.outages:
            until = now + lasting if until == math.inf else until
            period = timing.down(begins), FOREVER if until == math.inf else timing.up(until)
            situation.note_outage(name, period)
            if at is not None:
                end = min(period[1], period[0] + (timing.up(max(0, now - begins)) + (1 << 22) >> 20 << 20))
                situation.duties.append(standing(situation, hoists.index(name), at, period[0], end))
                # The duty has to end some time, but no plan may wait for that.
                for hoist in hoists if until == math.inf else ():
                    situation.note_outage(hoist, (end - self.plan.reach, FOREVER))
        for index, queue in enumerate(self.plan.queues):
            if not (queue and queue[0].begun) and (where := self.position(index)) is not None:
                drive = timing.empty_drives[index]
                braking = timing.up(drive.speed / drive.acceleration) * (where != self.stands[index])
                situation.duties.append(standing(situation, index, where, situation.now, situation.now + braking))

    def make_way(self, hoist: int, task: Task) -> None:
        """Notes that a hoist has got out of the way of another's move."""
        where, timing, hop = self.stands[hoist], self.timing, task.move
        if where is not None and hoist != hop.hoist:
            here = timing.at(hoist, timing.index[where]) if isinstance(where, str) else where
            low, high = self.room(hoist, task)
            self.stands[hoist] = where if low <= here <= high else min(high, max(low, here))

    def room(self, hoist: int, task: Task) -> tuple[float, float]:
        """The stretch in which a hoist is clear of the whole of another's move."""
        hop, rail = task.move, self.timing.rail_of[hoist]
        ends, gap = (rail.positions[hop.source], rail.positions[hop.target]), (hoist - hop.hoist) * rail.clearance
        return (round(max(ends) + gap, 6), math.inf) if hoist > hop.hoist else (-math.inf, round(min(ends) + gap, 6))

    def passes(self, task: Task, parked: Outage) -> bool:
        """Whether a move needs the room of a parked hoist."""
        hoist = [hoist.name for hoist in self.situation.line.hoists].index(parked.name)
        if self.timing.rail_of[hoist] is not self.timing.rail_of[task.move.hoist] or parked.at is None:
            return False
        here = self.timing.at(hoist, self.timing.index[parked.at]) if isinstance(parked.at, str) else parked.at
        low, high = self.room(hoist, task)
        return not low - NOISE <= here <= high + NOISE

    def redraw(self) -> None:
        """The ticks are set to the times. Rounding all of them up keeps every gap of whole ticks."""
        for task in (task for rack in self.plan.racks.values() for task in rack.tasks):
            late = self.plan.late_start(task) - self.plan.delay * (task.hop is not None and task.is_done)
            retick(task, self.timing.up(max(late, task.time - self.plan.delay)))

    def inserted(self, board: Board, carrier: Carrier) -> Trip | None:
        return entered(board, carrier, max(carrier.release, board.situation.now) + self.loading(carrier))

    def loading(self, carrier: Carrier) -> int:
        return self.timing.up(carrier.recipe.steps[0].window.minimum)

    def anchor_for(
        self, board: Board, rhythm: Rhythm, number: int, carriers: dict[str, Carrier], since: int
    ) -> int | None:
        """The least at which the rhythm fits, from this place on, behind all that is booked."""
        anchor = since - rhythm.place(number, 0)[1][0].start
        while anchor < FOREVER // 4:
            for later in range(number, number + 100):
                recipe, trip = rhythm.place(later, 0)
                if later > number and trip[0].start + anchor > board.busy_until + board.influence:
                    return anchor
                if delay := board.delay(carriers[recipe], trip, anchor, outages=later == number):
                    anchor += delay
                    break
            else:
                return anchor
        return None

    def other_ways(self, racks: list[Rack], lasting: float, holding: int = 0) -> Iterator[dict[Rack, Trip]]:
        """New trips: for these racks alone, and then for all that are on the line. The plan must be redrawn.

        A move under way towards a place that is full goes on for `holding` ticks more.
        """
        staying = [rack for rack in self.plan.racks.values() if rack not in racks]
        for order in (racks, racks[::-1])[: min(2, len(racks))] if not holding else ():
            stubs = {rack: _stub(rack) for rack in order}
            found: dict[Rack, Trip] = {}
            for rack in order:
                others = [stubs[other] for other in order if other is not rack]
                board = self.board([*staying, *others], lasting)
                for task in rack.made[-2:]:
                    board.engage(task.tick, self.plan.shape_of(task, board))
                for held in held_by(rack, self.situation):
                    if held.last.begun and held.resource.kind == "shuttle":
                        board.take(held.resource, (2 * held.first.tick, 2 * (held.last.tick + held.ends)), held.units)
                if (trip := led_out(board, self._live(rack, 0), 0)) is None:
                    break
                found[rack] = trip
                stubs[rack].extend(trip, self.timing.tick)
            else:
                yield found
        if trips := self._rescued(lasting, holding):
            yield trips

    def _rescued(self, lasting: float, holding: int) -> dict[Rack, Trip] | None:
        situation, plan = self.situation, self.plan
        self._situate(lasting, None)
        situation.duties += [self._duty(task, holding) for task in plan.moves() if task.begun]
        racks = {self._live(rack, holding): rack for rack in plan.racks.values() if rack.is_on_line and rack.next}
        for rack in (rack for rack in plan.racks.values() if rack.is_on_line):
            # All that no new trip changes, such as an unloading, or a shuttle's way back.
            for held in self._held(rack):
                end = held.last.tick + held.ends
                if end >= situation.now and (held.last.begun or not rack.next):
                    begin = max(situation.now - 1, held.first.tick + held.begins)
                    situation.fixed.append(Claim(held.resource, 1, FIXED, begin, FIXED, end, held.units))
        situation.carriers = list(racks)
        empty = Board(situation, self.empty)
        if situation.outages and not all(led_out(empty, carrier, 2) for carrier in racks):
            return None
        stored: Trips = {c: tuple(task.move for task in rack.moves if not task.begun) for c, rack in racks.items()}
        stored = {carrier: trip for carrier, trip in stored.items() if not situation.misfit(carrier, trip)}
        stored = {c: trip for c, trip in stored.items() if not situation.overstays(c, trip)}
        budget = Budget(Options(work_limit=_RESCUE_WORK, workers=1))
        budget.spend(_RESCUE_WORK * (sum(carrier.moves for carrier in racks) > _MODELLED_MOVES))  # two tries, no more
        trips = rescued(empty, stored, choose("auto"), budget, _MODELLED_MOVES).trips if racks else None
        return {rack: trips[carrier] for carrier, rack in racks.items()} if trips else None

    def _duty(self, task: Task, holding: int = 0) -> Duty:
        hop = task.move
        return Duty(hop.hoist, self.plan.shape_of(task).way, hop.start, hop.end + holding * self.is_barred(task))

    def is_barred(self, task: Task) -> bool:
        """Whether a move is under way towards a place that has no slot for it yet."""
        if not task.begun or task.is_done or task.move.source == task.move.target:
            return False
        inside = [rack for rack in self.plan.racks.values() if rack is not task.rack and rack.is_inside]
        full = sum(rack.next is not None and rack.next.move.source == task.move.target for rack in inside)
        return full >= (self.situation.line.places[task.move.target].slots or math.inf)

    def barred_until(self, task: Task) -> float:
        """For a move under way: when its target has a slot for it, as planned."""
        if not self.is_barred(task):
            return -math.inf
        lifts = [rack.next for rack in self.plan.racks.values() if rack is not task.rack and rack.is_on_line]
        return min(lift.time for lift in lifts if lift and lift.move.source == task.move.target)

    def _live(self, rack: Rack, holding: int) -> Carrier:
        made, lift = rack.made, rack.next
        assert lift is not None
        carrier = evolve(
            rack.carrier, step=lift.move.step, place=lift.move.source, past=tuple(t.move for t in made[-1:])
        )
        if made:
            last = made[-1]
            late = self.plan.delay + self.timing.seconds(holding * self.is_barred(last))
            carrier.since = last.ended or self.plan.late_start(last) + last.length + late
        elif rack.arrival:
            carrier.since = rack.arrival.time
        if carrier.recipe.steps[carrier.step].stay:
            carrier.hoist = made[-1].move.hoist if made else lift.move.hoist
        return carrier


def retick(task: Task, tick: int) -> None:
    if task.hop:
        task.hop = task.hop._replace(start=tick, end=task.hop.end + tick - task.hop.start)
    task.tick = tick


def _stub(rack: Rack) -> Rack:
    """A copy that can be given a new trip."""
    return evolve(rack, moves=list(rack.moves))
