"""A plant seen from above: its rails side by side, with their rows and shuttles. `animation.js` sets it in motion."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place, Shuttle, Station
from timeway.engine.line.schedule.schedule import Course, Load
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, fit, moved, points, round_step, text, tip, width_of
from timeway.output.line.layout import Bar, spots_on
from timeway.output.line.marks import DOWN, hoist_colour
from timeway.output.line.scene import Scene, of_ride, of_stretch
from timeway.output.line.side_view import playing
from timeway.output.markup import Markup, join, tag
from timeway.output.text import counted, number

_DEPTH, _CARRIER = 62, 44  # of a tank and of a carrier, across the rail
_BROADEST, _LONGEST_NAME = 64, 110
_MARGIN, _AISLE, _FARTHEST = 44, 50, 150
_STEEL = "#9aa6b2"

# Its words, the carrier or -1, and points of time, x and y.
_Step = tuple[str, int, list[tuple[float, float, float]]]


def suits(scene: Scene) -> bool:
    """One row of tanks is better seen from the side."""
    return len(scene.rows.rails) > 1 or scene.has_rows


def lead(scene: Scene) -> str:
    shuttles = " A shuttle is amber, and its free berth is dashed." * bool(scene.line.shuttles)
    return f"Positions are to scale along the rails.{shuttles} A carrier with a shadow hangs on a hoist."


def player(scene: Scene) -> Markup:
    plan, line = Plan(scene), scene.line
    actors = (part.name for parts in (line.hoists, line.shuttles, line.resources) for part in parts)
    return playing(scene, plan.drawing(), plan.facts(), actors)


class _Spot(NamedTuple):
    """The middle of a place, or of one berth of a shuttle."""

    place: Place
    x: float
    y: float
    breadth: float


class _Bay(NamedTuple):
    """A rail's part of the floor, between its two beams. `origin` is the x of its position 0."""

    origin: float
    top: float
    bottom: float
    spots: dict[str, _Spot]
    upright: bool  # its names fit side by side


def _origins(line: Line, rails: list[str | None]) -> dict[str | None, float]:
    """Each rail has positions of its own. They are shifted so that the first shuttle to each runs straight across."""
    found: dict[str | None, float] = {}
    while left := [rail for rail in rails if rail not in found]:
        links = (
            (there.rail, found[here.rail] + here.at - there.at)
            for shuttle in line.shuttles
            for here, there in (shuttle.berths, shuttle.berths[::-1])
            if here.rail in found and there.rail in left
        )
        rail, origin = next(links, (left[0], 0.0))
        found[rail] = origin
    return found


class Plan:
    def __init__(self, scene: Scene) -> None:
        self.scene, line = scene, scene.line
        origins = _origins(line, list(scene.rows.rails))
        self.ends = {rail: self._ends(rail) for rail in origins}
        along = [origins[rail] + end for rail, ends in self.ends.items() for end in ends]
        # A small plant is not pulled apart to fill the page.
        longest = max(len(set(spots_on(line, rail).values())) for rail in origins)
        length = min(WIDTH - 2 * _MARGIN - 30, _FARTHEST * longest)
        self.scale, left = length / ((max(along) - min(along)) or 1), (WIDTH + 30 - length) / 2
        self.bays: dict[str | None, _Bay] = {}
        top = 24.0 + 18 * bool(line.rails)
        for rail in scene.rows.rails:
            self.bays[rail] = self._bay(rail, left + self.scale * (origins[rail] - min(along)), top)
            top = self.bays[rail].bottom + _AISLE + 18
        self.height = top - _AISLE + 16
        breadths = sorted(spot.breadth for bay in self.bays.values() for spot in bay.spots.values())
        self.carrier = round(0.72 * breadths[len(breadths) // 4], 1)
        self.carriers: dict[str, int] = {}
        self.steps = [*map(self._hoist_steps, line.hoists), *map(self._shuttle_steps, line.shuttles)]

    def _ends(self, rail: str | None) -> tuple[float, float]:
        line, paths = self.scene.line, self.scene.result.paths
        visited = (at for hoist in line.hoists if hoist.rail == rail for _, at in paths.get(hoist.name, ()))
        spots = [*spots_on(line, rail).values(), *visited]
        return min(spots), max(spots)

    def _bay(self, rail: str | None, origin: float, top: float) -> _Bay:
        own = self.scene.rows.rails[rail].by_name.values()
        spots: dict[str, _Spot] = {}
        upright, rows = True, []
        for across in sorted({row.place.across for row in own}):
            row = sorted(((origin + self.scale * r.at, r.place) for r in own if r.place.across == across), key=_x_of)
            gaps = [math.inf, *(right - left for (left, _), (right, _) in pairwise(row)), math.inf]
            rows.append([(x, place, min(around)) for (x, place), around in zip(row, pairwise(gaps))])
            widths = [min(_LONGEST_NAME, width_of(place.name, 11)) for _, place in row]
            upright &= all(sum(pair) / 2 <= gap + 2 for pair, gap in zip(pairwise(widths), gaps[1:]))
        longest = min(_LONGEST_NAME, max(width_of(row.place.name, 11) for row in own))
        pitch = _DEPTH + (28 if upright else 24 + 0.77 * longest)
        # Tanks are of one size, but for those that stand too close for it.
        rooms = sorted(room for row in rows for _, _, room in row)
        usual = min(_BROADEST, 0.88 * rooms[len(rooms) // 4])
        for count, places in enumerate(rows):
            y = top + 10 + _DEPTH / 2 + count * pitch
            spots |= {p.name: _Spot(p, round(x, 1), y, max(6, min(usual, 0.88 * room))) for x, p, room in places}
        return _Bay(origin, top, top + 6 + len(rows) * pitch, spots, upright)

    def drawing(self) -> Drawing:
        line = self.scene.line
        body = join(
            map(self._track, line.shuttles),
            (self._rail(rail, bay) for rail, bay in self.bays.items()),
            (self._shuttle(count, shuttle) for count, shuttle in enumerate(line.shuttles, len(line.hoists))),
            self._downtimes(),
            (self._hoist(count, hoist) for count, hoist in enumerate(line.hoists)),
            tag("g", class_="carriers", font_size=11, text_anchor="middle"),
            self._ruler(),
        )
        return Drawing(WIDTH, self.height, tag("g", body, class_="plan"), f"{line.name} from above")

    def _rail(self, rail: str | None, bay: _Bay) -> Iterator[Markup]:
        overhang = max(spot.breadth for spot in bay.spots.values()) / 2 + 6
        left, right = (bay.origin + self.scale * end + side * overhang for end, side in zip(self.ends[rail], (-1, 1)))
        for y in (bay.top, bay.bottom):
            yield tag("line", x1=left, x2=right, y1=y, y2=y, stroke=_STEEL, stroke_width=3, stroke_linecap="round")
        if rail is not None:
            yield text(left, bay.top - 32, f"Rail {rail}", size=13, width=300, font_weight=700)
        if self.scene.has_rows:
            for y, across in {spot.y: spot.place.across for spot in bay.spots.values()}.items():
                yield text(left - 2, y, f"{number(across, 2)} m", size=10.5, anchor="end", fill=palette.MUTED)
        yield from (self._place(spot, bay) for spot in bay.spots.values())

    def _place(self, spot: _Spot, bay: _Bay) -> Markup:
        place = spot.place
        paint: dict[str, str | float] = {"fill": "#e4eef5", "stroke": palette.MUTED, "stroke_width": 1.5}
        if isinstance(place, Station):
            paint = {"fill": palette.PAPER, "stroke": palette.MUTED}
        elif isinstance(place, Shuttle):
            paint = {"fill": "none", "stroke": palette.MUTED, "stroke_dasharray": "3 3"}
        anchor, turn = ("middle", None) if bay.upright else ("end", "rotate(-50)")
        label = text(0, 0, fit(place.name, _LONGEST_NAME, 11), size=11, anchor=anchor, transform=turn)
        at = f"{number((spot.x - bay.origin) / self.scale, 1)} m"
        details = tip(place.name, at + f", {counted(place.slots or 0, 'slot')}" * ((place.slots or 0) > 1))
        return moved(
            spot.x,
            spot.y,
            details,
            _box(spot.breadth, **paint),
            moved(0, _DEPTH / 2 + (12 if bay.upright else 8), label),
        )

    def _berths(self, shuttle: Shuttle) -> dict[str, _Spot]:
        return {berth.rail: self.bays[berth.rail].spots[shuttle.name] for berth in shuttle.berths}

    def _way(self, shuttle: Shuttle, source: str, target: str) -> list[tuple[float, float]]:
        """Between berths that are not opposite, it keeps to the aisle."""
        one, other = (self._berths(shuttle)[rail] for rail in (source, target))
        aisle = min(self.bays[rail].bottom for rail in (source, target)) + _AISLE / 2 + 4
        bends = [(one.x, aisle), (other.x, aisle)] * (abs(one.x - other.x) > 1)
        return [(one.x, one.y), *bends, (other.x, other.y)]

    def _track(self, shuttle: Shuttle) -> Markup:
        berths, times = self._berths(shuttle), f"Ride {number(shuttle.ride)} s, return {number(shuttle.return_time)} s"
        corners, width = points(self._way(shuttle, *berths)), min(30, *(0.7 * s.breadth for s in berths.values()))
        paint = {"fill": "none", "stroke": "#f3e7cf", "stroke_linejoin": "round"}
        return tag("polyline", tip(f"Shuttle {shuttle.name}", times), points=corners, stroke_width=width, **paint)

    def _shuttle(self, count: int, shuttle: Shuttle) -> Markup:
        breadth = min(spot.breadth for spot in self._berths(shuttle).values())
        body = _box(breadth, fill="#fbe9c0", stroke="#8a6100", stroke_width=2)
        x, y = self._outset(count)
        at = f"translate({number(x, 1)} {number(y, 1)})"
        return tag("g", tip(f"Shuttle {shuttle.name}"), body, transform=at, class_="shuttle", data_mover=count)

    def _hoist(self, count: int, hoist: Hoist) -> Markup:
        bay, colour, half = self.bays[hoist.rail], hoist_colour(count), self.carrier / 2 + 3
        x, y = self._outset(count)
        trolley = _box(2 * half, _CARRIER + 6, fill="none", stroke=colour, stroke_width=2.5)
        beams = (tag("line", x1=side, x2=side, y1=bay.top, y2=bay.bottom) for side in (-half, half))
        return tag(
            "g",
            tag("g", beams, stroke=colour, stroke_opacity=0.45, stroke_width=1.5),
            (tag("rect", x=-half - 3, y=at - 4, width=2 * half + 6, height=8, rx=3, fill=colour) for at in bay[1:3]),
            tag("g", trolley, transform=f"translate(0 {number(y, 1)})", class_="trolley"),
            text(0, bay.top - 13, hoist.name, anchor="middle", width=70, fill=colour, font_weight=700),
            transform=f"translate({number(x, 1)})",
            class_="hoist",
            data_mover=count,
        )

    def _outset(self, mover: int) -> tuple[float, float]:
        """Where it is as the scene begins, for a drawing that stands still."""
        path = [point for _, _, own in self.steps[mover] for point in own]
        x, y = (Course(tuple((point[0], point[axis]) for point in path), None) for axis in (1, 2))
        return x.at(self.scene.since), y.at(self.scene.since)

    def _downtimes(self) -> Iterator[Markup]:
        for name, start, end, kind in self.scene.downtimes:
            for spot in (bay.spots[name] for bay in self.bays.values() if kind == "place" and name in bay.spots):
                shown = {"data_down": f"{start} {end}", "style": "display:none" if start > self.scene.since else ""}
                yield moved(
                    spot.x, spot.y, tip(f"{name} is out of service"), _box(spot.breadth, _DEPTH, **DOWN, **shown)
                )

    def _ruler(self) -> Markup:
        metres = round_step(60 / self.scale)
        bar = tag("path", d=f"M0 -4V0H{metres * self.scale:.1f}V-4", fill="none", stroke=palette.MUTED)
        words = text(-6, -2, f"{number(metres)} m", size=10.5, anchor="end", fill=palette.MUTED)
        return moved(WIDTH - 8 - metres * self.scale, self.height - 6, bar, words)

    def facts(self) -> dict[str, object]:
        scene = self.scene
        stays = list(map(self._stay, scene.bars))
        carriers = [
            (scene.name_of(carrier, recipe), fit(carrier, self.carrier - 2, 11), palette.fill(n), palette.colour(n))
            for carrier in self.carriers
            for recipe in [scene.recipe_of(carrier)]
            for n in [scene.series[recipe]]
        ]
        loads = [list(self._levels(load)) for load in scene.schedule.loads]
        sizes = {"width": self.carrier, "height": _CARRIER}
        return {
            "loops": not scene.line.batch,
            "stays": stays,
            "steps": self.steps,
            "carriers": carriers,
            "loads": loads,
            **sizes,
        }

    def _number(self, carrier: str) -> int:
        return self.carriers.setdefault(carrier, len(self.carriers))

    def _stay(self, bar: Bar) -> tuple[float, ...]:
        """Carriers that share a tank are stacked across it, where there is room to see them."""
        row = self.scene.rows.of(bar)
        spot = self.bays[bar.berth or row.place.rail].spots[row.place.name]
        pitch = min(_CARRIER + 2, (_DEPTH - 4) / row.lanes)
        top = round(spot.y + (bar.lane - row.lanes / 2) * pitch + 1, 1)
        width, height = round(min(self.carrier, spot.breadth - 2), 1), round(max(1, pitch - 2), 1)
        return bar.start, bar.end, self._number(bar.stay.carrier), spot.x, width, bar.over, top, height

    def _levels(self, load: Load) -> Iterator[tuple[float, str]]:
        for level in load.levels:
            if level.end > self.scene.since and level.start < self.scene.until:
                yield level.start, f"{len(level.uses)} of {load.resource.count} in use"

    def _hoist_steps(self, hoist: Hoist) -> list[_Step]:
        scene, bay = self.scene, self.bays[hoist.rail]
        track, along = scene.tracks[hoist.name], scene.schedule.courses[hoist.name]
        # A path tells only the way along the rail. Across it, the hoist goes evenly from one place to the next.
        ends = (
            end for each in track for end in ((each.step.start, each.step.source), (each.step.end, each.step.target))
        )
        known = tuple((time, bay.spots[name].y) for time, name in ends if name)
        across = Course(known or ((0, next(iter(bay.spots.values())).y),), None)
        steps = []
        for stretch in track:
            step = stretch.step
            times = sorted(
                {step.start, step.end, *(time for ride in along.rides(step.start, step.end) for time, _ in ride)}
            )
            path = [
                (round(t, 3), round(bay.origin + self.scale * along.at(t), 1), round(across.at(t), 1)) for t in times
            ]
            carrier = self._number(step.move.carrier) if step.move and stretch.loaded else -1
            steps.append((of_stretch(scene, stretch), carrier, path))
        return steps or [("wait", -1, [(scene.since, bay.origin + self.scale * along.at(0), across.at(0))])]

    def _shuttle_steps(self, shuttle: Shuttle) -> list[_Step]:
        scene, berths = self.scene, self._berths(shuttle)
        rides = [ride for ride in scene.rides if ride.shuttle == shuttle.name]
        stands = (bar.berth for bar in scene.bars if bar.stay.place == shuttle.name)
        first = rides[0].source if rides else next(stands, None) or shuttle.berths[0].rail

        def at(time: float, rail: str) -> tuple[float, float, float]:
            return round(time, 3), berths[rail].x, berths[rail].y

        steps = [(f"at {first}", -1, [at(min([scene.since, *(ride.start for ride in rides[:1])]), first)])]
        for ride in rides:
            carrier = self._number(ride.carrier) if ride.carrier else -1
            way = self._way(shuttle, ride.source, ride.target)
            gone = list(accumulate((math.dist(*leg) for leg in pairwise(way)), initial=0.0))
            times = (round(ride.start + (ride.end - ride.start) * far / gone[-1], 3) for far in gone)
            steps.append((of_ride(scene, ride), carrier, [(time, x, y) for time, (x, y) in zip(times, way)]))
            steps.append((f"at {ride.target}", -1, [at(ride.end, ride.target)]))
        return steps


def _x_of(pair: tuple[float, Place]) -> float:
    return pair[0]


def _box(breadth: float, depth: float = _DEPTH, /, **paint: str | float) -> Markup:
    return tag("rect", x=-breadth / 2, y=-depth / 2, width=breadth, height=depth, rx=3, **paint)
