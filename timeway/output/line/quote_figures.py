"""The tables of a quote that come from the plant and its schedules. The designs stand side by side, a column each."""

from collections.abc import Iterator, Mapping, Sequence

from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position, rails_of
from timeway.dsl.line.parts import Shuttle, Station
from timeway.engine.line.schedule.schedule import Schedule
from timeway.output.tables import Cell, Table

Schedules = Mapping[str, Schedule]  # by the design's heading
Rows = Iterator[tuple[Cell, ...]]


def loads(schedules: Schedules) -> Table:
    """A part that a design does without has no figure there."""
    each = [dict(_loads(schedule)) for schedule in schedules.values()]
    kinds = ["Hoist", "Shuttle", "Resource", "Group", "Tank", "Station"]
    parts = sorted(dict.fromkeys(part for own in each for part in own), key=lambda part: kinds.index(part[0]))
    rows = [(*part, *(round(100 * own[part]) if part in own else None for own in each)) for part in parts]
    return Table("Loads", ("Kind", "Name", *(f"{name} (%)" for name in schedules)), rows)


def _loads(schedule: Schedule) -> Iterator[tuple[tuple[str, str], float]]:
    line, taken = schedule.line, schedule.occupancy
    yield from ((("Hoist", use.hoist), 1 - use.idle) for use in schedule.utilisation)
    yield from ((("Shuttle", load.shuttle), load.taken + load.empty) for load in schedule.shuttle_loads)
    yield from ((("Resource", load.resource.name), load.mean / load.resource.count) for load in schedule.loads)
    named = {step.place for recipe in line.running for step in recipe.steps}
    for group in line.groups:
        baths = line.baths(group.name)
        if group.name in named and all(bath.slots for bath in baths):
            yield ("Group", group.name), sum(taken[b.name] for b in baths) / sum(b.slots or 0 for b in baths)
    for place in line.places:
        if place.name in named and place.slots and not isinstance(place, Shuttle):
            yield ("Station" if isinstance(place, Station) else "Tank", place.name), taken[place.name] / place.slots


def slack(line: Line, schedules: Schedules) -> Table:
    """Against the windows of `line`, as the customer stated them."""
    each = [{(s.recipe, s.step): s for s in schedule.slacks} for schedule in schedules.values()]

    def rows() -> Rows:
        for recipe in line.running:
            for number, step in enumerate(recipe.steps[1:-1], 1):
                least, most, cells = step.window.minimum, step.window.maximum, list[Cell]()
                for soaks in (own[recipe.name, number] for own in each):
                    cells += round(soaks.shortest - least, 6), None if most is None else round(most - soaks.longest, 6)
                yield recipe.name, step.place, least, most, *cells

    sides = (f"{name} {side} (s)" for name in schedules for side in ("above min", "below max"))
    return Table("Slack", ("Recipe", "Tank", "Minimum (s)", "Maximum (s)", *sides), list(rows()))


def least_slack(line: Line, schedule: Schedule) -> float | None:
    """The nearest that any soak comes to its maximum."""
    recipes = {recipe.name: recipe for recipe in line.recipes}
    ends = ((recipes[s.recipe].steps[s.step].window.maximum, s.longest) for s in schedule.slacks)
    return min((round(most - longest, 6) for most, longest in ends if most is not None), default=None)


def places(line: Line, built: Mapping[str, Line]) -> Table:
    """Every place, with the designs that leave it out."""
    times = ("lift", "lower", "drip", "lid", "wet", "pickup", "release")
    used = {name: {place.name for place in own.places if not place.closed} for name, own in built.items()}
    rows = [
        (
            place.name,
            type(place).__name__,
            ", ".join(group.name for group in line.groups if place.name in group.baths),
            rail,
            position(place, rail),
            place.across or None,
            place.slots,
            *(getattr(place, time) or None for time in times),
            "all: closed" if place.closed else ", ".join(name for name, own in used.items() if place.name not in own),
        )
        for place in line.places
        for rail in rails_of(place)
    ]
    where = ("Place", "Kind", "Group", "Rail", "Position (m)", "Across (m)", "Slots")
    return Table("Places", (*where, *(f"{time.capitalize()} (s)" for time in times), "Left out of"), rows)


def hoists(built: Mapping[str, Line]) -> Table:
    """A hoist has a row for each form in which some design has it."""
    forms: dict[tuple[Cell, ...], list[str]] = {}
    for name, line in built.items():
        for hoist in line.hoists:
            motion = (hoist.speed, hoist.loaded_speed, hoist.cross_speed, hoist.acceleration, hoist.loaded_acceleration)
            times = (time or None for time in (hoist.lift, hoist.lower, hoist.drip, hoist.pickup, hoist.release))
            reach: Sequence[Cell] = (None, None) if line.travel else line.reach(hoist)
            form = (hoist.name, hoist.rail, *motion, *times, *reach, ", ".join(hoist.serves or ()))
            forms.setdefault(form, []).append(name)
    columns = (
        *("Hoist", "Rail", "Speed (m/s)", "Loaded (m/s)", "Across (m/s)", "Acceleration (m/s²)", "Loaded (m/s²)"),
        *("Lift (s)", "Lower (s)", "Drip (s)", "Pickup (s)", "Release (s)", "From (m)", "To (m)", "Serves", "In"),
    )
    rows = [(*form, "all" if len(names) == len(built) else ", ".join(names)) for form, names in forms.items()]
    return Table("Hoists", columns, rows)
