"""A batch in ticks: its carriers, what the hoists are tied to, what is out of service, and what a plan comes to."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import define

from timeway.dsl.line.batch import Job
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Recipe
from timeway.engine.line.problem.problem import FIXED, Claim, Problem, lifted
from timeway.engine.line.problem.routes import Leg, Resource, Stay, crossing, leg_between, stay_at
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.problem.timing import Way
from timeway.engine.line.result import Ride


class Hop(NamedTuple):
    """One move of a carrier, out of `step`."""

    step: int
    source: int
    target: int
    hoist: int
    start: int
    end: int
    # Where these take a resource: the ticks from the end of loading, and to the start of unloading.
    early: int = 0
    late: int = 0


Trip = tuple[Hop, ...]


class Duty(NamedTuple):
    """Something that a hoist is already bound to: a move under way, or standing somewhere."""

    hoist: int
    way: Way
    start: int
    end: int


@define(eq=False)
class Carrier:
    name: str
    job: Job
    recipe: Recipe
    release: int
    past: Trip = ()
    # For one on the line: its step, the place it is in or on its way to, and when it got or gets there, in seconds.
    step: int = 0
    place: int | None = None
    since: float = 0
    due: float | None = None  # for a dispatcher, whose clock may pass the limits of a job's own times
    unloads: float | None = None  # with no move left: when unloading starts, if not on arrival
    hoist: int | None = None  # the one that stays over it

    @property
    def begins(self) -> float:
        """When its soak, loading or unloading begins."""
        return self.since if self.unloads is None else self.unloads

    @property
    def moves(self) -> int:
        return len(self.recipe.steps) - 1 - self.step


Trips = dict[Carrier, Trip]


class Situation(Problem):
    """As built, every carrier is still to enter, and the hoists are free."""

    def __init__(self, line: Line, now: int) -> None:
        assert line.batch is not None
        super().__init__(line)
        self.batch, self.now = line.batch, now
        timing, recipes = self.timing, {recipe.name: recipe for recipe in line.recipes}
        self.carriers = [
            Carrier(name, job, recipes[job.recipe], max(now, timing.up(job.release)))
            for name, job in line.batch.carriers.items()
        ]
        self.done: list[Carrier] = []  # off the line again; not among `carriers`
        self.duties: list[Duty] = []
        self.fixed: list[Claim] = []  # at times that no plan changes
        self.rides: list[Ride] = []  # the shuttles' empty ones, begun before now
        self.actual: dict[tuple[str, int], tuple[float, float]] = {}  # by carrier and step: times off the grid
        self.notes: list[str] = []
        self.pools = [Resource(place.name, (number,), place.slots) for number, place in enumerate(line.places)]
        self.outages: dict[Resource, list[tuple[int, int]]] = {}
        self.hoist_outages: dict[int, list[tuple[int, int]]] = {}
        self._baths: dict[str, list[int]] = {}
        self._stays: dict[tuple[str, int, int, bool], Stay] = {}
        self._legs: dict[tuple[str, int, int, int], Leg] = {}
        self._claims: dict[tuple[str, int, int, bool], list[Claim]] = {}
        for outage in line.batch.outages:
            end = FOREVER if outage.period.maximum is None else timing.up(outage.period.maximum)
            self.note_outage(outage.name, (timing.down(outage.period.minimum), end))

    def note_outage(self, name: str, period: tuple[int, int]) -> None:
        """Of a hoist, a resource, a place or a group."""
        hoists, index = [hoist.name for hoist in self.line.hoists], self.timing.index
        if name in hoists:
            self.hoist_outages.setdefault(hoists.index(name), []).append(period)
        elif name in self.resources:
            self.outages.setdefault(self.resources[name], []).append(period)
        else:
            for bath in [name] if name in index else [bath.name for bath in self.line.baths(name)]:
                self.outages.setdefault(self.pools[index[bath]], []).append(period)

    @property
    def live(self) -> list[Carrier]:
        return [carrier for carrier in self.carriers if carrier.place is not None]

    @property
    def waiting(self) -> list[Carrier]:
        return [carrier for carrier in self.carriers if carrier.place is None]

    def is_gone(self, carrier: Carrier) -> bool:
        """Whether it is unloaded. One that is lowered at this very instant still takes its slot."""
        if carrier.place is None or carrier.moves or (carrier.past and carrier.past[-1].end >= self.now):
            return False
        return self.timing.up(carrier.begins + carrier.recipe.steps[-1].window.minimum) <= self.now

    def retire(self) -> None:
        self.done += filter(self.is_gone, self.carriers)
        self.carriers = [carrier for carrier in self.carriers if not self.is_gone(carrier)]

    def baths(self, carrier: Carrier, step: int) -> list[int]:
        if step == carrier.step and carrier.place is not None:
            return [carrier.place]
        name = carrier.recipe.steps[step].place
        if name not in self._baths:
            self._baths[name] = [self.timing.index[bath.name] for bath in self.line.baths(name)]
        return self._baths[name]

    def stay(self, carrier: Carrier, step: int, place: int) -> Stay:
        """A carrier that is on the line may use up the margin below a maximum."""
        key = (carrier.recipe.name, step, place, carrier.place is not None)
        if key not in self._stays:
            given, pool = carrier.recipe.steps[step], self.pools[place]
            stay = stay_at(self.timing, carrier.recipe, step, pool)
            if carrier.place is not None and stay.most is not None and given.window.maximum is not None:
                stay.most = self.timing.down(given.window.maximum - self.line.places[place].wet)
            self._stays[key] = stay
        return self._stays[key]

    def leg(self, carrier: Carrier, step: int, source: int, target: int) -> Leg:
        key = (carrier.recipe.name, step, source, target)
        if key not in self._legs:
            stays = self.stay(carrier, step, source), self.stay(carrier, step + 1, target)
            self._legs[key] = leg_between(self.timing, *stays)
        return self._legs[key]

    def claims_at(self, carrier: Carrier, step: int, place: int, joined: bool = False) -> list[Claim]:
        if (claims := self._claims.get(key := (carrier.recipe.name, step, place, joined))) is None:
            claims = self._claims[key] = self.claims(carrier.recipe, step, self.stay(carrier, step, place), joined)
        return claims

    def claims_on(self, carrier: Carrier, places: Sequence[int]) -> list[Claim]:
        """All that a carrier has yet to take, if it goes by these places. The first is where it is, or enters."""
        found = [] if carrier.place is None else self.holding(carrier)
        for step, place in enumerate(places, carrier.step):
            if carrier.place is None or step > carrier.step:
                found += self.claims_at(carrier, step, place, True)
        if self.stock.slots:
            claim = self.stock_claim(carrier.recipe)
            found.append(claim if carrier.place is None else self._from_now(carrier, claim, self.now - 1))
        return found

    def holding(self, carrier: Carrier) -> list[Claim]:
        """What a carrier on the line has until it leaves its place. Its loading or unloading is among the `fixed`."""
        assert carrier.place is not None
        steps, arrived, found = carrier.recipe.steps, self.timing.up(carrier.since), []
        # Even where loading takes no time, a carrier that is there takes a slot.
        waiting = [Claim(self.pools[carrier.place], 0, lifted(0), 0, lifted(0), 1)]
        for claim in self.claims_at(carrier, carrier.step, carrier.place) or waiting:
            if claim.resource.places:
                final = carrier.step
                while final + 1 < len(steps) and steps[final + 1].place == steps[final].place:
                    final += 1
                dipping = carrier.past and carrier.past[-1].source == carrier.place
                claim = claim._replace(last=lifted(final)) if final > carrier.step else claim
                found.append(self._from_now(carrier, claim, self.now - 1 if dipping else arrived))
            elif carrier.step and carrier.moves:
                found.append(self._from_now(carrier, claim, arrived + claim.begins))
        return found

    def _from_now(self, carrier: Carrier, claim: Claim, since: int) -> Claim:
        claim = claim._replace(step=max(1, claim.step), first=FIXED, begins=max(self.now - 1, since))
        return claim if carrier.moves else claim._replace(last=FIXED, ends=self.way_out(carrier)[0])

    def wait_begins(self, carrier: Carrier) -> int:
        """From when the hoist that stays over a carrier on the line has nothing else to do."""
        assert carrier.hoist is not None and carrier.place is not None
        release = self.timing.handling(carrier.hoist, carrier.place).release if carrier.past else 0
        return max(self.now, self.timing.up(carrier.since) + self.timing.up(release))

    def way_out(self, carrier: Carrier) -> tuple[int, int]:
        """When a carrier on the line is done where it is, and when it must be out. The first is never in the past."""
        assert carrier.place is not None
        window, wet = carrier.recipe.steps[carrier.step].window, self.line.places[carrier.place].wet
        if carrier.step == 0 or carrier.moves == 0:
            return max(self.now, self.timing.up(carrier.begins + window.minimum)), FOREVER
        ready = self.timing.up(carrier.since + max(0, window.minimum + self.line.margin - wet))
        if rails := self.stay(carrier, carrier.step, carrier.place).rails:
            ready = max(ready, self.timing.up(carrier.since + crossing(self.timing, carrier.place, rails)))
        due = FOREVER if window.maximum is None else self.timing.down(carrier.since + window.maximum - wet)
        return max(self.now, ready), due

    def overstays(self, carrier: Carrier, trip: Trip) -> dict[int, int]:
        """By step, the ticks past each maximum that the trip breaks."""
        return {hop.step: ticks for hop, ticks in self._past_maxima(carrier, trip) if ticks > 0}

    def leeway(self, carrier: Carrier, trip: Trip) -> dict[int, int]:
        """By step, how far past the maximum another trip may go and be no worse. To keep a margin, it is negative."""
        return {
            hop.step: max(ticks, -self.margin(carrier, hop.step, hop.source))
            for hop, ticks in self._past_maxima(carrier, trip)
        }

    def margin(self, carrier: Carrier, step: int, place: int) -> int:
        """The ticks below a maximum that a carrier on the line uses only if it must."""
        most, since = carrier.recipe.steps[step].window.maximum, carrier.since if step == carrier.step else 0
        if most is None or not step:
            return 0
        due = since + most - self.line.places[place].wet
        return self.timing.down(due) - self.timing.down(due - self.line.margin)

    def _past_maxima(self, carrier: Carrier, trip: Trip) -> Iterator[tuple[Hop, int]]:
        """Each move of a carrier on the line that ends a soak with a maximum, and by how much it comes too late."""
        if carrier.place is None or not trip:
            return
        if (due := self.way_out(carrier)[1]) < FOREVER:
            yield trip[0], trip[0].start - due
        for drop, lift in pairwise(trip):
            if (most := self.stay(carrier, lift.step, lift.source).most) is not None:
                yield lift, lift.start - drop.end - most

    def allows(self, carrier: Carrier, hop: Hop) -> bool:
        """Whether the description has this move: its baths, hoist and duration."""
        if hop.source not in self.baths(carrier, hop.step) or hop.target not in self.baths(carrier, hop.step + 1):
            return False
        leg = self.leg(carrier, hop.step, hop.source, hop.target)
        hold = hop.end - hop.start - leg.ticks.get(hop.hoist, FOREVER)
        return leg.least_hold <= hold and (leg.most_hold is None or hold <= leg.most_hold)

    def is_route(self, carrier: Carrier, places: Sequence[int]) -> bool:
        """Whether there are hoists to take it by these places, the first of which is where it is."""
        able = set(range(len(self.line.hoists))) if carrier.hoist is None else {carrier.hoist}
        for step, way in enumerate(pairwise(places), carrier.step):
            leg = self.leg(carrier, step, *way)
            if not (able := able & leg.ways.keys() if leg.step.stay else set(leg.ways)):
                return False
        return True

    def misfit(self, carrier: Carrier, trip: Trip) -> Hop | None:
        """The first move of a stored trip that the description no longer has, or that ends a soak out of time."""
        for drop, hop in zip((None, *trip), trip):
            if not self.allows(carrier, hop):
                return hop
            stay = self.stay(carrier, hop.step, hop.source)
            if drop and stay.step.stay and hop.hoist != drop.hoist:
                return hop
            if drop and not stay.least <= hop.start - drop.end <= (FOREVER if stay.most is None else stay.most):
                return hop
        return None


def ends_of(situation: Situation, trips: Trips) -> dict[Job, int]:
    """When each job's last move ends, for the jobs that have moves."""
    ends: dict[Job, int] = {}
    for carrier in (*situation.done, *trips):
        if hops := trips.get(carrier) or carrier.past:
            ends[carrier.job] = max(hops[-1].end, ends.get(carrier.job, hops[-1].end))
    return ends


def finish_of(situation: Situation, trips: Trips) -> int:
    return max(ends_of(situation, trips).values(), default=0)


def late_by(situation: Situation, job: Job, end: int) -> float:
    return 0 if job.due is None else max(0, round(situation.timing.seconds(end) - job.due, 9))


def lateness_of(situation: Situation, trips: Trips) -> float:
    return round(sum(job.priority * late_by(situation, job, end) for job, end in ends_of(situation, trips).items()), 9)


def cost_of(situation: Situation, trips: Trips) -> tuple[float, int]:
    return lateness_of(situation, trips) if situation.batch.aim == "lateness" else 0, finish_of(situation, trips)


def overstay_of(situation: Situation, trips: Trips) -> tuple[int, int]:
    """The carriers that overstay, and then by how many ticks in all."""
    totals = [sum(situation.overstays(carrier, trip).values()) for carrier, trip in trips.items()]
    return sum(map(bool, totals)), sum(totals)
