"""The figures derived from a line's verified schedule, for any report to draw. Times are in seconds."""

import bisect
import itertools
from abc import ABC, abstractmethod
from functools import cached_property

from attrs import frozen

from timeway.dsl.line.batch import Job, Run
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Step
from timeway.dsl.window import Window
from timeway.engine.line.problem.timing import Timing, Way
from timeway.engine.line.result import LineResult, Move, Overstay, Path, RunTimes

_DECIMALS = 6


@frozen
class Soak:
    """A stay in the middle of a route. `seconds` includes the tank's wet time, as the window does."""

    seconds: float
    window: Window


@frozen
class TimedMove:
    """A move placed in the timetable, with the soak that it begins, unless it ends the route."""

    move: Move
    start: float
    end: float
    hold: float
    soak: Soak | None


@frozen
class Utilisation:
    """One hoist's shares of the time, which add up to 1. `handling` is pick-up, release and the source's lid."""

    hoist: str
    moves: int
    loaded: float
    handling: float
    empty: float
    idle: float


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


class Timetable(ABC):
    """The moves, and the hoists' use of the time from 0 to `period`."""

    def __init__(self, line: Line, result: LineResult) -> None:
        if result.objective is None:
            raise ValueError("the result holds no schedule")
        self.line = line
        self.result = result
        self.period = result.objective * result.repeats_after
        self._timing = Timing(line)
        self._steps = {recipe.name: recipe.steps for recipe in line.recipes}
        self._hoists = {hoist.name: number for number, hoist in enumerate(line.hoists)}

    @cached_property
    def timetable(self) -> list[TimedMove]:
        """Every move, in the order in which they start."""
        starts = {(move.carrier, move.step): move.start for move in self.result.moves}
        timed = [self._timed(move, starts.get((move.carrier, move.step + 1))) for move in self.result.moves]
        return sorted(timed, key=lambda row: (row.start, row.end, self._hoists[row.move.hoist]))

    @cached_property
    def utilisation(self) -> list[Utilisation]:
        return [self._utilisation(hoist) for hoist in self._hoists] if self.period > 0 else []

    def step(self, move: Move) -> Step:
        """The step of its recipe that a move leaves."""
        return self._steps[move.recipe][move.step]

    def way(self, move: Move) -> Way:
        source, target = self._timing.index[move.source], self._timing.index[move.target]
        return self._timing.way(self._hoists[move.hoist], self.step(move), source, target)

    def empty_time(self, hoist: str, source: str, target: str) -> float:
        return self._timing.empty_from(self._hoists[hoist], self._timing.index[source])[self._timing.index[target]]

    @abstractmethod
    def _placed(self, start: float) -> float:
        """Where a move's start lies in the timetable."""

    @abstractmethod
    def _within(self, start: float, end: float) -> tuple[float, float]:
        """The part of a stretch of time that counts towards the period."""

    @abstractmethod
    def _first_place(self, hoist: str, ways: list[Way]) -> int:
        """Where a hoist with no path sets out for its first move."""

    def _timed(self, move: Move, next_start: float | None) -> TimedMove:
        way, duration, start = self.way(move), move.end - move.start, self._placed(move.start)
        soak = None
        if next_start is not None:
            seconds = next_start - move.end + self.line.places[way.target].wet
            soak = Soak(round(seconds, _DECIMALS), self._steps[move.recipe][move.step + 1].window)
        # A move of the past may have been quicker than the line now is.
        hold = max(0, round(duration - self._timing.seconds(way.ticks), _DECIMALS))
        return TimedMove(move, start, round(start + duration, _DECIMALS), hold, soak)

    def _utilisation(self, hoist: str) -> Utilisation:
        rows = [row for row in self.timetable if row.move.hoist == hoist]
        ways = [self.way(row.move) for row in rows]
        moving = [self._within(row.start, row.end) for row in rows]
        busy = [self._within(row.start - way.before, row.end + way.after) for row, way in zip(rows, ways)]
        loaded, taken = (sum(end - start for start, end in stretches) for stretches in (moving, busy))
        empty = 0.0
        if path := self.result.paths.get(hoist):
            empty = _empty_along(path, moving, self.period)
        elif ways:
            places = (self._first_place(hoist, ways), *(way.target for way in ways))
            empty = sum(self._timing.empty_from(self._hoists[hoist], at)[way.source] for at, way in zip(places, ways))
        shares = (loaded, round(taken - loaded, _DECIMALS), empty, max(0.0, self.period - taken - empty))
        return Utilisation(hoist, len(rows), *(seconds / self.period for seconds in shares))


class Figures(Timetable):
    """Of a cycle. The timetable covers its repeating pattern."""

    def __init__(self, line: Line, result: LineResult) -> None:
        if not result.objective:
            raise ValueError("the result holds no schedule")
        super().__init__(line, result)
        self.cycle_time = result.objective

    @cached_property
    def entry_order(self) -> list[str]:
        """The recipes of one cycle's carriers, as they enter."""
        entries = [row.move.recipe for row in self.timetable if row.move.step == 0]
        return entries[: len(entries) // self.result.repeats_after]

    @property
    def carriers_per_hour(self) -> float:
        return 3600 * len(self.entry_order) / self.cycle_time

    def _placed(self, start: float) -> float:
        # The second remainder takes a start that float noise left just short of the period back to 0.
        return round(start % self.period, _DECIMALS) % round(self.period, _DECIMALS)

    def _within(self, start: float, end: float) -> tuple[float, float]:
        return start, end

    def _first_place(self, hoist: str, ways: list[Way]) -> int:
        return ways[-1].target


class BatchFigures(Timetable):
    """Of a batch. `period` is its finishing time."""

    def __init__(self, line: Line, result: LineResult) -> None:
        if line.batch is None:
            raise ValueError("the line runs no batch")
        super().__init__(line, result)
        self.batch = line.batch

    @cached_property
    def jobs(self) -> list[JobTimes]:
        """As listed, then the runs' carriers. A job enters with its first carrier."""
        carriers, completions = self.batch.carriers, {done.job: done for done in self.result.completions}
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

    @cached_property
    def runs(self) -> list[RunPhases]:
        ends, found = {done.job: done.end for done in self.result.completions}, list[RunPhases]()
        for run, jobs, times in zip(self.batch.runs, self.batch.run_jobs, self.result.runs):
            full = min(times.last_entry, *(ends[job.name] for job in jobs))
            phases = (full - times.first_entry, times.last_entry - full, times.end - times.last_entry)
            start_up, steady, run_out = (round(seconds, _DECIMALS) for seconds in phases)
            changeover = _shared(found[-1].times, times) if found else None
            found.append(RunPhases(run, times, start_up, steady, run_out, changeover))
        return found

    def window_of(self, overstay: Overstay) -> Window:
        return self._steps[self.batch.carriers[overstay.carrier].recipe][overstay.step].window

    def _placed(self, start: float) -> float:
        return start

    def _within(self, start: float, end: float) -> tuple[float, float]:
        return min(max(0, start), self.period), min(max(0, end), self.period)

    def _first_place(self, hoist: str, ways: list[Way]) -> int:
        stated = (self._timing.index[s.at] for s in self.batch.hoists if s.hoist == hoist and isinstance(s.at, str))
        return next(stated, ways[0].source)


def _shared(one: RunTimes, other: RunTimes) -> float:
    return max(0, round(min(one.end, other.end) - max(one.first_entry, other.first_entry), _DECIMALS))


def _empty_along(path: Path, moves: list[tuple[float, float]], period: float) -> float:
    """How long a hoist is under way outside its moves, giving way included."""
    times = [time for time, _ in path]
    stretches = (end - start if here != there else 0 for (start, here), (end, there) in itertools.pairwise(path))
    totals = [0.0, *itertools.accumulate(stretches)]

    def under_way_by(time: float) -> float:
        laps, time = divmod(time, period)
        point = max(0, bisect.bisect_right(times, time) - 1)
        ceiling = totals[min(point + 1, len(totals) - 1)]
        return laps * totals[-1] + min(totals[point] + time - times[point], ceiling)

    return max(0.0, totals[-1] - sum(under_way_by(end) - under_way_by(start) for start, end in moves))
