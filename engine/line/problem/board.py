"""The moves and stays that are booked so far, and what they leave free."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator

from attrs import define, field

from timeway.dsl.line.parts import Step
from timeway.engine.line.problem.batch import Carrier, Duty, Hop, Situation, Trip, Trips
from timeway.engine.line.problem.problem import FIXED
from timeway.engine.line.problem.routes import Leg, Resource
from timeway.engine.line.problem.spans import FOREVER, Occupancy, Spans, Taken
from timeway.engine.line.problem.timing import Way, standing_way

_NO_STEP = Step("none")


@define(eq=False)
class Shape:
    """A move of fixed length on one hoist. `clashes` has, for another, the offsets from its start that are barred."""

    hoist: int
    way: Way
    length: int
    leg: Leg
    clashes: "dict[Shape, tuple[int, int] | None]" = field(factory=dict)


def fixed_leg(hoist: int, way: Way, length: int) -> Leg:
    return Leg(_NO_STEP, {hoist: [way]}, {hoist: way.ticks}, length - way.ticks, length - way.ticks, 0)


class Board:
    def __init__(self, situation: Situation, like: "Board | None" = None) -> None:
        """An empty board but for the hoists' duties. It shares what `like` has worked out about pairs of moves."""
        self.situation = situation
        self.trips: Trips = {}
        self.influence: int = like.influence if like else situation.timing.longest_influence()
        self._shapes: dict[tuple[int, Way, int], Shape] = like._shapes if like else {}
        self._starts: list[int] = []
        self._booked: list[Shape] = []
        self._longest = 0
        self._duties = [(d.start, self.shape(d.hoist, d.way, d.end - d.start)) for d in situation.duties]
        sides = (side for berths in situation.berths.values() for side in berths.values())
        shared = (*situation.pools, situation.stock, *situation.resources.values(), *sides)
        self.taken = {resource: Occupancy(resource.slots) for resource in shared}
        for claim in situation.fixed:
            self.take(claim.resource, (2 * claim.begins, 2 * claim.ends), claim.units)
        self._outages = defaultdict(list, situation.outages)
        periods = [*situation.outages.values(), *situation.hoist_outages.values()]
        ends = [end for own in periods for period in own for end in period if end < FOREVER]
        ends += [situation.way_out(carrier)[0] for carrier in situation.live]
        ends += [claim.ends for claim in situation.fixed]
        self._calm = max([situation.now, *ends, *(duty.end for duty in situation.duties)])
        self.busy_until = situation.now

    @property
    def horizon(self) -> int:
        """From then on, nothing changes."""
        return max(self._calm, self.busy_until) + self.influence + 1

    def shape(self, hoist: int, way: Way, length: int) -> Shape:
        key = (hoist, way, length)
        if key not in self._shapes:
            self._shapes[key] = Shape(hoist, way, length, fixed_leg(hoist, way, length))
        return self._shapes[key]

    def shape_of(self, carrier: Carrier, hop: Hop) -> Shape:
        way = self.situation.leg(carrier, hop.step, hop.source, hop.target).ways[hop.hoist][0]
        return self.shape(hop.hoist, way, hop.end - hop.start)

    def clash(self, shape: Shape, other: Shape) -> tuple[int, int] | None:
        if other not in shape.clashes:
            needs = self.situation.spacings.between(other.leg, other.hoist, shape.leg, shape.hoist)
            ahead, behind = (needs[0].a_then_b - 1, needs[0].b_then_a - 1) if needs else (-1, -1)
            shape.clashes[other] = (-behind, ahead) if -behind <= ahead else None
            other.clashes[shape] = (-ahead, behind) if -behind <= ahead else None
        return shape.clashes[other]

    def barred(self, shape: Shape, first: int, last: int, outages: bool = True) -> Spans:
        """Sorted spans that hold every start between `first` and `last` which the hoists do not allow."""
        low = bisect_left(self._starts, first - self._longest - self.influence)
        high = bisect_right(self._starts, last + shape.length + self.influence)
        known, found = shape.clashes, []
        for start, other in (*zip(self._starts[low:high], self._booked[low:high]), *self._duties):
            offsets = known[other] if other in known else self.clash(shape, other)
            if offsets and start + offsets[1] >= first and start + offsets[0] <= last:
                found.append((start + offsets[0], start + offsets[1]))
        if outages and shape.hoist in self.situation.hoist_outages:
            up, way = self.situation.timing.up, shape.way
            for begin, end in self.situation.hoist_outages[shape.hoist]:
                found.append((begin - shape.length - up(way.after) + 1, end + up(way.before) - 1))
        found.sort()
        return found

    def first_free(self, duty: Duty) -> int:
        """After everything that would be in its way."""
        barred = self.barred(self.shape(duty.hoist, duty.way, 0), duty.start, FOREVER, outages=False)
        return max([duty.start, *(last + 1 for _, last in barred)])

    def closed(
        self, resource: Resource, first: int, last: int, outages: bool = True, ends_route: bool = False, units: int = 1
    ) -> list[Taken]:
        """In half ticks and in order: what a claim on it may not overlap or span."""
        found = self.taken[resource].full(first, last, units)
        if outages and self._outages[resource]:
            ends_route |= not resource.places
            found = sorted(found + [(2 * a + 2 - ends_route, min(FOREVER, 2 * b)) for a, b in self._outages[resource]])
        return found

    def shut(self, station: int) -> Spans:
        """When nothing may be lifted from a station, though loading took no time."""
        return sorted(
            (begin + 1, end - 1) for begin, end in self._outages[self.situation.pools[station]] if end - begin > 1
        )

    def carrier_free(self, since: int) -> int:
        """From when on a carrier is always to be had."""
        return max([since, *(end // 2 for _, end in self.taken[self.situation.stock].full(2 * since, FOREVER))])

    def delay(self, carrier: Carrier, trip: Trip, shift: int = 0, outages: bool = True) -> int:
        """0 if the shifted trip fits; otherwise a further shift below which it cannot."""
        if outages and carrier.place is None:
            start = trip[0].start + shift
            for first, final in self.shut(trip[0].source):
                if first <= start <= final:
                    return final + 1 - start
        for resource, (begin, end), units, fresh, last in self._claims(carrier, trip):
            begin, end = begin + 2 * shift, end + 2 * shift
            for since, until in self.closed(resource, begin, end, outages and fresh, last, units):
                if since < end and begin < min(until, end):
                    return (until - begin + 1) // 2
        for start, shape in self._work(carrier, trip):
            start += shift
            is_under_way = carrier.hoist is not None and shape.way.ticks == 0 and start <= trip[0].start
            for first, final in self.barred(shape, start, start, outages and not is_under_way):
                if first <= start <= final:
                    return final + 1 - start
        return 0

    def has_room(self, trips: Trips, shift: int) -> bool:
        """Whether the places and resources take all these shifted trips at once."""
        taken, fits = [], True
        for carrier, trip in trips.items():
            for resource, (begin, end), units, _, _ in self._claims(carrier, trip):
                begin, end = begin + 2 * shift, end + 2 * shift
                if fits and begin <= 2 * self.horizon:
                    full = self.taken[resource].full(begin, end, units)
                    fits = not any(since < end and begin < min(until, end) for since, until in full)
                    self.take(resource, (begin, end), units)
                    taken.append((resource, (begin, end), units))
        for resource, stay, units in taken:
            self.take(resource, stay, -units)
        return fits

    def book(self, carrier: Carrier, trip: Trip) -> None:
        self.trips[carrier] = trip
        for start, shape in self._work(carrier, trip):
            self.engage(start, shape)
        for resource, stay, units, _, _ in self._claims(carrier, trip):
            self.take(resource, stay, units)
            self.busy_until = max(self.busy_until, stay[1] // 2)

    def engage(self, start: int, shape: Shape) -> None:
        """Books a hoist for a move or a wait."""
        index = bisect_right(self._starts, start)
        self._starts.insert(index, start)
        self._booked.insert(index, shape)
        self._longest = max(self._longest, shape.length)

    def cancel(self, carrier: Carrier) -> None:
        trip = self.trips.pop(carrier)
        for start, shape in self._work(carrier, trip):
            index = self._booked.index(shape, bisect_left(self._starts, start))
            del self._starts[index], self._booked[index]
        for resource, stay, units, _, _ in self._claims(carrier, trip):
            self.take(resource, stay, -units)

    def take(self, resource: Resource, stay: Taken, units: int) -> None:
        """Negative units are given back."""
        occupancy = self.taken[resource]
        for _ in range(abs(units) if stay[0] < stay[1] else 0):
            (occupancy.add if units > 0 else occupancy.remove)(stay)

    def _work(self, carrier: Carrier, trip: Trip) -> Iterator[tuple[int, Shape]]:
        """The start of each move, and of each wait over a tank."""
        for drop, hop in zip((None, *trip), trip):
            if carrier.recipe.steps[hop.step].stay:
                since = drop.end if drop else self.situation.wait_begins(carrier)
                yield since, self.shape(hop.hoist, standing_way(hop.source), max(0, hop.start - since))
            yield hop.start, self.shape_of(carrier, hop)

    def keeps_clear_of_itself(self, carrier: Carrier, trip: Trip) -> bool:
        free: dict[Resource, int] = {}
        for resource, (begin, end), *_ in self._claims(carrier, trip) if self.situation.berths else ():
            if resource.kind == "shuttle" and begin < free.get(resource, begin):
                return False
            free[resource] = end
        shapes = [self.shape_of(carrier, hop) for hop in trip]
        for index, hop in enumerate(trip):
            for earlier in range(index - 1, -1, -1):
                if trip[earlier].end + self.influence < hop.start:
                    break
                offsets = self.clash(shapes[index], shapes[earlier])
                if offsets and offsets[0] <= hop.start - trip[earlier].start <= offsets[1]:
                    return False
        return True

    def _claims(self, carrier: Carrier, trip: Trip) -> Iterator[tuple[Resource, Taken, int, bool, bool]]:
        """Each resource, when and how much is taken, whether outages bind that, and whether it ends the route."""
        final, places = len(carrier.recipe.steps) - 1, [trip[0].source if trip else carrier.place or 0]
        times = [0] * (2 * carrier.step)
        for hop in trip:
            times += hop.start, hop.end
            places.append(hop.target)
        times += (trip[-1].end + trip[-1].late, trip[0].start - trip[0].early, 0) if trip else (0,)  # counted backwards
        for resource, step, first, begins, last, ends, units in self.situation.claims_on(carrier, places):
            begin, end = times[first] + begins, times[last] + ends
            taken = (2 * begin + (step == 0), 2 * end + (begin == end)) if resource.places else (2 * begin, 2 * end)
            yield resource, taken, units, first != FIXED, step == final
