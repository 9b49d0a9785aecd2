"""Where hoists wait, and what they wait for, so that no delay lets them meet.

A hoist's day is a chain of legs, each of which goes one way: to the source, to the target, and to each place where its
path turns or last stops before the next move. A leg towards a neighbour must wait for the neighbour's last leg out of
the stretch that it enters. That keeps, for every stretch of rail, the order in which the schedule uses it; so hoists
never meet, never wait for each other in a ring, and reach each tank in the planned order. Only a shuttle, which joins
two rails, needs more.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from attrs import define

from timeway.dsl.faults import error
from timeway.engine.line.problem.motion import Track
from timeway.engine.line.result import Ride
from timeway.engine.line.schedule.schedule import NEAR, Course, Schedule, TimedMove, exact

_APART = 2e-4  # metres: more than the rounding of a waiting place
END = "end"


class Interlock(NamedTuple):
    """Transport number `transport`, `cycle` cycles from this one, must have got through `phase`.

    The phases are "source" (the hoist is over it), "lifted", "target", "released", "wait 1" and so on, and "end", at
    the last waiting place. A hoist that `follows` need not stand still until then: it keeps the clearance from all
    that the other hoist has still to cover.
    """

    transport: int
    phase: str = END
    cycle: int = 0
    follows: bool = False


class Wait(NamedTuple):
    """A position on the rail, and the interlock on going there."""

    position: float
    after: Interlock | None = None


class Guards(NamedTuple):
    approach: Interlock | None = None
    lift: Interlock | None = None
    carry: Interlock | None = None
    lower: Interlock | None = None
    waits: tuple[Wait, ...] = ()


class Task(NamedTuple):
    """A row in one cycle of the pattern, counted from 0. `start` counts from the start of the pattern."""

    number: int
    cycle: int
    hoist: str
    work: TimedMove | Ride | None
    start: float


@define(eq=False)
class _Leg:
    """The schedule makes it from `latest` to `due`. Under the interlocks, with no delay, it is over by `end`."""

    task: Task
    phase: str
    origin: float
    goal: float
    ready: float  # when the hoist's own work lets it set off
    latest: float
    due: float
    takes: float
    end: float = math.inf
    guard: Interlock | None = None

    @property
    def side(self) -> int:
        return 0 if abs(self.goal - self.origin) < _APART / 4 else 1 if self.goal > self.origin else -1


def is_past(schedule: Schedule, work: TimedMove | Ride | None) -> bool:
    """Whether it is a batch's move that was over before the plan begins."""
    now = (schedule.result.replanned_at or 0) if schedule.line.batch else -math.inf
    return isinstance(work, TimedMove) and work.end + work.way.after <= now + NEAR


def placed_at(schedule: Schedule, name: str) -> float | None:
    """When a hoist needs a row that only places it: one that shares a rail, and is not simply at its next source."""
    line, rows = schedule.line, schedule.legs.get(name)
    number = next((number for number, hoist in enumerate(line.hoists) if hoist.name == name), None)
    if number is None or rows is None or len(schedule.timing.rail_of[number].hoists) < 2 or not schedule.result.moves:
        return None
    if not line.batch:
        return None if rows else 0
    now = schedule.result.replanned_at or 0
    first = next((row for row in rows if not is_past(schedule, row)), None)
    if first is None:
        return now
    begins = first.start - first.way.before
    return now if begins > now + NEAR and _runs(_course(schedule, name), now, begins) else None


def guards_of(schedule: Schedule, series: list[list[Task]], cycles: int) -> dict[tuple[int, int], Guards]:
    """By transport and cycle. `series` has each row's task in each cycle."""
    chains: dict[str, list[Task]] = defaultdict(list)
    for task in sorted((task for tasks in series for task in tasks), key=lambda task: (task.cycle, task.number)):
        chains[task.hoist].append(task)
    found = {(task.number, task.cycle): Guards() for tasks in series for task in tasks}
    for rail in schedule.timing.rails:
        if len(rail.hoists) > 1 and series:
            own = [list(_legs(schedule, hoist, chains[schedule.line.hoists[hoist].name])) for hoist in rail.hoists]
            _Rail(schedule, own, rail.clearance, cycles).interlock()
            for task, legs in groupby((leg for each in own for leg in each), lambda leg: leg.task[:2]):
                found[task[0], task[1]] = _guards(list(legs))
    for shuttle in schedule.line.shuttles:
        for task, part, interlock in _crossings(schedule, shuttle.name, chains, cycles):
            old = found[task.number, task.cycle]
            new = old._replace(lift=interlock) if part == "lift" else old._replace(lower=interlock)
            found[task.number, task.cycle] = new
    return found


def _guards(legs: list[_Leg]) -> Guards:
    if legs[0].task.work is None:
        return Guards(waits=tuple(Wait(leg.goal, leg.guard) for leg in legs))
    approach, carry, *rest = legs
    waits = tuple(Wait(leg.goal, leg.guard) for leg in rest if leg.side or leg.guard)
    return Guards(approach=approach.guard, carry=carry.guard, waits=waits)


def _course(schedule: Schedule, hoist: str) -> Course:
    if hoist not in schedule.courses:
        raise error("no-paths", f"the result for line {schedule.line.name} has no path for hoist {hoist} to follow")
    return schedule.courses[hoist]


class _Run(NamedTuple):
    start: float
    end: float
    goal: float
    side: bool


def _runs(course: Course, start: float, end: float, to_a_move: bool = False) -> list[_Run]:
    """Rides that go the same way are one, except the last to a move."""
    rides = [
        _Run(ride[0][0], ride[-1][0], round(ride[-1][1], 4), ride[-1][1] > ride[0][1])
        for ride in (course.rides(start, end) if end > start + NEAR else ())
        if abs(ride[-1][1] - ride[0][1]) > _APART
    ]
    last = [rides.pop()] if to_a_move and rides else []
    alike = (list(own) for _, own in groupby(rides, lambda ride: ride.side))
    return [own[-1]._replace(start=own[0].start) for own in alike] + last


def _legs(schedule: Schedule, hoist: int, tasks: list[Task]) -> Iterator[_Leg]:
    timing, is_batch = schedule.timing, schedule.line.batch is not None
    course, drive = _course(schedule, schedule.line.hoists[hoist].name), timing.empty_drives[hoist]
    now = (schedule.result.replanned_at or 0) if is_batch else -math.inf
    spans = []
    for task in tasks:
        if isinstance(row := task.work, TimedMove):
            track = timing.track(hoist, row.way, task.start, task.start + row.end - row.start)
            spans += [(task, track)] * (not is_past(schedule, row))
        else:
            here = round(course.at(task.start), 4)
            spans.append((task, Track(here, here, task.start, task.start, task.start, task.start, drive)))
    if not spans:
        return
    begins = [track.begin for _, track in spans]
    begins.append(max(schedule.period, now) if is_batch else begins[0] + schedule.period)
    gaps, approaches = [], list[_Run | None]()
    for turn, ((_, track), until) in enumerate(zip(spans, begins[1:]), 1):
        to_a_move = spans[turn % len(spans)][0].work is not None and not (is_batch and turn == len(spans))
        gaps.append(runs := _runs(course, track.done, until, to_a_move))
        approaches.append(runs.pop() if to_a_move and runs else None)

    def empty(task: Task, phase: str, origin: float, ready: float, run: _Run) -> _Leg:
        takes = drive.time(abs(run.goal - origin))
        return _Leg(task, phase, origin, run.goal, ready, min(run.start, run.end - takes), run.end, takes)

    for turn, ((task, track), runs) in enumerate(zip(spans, gaps)):
        if task.work is not None:
            before, shift = spans[turn - 1][1], 0 if turn else schedule.period
            if (run := approaches[turn - 1]) and (turn or not is_batch):
                origin = gaps[turn - 1][-1].goal if gaps[turn - 1] else before.target
                run = _Run(run.start - shift, run.end - shift, track.source, run.side)
                yield empty(task, "source", origin, before.done - shift, run)
            else:
                yield _Leg(task, "source", track.source, track.source, track.begin, track.begin, track.begin, 0)
            takes = track.arrive - track.depart
            yield _Leg(task, "target", track.source, track.target, track.depart, track.depart, track.arrive, takes)
        here = track.target
        if not runs or (task.work is None and is_batch):
            runs = [_Run(track.done, track.done, here, False), *runs]
        for count, run in enumerate(runs, 1):
            yield empty(task, END if count == len(runs) else f"wait {count}", here, track.done, run)
            here = run.goal


class _Rail:
    """The legs of a rail's hoists, from left to right. A turn numbers a hoist's legs on through every pattern."""

    def __init__(self, schedule: Schedule, legs: list[list[_Leg]], clearance: float, cycles: int) -> None:
        self._legs, self._clearance, self._cycles = legs, clearance, cycles
        self._period, self._repeats = schedule.period, schedule.line.batch is None
        self._starts = [list(accumulate((leg.latest for leg in own), max)) for own in legs]
        self._where = {
            (leg.task.number, leg.task.cycle, leg.phase): (hoist, turn)
            for hoist, own in enumerate(legs)
            for turn, leg in enumerate(own)
        }

    def interlock(self) -> None:
        """Gives each leg its guard. One that would delay the schedule by standing still follows instead."""
        alike: dict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
        for (number, _, phase), (hoist, turn) in self._where.items():
            alike[number, phase].append((hoist, turn))
            self._legs[hoist][turn].guard = self._needed(hoist, turn)
        for hoist, turn in self._where.values():
            leg = self._legs[hoist][turn]
            leg.end = leg.due if leg.guard else min(leg.due, self._free(hoist, turn) + leg.takes)
        cycle = self._period / self._cycles
        for own in sorted(
            alike.values(), key=lambda own: max(self._at(*at).due - self._at(*at).task.cycle * cycle for at in own)
        ):
            self._settle(own)
        for own in alike.values():
            if all(self._is_implied(*at) for at in own):
                for at in own:
                    self._at(*at).guard = None

    def _at(self, hoist: int, turn: int) -> _Leg:
        return self._legs[hoist][turn % len(self._legs[hoist])]

    def _shift(self, hoist: int, turn: int) -> float:
        return turn // len(self._legs[hoist]) * self._period

    def _back(self, hoist: int, turn: int) -> range:
        """The turns before this one, as far back as there is anything new."""
        return range(turn - 1, turn - 1 - len(self._legs[hoist]) if self._repeats else -1, -1)

    def _free(self, hoist: int, turn: int) -> float:
        before = (self._at(hoist, each).end + self._shift(hoist, each) for each in self._back(hoist, turn)[:1])
        leg = self._at(hoist, turn)
        return min(leg.latest, max([leg.ready, *before]))

    def _needed(self, hoist: int, turn: int) -> Interlock | None:
        """The neighbour's last leg out of the stretch that this one enters."""
        leg = self._legs[hoist][turn]
        side, other = leg.side, hoist + leg.side
        if not side or not 0 <= other < len(self._legs) or not self._legs[other]:
            return None
        starts, count = self._starts[other], len(self._legs[other])
        lap = math.floor((leg.due - starts[0]) / self._period) if self._repeats else 0
        for its in self._back(other, lap * count + bisect_left(starts, leg.due - lap * self._period - NEAR)):
            away = self._at(other, its)
            if away.side == side and side * (away.origin - leg.goal) < self._clearance - _APART:
                cycles = away.task.cycle + its // count * self._cycles - leg.task.cycle
                return Interlock(away.task.number, away.phase, cycles)
        return None

    def _awaited(self, leg: _Leg, guard: Interlock) -> tuple[int, int] | None:
        lap, cycle = divmod(leg.task.cycle + guard.cycle, self._cycles)
        found = self._where.get((guard.transport, cycle, guard.phase))
        return found and (found[0], found[1] + lap * len(self._legs[found[0]]))

    def _opens(self, leg: _Leg, guard: Interlock) -> float:
        at = self._awaited(leg, guard)
        return self._at(*at).end + self._shift(*at) if at else math.inf

    def _covers(self, leg: _Leg, guard: Interlock) -> bool:
        """Whether waiting for this guard does for the leg's own, and costs no time."""
        new, old = self._awaited(leg, guard), leg.guard and self._awaited(leg, leg.guard)
        is_later = new is not None and (old is None or (new[0] == old[0] and new[1] >= old[1]))
        return is_later and self._opens(leg, guard) <= leg.latest + (NEAR if guard == leg.guard else -NEAR)

    def _settle(self, own: list[tuple[int, int]]) -> None:
        """One leg of one row in every cycle. They share one guard if they can."""
        legs = [self._at(*at) for at in own]
        guards = sorted({leg.guard for leg in legs if leg.guard})
        common = next((guard for guard in guards if all(self._covers(leg, guard) for leg in legs)), None)
        tight = {leg.guard for leg in legs if leg.guard and not self._covers(leg, leg.guard)}
        for at, leg in zip(own, legs):
            leg.guard = common or leg.guard
            opens = self._opens(leg, leg.guard) if leg.guard else -math.inf
            if leg.guard and not common and leg.guard in tight:
                leg.guard = leg.guard._replace(follows=True)
            leg.end = min(leg.due, max(self._free(*at), opens) + leg.takes)

    def _is_implied(self, hoist: int, turn: int) -> bool:
        """Whether an earlier leg of the same hoist has waited for as much."""
        leg = self._at(hoist, turn)
        if (needed := leg.guard and self._awaited(leg, leg.guard)) is None:
            return True
        for before in self._back(hoist, turn):
            earlier = self._at(hoist, before)
            if earlier.guard and (had := self._awaited(earlier, earlier.guard)) and had[0] == needed[0]:
                its = had[1] + before // len(self._legs[hoist]) * len(self._legs[had[0]])
                # One that followed is known to be clear only as far as it went itself.
                is_clear = not earlier.guard.follows or leg.side * (earlier.goal - leg.goal) >= 0
                if its > needed[1] or (its == needed[1] and is_clear):
                    return True
                if its < needed[1]:
                    break  # guards on a neighbour seldom go back, and one too many does no harm
        return False


_DROP, _CROSS, _LIFT, _RETURN = range(4)


class _Visit(NamedTuple):
    """Something that happens to a shuttle, in this lap of the pattern, and the rails at which it begins and ends."""

    time: float
    kind: int
    task: Task
    lap: int
    source: str | None
    target: str | None


def _crossings(
    schedule: Schedule, shuttle: str, chains: dict[str, list[Task]], cycles: int
) -> Iterator[tuple[Task, str, Interlock]]:
    """A shuttle waits for each lowering and lifting, and each of them for the ride before it."""
    rails, visits = {hoist.name: hoist.rail for hoist in schedule.line.hoists}, list[_Visit]()
    for task in (task for tasks in chains.values() for task in tasks):
        if isinstance(work := task.work, TimedMove):
            rail = rails[task.hoist]
            if work.move.target == shuttle:
                visits.append(_Visit(task.start + work.end - work.start, _DROP, task, 0, rail, rail))
            if work.move.source == shuttle:
                visits.append(_Visit(task.start, _LIFT, task, 0, rail, rail))
        elif work and work.shuttle == shuttle:
            kind = _RETURN if work.carrier is None else _CROSS
            visits.append(_Visit(task.start, kind, task, 0, work.source, work.target))
    laps = (0,) if schedule.line.batch else (-2, -1, 0, 1)
    visits = [v._replace(time=exact(v.time + lap * schedule.period), lap=lap) for lap in laps for v in visits]
    for before, visit in pairwise(_in_turn(visits)):
        if visit.lap == 0 and (before.task.hoist == shuttle) != (visit.task.hoist == shuttle):
            phase = "released" if before.kind == _DROP else "lifted" if before.kind == _LIFT else END
            interlock = Interlock(before.task.number, phase, before.task.cycle + before.lap * cycles - visit.task.cycle)
            yield visit.task, "lower" if visit.kind == _DROP else "lift", interlock


def _in_turn(visits: list[_Visit]) -> Iterator[_Visit]:
    """By time. What happens at one instant goes on from where the shuttle is: drop, cross, lift, return."""
    kind, rail = _RETURN, None
    for _, same in groupby(sorted(visits, key=lambda visit: visit.time), lambda visit: visit.time):
        left = list(same)
        while left:
            order = (_CROSS, _LIFT, _DROP, _RETURN) if kind in (_DROP, _CROSS) else (_DROP, _RETURN, _CROSS, _LIFT)
            ranks = [(rail not in (None, visit.source), order.index(visit.kind)) for visit in left]
            yield (visit := left.pop(ranks.index(min(ranks))))
            kind, rail = visit.kind, visit.target
