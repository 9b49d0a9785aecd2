"""A line's hoists and places as times: what one move takes, and what lies between two moves."""

import math
from typing import NamedTuple

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Step
from timeway.engine.line.problem.motion import Drive, Track

_NOISE = 1e-7


class Way(NamedTuple):
    """One hoist's move between two places. `ticks` leaves out any hold; the other times are in seconds."""

    source: int
    target: int
    ticks: int
    before: float  # standing at the source before the move: pick-up, and its lid
    after: float  # standing at the target after it: release
    ride: float
    down: float  # standing at the target within the move: its lid, and lowering


class Timing:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.tick = line.tick
        self.index = {place.name: number for number, place in enumerate(line.places)}
        self.positions = [place.at or 0.0 for place in line.places]
        self.served = [{self.index[name] for name in names} for names in line.served]
        self.clearance = line.clearance or 0.0
        self.empty_drives = [Drive(h.speed or 1.0, h.acceleration or math.inf) for h in line.hoists]
        self.loaded_drives = [
            Drive(h.loaded_speed or empty.speed, h.loaded_acceleration or empty.acceleration)
            for h, empty in zip(line.hoists, self.empty_drives)
        ]
        # Any hoist may have to give way to any other, so giving way is planned for the slowest.
        self.slowest = Drive(*map(min, zip(*self.empty_drives)))
        self.crawl = Drive(*map(min, zip(*self.loaded_drives))).limited(self.slowest)
        self._empty_rows: dict[tuple[int, int], list[float]] = {}
        if line.travel and line.travel.table:
            self._empty_rows = {(0, self.index[row.place]): list(row.times) for row in line.travel.table}

    def up(self, seconds: float) -> int:
        return math.ceil(seconds / self.tick - _NOISE)

    def each_up(self, seconds: list[float]) -> list[int]:
        tick, ceil = self.tick, math.ceil
        return [ceil(time / tick - _NOISE) for time in seconds]

    def down(self, seconds: float) -> int:
        return math.floor(seconds / self.tick + _NOISE)

    def seconds(self, ticks: int) -> float:
        if self.tick == 1:
            return ticks
        seconds = round(ticks * self.tick, 9)
        return int(seconds) if seconds == int(seconds) else seconds

    def empty_from(self, hoist: int, place: int) -> list[float]:
        """Empty travel times from one place to each."""
        row = self._empty_rows.get((hoist, place))
        if row is None:
            if travel := self.line.travel:
                each = travel.empty or 0
                row = [apart * each for apart in (*range(place, 0, -1), *range(len(self.positions) - place))]
            else:
                row = [self.empty_drives[hoist].time(abs(self.positions[place] - at)) for at in self.positions]
            self._empty_rows[hoist, place] = row
        return row

    def way(self, number: int, step: Step, source: int, target: int) -> Way:
        hoist: Hoist = self.line.hoists[number]
        if travel := self.line.travel:
            whole = abs(source - target) * (travel.loaded or 0) if step.carry is None else step.carry
            return Way(source, target, self.up(whole), hoist.pickup, hoist.release, whole, 0.0)
        start, end = self.line.places[source], self.line.places[target]
        lift = hoist.lift if start.lift is None else start.lift
        drip = step.drip if step.drip is not None else hoist.drip if start.drip is None else start.drip
        ride = self.loaded_drives[number].time(abs(self.positions[source] - self.positions[target]))
        down = end.lid + (hoist.lower if end.lower is None else end.lower)
        ticks = self.up(max(lift + drip + ride + down, step.carry or 0))
        return Way(source, target, ticks, hoist.pickup + start.lid, hoist.release, ride, down)

    def track(self, hoist: int, way: Way, start: float, end: float) -> Track:
        """Holds, and the time gained by rounding up, are spent above the source."""
        arrive = end - way.down
        source, target = self.positions[way.source], self.positions[way.target]
        drive = self.loaded_drives[hoist]
        return Track(source, target, start - way.before, arrive - way.ride, arrive, end + way.after, drive)

    def spot(self, position: float) -> int:
        """Numbers a point of the rail as if it were a place."""
        if position not in self.positions:
            self.positions.append(position)
            self._empty_rows.clear()
        return self.positions.index(position)

    def longest_influence(self) -> int:
        """Ticks from the end of one move after which any other move may start."""
        line = self.line
        standing = max(h.pickup for h in line.hoists) + max(h.release for h in line.hoists)
        if line.travel:
            return self.up(standing + max(max(self.empty_from(0, place)) for place in self.index.values()))
        ends = [end for hoist in line.hoists for end in line.reach(hoist)]
        flight = self.crawl.time(max(ends) - min(ends) + len(line.hoists) * self.clearance)
        # Between them, two hoists cover the rail in up to four rides.
        restarts = 4 * self.slowest.speed / self.crawl.acceleration
        return self.up(standing + max(place.lid for place in line.places) + flight + restarts) + 1

    def give_way_is_exact(self) -> bool:
        """Whether planning for the slowest hoist loses nothing."""
        if len(self.empty_drives) == 1:
            return True
        if any(drive.acceleration != math.inf for drive in self.empty_drives):
            return len(set(self.empty_drives)) == 1
        return all(
            min(a.speed, b.speed) == self.slowest.speed for a, b in zip(self.empty_drives, self.empty_drives[1:])
        )
