"""A Line as text."""

from collections.abc import Iterator

from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle, Hoist, Place, Rail, Recipe, Shuttle, Step, Tank, Travel
from timeway.dsl.window import Window
from timeway.dsl.writing import (
    acceleration,
    braced,
    compact,
    duration,
    length,
    listed,
    number,
    options,
    quoted,
    speed,
    stretch,
    window,
    words,
)

# Names that could pass for a count, for what follows one, and for a position.
_LIKE_A_COUNT = r"[0-9]+(x|[×*].*)"
_AFTER_A_COUNT = r"x|in|on|from|to|every|release|due|priority|for|step"
_LIKE_A_POSITION = r"[0-9.]+(mm|cm|m|inch(es)?|ft)"


def write_line(line: Line) -> str:
    groups = [f"group {quoted(group.name)}: {listed(group.baths, ', ')}" for group in line.groups]
    hoists = [] if line.rails or line.hoists == (Hoist("H1"),) else list(map(_hoist, line.hoists))
    shared = [f"resource {quoted(each.name)} count {each.count}" for each in line.resources]
    travel = line.travel or line.measured
    # Beside a tank "Rinse 2", the step `Rinse 2` is refused.
    names = [*(place.name for place in line.places), *(group.name for group in line.groups)]
    openings = {name.split()[0].casefold() for name in names if len(name.split()) > 1}
    return braced(
        f"line {quoted(line.name)}",
        [*_places(line), *groups, *shared, *([_travel(travel)] if travel else [])],
        hoists
        + options(
            line,
            clearance=length,
            carriers=number,
            hold=window,
            margin=duration,
            resolution=duration,
            rotation=str,
            zones=str,
        ),
        [_recipe(recipe, openings) for recipe in line.recipes],
        [f"cycle {_mix(line.cycle)}"] if line.cycle else [],
        [_batch(line, line.batch)] if line.batch else [],
    )


def _places(line: Line) -> Iterator[str]:
    left = {rail.name: rail for rail in line.rails}
    for place in line.places:
        if place.rail is None:
            yield _place(place)
        elif place.rail in left:
            yield _rail(line, left.pop(place.rail))
    yield from (_rail(line, rail) for rail in left.values())


def _rail(line: Line, rail: Rail) -> str:
    places = [_place(place) for place in line.places if place.rail == rail.name]
    hoists = [_hoist(hoist) for hoist in line.hoists if hoist.rail == rail.name]
    return braced(f"rail {quoted(rail.name)}", [*places, *hoists, *options(rail, clearance=length)])


def _place(place: Place) -> str:
    given = options(place, at=length, across=length, slots=number, lift=duration, lower=duration, drip=duration)
    given += options(place, lid=duration, early=str, wet=duration, pickup=duration, release=duration, closed=str)
    if not isinstance(place, Shuttle):
        return words("tank" if isinstance(place, Tank) else "station", quoted(place.name), *given)
    berths = [f"berth {quoted(berth.rail)} at {length(berth.at)}" for berth in place.berths]
    rides = [
        f"ride {duration(place.ride)}",
        *[f"return {duration(place.return_time)}"] * (place.empty_ride is not None),
    ]
    return compact(words("shuttle", quoted(place.name), *given), [*berths, *rides])


def _travel(travel: Travel) -> str:
    head = words("travel", *options(travel, empty=duration, loaded=duration))
    if travel.table is None:
        return head
    return braced(head, (words(f"{quoted(row.place)}:", *map(number, row.times)) for row in travel.table))


def _hoist(hoist: Hoist) -> str:
    given = [
        *options(hoist, speed=speed, loaded_speed=speed, acceleration=acceleration, loaded_acceleration=acceleration),
        *options(hoist, cross_speed=speed),
        *options(hoist, lift=duration, lower=duration, drip=duration, pickup=duration, release=duration),
        *options(hoist, reach=stretch, serves=lambda names: listed(names, ", ")),
    ]
    head = f"hoist {quoted(hoist.name)}"
    return compact(head, given) if given else head


def _recipe(recipe: Recipe, openings: set[str]) -> str:
    return compact(f"recipe {quoted(recipe.name)}", (_step(step, openings) for step in recipe.steps))


def _step(step: Step, openings: set[str]) -> str:
    given = words(_unless_open(step.window), *options(step, carry=duration, drip=duration, hold=window))
    given = words(given, *(f"uses {quoted(name)}" for name in step.uses), *options(step, stay=str))
    return words(quoted(step.place, ".*" if given and step.place.casefold() in openings else ""), given)


def _unless_open(times: Window) -> str:
    return "" if times == Window() else window(times)


def _mix(cycle: Cycle) -> str:
    shares = ", ".join(_counted(recipe, count) for recipe, count in cycle.mix)
    return words(shares, *options(cycle, in_order=str, every=window))


def _counted(recipe: str, count: int) -> str:
    return quoted(recipe, _LIKE_A_COUNT) if count == 1 else f"{count} {quoted(recipe, _AFTER_A_COUNT)}"


def _batch(line: Line, batch: Batch) -> str:
    head = words("batch", *options(batch, in_order=str), "least lateness" * (batch.aim == "lateness"))
    entries = [
        *(_job(line, job) for job in batch.jobs),
        *(f"{run.cycles} cycle{'s' * (run.cycles > 1)} of {_mix(run.cycle)}" for run in batch.runs),
        *map(_hoist_at, batch.hoists),
        *map(_outage, batch.outages),
    ]
    return braced(head, entries) if len(entries) > 1 else compact(head, entries)


def _job(line: Line, job: Job) -> str:
    given = options(job, release=duration, due=duration, priority=number)
    if job.on_line is None:
        return words(f"{quoted(job.name)}:", _counted(job.recipe, job.quantity), *given)
    recipe = quoted(job.recipe, f"[0-9]+|{_LIKE_A_COUNT}")
    route = next(each for each in line.recipes if each.name == job.recipe)
    return words(f"{quoted(job.name)}:", recipe, _whereabouts(line, route, job.on_line), *given)


def _whereabouts(line: Line, route: Recipe, live: OnLine) -> str:
    visits = sum(bath.name == live.place for step in route.steps for bath in line.members(step.place))
    return words(
        f"on {quoted(live.hoist)} from {quoted(live.place)}" if live.hoist else f"in {quoted(live.place)}",
        live.target and f"to {quoted(live.target)}",
        f"step {live.step}" if visits > 1 and live.step is not None else "",
        f"for {duration(live.elapsed)}" if live.elapsed else "",
    )


def _outage(outage: Outage) -> str:
    parked = "" if outage.at is None else f"at {_spot(outage.at)}"
    return words(quoted(outage.name, "hoist"), "down", _unless_open(outage.period), parked)


def _hoist_at(placed: HoistAt) -> str:
    motion = f" moving {'left' if placed.velocity < 0 else 'right'} at {speed(abs(placed.velocity))}"
    return f"{quoted(placed.hoist, 'hoist')} at {_spot(placed.at)}{motion if placed.velocity else ''}"


def _spot(at: float | str) -> str:
    return quoted(at, _LIKE_A_POSITION) if isinstance(at, str) else length(at)
