"""Every hoist's whole path, idle time and giving way included.

Positions are counted less one clearance for each hoist to the left, so that hoists only have to keep their order.
A fence runs between each two neighbours, clear of all moves on both sides. Fences and hoists stand still until
something pushes them, so no hoist travels without need.
"""

import math
from itertools import accumulate, pairwise

from timeway.dsl import limits
from timeway.dsl.faults import error
from timeway.engine.line.clearance import Track
from timeway.engine.line.curves import Curve, Timeline
from timeway.engine.line.rail import Rail
from timeway.engine.line.result import Path

_SAME_INSTANT = 1e-7


def paths_of(rail: Rail, tracks: list[list[Track]], period: float) -> list[Path]:
    """Over one period of a cycle."""
    return _paths(rail, tracks, period, None)


def paths_between(rail: Rail, tracks: list[list[Track]], since: float, until: float) -> list[Path]:
    """For a plan that does not repeat. It is drawn as a cycle with a pause, and a hoist starts where it is needed."""
    pause = rail.seconds(2 * rail.longest_influence())
    first = math.floor(min([since, *(t.begin for own in tracks for t in own)]) - pause)
    period = math.ceil(max([until, *(t.done for own in tracks for t in own)]) + pause - first)
    tracks = [
        [
            t._replace(begin=t.begin - first, depart=t.depart - first, arrive=t.arrive - first, done=t.done - first)
            for t in own
        ]
        for own in tracks
    ]
    paths = _paths(rail, tracks, period, (since - first, until - first))
    return [tuple((round(time + first, 9), position) for time, position in path) for path in paths]


def _paths(rail: Rail, tracks: list[list[Track]], period: float, part: tuple[float, float] | None) -> list[Path]:
    offsets = [number * rail.clearance for number in range(len(tracks))]
    tracks = [
        sorted((t._replace(source=t.source - by, target=t.target - by) for t in own), key=lambda t: t.begin % period)
        for own, by in zip(tracks, offsets)
    ]
    instants = [time for own in tracks for t in own for time in (t.begin, t.depart, t.arrive, t.done)] + list(
        part or ()
    )
    if any(drive.acceleration != math.inf for drive in rail.loaded_drives):
        instants += _samples(rail, instants, period)
    timeline = _timeline(instants, period, part)
    curves = _curves(rail, tracks, timeline)
    if any(drive.acceleration == math.inf for drive in rail.empty_drives):
        timeline = _timeline([*instants, *_departures(rail, timeline, curves)], period, part)
        curves = _curves(rail, tracks, timeline)
    return [timeline.corners(curve, by) for curve, by in zip(curves, offsets)]


def _timeline(times: list[float], period: float, part: tuple[float, float] | None) -> Timeline:
    ordered = sorted({0, period, *(time % period for time in times)})
    apart = [time for before, time in pairwise(ordered) if min(time - before, period - time) > _SAME_INSTANT]
    return Timeline([0, *apart], period, part)


def _samples(rail: Rail, instants: list[float], period: float) -> list[float]:
    """Close instants wherever a hoist may be changing speed. A long pattern gets fewer, to stay quick and small."""
    step = 0.25 if period < 1500 else 0.5 if period < 6000 else 0.875
    reach = math.ceil(rail.longest_influence() * rail.tick / step)
    count = math.ceil(period / step)
    runs: list[range] = []
    for near in sorted(round(time % period / step) for time in instants):
        runs.append(range(max(near - reach, runs[-1].stop if runs else -reach), near + reach))
    if (points := sum(map(len, runs)) * len(rail.line.hoists)) > limits.PATH_POINTS:
        message = f"the hoists' paths need {points:,} points; the limit is {limits.PATH_POINTS:,}"
        raise error("limit", f"{message}. Check the speeds and positions, or leave out `acceleration`", rail.line.span)
    # A sample very near a track's own instant would only magnify rounding errors.
    crowded = {
        round(phase) for time in [*instants, period - 1e-9] if abs((phase := time % period / step) - round(phase)) < 0.1
    }
    return [number * step for number in {number % count for run in runs for number in run} - crowded]


def _departures(rail: Rail, timeline: Timeline, curves: list[Curve]) -> list[float]:
    """When a hoist that creeps from one instant to the next could have set off at a proper speed instead."""
    speeds = {drive.speed for drive in (*rail.empty_drives, *rail.loaded_drives)}
    spans = list(pairwise([*timeline.instants, timeline.period]))
    return [
        end - abs(there - here) / speed
        for curve in curves
        for (start, end), here, there in zip(spans, curve, [*curve[1:], curve[0]])
        if here != there
        for speed in speeds
        if 0.01 < abs(there - here) / speed < end - start - 0.01
    ]


def _curves(rail: Rail, tracks: list[list[Track]], timeline: Timeline) -> list[Curve]:
    line, slowest = rail.line, rail.slowest
    reaches = [[end - n * rail.clearance for end in line.reach(hoist)] for n, hoist in enumerate(line.hoists)]
    lows = [timeline.wall(own, 1, slowest, left) for own, (left, _) in zip(tracks, reaches)]
    highs = [timeline.wall(own, -1, slowest, right) for own, (_, right) in zip(tracks, reaches)]
    limits = list(accumulate(reversed(highs[1:]), _lower))[::-1]
    fences: list[Curve] = []
    for low, limit in zip(lows, limits):
        fences.append(timeline.lazy(_higher(low, fences[-1]) if fences else low, limit, slowest.acceleration))
    curves = []
    for number, (drive, low, high) in enumerate(zip(rail.empty_drives, lows, highs)):
        if drive != slowest:
            low, high = (timeline.wall(tracks[number], side, drive, end) for side, end in zip((1, -1), reaches[number]))
        low = _higher(low, fences[number - 1]) if number else low
        high = _lower(high, fences[number]) if number < len(fences) else high
        curves.append(timeline.lazy(low, high, drive.acceleration))
    return curves


def _higher(a: Curve, b: Curve) -> Curve:
    return [x if x > y else y for x, y in zip(a, b)]


def _lower(a: Curve, b: Curve) -> Curve:
    return [x if x < y else y for x, y in zip(a, b)]
