"""Every hoist's whole path, idle time and giving way included.

Positions are counted less one clearance for each hoist to the left, so that hoists only have to keep their order.
A fence runs between each two neighbours, clear of all moves on both sides. Fences and hoists stand still until
something pushes them, so no hoist travels without need.
"""

import math
from array import array
from collections.abc import Iterator
from itertools import accumulate, pairwise

from timeway.dsl import limits
from timeway.dsl.faults import error
from timeway.engine.line.problem.motion import Drive, Track, flanks
from timeway.engine.line.problem.timing import Rail, Timing
from timeway.engine.line.result import Path
from timeway.engine.line.schedule.curves import Bump, Curve, Timeline

_SAME_INSTANT = 1e-7


def paths_of(timing: Timing, tracks: list[list[Track]], period: float) -> list[Path]:
    """Over one period of a cycle."""
    return [path for rail in timing.rails for path in _paths(timing, rail, tracks, period, None)]


def paths_between(timing: Timing, tracks: list[list[Track]], since: float, until: float) -> list[Path]:
    """For a plan that does not repeat. It is drawn as a cycle with a pause, and a hoist starts where it is needed."""
    pause = timing.seconds(2 * timing.longest_influence())
    first = math.floor(min([since, *(t.begin for own in tracks for t in own)]) - pause)
    period = math.ceil(max([until, *(t.done for own in tracks for t in own)]) + pause - first)
    tracks = [
        [
            t._replace(begin=t.begin - first, depart=t.depart - first, arrive=t.arrive - first, done=t.done - first)
            for t in own
        ]
        for own in tracks
    ]
    part = (since - first, until - first)
    paths = [path for rail in timing.rails for path in _paths(timing, rail, tracks, period, part)]
    return [tuple((round(time + first, 9), position) for time, position in path) for path in paths]


def _paths(
    timing: Timing, rail: Rail, tracks: list[list[Track]], period: float, part: tuple[float, float] | None
) -> list[Path]:
    tracks = [tracks[hoist] for hoist in rail.hoists]
    offsets = [number * rail.clearance for number in range(len(tracks))]
    tracks = [
        sorted((t._replace(source=t.source - by, target=t.target - by) for t in own), key=lambda t: t.begin % period)
        for own, by in zip(tracks, offsets)
    ]
    instants = [time for own in tracks for t in own for time in (t.begin, t.depart, t.arrive, t.done)] + [*(part or ())]
    walls = _Walls(timing, rail, tracks)
    timeline = _timeline(instants, period, part)
    if rail.crawl.acceleration != math.inf:
        # A rough drawing, at the tracks' own instants, tells where closer ones are needed; so does each finer one.
        sampler = _Sampler(timing, rail, instants, period)
        curves, fences = walls.curves(timeline, smooth=False)
        samples = sampler.around([ride for curve in curves + fences for ride in timeline.rides(curve, 0)])
        while True:
            instants += samples
            timeline = _timeline(instants, period, part)
            curves, fences = walls.curves(timeline)
            coarse = [ride for curve in curves + fences for ride in timeline.rides(curve, 1.2 * sampler.step)]
            if not (samples := sampler.around(coarse)):
                break
    else:
        curves, _ = walls.curves(timeline)
    if any(drive.acceleration == math.inf for drive in rail.drives):
        timeline = _timeline([*instants, *_departures(timing, rail, timeline, curves)], period, part)
        curves, _ = walls.curves(timeline)
    return [timeline.corners(curve, by) for curve, by in zip(curves, offsets)]


def _timeline(times: list[float], period: float, part: tuple[float, float] | None) -> Timeline:
    ordered, last = sorted([0, *(time % period for time in times)]), period - _SAME_INSTANT
    apart = [time for before, time in pairwise(ordered) if before + _SAME_INSTANT < time < last]
    return Timeline(array("d", [0, *apart]), period, part)


class _Sampler:
    """Close instants wherever a hoist may be changing speed. A long pattern gets fewer, to stay quick and small."""

    def __init__(self, timing: Timing, rail: Rail, instants: list[float], period: float) -> None:
        self.step = step = 0.25 if period < 1500 else 0.5 if period < 6000 else 0.875
        self._timing, self._rail, self._count = timing, rail, math.ceil(period / step)
        # A sample very near a track's own instant would only magnify rounding errors.
        phases = (time % period / step for time in (*instants, period - 1e-9))
        self._taken = {round(phase) for phase in phases if abs(phase - round(phase)) < 0.1}

    def around(self, rides: list[tuple[float, float, float]]) -> list[float]:
        """Those that are new. What is pushed moves as late as it can."""
        timing, step, (speed, acceleration) = self._timing, self.step, self._rail.crawl
        ramp, runs = self._rail.slowest.speed / acceleration + 2 * step, list[range]()
        for since, until in sorted((max(start, end - far / speed) - 2 * ramp, end + ramp) for start, end, far in rides):
            first, stop = math.floor(since / step), math.ceil(until / step)
            if not runs or stop > runs[-1].stop:
                runs.append(range(max(first, runs[-1].stop) if runs else first, stop))
        if (points := sum(map(len, runs)) * len(timing.line.hoists)) > limits.PATH_POINTS:
            message = f"the hoists' paths need {points:,} points; the limit is {limits.PATH_POINTS:,}"
            advice = "Check the speeds and positions, or leave out `acceleration`"
            raise error("limit", f"{message}. {advice}", timing.line.span)
        new = {turn % self._count for run in runs for turn in run} - self._taken
        self._taken |= new
        return [number * step for number in new]


def _departures(timing: Timing, rail: Rail, timeline: Timeline, curves: list[Curve]) -> Iterator[float]:
    """When a hoist that creeps from one instant to the next could have set off at a proper speed instead."""
    speeds = {drives[hoist].speed for drives in (timing.empty_drives, timing.loaded_drives) for hoist in rail.hoists}
    for start, end, far in (ride for curve in curves for ride in timeline.rides(curve, 0)):
        yield from (end - far / speed for speed in speeds if 0.01 < far / speed < end - start - 0.01)


class _Walls:
    """What the hoists' tracks leave open to each of them."""

    def __init__(self, timing: Timing, rail: Rail, tracks: list[list[Track]]) -> None:
        self._rail, self._tracks, line = rail, tracks, timing.line
        self._reaches = [
            [end - n * rail.clearance for end in line.reach(line.hoists[h])] for n, h in enumerate(rail.hoists)
        ]
        self._bumps: dict[tuple[int, int, Drive], list[Bump]] = {}

    def curves(self, timeline: Timeline, smooth: bool = True) -> tuple[list[Curve], list[Curve]]:
        """The hoists' and the fences'."""

        def lazy(low: Curve, high: Curve, drive: Drive) -> Curve:
            return timeline.lazy(low, high, drive.acceleration if smooth else math.inf)

        slowest, outermost = self._rail.slowest, timeline.outermost
        lows, highs = zip(*(self._of(hoist, slowest, timeline) for hoist in range(len(self._tracks))))
        limits = list(accumulate(reversed(highs[1:]), lambda one, other: outermost(-1, one, other)))[::-1]
        fences: list[Curve] = []
        for low, limit in zip(lows, limits):
            fences.append(lazy(outermost(1, low, fences[-1]) if fences else low, limit, slowest))
        curves = []
        for hoist, (drive, low, high) in enumerate(zip(self._rail.drives, lows, highs)):
            if drive != slowest:
                low, high = self._of(hoist, drive, timeline)
            low = outermost(1, low, fences[hoist - 1]) if hoist else low
            high = outermost(-1, high, fences[hoist]) if hoist < len(fences) else high
            curves.append(lazy(low, high, drive))
        return curves, fences

    def _of(self, hoist: int, drive: Drive, timeline: Timeline) -> list[Curve]:
        walls = []
        for side, end in zip((1, -1), self._reaches[hoist]):
            if (key := (hoist, side, drive)) not in self._bumps:
                self._bumps[key] = [(track.begin, *flanks(track, side, drive)) for track in self._tracks[hoist]]
            walls.append(timeline.wall(self._bumps[key], side, end))
        return walls
