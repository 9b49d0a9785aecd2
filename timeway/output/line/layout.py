"""The diagram's rows, one for each place: stays as bars along them, and each hoist's program as a line across."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Hoist, Place, Resource
from timeway.engine.line.result import Move, Path, Ride
from timeway.engine.line.schedule.program import Action, Program
from timeway.engine.line.schedule.schedule import NEAR, Course, Schedule, Stay

HEADING = 20  # the height of a rail's heading
_TALLEST = 110
_ROOM = 480  # a diagram may be this high for the sake of being to scale
_MOST_LAPS = 100  # of one stay; a row could not show more


class Bar(NamedTuple):
    """A stay on the diagram's clock. Carriers that share a place have a lane each.

    A stay in a shuttle has a bar before its ride and one after, each with the rail of its `berth`.
    """

    stay: Stay
    start: float
    end: float
    lane: int
    berth: str | None = None
    goes_on: bool = False  # at the other berth

    @property
    def over(self) -> float:
        """By how much its end is past the stay's maximum."""
        return 0 if self.goes_on else self.stay.over


def rides_of(schedule: Schedule, since: float, until: float) -> list[Ride]:
    """On the diagram's clock. A cycle's are there for the pattern before and after too."""
    shifts = (0,) if schedule.line.batch else (-schedule.period, 0, schedule.period)
    return [
        evolve(ride, start=ride.start + shift, end=ride.end + shift)
        for shift in shifts
        for ride in schedule.rides
        if since <= ride.end + shift and ride.start + shift < until
    ]


def berthed(bars: Iterable[Bar], schedule: Schedule) -> Iterator[Bar]:
    """With each stay in a shuttle at its berths."""
    shuttles, rails = (
        {each.name: each for each in schedule.line.shuttles},
        {h.name: h.rail for h in schedule.line.hoists},
    )
    rides = defaultdict(list)
    for each in schedule.result.rides:
        rides[each.shuttle, each.carrier].append(each)
    for bar in bars:
        if (stay := bar.stay).place not in shuttles:
            yield bar
            continue
        shift, own = bar.start - stay.start, rides[stay.place, stay.carrier]
        if ride := next((ride for ride in own if stay.start - NEAR <= ride.start <= ride.end <= stay.end + NEAR), None):
            pieces = (
                bar._replace(end=ride.start + shift, berth=ride.source, goes_on=True),
                bar._replace(start=ride.end + shift, berth=ride.target),
            )
            yield from (piece for piece in pieces if piece.end > piece.start + NEAR or piece.over)
        else:
            beside = [rails[move.hoist] for move in schedule.trips[stay.carrier] if move.step <= stay.step]
            yield bar._replace(berth=beside[-1] if beside else shuttles[stay.place].berths[0].rail)


def bars_of(stays: Iterable[Stay], since: float, until: float, period: float | None) -> list[Bar]:
    """With a `period`, a stay has a bar for each time that it comes round."""
    spells = [
        (stay.start + shift, stay.end + shift, stay)
        for stay in stays
        for shift in _shifts(stay, period)
        if stay.start + shift < until - NEAR and _reaches(stay, shift, since)
    ]
    lanes: dict[str, list[float]] = defaultdict(list)
    bars = []
    for start, end, stay in sorted(spells, key=lambda spell: spell[:2]):
        ends = lanes[stay.place]
        lane = next((lane for lane, free in enumerate(ends) if free <= start + NEAR), len(ends))
        ends[lane : lane + 1] = [end]
        bars.append(Bar(stay, start, end, lane))
    return bars


def _reaches(stay: Stay, shift: float, since: float) -> bool:
    """An overstay that ends just then must still be seen."""
    return stay.end + shift > since + (-NEAR if stay.over or stay.start == stay.end else NEAR)


def _shifts(stay: Stay, period: float | None) -> list[float]:
    if period is None:
        return [0]
    laps = range(math.floor(stay.start / period), math.floor(stay.end / period + NEAR) + 1)
    return [-lap * period for lap in laps[:_MOST_LAPS]]


class Row(NamedTuple):
    place: Place
    at: float
    y: float
    height: float
    lanes: int
    lane_height: float

    def lane_y(self, lane: int) -> float:
        """The middle of a lane."""
        return self.y + (lane - (self.lanes - 1) / 2) * self.lane_height


class RailRows:
    """One rail's rows, from `top` down. Its positions grow downwards, or upwards if `sign` is -1."""

    def __init__(self, line: Line, rows: list[Row], visited: Sequence[float], top: float, sign: int) -> None:
        """`visited` are positions that the hoists reach, which may lie beyond the places."""
        pitch, visited = _pitch(line), [sign * at for at in visited]
        rows = rows if line.travel else sorted(rows, key=lambda row: (sign * row.at, row.place.across))
        spots = [] if line.travel else [sign * row.at for row in rows]
        gaps = [(one.height + other.height) / 2 for one, other in pairwise(rows)]
        gaps = _to_scale(gaps, spots, _ROOM / max(1, len(line.rails))) or gaps
        scale = sum(gaps) / (spots[-1] - spots[0]) if spots and spots[-1] > spots[0] else pitch
        left, right = (min([spots[0], *visited]), max([spots[-1], *visited])) if spots else (0, 0)
        above, below = (min(2 * pitch, scale * d) for d in (spots[0] - left, right - spots[-1])) if spots else (0, 0)
        ys = list(accumulate(gaps, initial=top + max(rows[0].height / 2, above + 6)))
        self.by_name = {row.place.name: row._replace(y=y) for row, y in zip(rows, ys)}
        self.top, self.bottom = top, ys[-1] + max(rows[-1].height / 2, below + 6)
        self._sign = sign
        self._knots = [(left - 1e-9, ys[0] - above), *zip(spots, ys), (right + 1e-9, ys[-1] + below)]

    def y_at(self, position: float) -> float:
        position *= self._sign
        index = min(max(1, bisect_left(self._knots, (position,))), len(self._knots) - 1)
        (left, top), (right, bottom) = self._knots[index - 1 : index + 1]
        return top + (bottom - top) * min(1, max(0, (position - left) / (right - left)))

    def between(self, one: float, other: float) -> list[float]:
        """The positions of the places that a ride passes, in its order."""
        spots = (self._sign * spot for spot, _ in self._knots)
        return sorted((at for at in spots if min(one, other) + 1e-4 < at < max(one, other) - 1e-4), reverse=one > other)


class Gauge(NamedTuple):
    """A resource's strip. Its load rises from the `floor`, by `unit` for each unit."""

    resource: Resource
    floor: float
    unit: float

    @property
    def height(self) -> float:
        return self.unit * self.resource.count


class Rows:
    """The rails one under another, then the resources. A shuttle has a row at each of its berths."""

    def __init__(self, line: Line, bars: Iterable[Bar], paths: Mapping[str, Path]) -> None:
        lanes = Counter[str]()
        for bar in bars:
            lanes[bar.stay.place] = max(lanes[bar.stay.place], bar.lane + 1)
        self.pitch, self.height = _pitch(line), 0.0
        self.rails: dict[str | None, RailRows] = {}
        for rail, sign in _unfolded(line).items():
            spots = spots_on(line, rail)
            rows = [_sized(p, spots[p.name], max(1, lanes[p.name]), self.pitch) for p in line.places if p.name in spots]
            visited = [at for hoist in line.hoists if hoist.rail == rail for _, at in paths.get(hoist.name, ())]
            self.rails[rail] = RailRows(line, rows, visited, self.height + HEADING * (rail is not None), sign)
            self.height = self.rails[rail].bottom
        self.by_name = {name: row for rail in self.rails.values() for name, row in rail.by_name.items()}
        self.foot = self.height  # of the last rail
        self.gauges: dict[str, Gauge] = {}
        for resource in line.resources:
            height = min(54, 10 + 12 * resource.count)
            self.height += height + 14 + HEADING * (not self.gauges)
            self.gauges[resource.name] = Gauge(resource, self.height - 4, height / resource.count)

    def of(self, bar: Bar) -> Row:
        return self.rails[bar.berth].by_name[bar.stay.place] if bar.berth else self.by_name[bar.stay.place]

    def named(self, place: str) -> list[Row]:
        return [rail.by_name[place] for rail in self.rails.values() if place in rail.by_name]


def spots_on(line: Line, rail: str | None) -> dict[str, float]:
    """The position of each place on a rail."""
    return {place.name: at for place in line.places if (at := position(place, rail)) is not None}


def _unfolded(line: Line) -> dict[str | None, int]:
    """Which way each rail runs: so that a shuttle's two rows are near each other, and a U reads straight down."""
    rails: list[str | None] = [rail.name for rail in line.rails if spots_on(line, rail.name)]
    signs = dict.fromkeys(rails or [None], 1)
    for one, other in pairwise(rails):
        upper, lower = spots_on(line, one), spots_on(line, other)
        if shared := [name for name in upper if name in lower]:
            link = max(shared, key=lambda name: signs[one] * upper[name])
            signs[other] = -1 if 2 * lower[link] > min(lower.values()) + max(lower.values()) else 1
    return signs


def _pitch(line: Line) -> float:
    return min(44, max(17, 520 // (len(line.places) + len(line.shuttles))))


def _sized(place: Place, at: float, lanes: int, pitch: float) -> Row:
    lane_height = min(20, pitch - 2, _TALLEST / lanes)
    return Row(place, at, 0, max(pitch, lanes * lane_height + 2), lanes, lane_height)


def _to_scale(least: list[float], spots: list[float], room: float) -> list[float]:
    distances = [right - left for left, right in pairwise(spots)]
    if not distances or min(distances) <= 0:
        return []
    scale = max(gap / distance for gap, distance in zip(least, distances))
    return [scale * distance for distance in distances] * (scale * sum(distances) <= max(room, 1.25 * sum(least)))


Point = tuple[float, float]  # seconds, and the diagram's y

_STRAIGHT = 0.3  # how far a line may stray from a point that is left out


class Stretch(NamedTuple):
    """One step of a program. `bound_for` is the move that the hoist is making, or makes next."""

    step: Action
    points: list[Point]
    loaded: bool
    bound_for: Move | None


def track_of(schedule: Schedule, hoist: Hoist, rows: Rows, since: float, until: float) -> list[Stretch]:
    """The steps that reach into this time, whole."""
    line, period = schedule.line, None if schedule.line.batch else schedule.period
    steps = [s for s in Program(schedule, hoist).unbroken() if s.end > s.start + NEAR or s.source != s.target]
    course = schedule.courses.get(hoist.name)
    has_neighbours = len(line.hoists_by_rail[hoist.rail]) > 1
    described = list(zip(steps, _in_rows(steps, course), _loads(steps), _aims(steps)))
    return [
        Stretch(step._replace(start=step.start + shift, end=step.end + shift), points, loaded, aim)
        for shift in ((0,) if period is None else (-period, 0, period))
        for step, drawn, loaded, aim in described
        if step.end + shift > since + NEAR and step.start + shift < until - NEAR
        if (points := [(time + shift, y) for time, y in _points(drawn, course, rows.rails[hoist.rail], has_neighbours)])
    ]


def y_on(track: list[Stretch], time: float) -> float | None:
    points = [point for stretch in track if stretch.step.start <= time + NEAR for point in stretch.points]
    for (before, top), (after, bottom) in pairwise(points):
        if before <= time < after:
            return top + (bottom - top) * (time - before) / (after - before)
    return points[-1][1] if points else None


def _in_rows(steps: list[Action], course: Course | None) -> list[Action]:
    """While a bridge goes only across, before or after its ride along the rail, it is drawn in its place's row."""
    found = list(steps)
    for at, (step, then) in enumerate(pairwise(steps)):
        if course and step.target is None and then.source is None:
            stands = [abs(course.at(each.start) - course.at(each.end)) < 1e-4 for each in (step, then)]
            name = (step.source if stands[0] else None) or (then.target if stands[1] else None)
            found[at], found[at + 1] = found[at]._replace(target=name), then._replace(source=name)
    return found


def _loads(steps: list[Action]) -> Iterator[bool]:
    """A lid is opened before the lift, empty, and before lowering, loaded."""
    for before, step in pairwise([None, *steps]):
        assert step is not None
        arrived = before is not None and before.move is step.move and before.action != "pick up"
        yield arrived if step.action == "open lid" else bool(step.move) and step.action not in ("pick up", "release")


def _aims(steps: list[Action]) -> list[Move | None]:
    aims: list[Move | None] = [None]
    for step in reversed(steps):
        aims.append(step.move or aims[-1])
    return aims[:0:-1]


def _points(step: Action, course: Course | None, rows: RailRows, has_neighbours: bool) -> list[Point]:
    """A ride bends where the rows are not to scale, if it could otherwise seem to cross a neighbour's."""
    ends = [rows.by_name[name].y if name else None for name in (step.source, step.target)]
    if course is None:
        return [(time, y) for time, y in zip((step.start, step.end), ends) if y is not None]
    spots = [(step.start, course.at(step.start))]
    for ride in course.rides(step.start, step.end):
        for (begin, here), (end, there) in pairwise(ride):
            passed = rows.between(here, there) if has_neighbours else ()
            spots += [*((begin + (end - begin) * (at - here) / (there - here), at) for at in passed), (end, there)]
    first, last = (rows.y_at(spot[1]) if y is None else y for spot, y in zip((spots[0], spots[-1]), ends))
    inner = [
        (time, first if abs(at - spots[0][1]) < 1e-4 else last if abs(at - spots[-1][1]) < 1e-4 else rows.y_at(at))
        for time, at in spots[1:-1]
    ]
    return simplified([(step.start, first), *inner, (step.end, last)])


def simplified(points: list[Point]) -> list[Point]:
    """Ramer, Douglas and Peucker's method. It measures along y alone, which zooming leaves as it is."""
    (start, top), (end, bottom) = points[0], points[-1]
    if len(points) < 3 or end <= start:
        return [points[0], points[-1]]
    strays = [abs(y - top - (bottom - top) * (time - start) / (end - start)) for time, y in points[1:-1]]
    if (worst := max(strays)) <= _STRAIGHT:
        return [points[0], points[-1]]
    corner = strays.index(worst) + 1
    return simplified(points[: corner + 1])[:-1] + simplified(points[corner:])
