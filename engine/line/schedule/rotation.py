"""Giving each stay in a group its bath.

A bath that falls free goes to a later arrival, the same one in every cycle. Following those hand-overs leads round
a ring of stays, and a ring that takes n cycles to close needs n baths, used in rotation.
"""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from timeway.engine.line.model.compiler import Use
from timeway.engine.line.model.constraints import Solution

# The order of things within one tick.
_LEAVES, _ARRIVES, _TOUCHES, _TOUCHED, _LOADS, _PARTS = range(6)
_SHORT_PATTERN = 12


class Ring(NamedTuple):
    length: int
    laps: dict[int, int]  # by use: the cycle in which the ring's first bath takes it


def peak(uses: list[Use], solution: Solution) -> int:
    """The most carriers that the uses ever hold at once."""
    return sum(ring.length for ring in _rings(uses, solution, 0))


def rotations(demands: list[tuple[list[Use], int]], solution: Solution) -> tuple[int, list[list[Ring]]]:
    """For each list of uses and its slots, rings that fit; and the cycles after which all of them repeat."""
    best = [_rings(uses, solution, 0) for uses, _ in demands]
    shortest = math.lcm(*(ring.length for rings in best for ring in rings))
    if shortest <= _SHORT_PATTERN:
        return shortest, best
    # Other hand-overs, and spare baths, can shorten the pattern.
    options = [[_rings(uses, solution, policy) for policy in range(8)] for uses, _ in demands]
    for repeats in range(1, min(shortest, 5000)):
        divisors = [n for n in range(1, repeats + 1) if repeats % n == 0]
        fitted = [_fitting(found, divisors, slots) for found, (_, slots) in zip(options, demands)]
        if all(fitted):
            return repeats, fitted
    return shortest, best


def _fitting(options: list[list[Ring]], lengths: list[int], slots: int) -> list[Ring]:
    for rings in options:
        longer = [Ring(next((n for n in lengths if n >= ring.length), slots + 1), ring.laps) for ring in rings]
        if sum(ring.length for ring in longer) <= slots:
            return longer
    return []


def handovers(uses: list[Use], solution: Solution, slots: int, is_place: bool) -> Iterator[tuple[Use, Use, int]]:
    """Each use, the one that takes its slot if the slots go round in turn, and how many cycles on that one is."""
    period = solution.cycle * _PARTS
    events = _events(uses, solution, is_place)
    arrivals, departures = ([(n, time // period) for time, kind, n in events if kind is side] for side in (True, False))
    held = sum(lap for _, lap in departures) - sum(lap for _, lap in arrivals)
    for turn, (new, lap) in enumerate(arrivals):
        back, index = divmod(held + turn - slots, len(uses))
        old, its_lap = departures[index]
        yield uses[old], uses[new], its_lap - back - lap


def _events(uses: list[Use], solution: Solution, is_place: bool = True) -> list[tuple[int, bool, int]]:
    """When each use begins and ends, in the order of one cycle."""
    times, period = solution.times, solution.cycle * _PARTS
    events = []
    for number, use in enumerate(uses):
        first = _TOUCHES if use.instant else _ARRIVES if use.step or not is_place else _LOADS
        last = _TOUCHED if use.instant else _LEAVES
        events.append(((times[use.first] + use.begins) * _PARTS + first, True, number))
        events.append(((times[use.last] + use.ends) * _PARTS + last, False, number))
    return sorted(events, key=lambda event: event[0] % period)


def _rings(uses: list[Use], solution: Solution, policy: int) -> list[Ring]:
    """Policy 0 takes the bath that has been free longest, 1 the one freed last, and others any."""
    events, period = _events(uses, solution), solution.cycle * _PARTS
    # Sweep from just after the peak, when no bath is free.
    level = highest = top = 0
    for position, (_, arrives, _) in enumerate(events):
        level += 1 if arrives else -1
        if level >= highest:
            highest, top = level, position + 1
    free: list[tuple[int, int]] = []
    successors: dict[int, tuple[int, int]] = {}
    chance = random.Random(policy) if policy > 1 else None
    for position in range(top, top + len(events)):
        time, arrives, number = events[position % len(events)]
        lap = position // len(events) - time // period
        if arrives:
            before, its_lap = free.pop(chance.randrange(len(free)) if chance else -policy)
            successors[before] = (number, lap - its_lap)
        else:
            free.append((number, lap))
    rings = []
    while successors:
        number, lap, laps = min(successors), 0, {}
        while number in successors:
            laps[number] = lap
            number, onward = successors.pop(number)
            lap += onward
        rings.append(Ring(lap, laps))
    return rings
