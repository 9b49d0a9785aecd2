"""The figures derived from a line's verified schedule, for any report to draw. Times are in seconds."""

import bisect
import itertools
from functools import cached_property

from attrs import frozen

from timeway.dsl.line.block import Line
from timeway.dsl.window import Window
from timeway.engine.line.rail import Rail, Way
from timeway.engine.line.result import LineResult, Move, Path

_DECIMALS = 6


@frozen
class Soak:
    """A stay in the middle of a route. `seconds` includes the tank's wet time, as the window does."""

    seconds: float
    window: Window


@frozen
class TimedMove:
    """A move placed within the repeating pattern, with the soak that it begins, unless it ends the route."""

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


class Figures:
    def __init__(self, line: Line, result: LineResult) -> None:
        if not result.objective:
            raise ValueError("the result holds no schedule")
        self.line = line
        self.result = result
        self.cycle_time = result.objective
        self.period = result.objective * result.repeats_after
        self._rail = Rail(line)
        self._steps = {recipe.name: recipe.steps for recipe in line.recipes}
        self._hoists = {hoist.name: number for number, hoist in enumerate(line.hoists)}

    @cached_property
    def timetable(self) -> list[TimedMove]:
        """Every move of the pattern, in the order in which they start."""
        starts = {(move.carrier, move.step): move.start for move in self.result.moves}
        timed = [self._timed(move, starts.get((move.carrier, move.step + 1))) for move in self.result.moves]
        return sorted(timed, key=lambda row: (row.start, row.end, self._hoists[row.move.hoist]))

    @cached_property
    def entry_order(self) -> list[str]:
        """The recipes of one cycle's carriers, as they enter."""
        entries = [row.move.recipe for row in self.timetable if row.move.step == 0]
        return entries[: len(entries) // self.result.repeats_after]

    @property
    def carriers_per_hour(self) -> float:
        return 3600 * len(self.entry_order) / self.cycle_time

    @cached_property
    def utilisation(self) -> list[Utilisation]:
        return [self._utilisation(hoist) for hoist in self._hoists]

    def _way(self, move: Move) -> Way:
        source, target = self._rail.index[move.source], self._rail.index[move.target]
        return self._rail.way(self._hoists[move.hoist], self._steps[move.recipe][move.step], source, target)

    def _timed(self, move: Move, next_start: float | None) -> TimedMove:
        way, duration = self._way(move), move.end - move.start
        # The second remainder takes a start that float noise left just short of the period back to 0.
        start = round(move.start % self.period, _DECIMALS) % round(self.period, _DECIMALS)
        soak = None
        if next_start is not None:
            seconds = next_start - move.end + self.line.places[way.target].wet
            soak = Soak(round(seconds, _DECIMALS), self._steps[move.recipe][move.step + 1].window)
        hold = round(duration - self._rail.seconds(way.ticks), _DECIMALS)
        return TimedMove(move, start, round(start + duration, _DECIMALS), hold, soak)

    def _utilisation(self, hoist: str) -> Utilisation:
        rows = [row for row in self.timetable if row.move.hoist == hoist]
        ways = [self._way(row.move) for row in rows]
        loaded = sum(row.end - row.start for row in rows)
        handling = sum(way.before + way.after for way in ways)
        if path := self.result.paths.get(hoist):
            empty = _empty_along(path, rows, self.period)
        else:
            legs = zip(ways, ways[1:] + ways[:1])
            empty = sum(self._rail.empty_from(self._hoists[hoist], last.target)[way.source] for last, way in legs)
        idle = max(0.0, self.period - loaded - handling - empty)
        return Utilisation(hoist, len(rows), *(seconds / self.period for seconds in (loaded, handling, empty, idle)))


def _empty_along(path: Path, rows: list[TimedMove], period: float) -> float:
    """How long a hoist is under way outside its moves, giving way included."""
    times = [time for time, _ in path]
    stretches = (end - start if here != there else 0 for (start, here), (end, there) in itertools.pairwise(path))
    totals = [0.0, *itertools.accumulate(stretches)]

    def under_way_by(time: float) -> float:
        laps, time = divmod(time, period)
        point = max(0, bisect.bisect_right(times, time) - 1)
        ceiling = totals[min(point + 1, len(totals) - 1)]
        return laps * totals[-1] + min(totals[point] + time - times[point], ceiling)

    return max(0.0, totals[-1] - sum(under_way_by(row.end) - under_way_by(row.start) for row in rows))
