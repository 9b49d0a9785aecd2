"""A line's hoists and places as times: what one move takes, and what lies between two moves."""

import math
from itertools import pairwise, product
from typing import NamedTuple

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Hoist, Place, Step, Travel
from timeway.engine.line.problem.motion import Drive, Track

_NOISE = 1e-7


class Way(NamedTuple):
    """One hoist's move between two places. `ticks` leaves out any hold; the other times are in seconds."""

    source: int
    target: int
    ticks: int
    before: float  # standing at the source before the move: pick-up, and its lid unless that opens early
    after: float  # standing at the target after it: release
    ride: float
    down: float  # standing at the target within the move: its lid, and lowering
    pace: float = 1  # how many times longer the ride takes than its motion would, where it was measured
    drive: Drive | None = None  # of a ride without a carrier


class Handling(NamedTuple):
    """One hoist's times at one place, in seconds."""

    pickup: float
    lift: float
    lower: float
    release: float


@frozen
class Cautious(Line):
    """A line whose plans hold though any move ends up to `delay` seconds late.

    Of two moves that could meet, the one that goes first also starts first. So it is known to be under way.
    """

    delay: float = field(default=0, kw_only=True)


class Rail:
    """The hoists that can meet, from left to right. A place that is not on the rail has no meaningful position."""

    def __init__(self, line: Line, name: str | None, empty: list[Drive], loaded: list[Drive]) -> None:
        self.name, self.hoists = name, line.hoists_by_rail[name]
        self.places = [number for number, place in enumerate(line.places) if position(place, name) is not None]
        self.positions = [position(place, name) or 0.0 for place in line.places]
        self.clearance = line.clearance_on(name) or 0.0
        self.drives = [empty[hoist] for hoist in self.hoists]
        # Any hoist may have to give way to any other, so giving way is planned for the slowest.
        self.slowest = Drive(*map(min, zip(*self.drives)))
        self.crawl = Drive(*map(min, zip(*(loaded[hoist] for hoist in self.hoists)))).limited(self.slowest)

    def give_way_is_exact(self) -> bool:
        """Whether planning for the slowest hoist loses nothing."""
        if any(drive.acceleration != math.inf for drive in self.drives):
            return len(set(self.drives)) == 1
        return all(min(a.speed, b.speed) == self.slowest.speed for a, b in pairwise(self.drives))


class Timing:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.tick = line.tick
        self.index = {place.name: number for number, place in enumerate(line.places)}
        self.served = [{self.index[name] for name in names} for names in line.served]
        self.empty_drives = [Drive(h.speed or 1.0, h.acceleration or math.inf) for h in line.hoists]
        self.loaded_drives = [
            Drive(h.loaded_speed or empty.speed, h.loaded_acceleration or empty.acceleration)
            for h, empty in zip(line.hoists, self.empty_drives)
        ]
        self.rails = [Rail(line, name, self.empty_drives, self.loaded_drives) for name in line.hoists_by_rail]
        self.rail_of = [rail for rail in self.rails for _ in rail.hoists]
        self.has_rows = not line.travel and len({place.across for place in line.places}) > 1
        table = (line.travel or line.measured or Travel()).table
        self._table = {self.index[row.place]: list(row.times) for row in table or ()}
        self._empty_rows = {(0, place): row for place, row in self._table.items()} if line.travel else {}
        self.delay = self.up(line.delay) if isinstance(line, Cautious) else 0
        self._influence: int | None = None
        self._ways: dict[object, dict[int, list[Way]]] = {}

    @property
    def is_curved(self) -> bool:
        """Whether any hoist takes time to speed up."""
        return not self.line.travel and any(rail.slowest.acceleration != math.inf for rail in self.rails)

    def at(self, hoist: int, place: int) -> float:
        """A place's position along this hoist's rail."""
        return self.rail_of[hoist].positions[place]

    def middle(self, hoist: int, source: int, target: int) -> float:
        """Where a move lies in the plant, with the rails end to end."""
        if self.line.travel:
            return (source + target) / 2
        rail = self.rail_of[hoist]
        return (rail.positions[source] + rail.positions[target]) / 2 + 2 * limits.METRES * self.rails.index(rail)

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
                row = [apart * each for apart in (*range(place, 0, -1), *range(len(self.index) - place))]
            else:
                positions = self.rail_of[hoist].positions
                row = [self.empty_drives[hoist].time(abs(positions[place] - at)) for at in positions]
                if self.has_rows or self._table:
                    floors = ((self._across(hoist, place, to), self._measured(place, to)) for to in range(len(row)))
                    row = [max(time, *floor) for time, floor in zip(row, floors)]
            self._empty_rows[hoist, place] = row
        return row

    def _across(self, hoist: int, here: int, there: int) -> float:
        """The time to change rows. A hoist that stands at a point of the rail may be in any row."""
        places, speed = self.line.places, self.line.hoists[hoist].cross_speed
        if not self.has_rows or speed is None or there >= len(places):
            return 0
        rows = [here] if here < len(places) else self.rail_of[hoist].places
        return max(abs(places[row].across - places[there].across) for row in rows) / speed

    def _measured(self, here: int, there: int) -> float:
        return self._table[here][there] if here in self._table and there in self._table else 0

    def handling(self, hoist: int, place: int) -> Handling:
        own, given = self.line.hoists[hoist], self.line.places[place]
        return Handling(
            own.pickup if given.pickup is None else given.pickup,
            own.lift if given.lift is None else given.lift,
            own.lower if given.lower is None else given.lower,
            own.release if given.release is None else given.release,
        )

    def ways(self, step: Step, sources: tuple[int, ...], targets: tuple[int, ...], dips: bool) -> dict[int, list[Way]]:
        """By the hoists that serve all of these places. A dip ends in the bath where it began."""
        key = (step.drip, step.carry, sources, targets, dips)
        if key not in self._ways:
            found = self._ways[key] = {}
            for hoist, served in enumerate(self.served):
                for source, target in product(sources, targets) if served.issuperset(sources + targets) else ():
                    if not dips or source == target:
                        found.setdefault(hoist, []).append(self.way(hoist, step, source, target))
        return self._ways[key]

    def way(self, number: int, step: Step, source: int, target: int) -> Way:
        hoist, start, end = self.line.hoists[number], self.line.places[source], self.line.places[target]
        pickup = hoist.pickup if start.pickup is None else start.pickup
        release = hoist.release if end.release is None else end.release
        if travel := self.line.travel:
            whole = abs(source - target) * (travel.loaded or 0) if step.carry is None else step.carry
            return Way(source, target, self.up(whole), pickup, release, whole, 0.0)
        lift = hoist.lift if start.lift is None else start.lift
        drip = step.drip if step.drip is not None else hoist.drip if start.drip is None else start.drip
        motion = self.loaded_drives[number].time(abs(self.at(number, source) - self.at(number, target)))
        measured = max(motion, self._measured(source, target))
        down = end.lid + (hoist.lower if end.lower is None else end.lower)
        ticks = self.up(max(lift + drip + max(measured, self._across(number, source, target)) + down, step.carry or 0))
        ride, pace = (measured, measured / motion) if motion else (0.0, 1)
        return Way(source, target, ticks, pickup + start.lid * (not start.early), release, ride, down, pace)

    def crosses_longer(self, hoist: int, way: Way) -> bool:
        """Whether changing rows outlasts the ride along the rail."""
        return 0 < way.ride < self._across(hoist, way.source, way.target) - _NOISE

    def track(self, hoist: int, way: Way, start: float, end: float) -> Track:
        """Holds, and the time gained by rounding up, are spent above the source."""
        arrive = end - way.down
        source, target = self.at(hoist, way.source), self.at(hoist, way.target)
        drive = way.drive or self.loaded_drives[hoist]
        if way.pace != 1:
            drive = Drive(drive.speed / way.pace, drive.acceleration / way.pace**2)
        return Track(source, target, start - way.before, arrive - way.ride, arrive, end + way.after, drive)

    def wait(self, hoist: int, place: int, start: float, end: float) -> Track:
        return self.track(hoist, standing_way(place), start, end)

    def spot(self, hoist: int, at: float) -> int:
        """Numbers a point of a hoist's rail as if it were a place."""
        own, places = self.rail_of[hoist], len(self.line.places)
        known: tuple[int, ...] = (
            *(() if self.has_rows or self._table else own.places),
            *range(places, len(own.positions)),
        )
        if (number := next((n for n in known if own.positions[n] == at), None)) is not None:
            return number
        for rail in self.rails:
            rail.positions.append(at)
        self._empty_rows.clear()
        return len(own.positions) - 1

    def longest_influence(self) -> int:
        """Ticks from the end of one move after which any other move may start."""
        if self._influence is None:
            self._influence = max(map(self._influence_on, self.rails)) + self.delay
        return self._influence

    def _influence_on(self, rail: Rail) -> int:
        line = self.line
        parts: list[Hoist | Place] = [*line.hoists, *line.places]
        standing = max(part.pickup or 0 for part in parts) + max(part.release or 0 for part in parts)
        if line.travel:
            return self.up(standing + max(max(self.empty_from(0, place)) for place in self.index.values()))
        ends = [end for hoist in rail.hoists for end in line.reach(line.hoists[hoist])]
        flight = rail.crawl.time(max(ends) - min(ends) + len(rail.hoists) * rail.clearance)
        flight += 2 * max((time for row in self._table.values() for time in row), default=0)
        flight += max(self._across(hoist, len(line.places), place) for hoist in rail.hoists for place in rail.places)
        # Between them, two hoists cover the rail in up to four rides.
        restarts = 4 * rail.slowest.speed / rail.crawl.acceleration
        return self.up(standing + max(place.lid for place in line.places) + flight + restarts) + 1

    def give_way_is_exact(self) -> bool:
        return all(rail.give_way_is_exact() for rail in self.rails)


def standing_way(place: int, ticks: int = 0) -> Way:
    return Way(place, place, ticks, 0, 0, 0, 0)
