"""How soon a batch can end at best. The proofs are in docs/bounds.md."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, product
from typing import NamedTuple

from timeway.engine.line.problem.batch import Carrier, finish_of
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.routes import Leg, Resource
from timeway.engine.line.problem.spans import FOREVER

_MOST_PAIRS = 400  # of moves out of a bath and into it
_MOST_RELEASES = 4
_MOST_STAGGERED = 8  # slots


class Floor(NamedTuple):
    ticks: int
    reason: str


class Pace(NamedTuple):
    """A carrier alone: for each move left, its earliest start and end, and the legs that it may take."""

    lifts: list[int]
    drops: list[int]
    legs: list[list[Leg]]


class Visit(NamedTuple):
    """It begins at `head` or later, takes `length` or more, and ends at least `tail` before the finish."""

    carrier: Carrier
    step: int
    head: int
    length: int
    tail: int


class Stage(NamedTuple):
    """What only `slots` visits have at once. In one slot, they are `gap` apart."""

    name: str
    slots: int
    gap: int
    visits: list[Visit]

    @property
    def load(self) -> float:
        return sum(visit.length + self.gap for visit in self.visits) / self.slots


class Relaxation:
    """The batch with no longest soaks and no outages, seen from one tank, resource or rail at a time."""

    def __init__(self, empty: Board) -> None:
        self._empty, self.situation = empty, empty.situation
        self._quickest: dict[tuple[str, int, int | None], list[tuple[int, int, list[Leg]]]] = {}
        self.paces = {carrier: self._pace(carrier) for carrier in self.situation.carriers if carrier.moves}
        self.tanks = list(self._tanks())
        self._crews = list(self._hoists())
        self.hoist_work = max((work for work, _ in self._crews), default=0)  # for each of the busiest hoists

    def least_finish(self) -> Floor:
        situation = self.situation
        floors = [Floor(finish_of(situation, dict.fromkeys(situation.live, ())), "the moves already begun")]
        floors += [Floor(pace.drops[-1], f"the route of {carrier.name}") for carrier, pace in self.paces.items()]
        floors += [floor for _, floor in self._crews]
        stages = [(stage, self.tanks) for stage in self.tanks] + [(stage, []) for stage in self._resources()]
        # Staggering is the costly part, and adds little to a stage that is far from the busiest.
        busiest = max((stage.load for stage, _ in stages), default=0)
        for stage, others in stages:
            releases = sorted({visit.carrier.release for visit in stage.visits})
            for release in releases[:: -(-len(releases) // _MOST_RELEASES)]:
                late = stage._replace(visits=[visit for visit in stage.visits if visit.carrier.release >= release])
                ticks = _shared_out(late, others if 2 * stage.load >= busiest else [])
                work = situation.timing.seconds(sum(visit.length for visit in late.visits))
                reason = f"{len(late.visits)} visits to {stage.name}, which take {work} s, {stage.slots} at a time"
                floors.append(Floor(ticks, reason))
        return max(floors, key=lambda floor: floor.ticks)

    def _pace(self, carrier: Carrier) -> Pace:
        situation, key = self.situation, (carrier.recipe.name, carrier.step, carrier.place)
        if key not in self._quickest:
            self._quickest[key] = []
            for step in range(carrier.step, carrier.step + carrier.moves):
                sources, targets = situation.baths(carrier, step), situation.baths(carrier, step + 1)
                legs = [situation.leg(carrier, step, *way) for way in product(sources, targets)]
                move = min((ticks + leg.least_hold for leg in legs for ticks in leg.ticks.values()), default=0)
                soak = min((situation.stay(carrier, step, place).least for place in sources), default=0)
                self._quickest[key].append((soak, move, legs))
        pace, times = Pace([], [], []), self._quickest[key]
        time = carrier.release if carrier.place is None else situation.way_out(carrier)[0] - times[0][0]
        for soak, move, legs in times:
            pace.lifts.append(time + soak)
            pace.drops.append(time := time + soak + move)
            pace.legs.append(legs)
        return pace

    def _soaks(self) -> Iterator[Visit]:
        """Those that have not begun."""
        for carrier, (lifts, drops, _) in self.paces.items():
            for step, (drop, lift) in enumerate(zip(drops, lifts[1:]), carrier.step + 1):
                yield Visit(carrier, step, drop, lift - drop, drops[-1] - lift)

    def _tanks(self) -> Iterator[Stage]:
        """Each tank or group, with the soaks that can be nowhere else."""
        situation, now = self.situation, self.situation.now
        by_baths, names = defaultdict[frozenset[int], list[Visit]](list), dict[frozenset[int], str]()
        for visit in self._soaks():
            baths = frozenset(situation.baths(visit.carrier, visit.step))
            by_baths[baths].append(visit)
            names[baths] = visit.carrier.recipe.steps[visit.step].place
        for carrier, (lifts, drops, _) in self.paces.items():
            # One that is there already is the first in its slot, so it needs no hand-over.
            if carrier.place is not None and carrier.step and situation.timing.up(carrier.since) < now:
                visit = Visit(carrier, carrier.step, now, lifts[0] - now, drops[-1] - lifts[0])
                by_baths[frozenset([carrier.place])].append(visit)
        for baths, name in names.items():
            if baths and all(slots := [situation.pools[bath].slots or 0 for bath in baths]):
                visits = [visit for own, found in by_baths.items() if own <= baths for visit in found]
                yield Stage(name, sum(slots), self._hand_over(baths, visits), visits)

    def _hand_over(self, baths: frozenset[int], visits: list[Visit]) -> int:
        """The least time from a lift out of one of these baths to a later drop into the same."""
        if self.situation.restrictions:
            return 1
        board, least = self._empty, FOREVER
        moves = [(self.paces[visit.carrier].legs, visit.step - visit.carrier.step) for visit in visits]
        leaving = {leg for legs, index in moves for leg in legs[index]}
        coming = {leg for legs, index in moves if index for leg in legs[index - 1]}
        outs, ins = (
            {
                (board.shape(hoist, way, way.ticks + leg.least_hold), leg.holds)
                for leg in legs
                for hoist, (way,) in leg.ways.items()
            }
            for legs in (leaving, coming)
        )
        for bath in baths:
            lifts = [each for each in outs if each[0].way.source == bath]
            drops = [each for each in ins if each[0].way.target == bath]
            if len(lifts) * len(drops) > _MOST_PAIRS:
                return 1
            for (lift, held), (drop, holds) in product(lifts, drops):
                if lift.way.target == bath or ((held or holds) and lift.hoist != drop.hoist):
                    return 1
                barred = board.clash(drop, lift)
                if not barred or not barred[0] <= 1 - drop.length <= barred[1]:
                    return 1
                least = min(least, barred[1] + 1 + drop.length)
        return least if least < FOREVER else 1

    def _resources(self) -> Iterator[Stage]:
        """Resources, shuttles, the stock of carriers, and the places for loading."""
        situation, visits = self.situation, defaultdict[Resource, list[Visit]](list)
        for visit in self._soaks() if situation.resources or situation.berths else ():
            carrier, step, head, length, tail = visit
            for name in carrier.recipe.steps[step].uses:
                visits[situation.resources[name]].append(visit)
            baths = situation.baths(carrier, step)
            for claim in situation.claims_at(carrier, step, baths[0]) if len(baths) == 1 else ():
                if claim.resource.kind == "shuttle" and not situation.restrictions:
                    taken = length - claim.begins + claim.ends
                    visits[claim.resource].append(Visit(carrier, step, head + claim.begins, taken, tail - claim.ends))
        for carrier, (lifts, drops, _) in self.paces.items():
            if carrier.place is None:
                visits[situation.stock].append(Visit(carrier, 0, carrier.release, drops[-1] - carrier.release, 0))
                loading = Visit(carrier, 0, carrier.release, lifts[0] - carrier.release, drops[-1] - lifts[0])
                for name in carrier.recipe.steps[0].uses:
                    visits[situation.resources[name]].append(loading)
                if len(baths := situation.baths(carrier, 0)) == 1:
                    visits[situation.pools[baths[0]]].append(loading)
        for resource, own in visits.items():
            if resource.slots and (own := [visit for visit in own if visit.length > 0]):
                yield Stage(resource.name, resource.slots, 0, own)

    def _hoists(self) -> Iterator[tuple[int, Floor]]:
        """For each set of hoists that has some moves to itself, each rail, and all hoists."""
        situation, timing = self.situation, self.situation.timing
        moves = defaultdict[frozenset[int], list[tuple[Carrier, int]]](list)
        for carrier, pace in self.paces.items():
            for index, legs in enumerate(pace.legs):
                moves[frozenset(hoist for leg in legs for hoist in leg.ways)].append((carrier, index))
        rails = [frozenset(rail.hoists) for rail in timing.rails]
        for crew in dict.fromkeys([*moves, *rails, frozenset(range(len(situation.line.hoists)))]):
            own = [move for able, found in moves.items() if able and able <= crew for move in found]
            if not own:
                continue
            paces = [(self.paces[carrier], index) for carrier, index in own]
            lengths = [pace.drops[index] - pace.lifts[index] for pace, index in paces]
            alone = len(crew) == 1 and all(able <= crew or not able & crew for able in moves)
            work = sum(lengths) + sum(self._wait(*move, crew, min(lengths) if alone else 0) for move in own)
            if crew in rails and all(able <= crew or not able & crew for able in moves):
                work += self._rides_back(crew, [pace.legs[index] for pace, index in paces])
            head = min(pace.lifts[index] for pace, index in paces)
            tail = min(pace.drops[-1] - pace.drops[index] for pace, index in paces)
            names = ", ".join(situation.line.hoists[hoist].name for hoist in sorted(crew))
            reason = f"{len(own)} moves of {names}, which take {timing.seconds(work)} s"
            yield work // len(crew), Floor(head + -(-work // len(crew)) + tail, reason)

    def _wait(self, carrier: Carrier, index: int, crew: frozenset[int], shortest: int) -> int:
        """The soak before a move, if the hoist that began it can do nothing else meanwhile."""
        pace, step = self.paces[carrier], carrier.step + index
        if not index or not all(crew.issuperset(leg.ways) for leg in pace.legs[index - 1]):
            return 0
        mosts = (self.situation.stay(carrier, step, bath).most for bath in self.situation.baths(carrier, step))
        brief = carrier.place is None and all(most is not None and most < shortest for most in mosts)
        return pace.lifts[index] - pace.drops[index - 1] if brief or carrier.recipe.steps[step].stay else 0

    def _rides_back(self, crew: frozenset[int], moves: list[list[Leg]]) -> int:
        """As far as the hoists of a rail carry in one direction, they ride back empty, but for one length each."""
        timing, line = self.situation.timing, self.situation.line
        if line.travel or line.measured:
            return 0
        rail = timing.rail_of[min(crew)]
        at, right, left = rail.positions, 0.0, 0.0
        for legs in moves:
            ways = [at[way.target] - at[way.source] for leg in legs for (way,) in leg.ways.values()]
            right, left = right + min(ways), left - max(ways)
        span = max(at[place] for place in rail.places) - min(at[place] for place in rail.places)
        return max(0, timing.down((max(right, left) - len(crew) * span) / max(drive.speed for drive in rail.drives)))


def _shared_out(stage: Stage, others: Sequence[Stage]) -> int:
    """Each slot has a first visit and a last; and of many long visits, some share a slot."""
    slots, gap = min(stage.slots, len(stage.visits)), stage.gap
    heads = _staggered(stage, others, slots)
    tails = _staggered(_mirrored(stage), [_mirrored(other) for other in others] if slots > 1 else [], slots)
    sums = [0, *accumulate(sorted((visit.length + gap for visit in stage.visits), reverse=True))]
    even = -(-(sum(heads) + sums[-1] - slots * gap + sum(tails)) // slots)
    packed = max(sums[full * slots + 1] - sums[full * (slots - 1)] for full in range((len(sums) - 2) // slots + 1))
    return max(even, heads[0] + packed - gap + tails[0])


def _mirrored(stage: Stage) -> Stage:
    """With time running back from the finish."""
    return stage._replace(visits=[Visit(c, -step, tail, length, head) for c, step, head, length, tail in stage.visits])


def _staggered(stage: Stage, others: Sequence[Stage], count: int) -> list[int]:
    """How soon the first, second, ... visit can begin, as the carriers queue for other tanks on their way."""
    heads = sorted(visit.head for visit in stage.visits)[:count]
    firsts = {visit.carrier: visit for visit in sorted(stage.visits, key=lambda visit: -visit.step)}
    for other in others if count > 1 else ():
        before = {v.carrier: v for v in other.visits if v.carrier in firsts and v.step < firsts[v.carrier].step}
        exempt = len(stage.visits) - len(before)
        if exempt + other.slots >= count or not before:
            continue
        queue = sorted(before.values(), key=lambda visit: visit.length)
        opens = min(visit.head for visit in queue)
        for rank in range(exempt + other.slots, min(count, _MOST_STAGGERED)):
            ahead = (rank - exempt) // other.slots
            onward = min(firsts[visit.carrier].head - visit.head - visit.length for visit in queue)
            soaking = sum(visit.length for visit in queue[: ahead + 1])
            heads[rank] = max(heads[rank], opens + soaking + ahead * other.gap + onward)
    return list(accumulate(heads, max))
