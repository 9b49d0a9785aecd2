"""Which job enters next, and on what trip. The line keeps its best cycle's rhythm while the jobs suit it."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

from attrs import evolve

from timeway.dsl.faults import InputError
from timeway.dsl.line.batch import Job
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.live.plan import NOISE, Plan, Rack
from timeway.engine.line.live.planner import Planner, Rhythm, retick
from timeway.engine.line.problem.batch import Carrier, Situation, Trip
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.moves import outline_of
from timeway.engine.line.schedule.trips import trips_of
from timeway.engine.line.solvers.batch.patterns import main_mix
from timeway.engine.line.solvers.cycle import find_cycle

_RHYTHM_WORK = 4.0
_BACKLOG = 6  # jobs, for which it pays to wait until the rhythm fits
_TRIES = 6


def rhythm_for(line: Line, cautious: Situation, start: LineResult | None) -> Rhythm | None:
    """The best cycle of the mix to expect, with time to spare for late moves."""
    mix = line.cycle or main_mix(at_outset(line).waiting)
    if mix is None:
        return None
    try:
        cyclic = evolve(cautious.line, batch=None, cycle=mix, zones=line.zones)
    except InputError:
        return None
    found = find_cycle(cyclic, Budget(Options(work_limit=_RHYTHM_WORK, time_limit=600, start=start)))
    if found.plan is None or found.solution is None:
        return None
    result = outline_of(found.plan.compiled, found.solution)
    recipes, cycle = {move.carrier: move.recipe for move in result.moves}, cautious.timing.up(result.objective or 0)
    trips = [(recipes[name], trip) for name, trip in trips_of(cautious, result).items()]
    return Rhythm(cycle, cycle * result.repeats_after, trips)


class Gate:
    def __init__(self, planner: Planner, rhythm: Rhythm | None) -> None:
        self.planner, self.plan, self.timing, self.rhythm = planner, planner.plan, planner.timing, rhythm
        self.waiting: list[Carrier] = []
        self.in_order = self.by_due = False
        # The rhythm's tick 0, and the first of its places that fits behind whatever was planned otherwise.
        self.anchor: int | None = None
        self.first = 0
        self.recent: deque[str] = deque(maxlen=3 * len(rhythm.trips) * rhythm.cycle // rhythm.period if rhythm else 1)
        self.shut: set[str] = set()  # recipes with no way through, until something is up again
        self.rest = 0.0  # after a failure, nothing is tried before then

    def find(self, name: str) -> Carrier | None:
        return next((carrier for carrier in self.waiting if carrier.name == name), None)

    def add(self, carrier: Carrier) -> None:
        self.recent.append(carrier.recipe.name)
        self.waiting.append(carrier)
        self.rest = 0
        if not self.in_order:
            behind = [rack for rack in self._entering() if self._rank(rack.carrier)[:2] > self._rank(carrier)[:2]]
            soon = self.plan.now + self.plan.memory
            self.withdraw([rack for rack in behind if self._loads(rack) > soon])

    def withdraw(self, racks: list[Rack], linking: bool = True) -> None:
        """Carriers that have not entered go back to the head of the queue."""
        for rack in reversed(racks):
            del self.plan.racks[rack.name]
            self.waiting.insert(0, rack.carrier)
        if racks and linking:
            self.plan.link()

    def reopen(self) -> None:
        self.shut, self.rest = set(), 0

    def lose_rhythm(self) -> None:
        self.anchor = None
        for rack in self.plan.racks.values():
            rack.in_rhythm = None

    def kept(self) -> tuple[list[Carrier], int | None, int]:
        return self.waiting[:], self.anchor, self.first

    def restore(self, kept: tuple[list[Carrier], int | None, int]) -> None:
        self.waiting, self.anchor, self.first = kept[0][:], kept[1], kept[2]

    def admit(self) -> None:
        """Only the next few are planned, so that the rest can still be ranked, and the plan stays small."""
        ahead = max(2, (self.recent.maxlen or 0) // 3)
        while self.waiting and self.plan.now >= self.rest:
            soon = self.timing.up(self.plan.now + 2 * self.plan.memory)
            entering = self._entering()
            if sum(rack.carrier.release <= soon and self._loads(rack) > self.plan.now for rack in entering) >= ahead:
                return
            ready = [carrier for carrier in self.waiting if carrier.recipe.name not in self.shut]
            ready = ready[:1] if self.in_order else sorted(ready, key=lambda c: (max(c.release, soon), *self._rank(c)))
            ready = [carrier for carrier in ready if carrier.release <= soon] or ready[: not entering]
            if not ready:
                return
            if not self._admit_one(ready):
                self.rest = self.plan.now + self.plan.memory / 4 * (ready[0].recipe.name not in self.shut)

    def _entering(self) -> list[Rack]:
        return [rack for rack in self.plan.racks.values() if not rack.is_on_line]

    def _rank(self, carrier: Carrier) -> tuple[float, float]:
        due = float("inf") if carrier.due is None else carrier.due
        return (due, -carrier.job.priority) if self.by_due else (-carrier.job.priority, due)

    def _loads(self, rack: Rack) -> float:
        """When its loading begins."""
        return (rack.loaded or rack.moves[0]).time - self._loading(rack.carrier)

    def _loading(self, carrier: Carrier) -> float:
        return carrier.recipe.steps[0].window.minimum

    def _admit_one(self, ready: list[Carrier]) -> bool:
        """It enters only if it costs no carrier any overstay."""
        plan, before = self.plan, self.plan.overstays()
        self._catch_up()
        held = Kept(plan, self)
        for _, (carrier, trip, number) in zip(range(_TRIES), self._trips(ready)):
            kept = Kept(plan, self)
            rack = plan.racks[carrier.name] = Rack(carrier, in_rhythm=number)
            rack.extend(trip, self.timing.tick)
            self.waiting.remove(carrier)
            self._keep_back(rack)
            plan.link()
            if all(over <= before.get(soak, 0) + NOISE for soak, over in plan.overstays().items()):
                if number is None:
                    self.anchor = None
                return True
            kept.restore()
        held.restore()
        return False

    def _keep_back(self, rack: Rack) -> None:
        """It is loaded after its release, and no hoist is asked to be where it cannot get in time."""
        first, seconds = rack.moves[0], self.timing.seconds
        loaded = max(self.plan.now, seconds(rack.carrier.release)) + self._loading(rack.carrier)
        for task in filter(None, (first, rack.loaded)):
            task.time = max(task.time, loaded)

    def _catch_up(self) -> None:
        """The ticks follow the delay that all of the plan has come to, so that they stay near the clock."""
        tasks = [task for rack in self.plan.racks.values() for task in rack.tasks]
        if (
            drift := self.timing.down(
                min((t.time - t.tick * self.timing.tick for t in tasks if not t.begun), default=0)
            )
        ) > 0:
            for task in tasks:
                retick(task, task.tick + drift)
            self.anchor = None if self.anchor is None else self.anchor + drift

    def _trips(self, ready: list[Carrier]) -> Iterator[tuple[Carrier, Trip, int | None]]:
        """The best first: the rhythm's next free place, a new start of it, or wherever the most urgent job fits."""
        planner, rhythm, urgent = self.planner, self.rhythm, ready[0]
        peers = {c.recipe.name: c for c in reversed(ready) if self._rank(c)[0] == self._rank(urgent)[0]}
        peers = {urgent.recipe.name: urgent} if urgent.due is not None else peers
        wanted = {name for name, _ in rhythm.trips} if rhythm else set()
        # A mix that does not come leaves the rhythm's places empty.
        suits = urgent.recipe.name in wanted and (
            len(self.recent) < (self.recent.maxlen or 0) or wanted <= {*self.recent} or wanted <= peers.keys()
        )
        if rhythm and suits and self.anchor is not None and any(rack.next for rack in self.plan.racks.values()):
            yield from islice(self._places(rhythm, self.anchor, peers), 2)
        planner.redraw()
        self.anchor = None
        board = planner.board(self.plan.racks.values())
        trip = planner.inserted(board, urgent)
        if trip is None:
            self.shut.add(urgent.recipe.name)
            return
        if rhythm and suits and (fresh := self._fresh(board, rhythm, urgent)):
            self.anchor, self.first = fresh
            own = rhythm.place(self.first, self.anchor)[1]
            if own[0].start <= trip[0].start + rhythm.cycle * (100 if len(ready) >= _BACKLOG else 1):
                for rack in self.plan.racks.values():
                    rack.in_rhythm = None
                yield urgent, own, self.first
        self.anchor = None
        while trip:
            yield urgent, trip, None
            trip = planner.inserted(board, evolve(urgent, release=trip[0].start + 1 + self.plan.reach // 4))

    def _places(self, rhythm: Rhythm, anchor: int, peers: dict[str, Carrier]) -> Iterator[tuple[Carrier, Trip, int]]:
        plan, planner = self.plan, self.planner
        taken = {rack.in_rhythm for rack in plan.racks.values()}
        begun = max((task.tick for task in plan.moves() if task.begun), default=0)
        now = max(begun + 1, self.timing.up(plan.now))
        board = planner.board([], since=now)
        number = max(self.first, (now - anchor) // rhythm.period * len(rhythm.trips) - len(rhythm.trips))
        last = [rack.moves[0].tick for rack in self._entering()] if self.in_order else []
        for number in range(number, number + 3 * len(rhythm.trips) + 2 * len(taken)):  # noqa: B020
            recipe, trip = rhythm.place(number, anchor)
            if number in taken or (carrier := peers.get(recipe)) is None or trip[0].start <= max(last, default=-1):
                continue
            is_late = trip[0].start - trip[0].early - planner.loading(carrier) < max(now, carrier.release)
            if not is_late and not board.delay(carrier, trip):
                yield carrier, trip, number

    def _fresh(self, board: Board, rhythm: Rhythm, carrier: Carrier) -> tuple[int, int] | None:
        """The anchor and the place at which a job can start the rhythm anew, the soonest."""
        recipes = {recipe.name: recipe for recipe in self.timing.line.recipes}
        like = {name: Carrier(name, Job("J", name), recipes[name], 0) for name, _ in rhythm.trips}
        found: list[tuple[int, int, int]] = []
        for number, (name, trip) in enumerate(rhythm.trips):
            since = max(board.situation.now, carrier.release) + self.planner.loading(carrier) + trip[0].early
            if name == carrier.recipe.name and len(found) < 4:
                anchor = self.planner.anchor_for(board, rhythm, number, like, since)
                found += [] if anchor is None else [(anchor + trip[0].start, anchor, number)]
        return min(found)[1:] if found else None


class Kept:
    """The plan as it is now, to go back to."""

    def __init__(self, plan: Plan, gate: Gate) -> None:
        self._plan, self._gate, self._gates = plan, gate, gate.kept()
        self._racks = [(rack, evolve(rack, moves=rack.moves[:])) for rack in plan.racks.values()]
        self._tasks = [(task, task.tick, task.time, task.hop) for rack in plan.racks.values() for task in rack.tasks]

    def restore(self) -> None:
        self._plan.racks = {rack.name: rack for rack, _ in self._racks}
        for rack, old in self._racks:
            rack.moves, rack.loaded, rack.unloads, rack.in_rhythm = old.moves[:], old.loaded, old.unloads, old.in_rhythm
        for task, tick, time, hop in self._tasks:
            task.tick, task.time, task.hop = tick, time, hop
        self._gate.restore(self._gates)
        self._plan.link()
