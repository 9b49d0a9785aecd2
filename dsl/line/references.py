"""Resolving the names that a line's statements use, and the real tank and step of each carrier that is on the line."""

import re
from typing import Any, TypeVar

from attrs import evolve

from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage
from timeway.dsl.line.draft import Draft
from timeway.dsl.line.parts import Berth, Cycle, Hoist, Place, Recipe, Shuttle, Step
from timeway.dsl.names import Names

T = TypeVar("T")

_Part = TypeVar("_Part", Place, Hoist, Berth)
_Standing = TypeVar("_Standing", HoistAt, Outage)


def resolved(line: Draft, faults: list[Fault]) -> dict[str, Any]:
    """The fields that refer to names, with each name spelt as it was declared."""
    declared = [(place.name, place.span) for place in line.places]
    stops = Names("tank", [*declared, *((group.name, group.span) for group in line.groups)], faults)
    places = Names("tank", dict(declared).items(), faults)
    recipes = Names("recipe", [(recipe.name, recipe.span) for recipe in line.recipes], faults)
    hoists = Names("hoist", [(hoist.name, hoist.span) for hoist in line.hoists], faults)
    rails = Names("rail", [(rail.name, rail.span) for rail in line.rails], faults)
    resources = Names("resource", [(each.name, each.span) for each in line.resources], faults)

    fields: dict[str, Any] = {
        "places": tuple(_on_rail(place, rails) for place in line.places),
        "recipes": tuple(_route(recipe, stops, resources) for recipe in line.recipes),
        "groups": tuple(_with(g, baths=tuple(places.resolve(b, g.span) for b in g.baths)) for g in line.groups),
        "hoists": tuple(
            _with(
                _on_rail(h, rails),
                serves=h.serves and tuple(stops.resolve(name, h.spans.get("serves")) for name in h.serves),
            )
            for h in line.hoists
        ),
    }
    for key, travel in (("travel", line.travel), ("measured", line.measured)):
        if travel and travel.table:
            rows = tuple(_with(row, place=places.resolve(row.place, row.span)) for row in travel.table)
            fields[key] = _with(travel, table=rows)
    if line.rails:
        # In the order in which they would be written.
        order = {rail: n for n, rail in enumerate(dict.fromkeys([*(place.rail for place in fields["places"]), *rails]))}
        fields["rails"] = tuple(sorted(line.rails, key=lambda rail: order[rail.name]))
        fields["hoists"] = tuple(sorted(fields["hoists"], key=lambda hoist: order.get(hoist.rail, -1)))
    if line.cycle:
        fields["cycle"] = _mix(line.cycle, recipes)
    if line.batch:
        fields["batch"] = _BatchNames(recipes, stops, hoists, resources, faults).batch(line.batch)
    return fields


class _BatchNames:
    def __init__(self, recipes: Names, stops: Names, hoists: Names, resources: Names, faults: list[Fault]) -> None:
        self.recipes, self.stops, self.hoists, self.faults = recipes, stops, hoists, faults
        sort = "tank, hoist or resource" if any(resources) else "tank or hoist"
        self.equipment = Names(sort, [(name, None) for name in dict.fromkeys([*stops, *hoists, *resources])], faults)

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


def _route(recipe: Recipe, stops: Names, resources: Names) -> Recipe:
    def named(step: Step) -> Step:
        uses = step.uses and tuple(resources.resolve(name, step.span) for name in step.uses)
        return _with(step, place=stops.resolve(step.place, step.span), uses=uses)

    return _with(recipe, steps=tuple(map(named, recipe.steps)))


def _on_rail(part: _Part, rails: Names) -> _Part:
    if isinstance(part, Shuttle):
        return _with(part, berths=tuple(_on_rail(berth, rails) for berth in part.berths))
    return part if part.rail is None else _with(part, rail=rails.resolve(part.rail, part.span))


def _with(part: T, **changes: Any) -> T:
    if all(getattr(part, name) == value for name, value in changes.items()):
        return part
    return evolve(part, **changes)  # type: ignore[misc]


def settled(line: Draft, batch: Batch, stops: set[str], faults: list[Fault]) -> Batch:
    """The batch with real tanks for groups, and every step and target given. A job left in doubt has no step."""
    recipes = {r.name: r for r in line.recipes if len(r.steps) > 1 and stops.issuperset(s.place for s in r.steps)}

    def job_of(job: Job) -> Job:
        if (live := job.on_line) is None:
            return job
        try:
            if job.recipe in recipes and {live.place, live.target or live.place} <= stops:
                return evolve(job, on_line=_on_route(line, recipes[job.recipe], live))
        except InputError as cause:
            faults.extend(Fault(f.code, f"job {job.name}: {f.message}", job.span) for f in cause.faults)
        return evolve(job, on_line=evolve(live, step=None))

    def standing(part: _Standing) -> _Standing:
        try:
            if isinstance(part.at, str) and part.at in stops:
                return evolve(part, at=_real_bath(line, part.at))
        except InputError as cause:
            faults.extend(evolve(fault, span=part.span) for fault in cause.faults)
        return part

    jobs, outages, hoists = map(job_of, batch.jobs), map(standing, batch.outages), map(standing, batch.hoists)
    return evolve(batch, jobs=tuple(jobs), outages=tuple(outages), hoists=tuple(hoists))


def _real_bath(line: Draft, name: str) -> str:
    baths = [bath.name for bath in line.baths(name) or line.members(name)]
    if len(baths) > 1:
        raise error("which-bath", f"{name} is a group; name the bath: {_either(baths)}")
    return baths[0]


def _on_route(line: Draft, recipe: Recipe, live: OnLine) -> OnLine:
    live = evolve(live, place=_real_bath(line, live.place), target=live.target and _real_bath(line, live.target))
    step = _step(line, recipe, live)
    target = live.hoist and _target(
        line, recipe.steps[step + 1].place, live, recipe.steps[step].place == recipe.steps[step + 1].place
    )
    return evolve(live, step=step, target=target)


def _step(line: Draft, recipe: Recipe, live: OnLine) -> int:
    steps = _visits(line, recipe, live.place)
    if not steps:
        raise error("off-route", f"{live.place} is not on the route of {recipe.name}")
    if live.step is not None:
        if live.step not in steps:
            message = f"recipe {recipe.name} has {live.place} at step {_either(steps)}, not {live.step}"
            raise error("off-route", f"{message}; steps count from 0")
        steps = [live.step]
    if live.hoist:
        steps = _leading_on(line, recipe, live, steps)
    if len(steps) > 1:
        choices = _either([f"`step {step}`" for step in steps])
        raise error("which-step", f"recipe {recipe.name} visits {live.place} more than once; add {choices}")
    return steps[0]


def _visits(line: Draft, recipe: Recipe, place: str) -> list[int]:
    names = {place, *(group.name for group in line.groups if place in group.baths)}
    return [number for number, step in enumerate(recipe.steps) if step.place in names]


def _leading_on(line: Draft, recipe: Recipe, live: OnLine, steps: list[int]) -> list[int]:
    """Those of the steps whose move out the hoist could be making."""
    steps = [step for step in steps if step + 1 < len(recipe.steps)]
    if not steps:
        raise error("off-route", f"recipe {recipe.name} ends at {live.place}, so no move follows")
    if live.target is None:
        return steps
    arrivals = set(_visits(line, recipe, live.target))
    if fitting := [step for step in steps if step + 1 in arrivals]:
        return fitting
    following = _either(list(dict.fromkeys(recipe.steps[step + 1].place for step in steps)))
    raise error("off-route", f"recipe {recipe.name} goes from {live.place} to {following}, not to {live.target}")


def _target(line: Draft, following: str, live: OnLine, dips: bool) -> str:
    if dips and live.target in (None, live.place):
        return live.place
    if dips:
        raise error("off-route", f"a repeated dip stays in {live.place}")
    if live.target == live.place:
        raise error("no-move", f"a move cannot go from {live.place} to {live.place}")
    baths = [bath.name for bath in line.baths(live.target or following) if bath.name != live.place]
    if not baths:
        raise error("closed", f"the hoist is carrying to {live.target or following}, which is closed")
    if len(baths) > 1:
        raise error("which-bath", f"{following} is a group; add {_either([f'`to {bath}`' for bath in baths])}")
    return baths[0]


def _either(choices: list[str] | list[int]) -> str:
    return " or ".join(map(str, choices[:6])) + " and so on" * (len(choices) > 6)
