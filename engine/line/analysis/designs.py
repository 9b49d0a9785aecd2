"""The designs of a line: how many of its hoists, baths and resources are built, and which ones those are."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, pairwise, takewhile
from typing import Literal

from attrs import evolve, field, fields, frozen

from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Cycle, Hoist, Place, Shuttle, Station
from timeway.dsl.window import Window
from timeway.engine.line.analysis.edits import edited, with_every
from timeway.engine.line.result import LineResult
from timeway.engine.result import Status

Verdict = Literal["impossible", "restricted", "not_found"]


@frozen(kw_only=True)
class Counts:
    """The hoists of each rail, the baths of each group and the units of each resource."""

    hoists: dict[str, int] = field(hash=False)
    baths: dict[str, int] = field(hash=False)
    resources: dict[str, int] = field(hash=False)


@frozen(kw_only=True)
class Shortfall(Counts):
    """A design that was not seen to reach the target. `fewer` names the rail, group or resource that has lost one.

    `impossible` is proved for every choice of hoists and baths. `restricted` is proved under a restriction alone.
    """

    verdict: Verdict
    reason: str
    fewer: str | None = None
    kind: Literal["hoists", "baths", "resources"] | None = None


@frozen(kw_only=True)
class Design(Counts):
    """A design that reaches the target: `result` is a verified schedule, with a cycle of `objective` seconds.

    That is the first schedule that was fast enough, so the design may be able to do more than its `throughput`.
    `smaller` says what became of each design with one fewer of something.
    """

    objective: float
    throughput: float
    price: float | None = None
    # By rail and by group, the names of those that are built.
    kept_hoists: dict[str, tuple[str, ...]] = field(hash=False)
    kept_baths: dict[str, tuple[str, ...]] = field(hash=False)
    smaller: tuple[Shortfall, ...] = ()
    result: LineResult = field(repr=False)


@frozen(kw_only=True)
class Quote:
    """The `designs` that make `throughput` carriers an hour and were not seen to spare anything, the cheapest first.

    `ruled_out` and `unsettled` are the largest of the designs that contain none of these. The status is `optimal` if
    all of those are proved impossible, so that the list is complete.
    """

    name: str
    kind: str = "line"
    status: Status
    throughput: float
    cycle_time: float
    margin: float = 0
    prices: dict[str, float] = field(factory=dict, hash=False)
    declared: Counts
    designs: tuple[Design, ...] = ()
    ruled_out: tuple[Shortfall, ...] = ()
    unsettled: tuple[Shortfall, ...] = ()
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()

    def applied_to(self, line: Line, design: Design) -> Line:
        """The line that was sized, as this design builds it. The design's `result` is verified against it."""
        line = required(line, self.cycle_time, self.margin)
        return built(line, design.kept_hoists, design.kept_baths, design.resources)


def rails(line: Line) -> dict[str, list[Hoist]]:
    """Each rail's hoists. A line with no `rail` lends its own name."""
    return {rail or line.name: [line.hoists[n] for n in numbers] for rail, numbers in line.hoists_by_rail.items()}


def declared(line: Line) -> Counts:
    return Counts(
        hoists={rail: len(hoists) for rail, hoists in rails(line).items()},
        baths={group.name: len(line.baths(group.name)) for group in line.groups},
        resources={resource.name: resource.count for resource in line.resources},
    )


def required(line: Line, cycle_time: float, margin: float) -> Line:
    """Recipes that do not run are dropped, as they must not ask for what a design leaves out."""
    return edited(with_every(line, 0, cycle_time), margin=margin, recipes=line.running)


def built(
    line: Line, hoists: Mapping[str, Collection[str]], baths: Mapping[str, Collection[str]], units: Mapping[str, int]
) -> Line:
    """With these hoists on each rail, baths in each group and units of each resource.

    A bath that is left out is closed, so the others stay where they are. If something else needs it, it only leaves
    the group.
    """
    needed = {step.place for recipe in line.recipes for step in recipe.steps}.union(*baths.values())
    spare = {bath for group in line.groups for bath in group.baths} - needed
    groups = [evolve(g, baths=[b for b in g.baths if b in baths[g.name] or b in spare]) for g in line.groups]
    kept = {hoist.name: hoist for rail, own in rails(line).items() for hoist in _staying(line, own, hoists[rail])}
    fleet = [kept[hoist.name] for hoist in line.hoists if hoist.name in kept]
    if groups != list(line.groups):
        fleet = [evolve(h, serves=h.serves and _places_of(line, h.serves)) for h in fleet]
    return edited(
        line,
        hoists=fleet,
        places=[evolve(place, closed=True) if place.name in spare else place for place in line.places],
        groups=groups,
        resources=[evolve(resource, count=units[resource.name]) for resource in line.resources],
    )


def _places_of(line: Line, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(place.name for name in names for place in line.members(name)))


def _staying(line: Line, own: Sequence[Hoist], names: Collection[str]) -> Sequence[Hoist]:
    """Once a rail loses a hoist, each that stays may do whatever any declared one may."""
    if len(names) == len(own):
        return own
    ends, lists = [end for hoist in own for end in line.reach(hoist)], [hoist.serves for hoist in own]
    serves = None if None in lists else tuple(dict.fromkeys(name for served in lists for name in served or ()))
    return [evolve(hoist, reach=(min(ends), max(ends)), serves=serves) for hoist in own if hoist.name in names]


def hoist_choices(own: Sequence[Hoist], count: int) -> Iterator[tuple[str, ...]]:
    """Each way to keep so many of a rail's hoists, but only one of those that differ in name or reach alone."""
    if not count:
        yield ()
        return
    seen = set()
    for number, hoist in enumerate(own[: len(own) - count + 1]):
        if (make := evolve(hoist, name="any", reach=None, serves=None)) not in seen:
            seen.add(make)
            yield from ((hoist.name, *rest) for rest in hoist_choices(own[number + 1 :], count - 1))


def bath_choices(line: Line, group: str, count: int, first: Collection[str] = ()) -> Iterator[tuple[str, ...]]:
    """Each way to keep so many of a group's baths: those in `first`, then those nearest to the steps around it."""
    spots = {place.name: number if line.travel else place.at for number, place in enumerate(line.places)}
    spots |= {car.name: b.at for car in line.shuttles for b in car.berths if b.rail == line.members(group)[0].rail}
    pairs = [(a.place, b.place) for recipe in line.recipes for a, b in pairwise(recipe.steps)]
    around = [line.members(b if a == group else a) for a, b in pairs if group in (a, b)]

    def remoteness(bath: str) -> tuple[bool, float]:
        rides = [min(abs((spots[bath] or 0) - (spots[other.name] or 0)) for other in others) for others in around]
        return bath not in first, round(sum(rides), 6)

    names = [bath.name for bath in line.baths(group)]
    return (tuple(sorted(kept, key=names.index)) for kept in combinations(sorted(names, key=remoteness), count))


def alone(line: Line, rail: str) -> Line | None:
    """One rail with each route's first stretch on it, and its shuttles as stations that are always ready.

    Any program of the line holds one of this. None if it has no moves, or if a measured ride may be no short cut.
    """
    assert line.cycle is not None
    shuttles, recipes = {shuttle.name for shuttle in line.shuttles}, []
    for recipe in line.recipes:
        if rail in (along := line.rails_along(recipe)):
            first = along.index(rail)
            steps = list(recipe.steps[first : first + len([*takewhile(rail.__eq__, along[first:])]) + 1])
            steps[-1] = evolve(steps[-1], carry=None, drip=None, hold=None)
            recipes.append(
                evolve(recipe, steps=[evolve(s, window=Window(), uses=()) if s.place in shuttles else s for s in steps])
            )
    if line.measured or not recipes:
        return None

    def ready(shuttle: Place) -> Station:
        handling = {each.name: getattr(shuttle, each.name) for each in fields(Place)}
        return evolve(Station(**handling), at=position(shuttle, rail), rail=rail, slots=None)

    places = [ready(p) if isinstance(p, Shuttle) else p for p in line.places if position(p, rail) is not None]
    groups = [group for group in line.groups if line.members(group.name)[0].rail == rail]
    names, running = {each.name for each in places} | {each.name for each in groups}, {r.name for r in recipes}
    hoists = [evolve(h, serves=h.serves and [n for n in h.serves if n in names]) for h in rails(line)[rail]]
    return edited(
        line,
        rails=[each for each in line.rails if each.name == rail],
        places=places,
        groups=groups,
        hoists=hoists,
        recipes=recipes,
        cycle=Cycle([share for share in line.cycle.mix if share[0] in running], every=line.cycle.every),
        carriers=None,
    )
