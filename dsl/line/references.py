"""Resolving the names that a line's statements use."""

from typing import TYPE_CHECKING, Any, TypeVar

from attrs import evolve

from timeway.dsl.faults import Fault
from timeway.dsl.line.parts import Recipe
from timeway.dsl.names import Names

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line

T = TypeVar("T")


def resolved(line: "Line", faults: list[Fault]) -> dict[str, Any]:
    """The fields that refer to names, with each name spelt as it was declared."""
    declared = [(place.name, place.span) for place in line.places]
    stops = Names("tank", [*declared, *((group.name, group.span) for group in line.groups)], faults)
    places = Names("tank", dict(declared).items(), faults)
    recipes = Names("recipe", [(recipe.name, recipe.span) for recipe in line.recipes], faults)
    Names("hoist", [(hoist.name, hoist.span) for hoist in line.hoists], faults)

    fields: dict[str, Any] = {
        "recipes": tuple(_route(recipe, stops) for recipe in line.recipes),
        "groups": tuple(_with(g, baths=tuple(places.resolve(b, g.span) for b in g.baths)) for g in line.groups),
        "hoists": tuple(
            _with(h, serves=h.serves and tuple(stops.resolve(name, h.spans.get("serves")) for name in h.serves))
            for h in line.hoists
        ),
    }
    if line.travel and line.travel.table:
        rows = tuple(_with(row, place=places.resolve(row.place, row.span)) for row in line.travel.table)
        fields["travel"] = _with(line.travel, table=rows)
    if cycle := line.cycle:
        fields["cycle"] = _with(cycle, mix=tuple((recipes.resolve(name, cycle.span), n) for name, n in cycle.mix))
    return fields


def _route(recipe: Recipe, stops: Names) -> Recipe:
    return _with(recipe, steps=tuple(_with(step, place=stops.resolve(step.place, step.span)) for step in recipe.steps))


def _with(part: T, **changes: Any) -> T:
    if all(getattr(part, name) == value for name, value in changes.items()):
        return part
    return evolve(part, **changes)  # type: ignore[misc]
