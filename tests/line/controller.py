"""A controller that knows only the transports and rotation tables, on machines that may stall at any point."""

import csv
import io
import math
import re
from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from timeway.engine.line.problem.timing import Timing
from timeway.output.files import rendered

TOUCH = 1e-3  # metres
LONG_AGO = -1e6
_INTERLOCK = re.compile(r"(behind )?T(\d+)(?: (source|lifted|target|released|wait \d+))?(?: \(([-+]\d+)\))?")


def table(line, result, name):
    return list(csv.DictReader(io.StringIO(rendered("t.csv", [(line, result)], ".", name).decode("utf-8-sig"))))


class Done(NamedTuple):
    row: dict
    cycle: int
    start: float
    lifted: float
    lowers: float
    end: float


def position(path, time):
    at = bisect_right(path, (time, math.inf))
    (before, here), (after, there) = path[max(0, at - 1)], path[min(at, len(path) - 1)]
    return here if after <= before else here + (there - here) * (time - before) / (after - before)


class Controller:
    """`delay()` is asked before each part of each row, from time 0 on, and in the middle of each ride."""

    def __init__(self, line, transports, rotation, cycles, delay):
        self.line, self.timing, self.cycles, self._delay = line, Timing(line), cycles, delay
        self.rows = {int(row["Transport"]): row for row in transports}
        self.turns = {(int(turn["Cycle"]), int(turn["Transport"])): turn for turn in rotation}
        self.pattern = max((cycle for cycle, _ in self.turns), default=1)
        self.passed, self.done, self.paths = {}, [], defaultdict(list)

    def run(self):
        """Until all have finished or wait for ever."""
        hoists = {hoist.name: number for number, hoist in enumerate(self.line.hoists)}
        names = dict.fromkeys(row["Hoist"] for row in self.rows.values())
        tasks = [self._hoist(name, hoists[name]) if name in hoists else self._shuttle(name) for name in names]
        known = -1
        while known < len(self.passed):
            known = len(self.passed)
            for task in tasks:
                next(task, None)
        return self

    def _program(self, name):
        for cycle in self.cycles:
            for number, row in self.rows.items():
                if row["Hoist"] == name:
                    turn = self.turns.get((cycle % self.pattern + 1, number), {})
                    row = {column: turn[column] if cell == "see rotation" else cell for column, cell in row.items()}
                    row |= {column: turn[column] for column in ("From", "To") if turn}
                    zero = cycle * float(row["Cycle time (s)"] or 0)
                    start = zero + float(row["Start (s)"]) + float(turn.get("Starts later (s)") or 0)
                    end = zero + float(row["End (s)"]) - float(turn.get("Ends earlier (s)") or 0)
                    yield number, cycle, row, start, end

    def _late(self, time):
        return time + self._delay() * (time > 0)

    def _await(self, cell, cycle):
        """When the interlock opens; and for one that follows, the other hoist's way until then."""
        if cell in ("", "none"):
            return LONG_AGO, None
        follows, number, phase, offset = _INTERLOCK.fullmatch(cell).groups()
        key = int(number), cycle + int(offset or 0), phase or "end"
        if key[1] < self.cycles[0]:
            return LONG_AGO, None
        while key not in self.passed:
            yield
        time, points = self.passed[key]
        return (LONG_AGO, self.paths[self.rows[key[0]]["Hoist"]][:points]) if follows else (time, None)

    def _shuttle(self, name):
        shuttle, now = next(each for each in self.line.shuttles if each.name == name), LONG_AGO
        for number, cycle, row, start, _ in self._program(name):
            opens, _ = yield from self._await(row["Lift after"], cycle)
            start = self._late(max(now, start, opens))
            now = self._late(start + (shuttle.ride if row["Recipe"] else shuttle.return_time))
            self.passed[number, cycle, "end"] = now, 0
            self.done.append(Done(row, cycle, start, start, now, now))

    def _hoist(self, name, hoist):
        timing, path, now, left = self.timing, self.paths[name], LONG_AGO, None
        empty, recipes = timing.empty_drives[hoist], {recipe.name: recipe for recipe in self.line.recipes}
        for number, cycle, row, due, end in self._program(name):

            def note(phase, time, key=(number, cycle)):
                self.passed[*key, phase] = time, len(path)

            if row["From"]:
                source, target = timing.index[row["From"]], timing.index[row["To"]]
                step = evolve(recipes[row["Recipe"]].steps[int(row["Recipe step"])], drip=float(row["Drip (s)"] or 0))
                way = timing.way(hoist, step, source, target)
                takes = timing.seconds(way.ticks) + float(row["Hold (s)"] or 0) if due >= 0 else end - due
                track = timing.track(hoist, way, 0, takes)
                now = yield from self._ride(hoist, path, now, track.source, empty, row["Approach after"], cycle)
                note("source", now)
                if left:  # across the rows, or as measured
                    now = max(now, left[0] + timing.empty_from(hoist, left[1])[source])
                opens, _ = yield from self._await(row["Lift after"], cycle)
                start = self._late(max(due, now + way.before, opens + timing.handling(hoist, source).pickup))
                lifted = self._late(start + timing.handling(hoist, source).lift)
                note("lifted", lifted)
                now = lifted - timing.handling(hoist, source).lift + track.depart
                if self.line.travel:
                    now += way.ride
                now = yield from self._ride(hoist, path, now, track.target, track.drive, row["Carry after"], cycle)
                note("target", now)
                opens, _ = yield from self._await(row["Lower after"], cycle)
                lower = timing.handling(hoist, target).lower
                lowers = self._late(max(now + way.down - lower, opens))
                now = self._late(lowers + lower)
                self.done.append(Done(row, cycle, start, lifted, lowers, now))
                note("released", now := now + way.after)
                left = now, target
            places = row["Wait at (m)"].removeprefix("first ").split(" then ") if row["Wait at (m)"] else []
            cells = row["Leave after"].split(" then ") if row["Leave after"] else [""] * len(places)
            for count, (place, cell) in enumerate(zip(places, cells, strict=True), 1):
                now = now if row["From"] else max(now, due)
                now = yield from self._ride(hoist, path, now, float(place), empty, cell, cycle)
                note(f"wait {count}", now)
            note("end", now)

    def _ride(self, hoist, path, now, goal, drive, cell, cycle):
        opens, ahead = yield from self._await(cell, cycle)
        if self.line.travel:
            return now
        if not path:
            path.append((LONG_AGO, goal))
        origin, now = path[-1][1], self._late(max(now, opens))
        length, side = abs(goal - origin), math.copysign(1, goal - origin)
        ramp, whole = drive.ramp(length), drive.time(length)

        def reaches(far):
            if far > length / 2:
                return whole - reaches(length - far)
            rising = min(max(0, far), ramp)
            return math.sqrt(2 * rising / drive.acceleration) + (far - rising) / drive.speed

        # How far this hoist could go, at each point of the other's way.
        clearance = self.timing.rail_of[hoist].clearance
        room = [(time, side * (at - origin) - clearance) for time, at in (ahead or [])[-400:]]
        marks = {0, length / 2, length, *(far for _, far in room if 0 < far < length)}
        marks |= {far for n in range(13) for part in [ramp * (n / 12) ** 2] for far in (part, length - part)}
        time, last, stalled = now, 0, 0
        for far in sorted(marks):
            time = max(time + (far - last) / drive.speed, now + stalled + reaches(far), _clear(room, far - TOUCH / 3))
            path.append((time, origin + side * far))
            if far < length:
                stall = self._late(time) - time if far == length / 2 else 0
                time, stalled = (
                    max(time + stall, _clear(room, min(far + 1e-9, length) - TOUCH / 3 + 1e-6)),
                    stalled + stall,
                )
                time = max(time, _clear(room, far + 1e-9)) if far + TOUCH / 3 < length else time
                path.append((time, origin + side * far))
            last = far
        return time


def _clear(room, far):
    """From when there is room to go so far."""
    for (before, little), (after, more) in reversed(list(pairwise([*room, *room[-1:]]))):
        if little < far:
            return after if more <= far else before + (after - before) * (far - little) / (more - little)
    return LONG_AGO
