"""A hoist's program: steps that follow one another without a gap, from 0 to the end of the pattern or batch."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from timeway.dsl.faults import error
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Hoist
from timeway.engine.line.problem.motion import Drive
from timeway.engine.line.result import Move
from timeway.engine.line.schedule.schedule import NEAR, Course, Point, Schedule, TimedMove

_DECIMALS = 3
_LOADED_RIDES = ("move", "carry")


class Action(NamedTuple):
    """`source` and `target` are the places where it starts and ends, or None where that is between two."""

    action: str
    start: float
    end: float
    source: str | None
    target: str | None
    move: Move | None = None
    remark: str = ""


def _steps_of(row: TimedMove, hoist: Hoist, schedule: Schedule, course: Course | None) -> list[Action]:
    move, way = row.move, row.way
    pickup = hoist.pickup if (own := schedule.line.places[way.source].pickup) is None else own
    source, target, ready = move.source, move.target, row.start - way.before + pickup
    held = f"{row.hold:.{_DECIMALS}f}".rstrip("0").rstrip(".")
    hold = f"includes a hold of {held} s" if row.hold else ""
    steps = [
        Action("pick up", ready - pickup, ready, source, source, move),
        Action("open lid", ready, row.start, source, source, move),
        *(_parts(row, hoist, schedule, course) or [Action("move", row.start, row.end, source, target, move, hold)]),
        Action("release", row.end, row.end + way.after, target, target, move),
    ]
    # A repeated dip has no ride. If it takes no time to lift either, a ride of no length marks the move.
    is_lifted = any(step.action in ("lift", "drip", "hold") and step.end > step.start + NEAR for step in steps)
    return [
        step
        for step in steps
        if step.end > step.start + NEAR
        or step.source != step.target
        or (step.action in _LOADED_RIDES and not is_lifted)
    ]


def _parts(row: TimedMove, hoist: Hoist, schedule: Schedule, course: Course | None) -> list[Action]:
    """Empty where travel times are given, or where the path shows that the move is made in another way."""
    move, way = row.move, row.way
    source, target = schedule.line.places[way.source], schedule.line.places[way.target]
    step = schedule.recipes[move.recipe].steps[move.step]
    lift = hoist.lift if source.lift is None else source.lift
    drip = next(time for time in (step.drip, source.drip, hoist.drip) if time is not None)
    lifted, arrives = row.start + lift, row.end - way.down
    departs = arrives - way.ride
    # A bridge that needs longer across the rows than along the rail sets off across them first.
    crosses = min(departs, arrives - abs(source.across - target.across) / (hoist.cross_speed or math.inf))
    stops = ((departs, source), (arrives, target))
    if course is None or crosses < lifted + drip - NEAR:
        return []
    if any(abs(course.at(time) - (position(place, hoist.rail) or 0)) > 0.001 for time, place in stops if time > 0):
        return []
    rides = [Action("carry", crosses, arrives, move.source, move.target, move)]
    if way.ride > 0 and crosses < departs - NEAR:
        rides = [rides[0]._replace(end=departs, target=None), rides[0]._replace(start=departs, source=None)]
    return [
        Action("lift", row.start, lifted, move.source, move.source, move),
        Action("drip", lifted, lifted + drip, move.source, move.source, move),
        Action("hold", lifted + drip, crosses, move.source, move.source, move),
        *rides,
        Action("open lid", arrives, arrives + target.lid, move.target, move.target, move),
        Action("lower", arrives + target.lid, row.end, move.target, move.target, move),
    ]


class Program:
    """What one hoist does at every instant of a schedule. Raises InputError if it needs a path and has none."""

    def __init__(self, schedule: Schedule, hoist: Hoist) -> None:
        line, self._course = schedule.line, schedule.courses.get(hoist.name)
        if not self._course and not line.travel:
            raise error("no-paths", f"the result for line {line.name} has no path for hoist {hoist.name} to follow")
        self._schedule, self._line, self._hoist, self._period = schedule, line, hoist, schedule.period
        self._batch = line.batch
        self._spots = {place.name: at for place in line.places if (at := position(place, hoist.rail)) is not None}
        # Under a bridge, a position along the rail does not tell the place.
        has_rows = len({place.across for place in line.places if place.name in self._spots}) > 1
        self._at = {} if has_rows else {self._spot(name): name for name in reversed(self._spots)}
        self._may_lag = has_rows or line.measured is not None
        self._accelerates = any(each.acceleration or each.loaded_acceleration for each in line.hoists)

    def steps(self) -> list[Action]:
        """What runs past the end of a cycle is cut there, and goes on at 0."""
        shifts = (0,) if self._batch else (-self._period, 0, self._period)
        whole = list(self.unbroken())
        cut = (self._cut(step, shift) for shift in shifts for step in whole)
        return [step for step in cut if step]

    def positions(self, step: Action) -> tuple[float, float] | tuple[None, None]:
        """Where the step starts and ends, on a line that has positions."""
        if (course := self._course) is None:
            return None, None
        return self._spot(step.source or course.at(step.start)), self._spot(step.target or course.at(step.end))

    def unbroken(self) -> Iterator[Action]:
        """The steps whole: the first may start before 0, and the last end after the period."""
        rows = self._schedule.legs[self._hoist.name]
        moves = [_steps_of(row, self._hoist, self._schedule, self._course) for row in rows]
        now, here = self._outset(moves)
        for steps in moves:
            remark = self._stays_for(steps[0].move)
            between = self._between(now, here, steps[0].start, steps[0].source)
            yield from (step._replace(remark=remark) if step.action == "wait" else step for step in between)
            for step in steps:
                # Only a move of the past can overlap the next, where the line has since been slowed.
                yield step._replace(start=max(now, step.start), end=(now := max(now, step.end)))
            here = steps[-1].target
        if self._batch or not moves:
            yield from self._between(now, here, self._period, None)

    def _stays_for(self, move: Move | None) -> str:
        stays = move and self._schedule.recipes[move.recipe].steps[move.step].stay
        return f"stays with carrier {move.carrier}" if move and stays else ""

    def _outset(self, moves: list[list[Action]]) -> tuple[float, str | None]:
        if not self._batch:
            return (moves[-1][-1].end - self._period, moves[-1][-1].target) if moves else (0, None)
        stated = self._schedule.stated_place(self._hoist.name)
        if not moves:
            return 0, stated
        first, anywhere = moves[0][0], moves[0][0].source
        for due, _, place in self._parked(0, first.start)[:1] if self._line.travel else ():
            # A hoist that may start anywhere has no excuse for being parked late.
            anywhere = str(place) if due < self._needs(first.source, str(place)) else anywhere
        return min(0, first.start), stated or anywhere

    def _between(self, start: float, here: str | None, end: float, there: str | None) -> Iterator[Action]:
        if self._course:
            steps = self._along(self._course, start, here, max(start, end), there)
            return self._lagging(list(steps), here, there) if self._may_lag else steps
        return self._just_in_time(start, here, max(start, end), there)

    def _along(self, course: Course, start: float, here: str | None, end: float, there: str | None) -> Iterator[Action]:
        """A ride that ends at the next move, or where the hoist is parked, is its own; any other makes room."""
        known = self._at | {self._spot(name): name for name in (there, here) if name}
        goals = {self._spot(at) for at in (there, *(at for _, _, at in self._parked(start, end))) if at is not None}
        rides = course.rides(start, end)
        for ride in self._from_rest(rides, bool(self._batch) or not there) if self._accelerates else rides:
            origin, stop = round(ride[0][1], 4), round(ride[-1][1], 4)
            action = "wait" if origin == stop else "travel empty" if stop in goals else "give way"
            corners = (ride[0], ride[-1]) if action == "wait" else ride
            for (begin, left), (until, reached) in pairwise(corners):
                yield Action(action, begin, until, known.get(round(left, 4)), known.get(round(reached, 4)))

    def _lagging(self, steps: list[Action], here: str | None, there: str | None) -> Iterator[Action]:
        """A ride across the rows, or one that was measured, may outlast the path's. The waits give it that time."""
        needs = self._needs(here, there)
        if not (steps and needs):
            yield from steps
            return
        start, end = steps[0].start, steps[-1].end
        rides = steps[steps[0].action == "wait" : len(steps) - (steps[-1].action == "wait")]
        leaves, arrives = (rides[0].start, rides[-1].end) if rides else (start, start)
        there_by = min(end, max(arrives, leaves + needs))
        sets_off = max(start, min(leaves, there_by - needs))
        before, after = (
            Action("travel empty", *times, None, None) for times in ((sets_off, leaves), (arrives, there_by))
        )
        lasting = [step for step in (before, *rides, after) if step.end > step.start + NEAR] or [after]
        way = [step._replace(source=None, target=None) for step in lasting]
        way[0] = way[0]._replace(source=here)
        way[-1] = way[-1]._replace(target=there)
        yield from [Action("wait", start, sets_off, here, here)] * (sets_off > start + NEAR)
        yield from way
        yield from [Action("wait", there_by, end, there, there)] * (end > there_by + NEAR)

    def _from_rest(self, rides: list[list[Point]], is_cut: bool) -> list[list[Point]]:
        """Each ride's two ends. A sampled path clips the slow ends of a ride, whose time the waits give back."""
        drive = Drive(self._hoist.speed or 1, self._hoist.acceleration or math.inf)
        times = [rides[0][0][0], *(ride[-1][0] for ride in rides)] if rides else []
        stands = [round(ride[0][1], 4) == round(ride[-1][1], 4) for ride in rides]
        for at, ride in enumerate(rides):
            if stands[at] or (is_cut and min(abs(ride[0][0]), abs(ride[-1][0] - self._period)) < NEAR):
                continue  # at either end of the program, the hoist may be under way
            lack = drive.time(abs(ride[-1][1] - ride[0][1])) - (times[at + 1] - times[at])
            if lack > NEAR and at and stands[at - 1] and not self._parked(times[at] - lack, times[at]):
                given = min(lack, times[at] - times[at - 1])
                times[at], lack = times[at] - given, lack - given
            if lack > NEAR and at + 1 < len(rides) and stands[at + 1]:
                times[at + 1] = min(times[at + 1] + lack, times[at + 2])
        return [[(start, ride[0][1]), (end, ride[-1][1])] for ride, (start, end) in zip(rides, pairwise(times))]

    def _needs(self, here: str | None, there: str | None) -> float:
        return self._schedule.empty_time(self._hoist.name, here, there) if here and there and here != there else 0

    def _spot(self, at: str | float) -> float:
        return round(self._spots[at] if isinstance(at, str) else at, 4)

    def _parked(self, start: float, end: float) -> list[tuple[float, float, str | float]]:
        """From when, until when and where the hoist is parked within a stretch of time."""
        spells = (
            (outage.period.minimum, min(end, outage.period.maximum or end), outage.at)
            for outage in (self._batch.outages if self._batch else ())
            if outage.name == self._hoist.name and outage.at is not None
        )
        return sorted((spell for spell in spells if max(start, spell[0]) < spell[1]), key=lambda spell: spell[0])

    def _just_in_time(self, now: float, here: str | None, end: float, there: str | None) -> Iterator[Action]:
        """With given travel times, the hoist waits where it is and sets off as late as it can."""
        stops = [(due, leaves, str(at)) for due, leaves, at in self._parked(now, end)]
        free = now
        for count, (due, leaves, place) in enumerate((*stops, (end, end, there))):
            needs = self._needs(here, place)
            departs = max(free, due - needs)
            if count < len(stops) and (there or leaves < end):
                arrives = departs + needs
                if arrives > leaves - NEAR or arrives + self._needs(place, there) > end + NEAR:
                    continue  # the outage is over before the hoist can be there
            if here and place and here != place:
                yield Action("wait", now, departs, here, here)
                yield Action("travel empty", departs, (now := min(end, departs + needs)), here, place)
            here, free = place or here, max(free, now, leaves)
        yield Action("wait", now, end, here, here)

    def _cut(self, step: Action, shift: float) -> Action | None:
        start, end, period = (round(time, _DECIMALS) for time in (step.start + shift, step.end + shift, self._period))
        first, last = max(0, start), min(period, end)
        is_instant = start == end and (
            step.action in _LOADED_RIDES or (step.action == "travel empty" and step.source != step.target)
        )
        if not (first < last or (is_instant and 0 <= start < (math.inf if self._batch else period))):
            return None
        step, remarks = step._replace(start=first, end=last), [step.remark]
        rides = self._course is not None and step.source != step.target
        if first > start and step.action != "wait":
            remarks.append("under way at 0 s")
            step = step._replace(source=None) if rides else step
        if last < end and step.action != "wait" and not self._batch:
            remarks.append(f"goes on{f' to {step.target}' * bool(rides and step.target)} at 0 s")
            step = step._replace(target=None) if rides else step
        return step._replace(remark="; ".join(filter(None, remarks)))
