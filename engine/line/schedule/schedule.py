"""A line's schedule: a result's moves, and all that follows from them. Times are in seconds."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import Literal, NamedTuple

from attrs import evolve, frozen

from timeway.dsl.line.batch import Job, Run
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Recipe, Resource
from timeway.dsl.window import Window
from timeway.engine.line.model.batch import Horizon, baths_of
from timeway.engine.line.model.compiler import Lift
from timeway.engine.line.model.constraints import Rule, Solution
from timeway.engine.line.model.network import Loop
from timeway.engine.line.problem.batch import finish_of
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.problem.timing import Timing, Way
from timeway.engine.line.result import LineResult, Move, Overstay, Path, Ride, RunTimes, Use
from timeway.engine.line.schedule.chain import Chain, critical_chain
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.schedule.order import Order
from timeway.engine.line.schedule.stored import order_of
from timeway.engine.line.schedule.trips import paths_from, plan_result, trips_of

NEAR = 1e-6  # seconds or metres

Point = tuple[float, float]  # a time and a position
StayKind = Literal["soak", "loading", "unloading"]


def exact(seconds: float) -> float:
    """The same time without the noise of adding floats."""
    return round(seconds, 6) + 0


class Stay(NamedTuple):
    """A carrier in one place. A soak's `seconds` include the tank's wet time, as its window does."""

    kind: StayKind
    carrier: str
    recipe: str
    step: int
    place: str
    start: float
    end: float
    seconds: float
    window: Window

    @property
    def over(self) -> float:
        """By how much a soak exceeds its maximum, or 0."""
        most = self.window.maximum
        return max(0, exact(self.seconds - most)) if self.kind == "soak" and most is not None else 0


class Slack:
    """How far some soaks of one step lie inside its window. A negative figure means that one lies outside."""

    def __init__(self, soaks: list[Stay]) -> None:
        self.soaks = soaks
        self.recipe, self.step, self.window = soaks[0].recipe, soaks[0].step, soaks[0].window
        self.shortest, self.longest = min(soak.seconds for soak in soaks), max(soak.seconds for soak in soaks)
        self.above_minimum = exact(self.shortest - self.window.minimum)
        self.below_maximum = None if self.window.maximum is None else exact(self.window.maximum - self.longest)
        self.margin = self.above_minimum if self.below_maximum is None else min(self.above_minimum, self.below_maximum)


@frozen
class TimedMove:
    """A move placed in the timetable, with the soak that it begins, unless it ends the route."""

    move: Move
    way: Way
    start: float
    end: float
    hold: float
    soak: Stay | None


@frozen
class Utilisation:
    """One hoist's shares of the time, which add up to 1. `handling` is pick-up, release and the source's lid."""

    hoist: str
    moves: int
    loaded: float
    handling: float
    empty: float
    idle: float


class Level(NamedTuple):
    """A stretch of time in which the same `uses` hold a resource, one unit each."""

    start: float
    end: float
    uses: tuple[Use, ...]


@frozen
class Load:
    """A resource's `levels` cover the period without a gap. `mean` and `peak` are in units."""

    resource: Resource
    levels: list[Level]
    mean: float
    peak: int


@frozen
class ShuttleLoad:
    """One shuttle's rides with a carrier, and its shares of the time. It is `taken` while a carrier stands in it."""

    shuttle: str
    rides: int
    loaded: float
    taken: float
    empty: float


@frozen
class JobTimes:
    """`entry` is None for a job that was on the line at 0, and `completion` for one with no move left by then."""

    job: Job
    entry: float | None
    completion: float | None
    late: float


@frozen
class RunPhases:
    """Start-up lasts until the run's first carrier is out, and run-out from its last entry; between them it is steady.

    `changeover` is how long the run shares the line with the one before it, if there is one.
    """

    run: Run
    times: RunTimes
    start_up: float
    steady: float
    run_out: float
    changeover: float | None


class Course:
    """A hoist's path. With a `period` it repeats, and is known from one period before it to one period after."""

    def __init__(self, path: Path, period: float | None) -> None:
        shifts = (0,) if period is None else (-period, 0, period)
        self._points = [(time + shift, position) for shift in shifts for time, position in path]

    def at(self, time: float) -> float:
        """The hoist's position."""
        _, (before, here), (after, there) = self._around(time)
        return here if here == there or after <= before else here + (there - here) * (time - before) / (after - before)

    def is_moving(self, time: float) -> bool:
        """Whether the hoist is under way, or arrives just then."""
        index, (before, here), (after, there) = self._around(time)
        if here != there and before < after:
            return True
        return before == time and index > 1 and self._points[index - 2][1] != here

    def rides(self, start: float, end: float) -> list[list[Point]]:
        """Each goes one way without a stop, or is a stop. It has a point wherever the speed changes."""
        inner = self._points[bisect_right(self._points, (start + NEAR,)) : bisect_left(self._points, (end - NEAR,))]
        legs = [leg for leg in pairwise([(start, self.at(start)), *inner, (end, self.at(end))]) if _lasts(leg)]
        rides = ([list(steady) for _, steady in groupby(ride, _velocity)] for _, ride in groupby(legs, _direction))
        return [[ride[0][0][0], *(steady[-1][1] for steady in ride)] for ride in rides]

    def _around(self, time: float) -> tuple[int, Point, Point]:
        index = bisect_right(self._points, (time, math.inf))
        return index, self._points[max(0, index - 1)], self._points[min(index, len(self._points) - 1)]


def _lasts(leg: tuple[Point, Point]) -> bool:
    return leg[1][0] - leg[0][0] > NEAR


def _velocity(leg: tuple[Point, Point]) -> float:
    (start, here), (end, there) = leg
    return round((there - here) / (end - start), 4) if _direction(leg) else 0


def _direction(leg: tuple[Point, Point]) -> float:
    shift = leg[1][1] - leg[0][1]
    return math.copysign(1, shift) if abs(shift) > NEAR else 0


class Clash(Exception):
    """The pinned moves, by carrier and step, that cannot all have their times in this order."""

    def __init__(self, pins: list[tuple[str, int]]) -> None:
        self.pins = pins


class Schedule:
    """The moves of any result for `line`, solved or stored. Each figure is worked out when it is first read.

    It runs from 0 to `period`: a cycle's repeating pattern, or a batch up to its finishing time.
    Raises ValueError if the result holds no schedule.
    """

    def __init__(self, line: Line, result: LineResult) -> None:
        if result.objective is None or not (result.objective or line.batch):
            raise ValueError("the result holds no schedule")
        self.line = line
        self.result = result
        self.timing = Timing(line)
        self.cycle_time = result.objective
        self.period = result.objective * result.repeats_after
        self.recipes = {recipe.name: recipe for recipe in line.recipes}
        self._hoists = {hoist.name: number for number, hoist in enumerate(line.hoists)}

    @cached_property
    def carriers(self) -> dict[str, Job]:
        """The job of each carrier of a batch. A cycle has none."""
        return dict(self.line.batch.carriers) if self.line.batch else {}

    @cached_property
    def trips(self) -> dict[str, list[Move]]:
        """Each carrier's moves along its route. Their times follow the carrier, and so may pass the period."""
        trips: dict[str, list[Move]] = {carrier: [] for carrier in self.carriers}
        for move in sorted(self.result.moves, key=lambda move: move.step):
            trips.setdefault(move.carrier, []).append(move)
        return trips

    @cached_property
    def stays(self) -> list[Stay]:
        """Carrier by carrier, along each route. Loading and unloading that take no time are left out."""
        wet, found = {place.name: place.wet for place in self.line.places}, []
        for carrier, moves in self.trips.items():
            job = self.carriers.get(carrier)
            recipe = self.recipes[job.recipe if job else moves[0].recipe]
            for step, place, start, end in self._spells(carrier, recipe):
                kind: StayKind = "loading" if step == 0 else "unloading" if step == len(recipe.steps) - 1 else "soak"
                seconds, window = exact(end - start + wet[place] * (kind == "soak")), recipe.steps[step].window
                if kind == "soak" or end > start:
                    found.append(Stay(kind, carrier, recipe.name, step, place, start, end, seconds, window))
        return found

    @cached_property
    def soaks(self) -> dict[tuple[str, int], Stay]:
        """The stays in the middle of a route, by carrier and step."""
        return {(stay.carrier, stay.step): stay for stay in self.stays if stay.kind == "soak"}

    @cached_property
    def slacks(self) -> list[Slack]:
        """One for each step that has a soak, over all the carriers of its recipe."""
        steps = defaultdict(list)
        for soak in self.soaks.values():
            steps[soak.recipe, soak.step].append(soak)
        return [Slack(soaks) for soaks in steps.values()]

    @cached_property
    def timetable(self) -> list[TimedMove]:
        """Every move, in the order in which they start. A cycle's starts are taken back into its pattern."""
        timed = map(self._timed, self.result.moves)
        return sorted(timed, key=lambda row: (row.start, row.end, self._hoists[row.move.hoist]))

    @cached_property
    def legs(self) -> dict[str, list[TimedMove]]:
        """Each hoist's part of the timetable. `Program` fills in what it does between them."""
        return {hoist: [row for row in self.timetable if row.move.hoist == hoist] for hoist in self._hoists}

    @cached_property
    def courses(self) -> dict[str, Course]:
        """Where each hoist is at any time. There is none without a path, or on a line with given travel times."""
        paths, period = {} if self.line.travel else self.result.paths, None if self.line.batch else self.period
        return {hoist: Course(path, period) for hoist, path in paths.items() if path}

    @cached_property
    def utilisation(self) -> list[Utilisation]:
        """One for each hoist, or none if the schedule takes no time."""
        return [self._utilisation(hoist) for hoist in self._hoists] if self.period > 0 else []

    @cached_property
    def occupancy(self) -> dict[str, float]:
        """How many carriers each place holds, on average over the period."""
        seconds = dict.fromkeys((place.name for place in self.line.places), 0.0)
        for stay in self.stays:
            start, end = self._within(stay.start, stay.end)
            seconds[stay.place] += max(0, end - start)
        return {place: taken / (self.period or 1) for place, taken in seconds.items()}

    @cached_property
    def uses(self) -> dict[tuple[str, int], list[Use]]:
        """The units of resources that each stay holds, by carrier and step. Their times follow the carrier."""
        found: dict[tuple[str, int], list[Use]] = {}
        for use in self.result.uses:
            found.setdefault((use.carrier, use.step), []).append(use)
        return found

    @cached_property
    def loads(self) -> list[Load]:
        """One for each resource, or none if the schedule takes no time."""
        return [self._load(resource) for resource in self.line.resources] if self.period > 0 else []

    @cached_property
    def rides(self) -> list[Ride]:
        """The shuttles' rides, in the order in which they start. A cycle's starts are taken back into its pattern."""
        starts = ((ride, self.wrapped(ride.start)) for ride in self.result.rides)
        timed = (evolve(ride, start=start, end=exact(start + ride.end - ride.start)) for ride, start in starts)
        return sorted(timed, key=lambda ride: (ride.start, ride.end))

    @cached_property
    def shuttle_loads(self) -> list[ShuttleLoad]:
        """One for each shuttle, or none if the schedule takes no time."""
        return [self._shuttle_load(shuttle.name) for shuttle in self.line.shuttles] if self.period > 0 else []

    def wrapped(self, time: float) -> float:
        """A cycle's time, taken back into its pattern. A batch's is as it was."""
        # The second remainder takes a time that float noise left just short of the period back to 0.
        return time if self.line.batch else exact(time % self.period) % exact(self.period)

    @cached_property
    def entry_order(self) -> list[str]:
        """The recipes of the carriers of one cycle, or of the batch, as they enter."""
        entries = [row.move.recipe for row in self.timetable if row.move.step == 0]
        return entries[: len(entries) // self.result.repeats_after]

    @property
    def carriers_per_hour(self) -> float:
        """A cycle's throughput."""
        return 3600 * len(self.entry_order) / self.cycle_time

    @cached_property
    def jobs(self) -> list[JobTimes]:
        """A batch's jobs as listed, then its runs' carriers. A job enters with its first carrier."""
        if not self.line.batch:
            return []
        carriers, completions = self.carriers, {done.job: done for done in self.result.completions}
        entries = {carriers[row.move.carrier].name: row.start for row in reversed(self.timetable) if row.move.step == 0}
        return [
            JobTimes(
                job,
                None if job.on_line else entries.get(job.name),
                done.end if done else None,
                done.late if done else 0,
            )
            for job in {job.name: job for job in carriers.values()}.values()
            for done in [completions.get(job.name)]
        ]

    @property
    def late_jobs(self) -> int:
        """How many jobs miss their due time."""
        return sum(times.late > 0 for times in self.jobs)

    @cached_property
    def runs(self) -> list[RunPhases]:
        """A batch's runs, as listed."""
        batch, ends = self.line.batch, {done.job: done.end for done in self.result.completions}
        found: list[RunPhases] = []
        for run, jobs, times in zip(batch.runs, batch.run_jobs, self.result.runs) if batch else ():
            full = min(times.last_entry, *(ends[job.name] for job in jobs))
            phases = (full - times.first_entry, times.last_entry - full, times.end - times.last_entry)
            start_up, steady, run_out = map(exact, phases)
            changeover = _shared(found[-1].times, times) if found else None
            found.append(RunPhases(run, times, start_up, steady, run_out, changeover))
        return found

    @cached_property
    def chain(self) -> Chain | None:
        """The loop of moves and soaks that sets the least cycle time of this order. A batch has none."""
        if self._order is None:
            return None
        order, names = self._order
        return critical_chain(order, [own[0] for own in names], self.result.repeats_after // len(names[0]))

    def alike(self, carrier: str) -> list[str]:
        """The carriers that make this one's moves, a cycle apart."""
        return next((own for own in (self._order[1] if self._order else ()) if carrier in own), [carrier])

    def retimed(self, pins: Mapping[tuple[str, int], float]) -> "Schedule":
        """With these moves, by carrier and step, starting at these times. The result is not yet verified.

        Order and hoists are kept, other moves shift as little as they must, and a cycle grows only if it must.
        Raises Clash if the pins do not allow that.
        """
        retime = self._retimed_batch if self.line.batch else self._retimed_cycle
        result = retime(list(pins), [round(start / self.timing.tick) for start in pins.values()])
        return Schedule(self.line, evolve(result, solver=self.result.solver))

    @cached_property
    def _order(self) -> tuple[Order, list[list[str]]] | None:
        return None if self.line.batch else order_of(self.line, self.result)

    def _retimed_cycle(self, keys: list[tuple[str, int]], starts: list[int]) -> LineResult:
        if self._order is None:
            raise ValueError("the moves are not those of this line")
        order, names = self._order
        compiled, cycles = order.compiled, self.result.repeats_after // len(names[0])
        lifts = [compiled.by_carrier[names.index(self.alike(carrier))][step] for carrier, step in keys]
        # A later cycle's move, or one from a nearer bath, lies at a fixed distance from its event.
        shifts = [new - self.timing.up(self.trips[c][step].start) for (c, step), new in zip(keys, starts)]
        times = [order.solution.times[lift.start] + shift for lift, shift in zip(lifts, shifts)]
        every = self.line.cycle and self.line.cycle.every and self.line.cycle.every.maximum
        longest = order.solution.cycle if cycles > 1 else self.timing.down(every) if every else None
        solution = _kept(order, keys, lifts, times, longest)
        return result_of(compiled, solution)

    def _retimed_batch(self, keys: list[tuple[str, int]], starts: list[int]) -> LineResult:
        if self.result.replanned_at is not None:
            raise ValueError("a plan with a past is replanned, not retimed")
        situation = at_outset(self.line)
        stored = trips_of(situation, self.result)
        trips = {carrier: stored.get(carrier.name, ())[len(carrier.past) :] for carrier in situation.carriers}
        horizon = Horizon(situation, baths_of(trips))
        horizon.build(None, {carrier: situation.leeway(carrier, trip) for carrier, trip in trips.items()})
        lifts = {(carrier.name, lift.step): lift for carrier, own in horizon.trips.items() for lift in own}
        order = Order(horizon, horizon.solution(trips, FOREVER >> 8))
        if begun := [key for key in keys if key not in lifts]:
            raise Clash(begun)
        times = [start - horizon.origin for start in starts]
        trips = horizon.read(_kept(order, keys, [lifts[key] for key in keys], times, order.solution.cycle))
        result = plan_result(situation, trips)
        return (
            result
            if self.line.travel
            else evolve(result, paths=paths_from(situation, trips, finish_of(situation, trips)))
        )

    def window_of(self, overstay: Overstay) -> Window:
        """The window that a carrier outstays."""
        return self.recipes[self.carriers[overstay.carrier].recipe].steps[overstay.step].window

    def empty_time(self, hoist: str, source: str, target: str) -> float:
        """How long a hoist needs from one place to another, unloaded."""
        return self.timing.empty_from(self._hoists[hoist], self.timing.index[source])[self.timing.index[target]]

    def stated_place(self, hoist: str) -> str | None:
        """The place at which a batch has a hoist at time 0, if it names one."""
        states = self.line.batch.hoists if self.line.batch else ()
        return next((state.at for state in states if state.hoist == hoist and isinstance(state.at, str)), None)

    def _spells(self, carrier: str, recipe: Recipe) -> Iterator[tuple[int, str, float, float]]:
        """The step, place, start and end of each stay."""
        moves, job = self.trips[carrier], self.carriers.get(carrier)
        live = job.on_line if job else None
        last, unloading = len(recipe.steps) - 1, recipe.steps[-1].window.minimum
        # A carrier keeps its slot while it waits for an operator, say, or for the hoist once it is loaded.
        loaded, unloaded = (self.uses.get((carrier, step), ()) for step in (0, last))
        freed = [use.end for use in unloaded]
        if not moves:
            if live:
                yield last, live.place, -live.elapsed, max([unloading - live.elapsed, *freed])
            return
        first = moves[0]
        if live is None:
            began = self.result.loading.get(carrier, first.start - recipe.steps[0].window.minimum)
            yield 0, first.source, min([began, *(use.start for use in loaded)]), first.start
        elif live.hoist is None:
            yield first.step, first.source, -live.elapsed, first.start
        for into, out in pairwise(moves):
            yield out.step, out.source, into.end, out.start
        yield last, moves[-1].target, moves[-1].end, max([moves[-1].end + unloading, *freed])

    def _timed(self, move: Move) -> TimedMove:
        timing, start, duration = self.timing, self.wrapped(move.start), move.end - move.start
        step = self.recipes[move.recipe].steps[move.step]
        way = timing.way(self._hoists[move.hoist], step, timing.index[move.source], timing.index[move.target])
        # A move of the past may have been quicker than the line now is.
        hold = max(0, exact(duration - timing.seconds(way.ticks)))
        return TimedMove(move, way, start, exact(start + duration), hold, self.soaks.get((move.carrier, move.step + 1)))

    def _within(self, start: float, end: float) -> tuple[float, float]:
        """The part of a stretch of time that counts towards the period."""
        if not self.line.batch:
            return start, end
        return min(max(0, start), self.period), min(max(0, end), self.period)

    def _load(self, resource: Resource) -> Load:
        uses = [use for use in self.result.uses if use.resource == resource.name]
        changes: dict[float, list[tuple[bool, int]]] = {0: [], exact(self.period): []}
        for number, use in enumerate(uses):
            for start, end in self._folded(use.start, use.end):
                changes.setdefault(start, []).append((True, number))
                changes.setdefault(end, []).append((False, number))
        levels: list[Level] = []
        held: list[int] = []
        for start, end in pairwise(sorted(changes)):
            for takes, number in changes[start]:
                (held.append if takes else held.remove)(number)
            levels.append(Level(start, end, tuple(uses[number] for number in held)))
        mean = sum(len(level.uses) * (level.end - level.start) for level in levels) / self.period
        return Load(resource, levels, mean, max(len(level.uses) for level in levels))

    def _folded(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """The pieces of a stretch of time within the period: for a cycle, one for each time that it comes round."""
        laps = (0,) if self.line.batch else range(math.floor(start / self.period), math.ceil(end / self.period))
        for lap in laps:
            first, last = exact(max(0, start - lap * self.period)), exact(min(self.period, end - lap * self.period))
            if first < last:
                yield first, last

    def _shuttle_load(self, name: str) -> ShuttleLoad:
        rides = [ride for ride in self.rides if ride.shuttle == name]
        loaded, empty = ([ride for ride in rides if (ride.carrier is None) == is_empty] for is_empty in (False, True))
        full, back = (
            sum(end - start for ride in own for start, end in [self._within(ride.start, ride.end)]) / self.period
            for own in (loaded, empty)
        )
        return ShuttleLoad(name, len(loaded), full, self.occupancy[name], back)

    def _utilisation(self, hoist: str) -> Utilisation:
        rows = self.legs[hoist]
        moving = [self._within(row.start, row.end) for row in rows]
        busy = [self._within(row.start - row.way.before, row.end + row.way.after) for row in rows]
        loaded, taken = (sum(end - start for start, end in stretches) for stretches in (moving, busy))
        empty = 0.0
        if path := self.result.paths.get(hoist):
            empty = _empty_along(path, moving, self.period)
        # A path shows neither a ride across the rows, nor what a measured time adds.
        is_told = bool(path) and not (self.line.measured or self.line.hoists[self._hoists[hoist]].cross_speed)
        if not is_told and (moves := [row.move for row in rows]):
            first = (self.stated_place(hoist) or moves[0].source) if self.line.batch else moves[-1].target
            places = (first, *(move.target for move in moves))
            empty = max(empty, sum(self.empty_time(hoist, at, move.source) for at, move in zip(places, moves)))
        shares = (loaded, exact(taken - loaded), empty, max(0.0, self.period - taken - empty))
        return Utilisation(hoist, len(rows), *(seconds / self.period for seconds in shares))


def _kept(
    order: Order, keys: list[tuple[str, int]], lifts: list[Lift], times: list[int], longest: int | None
) -> Solution:
    pins = {lift.start: time for lift, time in zip(lifts, times)} | ({0: 0} if order.compiled.model.monotone else {})
    found = order.retimed(pins, longest)
    if isinstance(found, Loop):
        pinned = {event for edge in found.edges if edge.rule == Rule.PIN for event in (edge.u, edge.v)}
        raise Clash([key for key, lift in zip(keys, lifts) if lift.start in pinned])
    return found


def _shared(one: RunTimes, other: RunTimes) -> float:
    return max(0, exact(min(one.end, other.end) - max(one.first_entry, other.first_entry)))


def _empty_along(path: Path, moves: list[tuple[float, float]], period: float) -> float:
    """How long a hoist is under way outside its moves, giving way included."""
    times = [time for time, _ in path]
    stretches = (end - start if here != there else 0 for (start, here), (end, there) in pairwise(path))
    totals = [0.0, *accumulate(stretches)]

    def under_way_by(time: float) -> float:
        laps, time = divmod(time, period)
        point = max(0, bisect_right(times, time) - 1)
        ceiling = totals[min(point + 1, len(totals) - 1)]
        return laps * totals[-1] + min(totals[point] + time - times[point], ceiling)

    return max(0.0, totals[-1] - sum(under_way_by(end) - under_way_by(start) for start, end in moves))
