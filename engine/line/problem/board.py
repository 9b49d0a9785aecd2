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
from timeway.engine.line.problem.timing import Way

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
        self.taken = {resource: Occupancy(resource.slots) for resource in (*situation.pools, situation.stock)}
        self._outages = defaultdict(list, situation.outages)
        periods = [*situation.outages.values(), *situation.hoist_outages.values()]
        ends = [end for own in periods for period in own for end in period if end < FOREVER]
        ends += [situation.way_out(carrier)[0] for carrier in situation.live]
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
        self, resource: Resource, first: int, last: int, outages: bool = True, ends_route: bool = False
    ) -> list[Taken]:
        """In half ticks and in order: what a claim on it may not overlap or span."""
        found = self.taken[resource].full(first, last)
        if outages and self._outages[resource]:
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
        for resource, (begin, end), fresh, last in self._claims(carrier, trip):
            begin, end = begin + 2 * shift, end + 2 * shift
            for since, until in self.closed(resource, begin, end, outages and fresh, last):
                if since < end and begin < until:
                    return (until - begin + 1) // 2
        for hop in trip:
            start = hop.start + shift
            for first, final in self.barred(self.shape_of(carrier, hop), start, start, outages):
                if first <= start <= final:
                    return final + 1 - start
        return 0

    def book(self, carrier: Carrier, trip: Trip) -> None:
        self.trips[carrier] = trip
        for hop in trip:
            index = bisect_right(self._starts, hop.start)
            self._starts.insert(index, hop.start)
            self._booked.insert(index, self.shape_of(carrier, hop))
            self._longest = max(self._longest, hop.end - hop.start)
        for resource, stay, _, _ in self._claims(carrier, trip):
            self.taken[resource].add(stay)
            self.busy_until = max(self.busy_until, stay[1] // 2)

    def cancel(self, carrier: Carrier) -> None:
        trip = self.trips.pop(carrier)
        for hop in trip:
            index = self._booked.index(self.shape_of(carrier, hop), bisect_left(self._starts, hop.start))
            del self._starts[index], self._booked[index]
        for resource, stay, _, _ in self._claims(carrier, trip):
            self.taken[resource].remove(stay)

    def keeps_clear_of_itself(self, carrier: Carrier, trip: Trip) -> bool:
        shapes = [self.shape_of(carrier, hop) for hop in trip]
        for index, hop in enumerate(trip):
            for earlier in range(index - 1, -1, -1):
                if trip[earlier].end + self.influence < hop.start:
                    break
                offsets = self.clash(shapes[index], shapes[earlier])
                if offsets and offsets[0] <= hop.start - trip[earlier].start <= offsets[1]:
                    return False
        return True

    def _claims(self, carrier: Carrier, trip: Trip) -> Iterator[tuple[Resource, Taken, bool, bool]]:
        """Each resource, when it is taken, whether outages bind that claim, and whether it ends the route."""
        final, places = len(carrier.recipe.steps) - 1, [trip[0].source if trip else carrier.place or 0]
        times = [0] * (2 * carrier.step)
        for hop in trip:
            times += hop.start, hop.end
            places.append(hop.target)
        times.append(0)  # for FIXED
        for resource, step, first, begins, last, ends in self.situation.claims_on(carrier, places):
            begin, end = times[first] + begins, times[last] + ends
            yield resource, (2 * begin + (step == 0), 2 * end + (begin == end)), first != FIXED, step == final
