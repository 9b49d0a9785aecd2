"""Checks on a plant as built: its rails and shuttles, its resources, and the steps that rely on them."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

from timeway.dsl.faults import Fault, warning
from timeway.dsl.line.draft import Draft, rails_of
from timeway.dsl.line.parts import Hoist, Place, Recipe, Shuttle, Step, Travel


def layout(line: Draft) -> Iterator[Fault]:
    parts: list[Place | Hoist] = [*line.places, *(h for h in line.hoists if h != Hoist("H1") or h.span)]
    for part in parts if line.rails else ():
        if part.rail is None and not isinstance(part, Shuttle):
            yield Fault(
                "no-rail", f"{part.name} is on no rail; put it inside one, such as {line.rails[0].name}", part.span
            )
    runs = Counter(rail for rail, _ in groupby(place.rail for place in line.places))
    for rail in line.rails:
        if rail.name not in line.hoists_by_rail:
            yield Fault("missing", f"rail {rail.name} has no hoist", rail.span)
        if runs[rail.name] > 1:
            yield Fault("conflict", f"list the places of rail {rail.name} together", rail.span)
    if line.rails and line.travel:
        message = "rails need positions and speeds; beside them, `travel` may only be a table of measured times"
        yield Fault("travel", message, line.travel.span)
    if line.measured and (line.travel or line.measured != Travel(table=line.measured.table or ())):
        message = "measured times are one table, beside positions and speeds; give it as `travel`"
        yield Fault("travel", message, line.measured.span)
    for shuttle in line.shuttles:
        yield from _shuttle(shuttle)
    for group in line.groups:
        baths = line.members(group.name)
        if car := next((bath for bath in baths if isinstance(bath, Shuttle)), None):
            yield Fault("unsupported", f"shuttle {car.name} cannot be one of group {group.name}'s baths", group.span)
        elif len({bath.rail for bath in baths}) > 1:
            yield Fault("unsupported", f"the baths of group {group.name} must all be on one rail", group.span)


def _shuttle(shuttle: Shuttle) -> Iterator[Fault]:
    name, berths = f"shuttle {shuttle.name}", shuttle.berths
    if len(berths) != 2:
        message = f"{name} needs two berths, one on each of two rails, as in `berth Front at 4 m`"
        yield Fault("berth", message, (berths[2].span if len(berths) > 2 else None) or shuttle.span)
    elif berths[0].rail == berths[1].rail:
        yield Fault("berth", f"{name} has both its berths on {berths[0].rail}", berths[1].span or shuttle.span)
    if shuttle.return_time > shuttle.ride:
        message = f"{name} returns in {shuttle.return_time:g} s; that may not exceed its ride of {shuttle.ride:g} s"
        yield Fault("range", message, shuttle.span)
    if shuttle.slots != 1:
        yield Fault("range", f"{name} holds one carrier, so it takes no `slots`", shuttle.span)
    if shuttle.at is not None or shuttle.rail is not None:
        yield Fault(
            "conflict", f"{name} stands at its berths, so it takes no position or rail of its own", shuttle.span
        )


def steps(line: Draft, stops: set[str]) -> Iterator[Fault]:
    """Of every recipe, whether it runs or not."""
    taken = stops | {hoist.name for hoist in line.hoists}
    for resource in line.resources:
        if resource.name in taken:
            yield Fault("duplicate", f"{resource.name} already names a tank, group or hoist", resource.span)
    for place in (place for place in line.places if place.early and not place.lid):
        yield warning("unused", f"`early` is for a lid, and {place.name} has none; add, say, `lid 5 s`", place.span)
    counts = {resource.name: resource.count for resource in line.resources}
    shuttles = {shuttle.name: shuttle for shuttle in line.shuttles}
    for recipe in line.recipes:
        for number, step in enumerate(recipe.steps):
            if step.uses or step.stay or step.place in shuttles:
                at_end = number in (0, len(recipe.steps) - 1)
                yield from _step(recipe, step, at_end, counts, shuttles.get(step.place))
        for number, (step, following) in enumerate(pairwise(recipe.steps)):
            if step.place == following.place and (number in (0, len(recipe.steps) - 2) or step.place in shuttles):
                where = "a shuttle" if step.place in shuttles else "either end of a route"
                message = f"recipe {recipe.name} goes from {step.place} to {step.place}; join the two steps"
                yield Fault("no-move", f"{message}, as a dip cannot be repeated at {where}", following.span)


def _step(recipe: Recipe, step: Step, at_end: bool, counts: dict[str, int], shuttle: Shuttle | None) -> Iterator[Fault]:
    for name, units in Counter(step.uses).items():
        if units > counts.get(name, units):
            message = f"recipe {recipe.name} needs {units} of {name} in {step.place}, but there are only {counts[name]}"
            yield Fault(
                "overdrawn", message.replace("are only 1", "is only 1") if counts[name] == 1 else message, step.span
            )
    if step.uses and at_end and not step.window.minimum:
        message = f"{step.place} has no loading or unloading time, so it holds {step.uses[0]} for no time"
        yield warning("unused", message, step.span)
    if step.stay and (at_end or shuttle):
        where = "a shuttle" if shuttle else "either end of a route"
        yield Fault("conflict", f"a hoist cannot `stay` over {where}", step.span)
    if shuttle and at_end:
        message = f"recipe {recipe.name} cannot start or end on shuttle {step.place}; use a station"
        yield Fault("unsupported", message, step.span)
    elif shuttle and step.window.maximum is not None and step.window.maximum < shuttle.ride:
        message = f"the ride of {step.place} takes {shuttle.ride:g} s, which is past this step's maximum"
        yield Fault("too-wet", message, step.span)


def no_crossing(line: Draft, recipe: Recipe, step: Step, following: Step) -> Fault | None:
    """For two steps with no rail in common."""
    here, there = (set(rails_of(line.members(each.place)[0])) for each in (step, following))
    if here & there:
        return None
    ways = [car.name for car in line.shuttles if here & set(rails_of(car)) and there & set(rails_of(car))]
    advice = f"put {' or '.join(ways)} between them as a step" if ways else "add a shuttle between them, as a step"
    names = [" and ".join(sorted(map(str, rails))) for rails in (here, there)]
    message = f"recipe {recipe.name} goes from {step.place} on {names[0]} to {following.place} on {names[1]}"
    return Fault("no-crossing", f"{message}, with no rail in common; {advice}", following.span)


def stays(line: Draft, recipe: Recipe) -> Iterator[Fault]:
    """One hoist makes all the moves into and out of a run of steps with `stay`."""
    able, shuttles = set(range(len(line.hoists))), {shuttle.name for shuttle in line.shuttles}
    for step, following in pairwise(recipe.steps):
        names = [{bath.name for bath in line.members(each.place)} for each in (step, following)]
        own = {number for number, served in enumerate(line.served) if served & names[0] and served & names[1]}
        if step.stay and step.place not in shuttles and own and able and not own & able:
            message = (
                f"no one hoist can both bring recipe {recipe.name} to {step.place} and take it on, as `stay` needs"
            )
            yield Fault("unreachable", message, step.span)
        able = own & able if step.stay and step.place not in shuttles else own
