"""A schedule as a controller takes it: one cycle of transports, and what changes from one cycle to the next."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from attrs import evolve, fields, frozen

from timeway.dsl.faults import error
from timeway.engine.line.result import Ride
from timeway.engine.line.schedule.interlocks import Guards, Interlock, Task, Wait, guards_of, is_past, placed_at
from timeway.engine.line.schedule.schedule import Schedule, TimedMove, exact
from timeway.engine.line.verify.interlocks import Row, meetings

__all__ = ["Interlock", "Transport", "Transports", "Turn", "Wait"]


@frozen
class Transport:
    """A hoist's move, or a shuttle's ride from rail to rail. Times count from the start of its cycle.

    A hoist goes to the source, lifts no sooner than `start`, carries, lowers, and goes to each of its waiting places;
    each part waits for its interlock. A ride has only `lift`. A row with no source only places a hoist: at the outset
    of a batch, or where it has no move at all.
    """

    number: int
    start: float
    end: float
    hoist: str  # or the shuttle
    is_ride: bool = False
    source: str | None = None
    target: str | None = None
    recipe: str | None = None  # None for an empty ride
    step: int | None = None  # the one that it lifts from
    carrier: str | None = None  # in a batch
    drip: float = 0
    hold: float = 0
    stays: bool = False  # with the carrier, until it lifts it again
    approach: Interlock | None = None
    lift: Interlock | None = None
    carry: Interlock | None = None
    lower: Interlock | None = None
    waits: tuple[Wait, ...] = ()  # with none, it waits over the target
    varies: frozenset[str] = frozenset()  # the fields that only the rotation tells


class Turn(NamedTuple):
    """A transport as it is run in one cycle of the pattern, counted from 1, and how that lies within its row."""

    cycle: int
    transport: Transport
    late: float
    early: float


class Transports:
    """`rows` take `period` seconds, and are run again and again unless they are a batch's.

    `rotation` has, for each of `cycles` cycles, every row that `varies`. Raises InputError if hoists share a rail and
    have no paths.
    """

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self.cycles = 1 if schedule.line.rotation == "free" else schedule.result.repeats_after
        if (series := self._series()) is None:
            self.cycles = 1
            series = self._series() or []
        self.period = exact(schedule.period / self.cycles)
        guards = guards_of(schedule, series, self.cycles)
        self.rows: list[Transport] = []
        self.rotation: list[Turn] = []
        for tasks in series:
            runs = [self._transport(task, guards[task.number, task.cycle]) for task in tasks]
            self.rows.append(row := self._common(runs))
            self.rotation += (
                Turn(cycle, run, exact(run.start - row.start), exact(row.end - run.end))
                for cycle, run in enumerate(runs if row.varies else (), 1)
            )
        self.rotation.sort(key=lambda turn: turn.cycle)
        past = {tasks[0].number for tasks in series if is_past(schedule, tasks[0].work)}
        ahead = [[way_of(row) for row in self.in_cycle(n + 1) if row.number not in past] for n in range(self.cycles)]
        for one, other in meetings(schedule.line, ahead):
            told = f"the interlocks found for line {schedule.line.name} do not keep transports {one} and {other} apart"
            raise error("unsound", f"{told}; this is a bug in Timeway")

    def in_cycle(self, cycle: int) -> list[Transport]:
        """Every row as it is run in this cycle, counted from 1."""
        turns = {turn.transport.number: turn.transport for turn in self.rotation if turn.cycle == cycle}
        return [turns.get(row.number, row) for row in self.rows]

    def _series(self) -> list[list[Task]] | None:
        """Each row's task in each cycle. None unless every hoist and shuttle does the same in all of them."""
        schedule, cycles = self._schedule, self.cycles
        period, found = schedule.period / cycles, list[tuple[float, list[Task]]]()
        work: dict[str, Sequence[TimedMove | Ride]] = {**schedule.legs}
        for shuttle in schedule.line.shuttles:
            work[shuttle.name] = [ride for ride in schedule.rides if ride.shuttle == shuttle.name]
        for name, own in work.items():
            count, rest = divmod(len(own), cycles)
            if rest:
                return None
            if (since := placed_at(schedule, name)) is not None:
                found.append((since, [Task(0, cycle, name, None, since + cycle * period) for cycle in range(cycles)]))
            for turn in range(count):
                alike = own[turn::count]
                if len({_kind(each) for each in alike}) > 1:
                    return None
                first = min(exact(each.start - lap * period) for lap, each in enumerate(alike))
                back = 0 if schedule.line.batch else math.floor(exact(first / period))
                tasks = [
                    Task(0, cycle, name, each, exact(each.start - around * schedule.period))
                    for lap, each in enumerate(alike)
                    for around, cycle in [divmod(lap + back, cycles)]
                ]
                found.append((exact(first - back * period), sorted(tasks, key=lambda task: task.cycle)))
        found.sort(key=lambda pair: pair[0])
        return [[task._replace(number=number) for task in tasks] for number, (_, tasks) in enumerate(found, 1)]

    def _transport(self, task: Task, guards: Guards) -> Transport:
        schedule, work = self._schedule, task.work
        start = exact(task.start - task.cycle * schedule.period / self.cycles)
        end = exact(start + work.end - work.start) if work else start
        row = Transport(task.number, start, end, task.hoist, **guards._asdict())
        if work is None:
            return row
        load = work if isinstance(work, Ride) else work.move
        row = evolve(row, source=load.source, target=load.target, carrier=load.carrier if schedule.line.batch else None)
        if isinstance(work, Ride):
            return evolve(row, is_ride=True, recipe=schedule.trips[work.carrier][0].recipe if work.carrier else None)
        move, line = work.move, schedule.line
        steps, hoist = schedule.recipes[move.recipe].steps, next(h for h in line.hoists if h.name == task.hoist)
        drips = (steps[move.step].drip, line.places[work.way.source].drip, hoist.drip)
        drip = next(time for time in drips if time is not None)
        return evolve(
            row, recipe=move.recipe, step=move.step, drip=drip, hold=work.hold, stays=steps[move.step + 1].stay
        )

    def _common(self, runs: list[Transport]) -> Transport:
        """The row from the earliest start to the latest end. A cycle's group is named even if one bath is enough."""
        row = evolve(runs[0], start=min(run.start for run in runs), end=max(run.end for run in runs))
        if row.recipe is not None and row.step is not None and not self._schedule.line.batch:
            steps = self._schedule.recipes[row.recipe].steps
            row = evolve(row, source=steps[row.step].place, target=steps[row.step + 1].place)
        names = (field.name for field in fields(Transport))
        return evolve(row, varies=frozenset(n for n in names if any(getattr(r, n) != getattr(row, n) for r in runs)))


def way_of(row: Transport) -> Row:
    """As much as the check of the clearance reads."""
    return Row(row.number, row.hoist, row.source, row.target, row.approach, row.carry, row.waits)


def _kind(work: TimedMove | Ride) -> tuple[object, ...]:
    if isinstance(work, Ride):
        return work.source, work.target, work.carrier is None
    return work.move.recipe, work.move.step
