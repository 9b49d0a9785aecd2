"""Finding the real tank and the step of each carrier that is already on the line."""

from typing import TYPE_CHECKING, TypeVar

from attrs import evolve

from timeway.dsl.faults import Fault, InputError, error
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage
from timeway.dsl.line.parts import Recipe

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line

_Standing = TypeVar("_Standing", HoistAt, Outage)


def settled(line: "Line", batch: Batch, stops: set[str], faults: list[Fault]) -> Batch:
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


def _real_bath(line: "Line", name: str) -> str:
    baths = [bath.name for bath in line.baths(name) or line.members(name)]
    if len(baths) > 1:
        raise error("which-bath", f"{name} is a group; name the bath: {_either(baths)}")
    return baths[0]


def _on_route(line: "Line", recipe: Recipe, live: OnLine) -> OnLine:
    live = evolve(live, place=_real_bath(line, live.place), target=live.target and _real_bath(line, live.target))
    step = _step(line, recipe, live)
    target = live.hoist and _target(line, recipe.steps[step + 1].place, live)
    return evolve(live, step=step, target=target)


def _step(line: "Line", recipe: Recipe, live: OnLine) -> int:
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


def _visits(line: "Line", recipe: Recipe, place: str) -> list[int]:
    names = {place, *(group.name for group in line.groups if place in group.baths)}
    return [number for number, step in enumerate(recipe.steps) if step.place in names]


def _leading_on(line: "Line", recipe: Recipe, live: OnLine, steps: list[int]) -> list[int]:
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


def _target(line: "Line", following: str, live: OnLine) -> str:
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
