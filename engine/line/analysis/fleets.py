"""The ways to put a given number of hoists on a line, derived from those it declares."""

from collections.abc import Iterator
from itertools import combinations, count, pairwise
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist


class Fleet(NamedTuple):
    layout: str
    hoists: tuple[Hoist, ...]


def fleets(line: Line, size: int) -> list[Fleet]:
    """Those closest to the description come first."""
    declared, added = line.hoists, size - len(line.hoists)
    found = [] if added else [Fleet("as declared", declared)]
    if line.travel:
        return found
    ends = [end for hoist in declared for end in line.reach(hoist)]
    rail = min(ends), max(ends)
    if added <= 0:
        for kept in combinations(declared, size):
            layout = f"{', '.join(hoist.name for hoist in kept)} on the whole rail"
            found.append(Fleet(layout, _freed(line, kept, rail)))
    else:
        hoists = (*declared, *(evolve(declared[-1], name=name) for name, _ in zip(_new_names(line), range(added))))
        room = added * clearance_of(line)
        found.append(Fleet(f"{added} added, all on the whole rail", _freed(line, hoists, rail)))
        longer = f"{added} added, on a rail {room:.10g} m longer at each end"
        found.append(Fleet(longer, _freed(line, hoists, (rail[0] - room, rail[1] + room))))
    distinct: dict[object, Fleet] = {}
    for fleet in found:
        distinct.setdefault(tuple(evolve(h, name="any", reach=line.reach(h)) for h in fleet.hoists), fleet)
    return list(distinct.values())


def clearance_of(line: Line) -> float:
    """As stated, or else enough for two hoists to work at the two closest places."""
    positions = sorted({place.at or 0 for place in line.places})
    return line.clearance or max(0.001, round(min((b - a for a, b in pairwise(positions)), default=1), 9))


def _freed(line: Line, hoists: tuple[Hoist, ...], reach: tuple[float, float]) -> tuple[Hoist, ...]:
    """Each may do whatever any declared hoist may."""
    lists = [hoist.serves for hoist in line.hoists]
    serves = None if None in lists else tuple(dict.fromkeys(name for names in lists for name in names or ()))
    return tuple(evolve(hoist, reach=reach, serves=serves) for hoist in hoists)


def _new_names(line: Line) -> Iterator[str]:
    taken = {hoist.name.casefold() for hoist in line.hoists}
    return (f"H{number}" for number in count(len(line.hoists) + 1) if f"h{number}" not in taken)
