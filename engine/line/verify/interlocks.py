"""Whether a controller's rows keep the hoists apart, whatever the times. It reads only the rows and the description.

Two neighbours can be in two states at once unless one of the states lies behind an interlock on the end of the other.
Every pair that remains must keep the clearance.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Hoist

_TOUCH = 1e-3  # metres

# A transport, its phase, how many cycles on it is, and whether the hoist follows it.
Interlock = tuple[int, str, int, bool]


class Row(NamedTuple):
    number: int
    hoist: str
    source: str | None
    target: str | None
    approach: Interlock | None
    carry: Interlock | None
    waits: Sequence[tuple[float, Interlock | None]]


class _State(NamedTuple):
    """A ride, or the stand after it, which has no `phase`."""

    number: int
    cycle: int
    phase: str | None
    ends: tuple[float, float]
    after: Interlock | None


def meetings(line: Line, cycles: Sequence[Sequence[Row]]) -> Iterator[tuple[int, int]]:
    """The numbers of transports in which two hoists could meet. `cycles` has the rows of each cycle of the pattern."""
    count = len(cycles)
    span = range(1) if line.batch else range(-2 * count - 2, 3 * count + 2)
    for rail, own in line.hoists_by_rail.items():
        chains = [list(_states(line, line.hoists[hoist], cycles, span)) for hoist in own] if len(own) > 1 else []
        for left, right in pairwise(chains):
            passed, its_passed = _passed(left, right), _passed(right, left)
            lows = list(accumulate((min(state.ends) for state in reversed(right)), min))[::-1]
            for at, state in enumerate(left):
                needs = max(state.ends) + (line.clearance_on(rail) or 0) - _TOUCH
                first, reach = passed[at]
                for its in range(first, len(right)) if 0 <= state.cycle < count else ():
                    (its_first, its_reach), other = its_passed[its], right[its]
                    if its_first > at or lows[its] >= needs:
                        break
                    is_following = (its == first and max(state.ends) <= max(reach, default=-math.inf) + _TOUCH) or (
                        at == its_first and min(other.ends) >= min(its_reach, default=math.inf) - _TOUCH
                    )
                    if min(other.ends) < needs and not is_following:
                        yield state.number, other.number


def _states(line: Line, hoist: Hoist, cycles: Sequence[Sequence[Row]], span: range) -> Iterator[_State]:
    spots, here = {place.name: position(place, hoist.rail) or 0 for place in line.places}, None
    for cycle in span:
        for row in (row for row in cycles[cycle % len(cycles)] if row.hoist == hoist.name):
            rides = [(f"wait {count}", *wait) for count, wait in enumerate(row.waits, 1)]
            if row.source and row.target:
                rides[:0] = ("source", spots[row.source], row.approach), ("target", spots[row.target], row.carry)
            for phase, goal, after in rides:
                yield _State(row.number, cycle, phase, (goal if here is None else here, goal), after)
                yield _State(row.number, cycle, None, (here := goal, goal), None)


def _passed(own: list[_State], other: list[_State]) -> list[tuple[int, tuple[float, ...]]]:
    """For each state: the first that the other can still be in, and where this hoist has been while following that."""
    rides = {(state.number, state.cycle, state.phase): at for at, state in enumerate(other)}
    rides |= {(state.number, state.cycle, "end"): at for at, state in enumerate(other) if state.phase}
    found, first, reach = [], 0, tuple[float, ...]()
    for state in own:
        if state.after:
            number, phase, cycles, follows = state.after
            at = rides.get((number, state.cycle + cycles, phase), -1)
            if at + (not follows) > first:
                first, reach = at + (not follows), ()
            if follows and at == first:
                reach += state.ends[1:]
        found.append((first, reach))
    return found
