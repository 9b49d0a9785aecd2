"""The plan in hand: an order of moves, and the times that it comes to as the plant runs early or late.

Each move has its tick in the plan as drawn up, which settles the order, and a time in seconds, which only ever grows.
A late move pushes those that depend on it, and a lift pushes the drop before it if the soak would grow too long.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from attrs import define, field

from timeway.engine.line.problem.batch import Carrier, Hop, Situation, Trip
from timeway.engine.line.problem.board import Board, Shape
from timeway.engine.line.problem.problem import LOADED, UNLOADS, has_own_instant, lifted
from timeway.engine.line.problem.routes import Resource

NOISE = 1e-6


class Need(NamedTuple):
    """`task` starts at least `gap` seconds after another, and `spare` more while that one may yet be late."""

    task: "Task"
    gap: float
    spare: float


@define(eq=False)
class Task:
    """A move. Without a `hop` it is an instant: an arrival, the end of loading, or the start of unloading."""

    rack: "Rack" = field(repr=False)
    tick: int
    time: float
    hop: Hop | None = None
    length: float = 0
    lead: float = 0  # for the end of loading: how long before it the work begins
    begun: bool = False  # `time` is then a fact
    ended: float | None = None
    pushes: list[Need] = field(factory=list, repr=False)
    needs: list[Need] = field(factory=list, repr=False)  # the same from the other side
    pulls: Need | None = field(default=None, repr=False)  # the drop of the soak that it ends

    @property
    def move(self) -> Hop:
        assert self.hop is not None
        return self.hop

    @property
    def is_done(self) -> bool:
        return self.ended is not None or (self.begun and self.hop is None)


@define(eq=False)
class Rack:
    """A carrier and its tasks, from step `first` on. One that was found on the line has an `arrival` in `place`."""

    carrier: Carrier
    moves: list[Task] = field(factory=list)
    first: int = 0
    place: int | None = None
    arrival: Task | None = None
    loaded: Task | None = None
    unloads: Task | None = None
    in_rhythm: int | None = None  # its number among the rhythm's places

    @property
    def name(self) -> str:
        return self.carrier.name

    @property
    def tasks(self) -> list[Task]:
        return [task for task in (self.arrival, self.loaded, *self.moves, self.unloads) if task]

    @property
    def made(self) -> list[Task]:
        return [task for task in self.moves if task.begun]

    @property
    def next(self) -> Task | None:
        return next((task for task in self.moves if not task.begun), None)

    @property
    def is_on_line(self) -> bool:
        return self.arrival is not None or any(task.begun for task in self.moves[:1])

    @property
    def is_inside(self) -> bool:
        """Whether it is in a place, and has yet to leave."""
        return self.is_on_line and self.next is not None and all(task.is_done for task in self.made)

    @property
    def places(self) -> list[int]:
        start = self.moves[0].move.source if self.moves else self.place or 0
        return [start, *(task.move.target for task in self.moves)]

    def extend(self, trip: Trip, tick: float) -> None:
        """In place of the moves that it has not begun."""
        self.moves = self.made + [Task(self, h.start, h.start * tick, h, (h.end - h.start) * tick) for h in trip]
        steps = self.carrier.recipe.steps
        if trip and trip[0].step == 0 and not self.arrival and has_own_instant(steps[0]):
            ready = trip[0].start - trip[0].early
            self.loaded = Task(self, ready, ready * tick, lead=steps[0].window.minimum)
        if trip and has_own_instant(steps[-1]):
            self.unloads = Task(self, trip[-1].end + trip[-1].late, (trip[-1].end + trip[-1].late) * tick)


class Held(NamedTuple):
    """A claim on a rack's tasks: from `begins` ticks after `first`, until `ends` ticks after `last`."""

    resource: Resource
    units: int
    step: int
    first: Task
    begins: int
    last: Task
    ends: int


def held_by(rack: Rack, situation: Situation) -> Iterator[Held]:
    carrier, steps = rack.carrier, rack.carrier.recipe.steps

    def instant(number: int, ticks: int) -> tuple[Task, int] | None:
        if number in (LOADED, UNLOADS):
            task = rack.loaded if number == LOADED else rack.unloads
            return (task, ticks) if task else None
        if not 0 <= (index := number // 2 - rack.first) < len(rack.moves):
            return None
        hop = rack.moves[index].move
        return rack.moves[index], ticks + (hop.end - hop.start) * (number % 2)

    claims = [situation.stock_claim(carrier.recipe)] if situation.stock.slots else []
    for step, place in enumerate(rack.places, rack.first):
        own = situation.claims_at(carrier, step, place, step > rack.first)
        final = step
        while step == rack.first and final + 1 < len(steps) and steps[final + 1].place == steps[step].place:
            final += 1
        claims += [c._replace(last=lifted(final)) if c.resource.places and final > step else c for c in own]
    for claim in claims:
        first, last = instant(claim.first, claim.begins), instant(claim.last, claim.ends)
        if rack.arrival and claim.step <= rack.first and claim.first != UNLOADS:
            first = rack.arrival, 0
        if rack.arrival and last is None:
            last = rack.arrival, claim.ends
        if first and last:
            yield Held(claim.resource, claim.units, claim.step, *first, *last)


class Plan:
    """`situation` has the line's own times, with nothing to spare. Any move may end `delay` seconds late."""

    def __init__(self, situation: Situation, delay: float) -> None:
        self.situation, self.timing, self.delay = situation, situation.timing, delay
        self.now = 0.0
        self.racks: dict[str, Rack] = {}
        self.queues: list[deque[Task]] = [deque() for _ in situation.line.hoists]  # the moves that have not ended
        self.instants: list[Task] = []  # that are still to come
        self.version = 0  # grows whenever a time does
        self.reach = self.timing.longest_influence()
        self.memory = self.timing.seconds(self.reach + sum(map(situation.return_of, situation.berths))) + delay
        self._board = Board(situation)
        self._gaps: dict[tuple[Shape, Shape], tuple[int, int] | None] = {}

    def moves(self) -> list[Task]:
        """Those that can still matter."""
        since = self.now - self.memory
        return [t for rack in self.racks.values() for t in rack.moves if t.ended is None or t.ended >= since]

    def is_overdue(self, task: Task) -> bool:
        return task.begun and not task.is_done and self.now > task.time + task.length + self.delay + NOISE

    def late_start(self, task: Task) -> float:
        """When it would have started, to end without delay when it did or at best will."""
        if task.hop is None or not task.begun:
            return task.time
        return max(task.time, (self.now if task.ended is None else task.ended) - task.length)

    def link(self) -> None:
        """Works out what waits for what, from the ticks; and then the times."""
        self.version += 1
        moves = sorted(self.moves(), key=lambda task: (task.tick, task.time))
        tasks = [task for rack in self.racks.values() for task in rack.tasks]
        for task in tasks:
            task.pushes, task.needs, task.pulls = [], [], None
        self.queues = [deque() for _ in self.queues]
        for task in sorted((task for task in moves if task.ended is None), key=lambda task: not task.begun):
            self.queues[task.move.hoist].append(task)
        self.instants = [task for task in tasks if task.hop is None and not task.begun]
        for rack in self.racks.values():
            self._link_route(rack)
        self._link_hoists(moves)
        self._link_resources()
        for task in tasks:
            task.time = task.time if task.begun else max(task.time, self.now + task.lead)
        times = [task.time for task in tasks]
        if not self.push(tasks):
            # This order cannot keep every window, so it keeps none at the cost of another.
            for task, time in zip(tasks, times):
                task.time, task.pulls = time, None
            self.push(tasks)

    def push(self, changed: Iterable[Task]) -> bool:
        """Passes their times on. False if that would never end."""
        waiting, left = dict.fromkeys(changed), 10 + sum(len(rack.moves) + 2 for rack in self.racks.values())
        while waiting and (left := left - 1):
            pushing, waiting = sorted(waiting, key=lambda task: task.tick), {}
            for task in pushing:
                waiting.pop(task, None)
                start = self.late_start(task)
                counts = 0 if task.is_done else 1
                for other, gap, spare in task.pushes:
                    least = max(start + gap, task.time + gap + spare * counts)
                    if least > other.time + NOISE and not other.begun:
                        other.time = least
                        self._spread(other, waiting)
        return not waiting

    def _spread(self, task: Task, waiting: dict[Task, None]) -> None:
        """For a task that has just been put off."""
        self.version += 1
        waiting[task] = None
        while task.pulls and not task.pulls.task.begun and task.time + task.pulls.gap > task.pulls.task.time + NOISE:
            task.pulls.task.time, task = task.time + task.pulls.gap, task.pulls.task
            waiting[task] = None

    def put_off(self, times: Iterable[tuple[Task, float]], changed: Iterable[Task] = ()) -> None:
        waiting = dict.fromkeys(changed)
        for task, time in times:
            if time > task.time + NOISE:
                task.time = time
                self._spread(task, waiting)
        self.push(waiting)

    def advance(self, now: float, changed: Iterable[Task] = ()) -> None:
        """What has not started cannot start before now, and what has not ended cannot end sooner."""
        self.now = now
        heads = (task for queue in self.queues for task in islice(queue, 2))
        overdue = [queue[0] for queue in self.queues if queue and self.is_overdue(queue[0])]
        self.put_off([(task, now) for task in heads if not task.begun], [*changed, *overdue])
        for task in sorted(self.instants, key=lambda task: task.time):
            task.begun = task.time - task.lead <= now and self.may_begin(task)
        self.instants = [task for task in self.instants if not task.begun]

    def may_begin(self, task: Task) -> bool:
        """For a loading or an unloading, which no report tells of."""
        unsure = (other for other, _, _ in task.needs if other.rack is task.rack or self.is_overdue(other))
        return all(need.task.begun for need in task.needs) and all(other.is_done for other in unsure)

    def may_start(self, task: Task) -> bool:
        """Whether all that it waits for has been reported, or can still be relied on."""
        for other, gap, _ in task.needs:
            own = other.rack is task.rack or (other.hop is not None and other.move.hoist == task.move.hoist)
            if (
                (gap >= (0 if own else other.length - NOISE) and not other.is_done)
                or (gap >= 0 and not other.begun)
                or self.is_overdue(other)
            ):
                return False
        return True

    def overstays(self) -> dict[tuple[str, int], float]:
        """By carrier and step, for the soaks that have not ended: the seconds by which they will be too long."""
        found = {}
        for rack in self.racks.values():
            for drop, lift in pairwise((rack.arrival, *rack.moves)):
                if drop is None or lift is None or lift.begun or not lift.move.step:
                    continue
                if (most := rack.carrier.recipe.steps[lift.move.step].window.maximum) is not None:
                    since = drop.ended or self.late_start(drop) + drop.length
                    if (over := lift.time - since + self.situation.line.places[lift.move.source].wet - most) > NOISE:
                        found[rack.name, lift.move.step] = over
        return found

    def shape_of(self, task: Task, board: Board | None = None) -> Shape:
        return (board or self._board).shape_of(task.rack.carrier, task.move)

    def gaps(self, a: Shape, b: Shape) -> tuple[int, int] | None:
        """The ticks from either's start to the other's, whichever goes first."""
        if (a, b) not in self._gaps:
            needs = self.situation.spacings.between(a.leg, a.hoist, b.leg, b.hoist)
            self._gaps[a, b] = (needs[0].a_then_b, needs[0].b_then_a) if needs else None
        return self._gaps[a, b]

    def _need(self, first: Task, then: Task, ticks: int) -> None:
        if then.begun or first is then:
            return
        tick, drawn = self.timing.tick, then.tick - first.tick
        # If it was drawn up to start second, it never starts first.
        gap = tick * (ticks if first.rack is then.rack else max(ticks, min(0, drawn)))
        spare = max(0, min(self.delay, drawn * tick - gap)) if first.hop else 0
        first.pushes.append(Need(then, gap, spare))
        then.needs.append(Need(first, gap, spare))

    def _link_route(self, rack: Rack) -> None:
        situation, carrier, tick = self.situation, rack.carrier, self.timing.tick
        for drop, lift in pairwise((rack.loaded or rack.arrival, *rack.moves)):
            if drop is None or lift is None or lift.begun:
                continue
            stay = situation.stay(carrier, lift.move.step, lift.move.source)
            length = drop.move.end - drop.move.start if drop.hop else 0
            self._need(drop, lift, 0 if drop is rack.loaded else length + stay.least)
            if stay.most is not None and drop.hop:
                # It keeps what it was drawn up with against a late lift, or else grows no longer.
                slack = length + stay.most - (lift.tick - drop.tick)
                lift.pulls = Need(drop, min(self.delay, slack * tick) - (length + stay.most) * tick, 0)
        if rack.unloads and (last := rack.moves[-1] if rack.moves else rack.arrival):
            self._need(last, rack.unloads, last.move.end - last.move.start if last.hop else 0)

    def _link_hoists(self, moves: list[Task]) -> None:
        """Each move is tied to those near it. Of those far behind, the first of each hoist stands for the rest."""
        reach = self.reach + max((task.move.end - task.move.start for task in moves), default=0)
        for rail in self.timing.rails:
            own = [task for task in moves if task.move.hoist in rail.hoists]
            ticks, shapes = [task.tick for task in own], [self.shape_of(task) for task in own]
            turns = [[n for n, task in enumerate(own) if task.move.hoist == hoist] for hoist in rail.hoists]
            for number, (task, shape) in enumerate(zip(own, shapes)):
                far = bisect_right(ticks, task.tick + 2 * reach)
                for other, its in zip(own[number + 1 : far], shapes[number + 1 : far]):
                    if (gaps := self.gaps(shape, its)) is None:
                        continue
                    follows = task.begun or (not other.begun and 2 * (other.tick - task.tick) >= gaps[0] - gaps[1])
                    if follows or (shape.hoist == its.hoist and not other.begun):
                        self._need(task, other, gaps[0])
                    else:
                        self._need(other, task, gaps[1])
                for numbers in turns:
                    if (index := bisect_left(numbers, far)) < len(numbers):
                        self._need(task, own[numbers[index]], reach)

    def _link_resources(self) -> None:
        """Each arrival waits for the departure that has left a slot free longest."""
        claims: dict[Resource, list[Held]] = defaultdict(list)
        for rack in self.racks.values():
            for held in held_by(rack, self.situation):
                gone = held.last.is_done and held.last.time + held.last.length + held.ends * self.timing.tick
                if held.resource.slots and not (gone and gone < self.now - self.memory):
                    claims[held.resource] += [held] * held.units
        for resource, own in claims.items():
            taken: list[tuple[int, int]] = []
            own.sort(key=lambda held: (not held.first.begun, held.first.tick + held.begins, held.last.tick + held.ends))
            for number, held in enumerate(own):
                if len(taken) >= (resource.slots or 0):
                    before = own[heapq.heappop(taken)[1]]
                    self._need(before.last, held.first, before.ends - held.begins)
                heapq.heappush(taken, (held.last.tick + held.ends, number))
