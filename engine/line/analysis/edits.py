"""Copies of a line with statements edited, eased or left out. Each keeps the original's grid and source spans."""

import math
from collections.abc import Container, Mapping
from typing import Any

from attrs import asdict, evolve

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place, Recipe, Shuttle, Station
from timeway.dsl.window import Window
from timeway.engine.line.analysis.statements import Statement, whole_rail


def edited(line: Line, **changes: Any) -> Line:
    """The grid is pinned, since an edit could otherwise change it, and every cycle time with it."""
    return evolve(line, **{"resolution": line.tick, **changes})


def rewritten(window: Window | None, minimum: float, maximum: float | None) -> Window:
    """Other ends in the same place of the source. Any nominal time is dropped, as it no longer describes them."""
    return Window(
        round(minimum, 9), None if maximum is None else round(maximum, 9), span=window.span if window else None
    )


def with_step(line: Line, recipe: str, step: int, **changes: Any) -> Line:
    recipes = [
        evolve(r, steps=[*r.steps[:step], evolve(r.steps[step], **changes), *r.steps[step + 1 :]])
        if r.name == recipe
        else r
        for r in line.recipes
    ]
    return edited(line, recipes=recipes)


def with_window(line: Line, recipe: str, step: int, minimum: float, maximum: float | None) -> Line:
    window = next(r for r in line.recipes if r.name == recipe).steps[step].window
    return with_step(line, recipe, step, window=rewritten(window, minimum, maximum))


def with_cycle(line: Line, **changes: Any) -> Line:
    assert line.cycle is not None
    return edited(line, cycle=evolve(line.cycle, **changes))


def with_every(line: Line, minimum: float, maximum: float | None) -> Line:
    return with_cycle(line, every=rewritten(line.cycle.every if line.cycle else None, minimum, maximum))


# Each statement's new value; None leaves it out.
Easings = Mapping[Statement, float | None]
_NOISE = 1e-7


def eased(line: Line, easings: Easings) -> Line:
    assert line.cycle is not None
    by_step: dict[tuple[str | None, int | None], dict[str, float | None]] = {}
    for statement, value in easings.items():
        by_step.setdefault((statement.recipe, statement.step), {})[statement.kind] = value
    new = by_step.get((None, None), {})
    every = line.cycle.every and _window(line.cycle.every, new, "every_")
    counts = {s.resource: value for s, value in easings.items() if s.kind == "count"}
    freed = {(s.recipe, s.step, s.resource) for s, to in easings.items() if s.resource and to is None}
    return edited(
        line,
        places=_places(line, easings),
        recipes=[_recipe(recipe, by_step, freed) for recipe in line.recipes],
        resources=[evolve(each, count=int(counts.get(each.name) or each.count)) for each in line.resources],
        hoists=[_hoist(line, hoist, easings) for hoist in line.hoists],
        cycle=evolve(line.cycle, every=every, in_order=line.cycle.in_order and "in_order" not in new),
        hold=_window(line.hold, new, "hold_"),
        margin=new.get("margin", line.margin) or 0,
        carriers=new.get("carriers", line.carriers),
    )


def stepped(line: Line, statement: Statement, steps: int) -> float:
    """The statement's value, eased to the `steps`-th next whole number or point of the time grid."""
    value = statement.value or 0
    if statement.is_count:
        return value + steps
    if statement.eases_downward:
        return round(max(0, math.ceil(value / line.tick - _NOISE) - steps) * line.tick, 9)
    return round((math.floor(value / line.tick + _NOISE) + steps) * line.tick, 9)


def wording(line: Line, statement: Statement, value: float | None) -> str:
    """The easing as an instruction."""
    kind = statement.kind
    if statement.value is None:
        return {
            "in_order": "let carriers enter in any order",
            "closed": f"open {statement.place}",
            "reach": f"let {statement.hoist} travel the whole rail and past its ends",
            "serves": f"let {statement.hoist} serve every place",
            "stay": f"let the hoist leave {statement.recipe} in {statement.place}",
            "uses": f"let {statement.recipe} do without {statement.resource} at {statement.place}",
        }[kind]
    if kind == "count" and value is not None:
        return f"add {value - statement.value:.10g} to the count of {statement.resource}, making {value:.10g}"
    if statement.is_count and value is not None:
        added, noun = value - statement.value, "slot" if kind == "slots" else "carrier"
        more = f"a {noun}" if added == 1 else f"{added:.10g} {noun}s"
        return f"add {more}{f' to {statement.place}' if statement.place else ''}, making {value:.10g}"
    end = kind.rpartition("_")[2]
    subject = {
        "slots": f"the slots of {statement.place}",
        "carriers": "the carriers",
        "count": f"the count of {statement.resource}",
        "ride": f"the ride of {statement.place}",
        "return": f"the empty return of {statement.place}",
        "margin": "the margin",
        "every": f"the {end} cycle time",
        "hold": f"the {end} hold",
    }.get(kind.partition("_")[0], f"the {end}")
    if statement.recipe is not None:
        subject += f" of {statement.recipe} {'above' if kind.startswith('hold') else 'in'} {statement.place}"
    if value is None:
        return f"remove the limit on {subject}" if statement.is_count else f"remove {subject}"
    verb = "shorten" if kind in ("ride", "return") else "lower" if statement.eases_downward else "raise"
    drags = kind == "ride" and any(car.name == statement.place and car.return_time > value for car in line.shuttles)
    return f"{verb} {subject} from {statement.value:.10g} s to {value:.10g} s" + ", and its return too" * drags


def _window(window: Window, new: Mapping[str, float | None], prefix: str = "") -> Window:
    least, most = new.get(f"{prefix}minimum", window.minimum), new.get(f"{prefix}maximum", window.maximum)
    return window if (least, most) == (window.minimum, window.maximum) else rewritten(window, least or 0, most)


def _recipe(recipe: Recipe, by_step: Mapping[Any, Mapping[str, float | None]], freed: Container[object]) -> Recipe:
    """`freed` has (recipe, step, resource) for a use that is left out, and (None, None, resource) for all of them."""
    steps = list(recipe.steps)
    for number, step in enumerate(steps):
        if new := by_step.get((recipe.name, number)):
            hold = step.hold and _window(step.hold, new, "hold_")
            stay = step.stay and "stay" not in new
            steps[number] = evolve(step, window=_window(step.window, new), hold=hold, stay=stay)
        if step.uses:
            uses = [n for n in step.uses if (recipe.name, number, n) not in freed and (None, None, n) not in freed]
            steps[number] = evolve(steps[number], uses=uses)
    return evolve(recipe, steps=steps)


def _places(line: Line, easings: Easings) -> list[Place]:
    places = {place.name: place for place in line.places}
    baths = {group.name: group.baths for group in line.groups}
    for statement, value in easings.items():
        name = statement.place or ""
        if statement.kind == "closed":
            places[name] = evolve(places[name], closed=False)
        elif statement.kind in ("ride", "return") and isinstance(shuttle := places[name], Shuttle):
            ride, back = (value or 0, shuttle.empty_ride) if statement.kind == "ride" else (shuttle.ride, value or 0)
            places[name] = evolve(shuttle, ride=ride, empty_ride=back and min(back, ride))  # no return may be slower
        elif statement.kind == "slots" and value is None:
            for bath in baths.get(name, [name]):
                places[bath] = evolve(Station(**asdict(places[bath], recurse=False)), slots=None)
        elif statement.kind == "slots" and value is not None:
            first = places[line.baths(name)[0].name]
            places[first.name] = evolve(first, slots=first.slots and first.slots + int(value - (statement.value or 0)))
    return list(places.values())


def _hoist(line: Line, hoist: Hoist, easings: Easings) -> Hoist:
    kinds = {statement.kind for statement in easings if statement.hoist == hoist.name}
    reach = whole_rail(line, hoist.rail) if "reach" in kinds else hoist.reach
    return evolve(hoist, reach=reach, serves=None if "serves" in kinds else hoist.serves)
