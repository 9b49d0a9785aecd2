"""Where the rows of their programs take the hoists: speed, acceleration, reach, parking and clearance."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from timeway.dsl.line.parts import Hoist
from timeway.engine.line.result import LineResult
from timeway.engine.line.verify import hoists
from timeway.engine.line.verify.hoists import Spot, given_starts, standing_spots, waiting_spots
from timeway.engine.line.verify.plant import Plant, figure, limits, metres, position, ride, seconds
from timeway.engine.line.verify.program import EMPTY_RIDES, LOADED_RIDES, ROUNDING, Row, goes_on
from timeway.engine.line.verify.trips import trips_of
from timeway.engine.result import Violation

_RIDES = (*LOADED_RIDES, *EMPTY_RIDES)
_NEAR = 0.0006  # metres: a position may be given to the millimetre
_SPEED = 0.00051  # m/s, likewise
# Paths are sampled, so an empty hoist with an acceleration is seen to start, turn or stop up to this much off.
_SAMPLING = 0.45
_STRIDE, _STRIDES = 0.05, 200  # seconds between the instants at which two curves are compared, and their most


class Stretch(NamedTuple):
    """A stand or a ride. A `curved` one may follow any curve that the hoist can; any other has one speed."""

    row: Row
    start: float
    end: float
    here: float
    there: float
    speed: float
    acceleration: float
    curved: bool
    flying: tuple[bool, bool] = (False, False)  # whether the hoist may be moving as it starts, and as it ends
    play: float = 0

    @property
    def least_time(self) -> float:
        way, ramps = abs(self.there - self.here), 2 - sum(self.flying)
        way = max(0, way - 2e-4)  # positions are written to a tenth of a millimetre
        if ramps == 0 or self.acceleration == math.inf:
            return way / self.speed
        return ride(way * 2 / ramps, self.speed, self.acceleration) * ramps / 2

    def span(self, time: float, play: float = 0) -> tuple[float, float]:
        """The leftmost and the rightmost that the hoist can be."""
        shift, lasts = self.there - self.here, self.end - self.start
        if not (self.curved and shift):
            at = self.here + shift * min(1, max(0, (time - self.start) / lasts)) if lasts > 0 else self.there
            return at, at
        ahead = self.here + math.copysign(self._covered(time - self.start + play, *self.flying), shift)
        behind = self.there - math.copysign(self._covered(self.end - time + play, *self.flying[::-1]), shift)
        return min(ahead, behind), max(ahead, behind)

    def _covered(self, time: float, flying_start: bool, flying_end: bool) -> float:
        """Flat out."""
        way, rate = abs(self.there - self.here), self.acceleration
        if flying_start or rate == math.inf:
            return min(way, self.speed * max(0, time))
        whole = 2 * way if flying_end else way
        top, total = min(self.speed, math.sqrt(whole * rate)), ride(whole, self.speed, rate)
        time = min(max(0, time), total)
        if total - time < top / rate:
            return min(way, whole - rate * (total - time) ** 2 / 2)
        return min(way, rate * time * time / 2 if time < top / rate else top * (time - top / rate / 2))


def check(
    plant: Plant, result: LineResult, programs: Mapping[str, Sequence[Row]], period: float | None, *, unbroken: bool
) -> tuple[list[Violation], list[str]]:
    """The violations, and what could not be checked. Clearance needs programs that are `unbroken` in time."""
    found: list[Violation] = []
    finish, spots = result.objective or 0, _spots(plant, result, period)
    if plant.line.travel:
        for name, rows in programs.items():
            found += _between_places(plant, rows, period, finish, spots.get(name, ()))
        return found, []
    courses, unchecked = {}, []
    for name, rows in programs.items():
        hoist, own = plant.hoists[name], spots.get(name, ())
        course = _stretches(plant, hoist, rows, period, found)
        found += _reach(plant.reach(hoist), course)
        found += _parked(course, own)
        found += _unseen(plant, hoist, rows, period)
        course = _joined(course, period, found) if period else _open_ended(course, finish, own)
        unchecked += _speeds(course, found, repeats=bool(period))
        courses[name] = course
    if unchecked:
        more = f" and {len(unchecked) - 1} more" * (len(unchecked) > 1)
        unchecked = [
            f"acceleration in {unchecked[0]}{more}, where a hoist may not be at rest as its ride starts or ends"
        ]
    if plant.shares_a_rail and not unbroken:
        unchecked.append("clearance, since some hoist's program is not whole")
    elif sum(_clearance(plant, rail, courses, period, found) for rail in plant.rails):
        unchecked.append("clearance within rides, which depends on speed curves that a program does not give")
    return found, unchecked


def _spots(plant: Plant, result: LineResult, period: float | None) -> dict[str, list[Spot]]:
    work = hoists.work(plant.line, trips_of(plant, result.moves, []), period)
    found = {name: list(waiting_spots(tasks, period)) for name, tasks in work.items()}
    if batch := plant.line.batch:
        spots = standing_spots(plant, batch, given_starts(plant, batch, work), work, {}, result.objective or 0)
        for name, own in spots.items():
            found[name] += [spot for spot in own if not spot.ahead]
    return found


def _astray(row: Row, spot: Spot, off: float | None = None) -> Violation:
    code, why = ("parked", f"it is parked from {seconds(spot.start)}") if spot.end else ("position", "it starts")
    code, why = ("stay", "it must stay for its carrier") if spot.waiting else (code, why)
    return row.violation(code, f"hoist {row.hoist} is not at {spot.place.name}, where {why}", off)


def _between_places(
    plant: Plant, rows: Sequence[Row], period: float | None, finish: float, spots: Sequence[Spot]
) -> Iterator[Violation]:
    """With given travel times, a hoist is at a place or between two."""
    first, last = rows[0], rows[-1]
    if period and first is not last and first.under_way and goes_on(last, first):
        rows = [*rows[1:-1], last._replace(end=last.end + first.end)]
    here = rows[-1].tank if period else first.source or first.tank
    yield from (_astray(first, spot) for spot in spots if not spot.end and spot.place.name != here)
    for row in rows:
        if row.source not in (None, here):
            yield row.violation("continuity", f"`{row.action}` is from {row.source}, but the hoist is at {here}")
        elif row.action not in _RIDES and row.tank != here:
            yield row.violation("continuity", f"`{row.action}` is at {row.tank}, but the hoist is at {here}")
        elif row.action in EMPTY_RIDES and here and row.tank and (period or abs(row.end - finish) > ROUNDING):
            needs = plant.empty(plant.hoists[row.hoist], plant.places[here], plant.places[row.tank])
            if here != row.tank and (lack := needs - row.end + row.start) > ROUNDING:
                message = f"hoist {row.hoist} needs {seconds(needs)} from {here} to {row.tank}, {seconds(lack)} more"
                yield row.violation("speed", f"{message} than it gets", lack)
        for spot in spots:
            if min(row.end, spot.end) - max(row.start, spot.start) > ROUNDING and {here, row.tank} != {spot.place.name}:
                yield _astray(row, spot)
        here = row.tank


def _stretches(
    plant: Plant, hoist: Hoist, rows: Sequence[Row], period: float | None, found: list[Violation]
) -> list[Stretch]:
    """One for each row. It starts where the row says, or else where the last one ended."""

    def spot(row: Row, tank: str | None, stated: float | None) -> float | None:
        if tank and not plant.seen_by(hoist, plant.places[tank]):
            found.append(row.violation("rail", f"hoist {hoist.name} is on rail {hoist.rail}, but {tank} is not"))
            return stated
        at = position(plant.spot(hoist, tank)) if tank else stated
        if at is not None and stated is not None and (off := abs(at - stated)) > _NEAR:
            found.append(row.violation("cell", f"{tank} is at {metres(at)}, not at {metres(stated)}", off))
        return at

    curved = any(each.acceleration or each.loaded_acceleration for each in plant.line.hoists)
    slip = _slip(hoist)
    ends = [spot(row, row.tank, row.position) or 0 for row in rows]
    course = []
    for row, left, there in zip(rows, [ends[-1] if period else None, *ends], ends):
        here = next(at for at in (spot(row, row.source, row.origin), left, there) if at is not None)
        way, lasts = abs(there - here), row.end - row.start
        if left is not None and (off := abs(here - left)) > slip:
            message = f"`{row.action}` starts at {metres(here)}, but hoist {hoist.name} is at {metres(left)}"
            found.append(row.violation("continuity", message, off))
        elif row.action not in _RIDES and way > slip:
            message = f"hoist {hoist.name} stands during `{row.action}`, so it cannot get from {metres(here)}"
            found.append(row.violation("continuity", f"{message} to {metres(there)}", way))
        if row.speed is not None and lasts > 0 and abs(row.speed * lasts - way) > _SPEED * lasts + _NEAR:
            message = f"the mean speed is {figure(row.speed)} m/s, but {metres(way)} in {seconds(lasts)} is"
            found.append(row.violation("cell", f"{message} {figure(round(way / lasts, 3))} m/s"))
        drive = limits(hoist, loaded=row.action in LOADED_RIDES)
        play = _SAMPLING if row.action in EMPTY_RIDES and curved else 0
        stretch = Stretch(row, row.start, row.end, here, there, *drive, curved or row.action == "move", play=play)
        course.append(stretch if row.action in _RIDES else stretch._replace(here=there))
    return course


def _unseen(plant: Plant, hoist: Hoist, rows: Sequence[Row], period: float | None) -> Iterator[Violation]:
    """From one move to the next, the empty rides must last as long as the way across and the measured time."""
    here, riding = None, []
    for row in [*(row.shifted(-period) for row in rows), *rows] if period else rows:
        if row.action in EMPTY_RIDES:
            riding.append(row)
        elif row.action != "wait":
            there = row.source if row.action in LOADED_RIDES else row.tank
            needs = plant.unseen(hoist, plant.places[here], plant.places[there]) if here and there else 0
            lack = needs - (riding[-1].end - riding[0].start if riding else 0)
            if lack > ROUNDING and row.start >= 0:
                message = f"hoist {hoist.name} needs {seconds(needs)} from {here} to {there}, {seconds(lack)} more"
                yield [row, *riding][-1].violation("speed", f"{message} than it gets", lack)
            here, riding = row.tank, []


def _slip(hoist: Hoist) -> float:
    """How far off rounding can put a hoist that is moving."""
    return _NEAR + ROUNDING * max(limits(hoist, loaded)[0] for loaded in (False, True))


def _reach(reach: tuple[float, float], course: Sequence[Stretch]) -> Iterator[Violation]:
    points = [(course[0].row, course[0].here), *((stretch.row, stretch.there) for stretch in course)]
    beyond = [(max(reach[0] - at, at - reach[1]), at, row) for row, at in points]
    for outside, run in groupby(beyond, key=lambda point: point[0] > _NEAR):
        if outside:
            off, at, row = max(run, key=lambda point: point[0])
            yield row.violation("reach", f"hoist {row.hoist} is at {metres(at)}, {metres(off)} beyond its reach", off)


def _parked(course: Sequence[Stretch], spots: Sequence[Spot]) -> Iterator[Violation]:
    starts = [stretch.start for stretch in course]
    for spot in spots:
        over = position(spot.place)
        offs = [] if spot.end else [(abs(course[0].here - over), course[0].row)]
        for stretch in course[max(0, bisect_right(starts, spot.start) - 1) : bisect_left(starts, spot.end)]:
            since, until = max(spot.start, stretch.start) + ROUNDING, min(spot.end, stretch.end) - ROUNDING
            spans = [stretch.span(time, stretch.play) for time in (since, until) if since < until]
            offs += [(max(low - over, over - high), stretch.row) for low, high in spans]
        if offs and (worst := max(offs, key=lambda pair: pair[0]))[0] > _NEAR:
            yield _astray(worst[1], spot, worst[0])


def _joined(course: list[Stretch], period: float, found: list[Violation]) -> list[Stretch]:
    """A hoist does not brake for the end of the cycle."""
    first, last = course[0], course[-1]
    turns = (first.there - first.here) * (last.there - last.here) < 0
    rides = first.row.action in EMPTY_RIDES and last.row.action in EMPTY_RIDES
    rides |= first.row.action in LOADED_RIDES and goes_on(last.row, first.row)
    if first is last or turns or not (rides and last.curved):
        return course
    whole = last._replace(end=period + first.end, there=first.there)
    low, high = whole.span(period, whole.play + ROUNDING)
    if (off := max(low - last.there, last.there - high)) > _NEAR:
        message = f"hoist {last.row.hoist} cannot be at {metres(last.there)} at {seconds(period)} on this ride"
        found.append(last.row.violation("speed", message, off))
    return [*course[1:-1], whole]


def _open_ended(course: list[Stretch], finish: float, spots: Sequence[Spot]) -> list[Stretch]:
    """A batch's program may find a hoist moving, unless it is told where to start, and may leave it so."""
    first = course[0]
    if first.row.action in EMPTY_RIDES or (first.row.under_way and not first.row.source):
        course[0] = first._replace(flying=(all(spot.end for spot in spots), False))
    if (last := course[-1]).row.action in EMPTY_RIDES and abs(last.end - finish) <= ROUNDING:
        course[-1] = last._replace(flying=(last.flying[0], True))
    return course


def _speeds(course: Sequence[Stretch], found: list[Violation], *, repeats: bool) -> list[str]:
    """Adds the rides that are too quick. Gives the rows of those that are so only if the hoist stops on time."""
    doubtful = []
    # A ride is pinned down by the stands on its two sides. A program that is cut anywhere may lack one.
    loose = [stretch.row.action in EMPTY_RIDES for stretch in course]
    is_cut = not (repeats and any(stretch.row.action in LOADED_RIDES for stretch in course))
    loose = [is_cut or loose[-1], *loose, is_cut or loose[0]]
    for at, stretch in enumerate(course):
        row, way, lasts = stretch.row, abs(stretch.there - stretch.here), stretch.end - stretch.start
        if not way or lasts < 0:
            continue
        if (excess := way - stretch.speed * (lasts + ROUNDING)) > _NEAR:
            code, limit = "speed", f"at {figure(stretch.speed)} m/s"
            excess = way - stretch.speed * lasts
        elif (excess := stretch.least_time - lasts) > ROUNDING:
            if (loose[at] or loose[at + 2]) and excess < 2 * stretch.play:
                doubtful.append(row.label)
                continue
            code, limit = "acceleration", f"with an acceleration of {figure(stretch.acceleration)} m/s2"
        else:
            continue
        load = "loaded" if row.action in LOADED_RIDES else "empty"
        message = f"hoist {row.hoist} cannot cover {metres(way)} in {seconds(lasts)}, {load} and {limit}"
        found.append(row.violation(code, message, excess))
    return doubtful


def _clearance(
    plant: Plant, rail: str | None, courses: Mapping[str, list[Stretch]], period: float | None, found: list[Violation]
) -> bool:
    """Adds the collisions that no choice of curves avoids. True if some choice would bring others."""
    until = period or max((course[-1].end for course in courses.values()), default=0)
    neighbours = [hoist for hoist in plant.rails[rail] if hoist.name in courses]
    whole = [_throughout(courses[hoist.name], period, until) for hoist in neighbours]
    clearance, doubt, count = plant.clearance(rail), False, len(found)
    for left, right in sorted(combinations(range(len(whole)), 2), key=lambda pair: pair[1] - pair[0]):
        # Hoists further apart matter only where one between them has a choice.
        if right - left > 1 and (not doubt or len(found) > count):
            break
        room, slip = (right - left) * clearance, sum(_slip(neighbours[n]) for n in (left, right))
        meetings = list(_meetings(whole[left], whole[right], until, room))
        doubt |= any(meeting.at_worst > slip >= meeting.lack for meeting in meetings)
        for collides, run in groupby(meetings, key=lambda meeting: meeting.lack > slip):
            if collides:
                found.append(_collision(max(run, key=lambda meeting: meeting.lack), room))
    return doubt


def _throughout(course: list[Stretch], period: float | None, until: float) -> list[Stretch]:
    last = course[-1]
    if period:
        return [last._replace(start=last.start - period, end=last.end - period), *course]
    return [*course, last._replace(start=last.end, end=until, here=last.there)]


class _Meeting(NamedTuple):
    """By how much two hoists lack room at `time` whatever their curves, and by how much they could."""

    lack: float
    at_worst: float
    time: float
    left: Stretch
    right: Stretch


def _meetings(lefts: list[Stretch], rights: list[Stretch], until: float, room: float) -> Iterator[_Meeting]:
    """One for each span of time in which neither hoist goes on to another row."""
    starts = [[stretch.start for stretch in course] for course in (lefts, rights)]
    for begin, end in pairwise(sorted({0, until, *(time for own in starts for time in own if 0 < time < until)})):
        left, right = (
            course[max(0, bisect_right(own, (begin + end) / 2) - 1)] for course, own in zip((lefts, rights), starts)
        )
        if max(left.here, left.there) + room <= min(right.here, right.there):
            yield _Meeting(0, 0, begin, left, right)
            continue
        curves = sum(each.curved and each.here != each.there for each in (left, right))
        strides = min(_STRIDES, math.ceil((end - begin) / _STRIDE)) if curves == 2 else 1
        times = [begin + (end - begin) * number / strides for number in range(strides + 1)]
        at_worst = max(left.span(time)[1] + room - right.span(time)[0] for time in times)
        lack, time = max((left.span(t, left.play)[0] + room - right.span(t, right.play)[1], -t) for t in times)
        yield _Meeting(lack, at_worst, -time, left, right)


def _collision(meeting: _Meeting, room: float) -> Violation:
    lack, _, time, left, right = meeting
    here, there = round(left.span(time, left.play)[0], 4), round(right.span(time, right.play)[1], 4)
    lack, time = round(lack, 4), round(time, 3)
    message = (
        f"{left.row.label} and {right.row.label}: hoists {left.row.hoist} and {right.row.hoist} are at {metres(here)} "
        f"and {metres(there)} at {seconds(time)}, {metres(lack)} short of the {metres(room)} that they must keep apart"
    )
    return Violation("clearance", message, hoist=left.row.hoist, time=time, amount=lack)
