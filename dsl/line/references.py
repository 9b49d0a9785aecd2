"""Resolving the names that a line's statements use."""

import re
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import evolve

from timeway.dsl.faults import Fault, Span
from timeway.dsl.line.batch import Batch, Job, Outage
from timeway.dsl.line.parts import Cycle, Recipe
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
    hoists = Names("hoist", [(hoist.name, hoist.span) for hoist in line.hoists], faults)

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
    if line.cycle:
        fields["cycle"] = _mix(line.cycle, recipes)
    if line.batch:
        fields["batch"] = _BatchNames(recipes, stops, hoists, faults).batch(line.batch)
    return fields


class _BatchNames:
    def __init__(self, recipes: Names, stops: Names, hoists: Names, faults: list[Fault]) -> None:
        self.recipes, self.stops, self.hoists, self.faults = recipes, stops, hoists, faults
        self.equipment = Names("tank or hoist", [(name, None) for name in dict.fromkeys([*stops, *hoists])], faults)

    def batch(self, batch: Batch) -> Batch:
        return evolve(
            batch,
            jobs=tuple(map(self._job, batch.jobs)),
            runs=tuple(_with(run, cycle=_mix(run.cycle, self.recipes)) for run in batch.runs),
            outages=tuple(map(self._outage, batch.outages)),
            hoists=tuple(
                _with(
                    placed, hoist=self.hoists.resolve(placed.hoist, placed.span), at=self._spot(placed.at, placed.span)
                )
                for placed in batch.hoists
            ),
        )

    def _job(self, job: Job) -> Job:
        live = job.on_line and _with(
            job.on_line,
            place=self.stops.resolve(job.on_line.place, job.span),
            hoist=job.on_line.hoist and self.hoists.resolve(job.on_line.hoist, job.span),
            target=job.on_line.target and self.stops.resolve(job.on_line.target, job.span),
        )
        return _with(job, recipe=self.recipes.resolve(job.recipe, job.span), on_line=live)

    def _outage(self, outage: Outage) -> Outage:
        name = self.equipment.resolve(outage.name, outage.span)
        if name in self.stops and name in self.hoists:
            message = f"{name} could be the tank or the hoist; rename one of them"
            self.faults.append(Fault("ambiguous-name", message, outage.span and outage.span.narrowed(outage.name)))
        return _with(outage, name=name, at=self._spot(outage.at, outage.span))

    def _spot(self, at: float | str | None, span: Span | None) -> float | str | None:
        if not isinstance(at, str):
            return at
        if at not in self.stops and re.fullmatch(r"[0-9]+(\.[0-9]+)?", at):
            message = f"no tank is called {at}, and a position needs a unit, as in {at} m"
            self.faults.append(Fault("unknown-name", message, span and span.narrowed(at)))
            return at
        return self.stops.resolve(at, span)


def _mix(cycle: Cycle, recipes: Names) -> Cycle:
    return _with(cycle, mix=tuple((recipes.resolve(name, cycle.span), count) for name, count in cycle.mix))


def _route(recipe: Recipe, stops: Names) -> Recipe:
    return _with(recipe, steps=tuple(_with(step, place=stops.resolve(step.place, step.span)) for step in recipe.steps))


def _with(part: T, **changes: Any) -> T:
    if all(getattr(part, name) == value for name, value in changes.items()):
        return part
    return evolve(part, **changes)  # type: ignore[misc]
