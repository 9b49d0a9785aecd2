"""What one cycle asks of a line, with no times chosen: the moves and stays that the bounds add up. All in seconds."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise, permutations

from attrs import define

from timeway.dsl.line.parts import Recipe, Shuttle, Step
from timeway.engine.line.problem.motion import Drive
from timeway.engine.line.problem.routes import Resource, Route
from timeway.engine.line.problem.timing import Rail, Timing, Way


@define(eq=False)
class Carry:
    """A move, which any of its `ways` may make. They are by hoist."""

    ways: dict[int, list[Way]]
    hold: float

    @property
    def every_way(self) -> list[Way]:
        return [way for ways in self.ways.values() for way in ways]


@define(eq=False)
class Visit:
    """A stay of at least `least` in one of `baths`, by `count` carriers a cycle."""

    step: Step
    count: int
    name: str
    baths: tuple[int, ...]
    least: float
    come: Carry | None
    go: Carry | None
    spread: float = 0  # how much longer it claims its slot and resources


class Ruler:
    """A rail's places as `marks` on a line. No ride, empty or loaded, is quicker than `time` of their distance."""

    def __init__(self, timing: Timing, rail: Rail, ways: Sequence[Way]) -> None:
        places = sorted({place for way in ways for place in way[:2]})
        if travel := timing.line.travel:
            self.marks = _fitted(timing, places, ways, bool(travel.table))
            self.time, self.clearance = Drive(1, math.inf).time, 0.0
        else:
            drives = [own[hoist] for own in (timing.empty_drives, timing.loaded_drives) for hoist in rail.hoists]
            speed, acceleration = map(max, zip(*drives))
            self.marks = {place: rail.positions[place] / speed for place in places}
            self.time, self.clearance = Drive(1, acceleration / speed).time, rail.clearance / speed
        # The points are the distinct marks in order, and gap g lies between points g and g + 1.
        sharing = Counter(self.marks.values())
        points = {mark: number for number, mark in enumerate(sorted(sharing))}
        self.point = {place: points[mark] for place, mark in self.marks.items()}
        self.gaps = [right - left for left, right in pairwise(points)]
        self.nearest = {
            place: 0 if sharing[self.marks[place]] > 1 else min(self.gaps[max(0, point - 1) : point + 1], default=0)
            for place, point in self.point.items()
        }


def _fitted(timing: Timing, places: list[int], ways: Sequence[Way], table: bool) -> dict[int, float]:
    """Given times between neighbours, laid end to end, and shrunk until no ride beats them."""
    empty = {place: timing.empty_from(0, place) for place in places}
    marks = dict(zip(places, accumulate((min(empty[a][b], empty[b][a]) for a, b in pairwise(places)), initial=0.0)))
    rides = [(way.source, way.target, way.ticks * timing.tick) for way in ways]
    rides += [(a, b, empty[a][b]) for a, b in permutations(places if table else (), 2)]
    scale = min([1, *(time / apart for a, b, time in rides if (apart := abs(marks[a] - marks[b])) > time)])
    return {place: mark * scale for place, mark in marks.items()}


class Traffic:
    """`trips` has each distinct route's visits in turn, and `slots` each bath's room, where None is unlimited."""

    def __init__(self, timing: Timing, trips: list[list[Visit]], slots: Mapping[int, int | None]) -> None:
        self.timing, self.trips, self.slots = timing, trips, slots
        self.visits = [visit for trip in trips for visit in trip]
        ways: dict[Rail, list[Way]] = {}
        for visit in self.visits:
            for hoist, own in visit.go.ways.items() if visit.go else ():
                ways.setdefault(timing.rail_of[hoist], []).extend(own)
        self.rulers = {rail: Ruler(timing, rail, own) for rail, own in ways.items()}
        # The longest that any hoist stands over each place before a lift.
        self.leads = dict.fromkeys(slots, 0.0)
        for way in (way for own in ways.values() for way in own):
            self.leads[way.source] = max(self.leads[way.source], way.before)
        # Where a slot may be filled or emptied otherwise than by one move in and another out on the same rail.
        self.irregular = {bath for trip in trips for end in (trip[0], trip[-1]) for bath in end.baths}
        self.irregular.update(bath for bath in slots if isinstance(timing.line.places[bath], Shuttle))
        for a, b in (pair for trip in trips for pair in pairwise(trip)):
            if a.step.place != b.step.place:
                self.irregular.update(set(a.baths).intersection(b.baths))

    def rail(self, carry: Carry) -> Rail:
        return self.timing.rail_of[min(carry.ways)]

    def is_alone(self, visit: Visit) -> bool:
        """Whether no other carrier can be lifted from its bath, or dropped there, while it lasts."""
        return all(self.slots[bath] == 1 and bath not in self.irregular for bath in visit.baths)


def with_any_baths(timing: Timing, recipes: Mapping[Recipe, int]) -> Traffic:
    """From the description alone, so every schedule of the line has at least this traffic."""
    line, trips = timing.line, []
    for recipe, count in recipes.items():
        baths = [tuple(timing.index[bath.name] for bath in line.baths(step.place)) for step in recipe.steps]
        rails = line.rails_along(recipe) if line.shuttles else None
        carries: list[Carry | None] = []
        for number, (step, following) in enumerate(pairwise(recipe.steps)):
            dips = step.place == following.place
            pairs = [(a, b) for a in baths[number] for b in baths[number + 1] if a == b or not dips]
            ways = {
                hoist: own
                for hoist, served in enumerate(timing.served)
                if not rails or rails[number] in (None, timing.rail_of[hoist].name)
                if (own := [timing.way(hoist, step, *pair) for pair in pairs if served.issuperset(pair)])
            }
            carries.append(Carry(ways, timing.up((step.hold or line.hold).minimum) * timing.tick))
        trip = []
        for step, places, come, go in zip(recipe.steps, baths, [None, *carries], [*carries, None]):
            least = step.window.minimum
            if come and go:
                least += line.margin - max(line.places[bath].wet for bath in places)
                if isinstance(car := line.places[places[0]], Shuttle):
                    standing = min(way.after for way in come.every_way)
                    standing += min(timing.handling(hoist, places[0]).pickup for hoist in go.ways)
                    least = max(least, standing + car.ride)
            trip.append(Visit(step, count, step.place, places, max(0, timing.up(least)) * timing.tick, come, go))
        trips.append(trip)
    return Traffic(timing, trips, {number: place.slots for number, place in enumerate(line.places)})


def with_these_baths(timing: Timing, routes: Sequence[Route]) -> Traffic:
    """One program must suit every bath of a pool. So the pool counts as its farthest bath, with the slots of all."""
    counts, tick = Counter(routes), timing.tick
    far: dict[Resource, Counter[int]] = {}
    for route, count in counts.items():
        for leg, *stays in zip(route.legs, route.stays, route.stays[1:]):
            for end, stay in enumerate(stays):
                for way in leg.ways[min(leg.ways)] if len(stay.pool.places) > 1 else ():
                    far.setdefault(stay.pool, Counter())[way.target if end else way.source] += count * way.ticks
    trips, slots = [], {}
    for route, count in counts.items():
        baths = [far[s.pool].most_common(1)[0][0] if s.pool in far else s.pool.places[0] for s in route.stays]
        carries: list[Carry | None] = [
            Carry({h: [w for w in own if w[:2] == ends] for h, own in leg.ways.items()}, leg.least_hold * tick)
            for leg, ends in zip(route.legs, pairwise(baths))
        ]
        trip = []
        for stay, bath, come, go in zip(route.stays, baths, [None, *carries], [*carries, None]):
            spread = (stay.early + stay.late) * tick if come and go else 0
            trip.append(Visit(stay.step, count, stay.pool.name, (bath,), stay.least * tick, come, go, spread))
            slots[bath] = stay.pool.slots
        trips.append(trip)
    return Traffic(timing, trips, slots)
