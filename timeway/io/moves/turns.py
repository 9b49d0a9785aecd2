"""Moves do not say when carriers are loaded and unloaded. This seeks turns that keep within the resources."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult, Use
from timeway.engine.line.verify import claims, resources
from timeway.engine.line.verify.occupancy import Downtime, check_outages, check_slots, end_of, fullest
from timeway.engine.line.verify.plant import INSTANT, Plant, is_number
from timeway.engine.line.verify.resources import Need
from timeway.engine.line.verify.trips import Trip, trips_of

Needs = tuple[Need, ...]
_EFFORT = 200_000  # tries, times the moves that each replays
_FEW = 10


def with_turns(line: Line, result: LineResult) -> LineResult:
    """The result with `uses`, if loading sooner or unloading later is needed and is found to be enough."""
    if not line.resources:
        return result
    plant, period = Plant(line), claims.pattern(line, result) if line.cycle else None
    trips = [trip for trip in trips_of(plant, result.moves, []) if trip.legs]
    trips = [trip for trip in trips if period or claims.is_ordered(plant, trip)]
    first = tuple(resources.needs(plant, trips))
    faults, tries = _faults(line, trips, period, ()), _EFFORT // (len(result.moves) + 50)

    def fits(needs: Needs) -> bool:
        late = any(need.room and need.end > need.room[1] + INSTANT for need in needs)
        return not late and _faults(line, trips, period, needs) <= faults

    found = _search(plant, first, period, fits, tries, sooner=True)
    if found is None and len(first) * 20 < tries:
        eager = _eager(first, period or result.objective or 0, line.tick, fits)
        found = _search(plant, eager, period, fits, tries, sooner=False)
    return result if found in (None, first) else evolve(result, uses=_uses(found or ()))


def _shifted(needs: Needs, at: int, by: float) -> Needs:
    need = needs[at]
    moved = need._replace(start=round(need.start + by, 6), end=round(need.end + by, 6), begun=False)
    return (*needs[:at], moved, *needs[at + 1 :])


def _eager(needs: Needs, most: float, tick: float, fits: Callable[[Needs], bool]) -> Needs:
    """Each loading as soon as it has its slot."""
    for at in (at for at, need in enumerate(needs) if need.room and not need.number):
        for power in reversed(range(int(most / tick).bit_length())):
            sooner = _shifted(needs, at, -tick * 2**power)
            needs = sooner if fits(sooner) else needs
    return needs


def _search(
    plant: Plant, first: Needs, period: float | None, fits: Callable[[Needs], bool], tries: int, *, sooner: bool
) -> Needs | None:
    """Unloading gives way by going later. So does loading, unless it is to go `sooner`."""
    untried, seen = [first], set()
    for _ in range(tries):
        if not untried:
            break
        needs = untried.pop()
        times = tuple(round(need.start % period, 5) if period else need.start for need in needs)
        if times in seen or not fits(needs):
            continue
        seen.add(times)
        if (shifts := _ways_out(plant, needs, period, sooner)) is None:
            return needs
        for at, shift in sorted(shifts, key=lambda pair: -abs(pair[1])):
            if needs[at].room and is_number(shift):
                untried.append(_shifted(needs, at, shift))
    return None


def _uses(needs: Sequence[Need]) -> tuple[Use, ...]:
    return tuple(Use(name, n.carrier, n.number, n.start, n.end) for n in needs for name in n.step.uses)


def _faults(line: Line, trips: Sequence[Trip], period: float | None, needs: Sequence[Need]) -> int:
    plant = Plant(line, uses=_uses(needs))
    entries = claims.check_entries(plant, line.batch, trips) if line.batch else ()
    return len([*check_slots(plant, trips, period, {}), *check_outages(plant, trips), *entries])


def _ways_out(
    plant: Plant, needs: Sequence[Need], period: float | None, sooner: bool
) -> list[tuple[int, float]] | None:
    """For the first clash: each need that could give way, and by how much. None if there is no clash."""
    down = Downtime(plant)
    for at, need in enumerate(needs):
        for name in need.step.uses if not need.begun and need.end > need.start else ():
            if outage := down.during(name, need.start, need.end):
                later = need.number or not sooner
                return [(at, end_of(outage) - need.start if later else outage.period.minimum - need.end)]
    # A clash with soaks alone leaves no choice, so those come first.
    soaks, turns = [need for need in needs if not need.room], [need for need in needs if need.room]
    alone = [[*soaks, turn] for turn in turns] if soaks and len(turns) <= _FEW else []
    for some in (*alone, needs):
        for name, stays in resources.held(plant, some).items():
            count, when = fullest(stays, period)
            if count > plant.counts[name]:
                return [(needs.index(some[at]), by) for at, by in _yielding(some, name, when + INSTANT, period, sooner)]
    return None


def _yielding(
    needs: Sequence[Need], name: str, when: float, period: float | None, sooner: bool
) -> Iterator[tuple[int, float]]:
    ages = ((at, (when - need.start) % period if period else when - need.start) for at, need in enumerate(needs))
    spans = [(at, -age, needs[at].end - needs[at].start - age) for at, age in ages if name in needs[at].step.uses]
    for (at, start, end), (_, since, until) in permutations([span for span in spans if span[1] <= 0 < span[2]], 2):
        yield at, until - start if needs[at].number or not sooner else since - end
