"""Where each route starts and ends. Tables often leave loading and unloading out."""

from attrs import evolve

from timeway.importing.cells import Cell, Source
from timeway.importing.choices import Choices, refusal
from timeway.importing.log import Log
from timeway.importing.places import Place, Places, key, stem
from timeway.importing.recipes import Recipe, Step
from timeway.importing.soaks import Soak


def mark_stations(places: Places, choices: Choices) -> None:
    """The user's word replaces what names suggest."""
    for use, other in (("load", "unload"), ("unload", "load")):
        if (name := getattr(choices, use)) is None:
            continue
        if not places.matching(name):
            raise refusal(use, f'there is no tank or station "{name}"')
        chosen = places.find(Cell(Source(f"--{use}"), 1, 1, name))
        for place in chosen:
            place.use = "both" if place.use in (other, "both") else use
            place.closed = False


def complete(recipes: list[Recipe], places: Places, choices: Choices, log: Log) -> None:
    _mark_outermost(recipes, places, log)
    for recipe in recipes:
        with log.going_on():
            _complete(recipe, places, choices, log)
    log.stop_if_faulty()


def _mark_outermost(recipes: list[Recipe], places: Places, log: Log) -> None:
    """Where no name tells of a station: one that a route returns to, or else the line's ends if no route has them."""
    if _stations(places, "load") or not all(recipe.steps for recipe in recipes):
        return
    if all(len(recipe.steps) > 2 and recipe.steps[0].baths == recipe.steps[-1].baths for recipe in recipes):
        for bath in (bath for recipe in recipes for bath in recipe.steps[0].baths):
            bath.use = "both"
            log.assume(f"routes start and end at {bath}, so its times are for loading and unloading")
        return
    visited = {bath for recipe in recipes for step in recipe.steps for bath in step.baths}
    row = [place for place in places.in_order() if not place.closed]
    if row and row[0] not in visited and all(_has_time(recipe.steps[0]) for recipe in recipes):
        row[0].use = row[0].use or "load"
        log.assume(f"carriers are loaded at {row[0]}, the first place on the line; --load says otherwise")
        if row[-1] not in visited and not _stations(places, "unload"):
            row[-1].use = "unload"
            log.assume(f"carriers are unloaded at {row[-1]}, the last place on the line; --unload says otherwise")


def _complete(recipe: Recipe, places: Places, choices: Choices, log: Log) -> None:
    if all(step.baths[0].use for step in recipe.steps):
        raise recipe.cell.error("missing", f"recipe {recipe.name} has no time in any tank")
    if not _is_an_end(recipe.steps[0], places, "load"):
        recipe.steps.insert(0, _added(recipe, "load", places, choices, log))
    if not _is_an_end(recipe.steps[-1], places, "unload"):
        recipe.steps.append(_added(recipe, "unload", places, choices, log))
    for step in recipe.steps[1:-1]:
        if step.baths[0].use:
            message = f"{step.baths[0]} is where routes start or end, but recipe {recipe.name} has it on the way"
            raise step.cell.error("conflict", f"{message}; put the rows in order, or add a step or recipe column")
        if step.soak is None:
            log.assume("no time is given, so any will do", step.timed_in)
    for step in recipe.passed:
        if step not in recipe.steps and not step.baths[0].closed and not step.baths[0].use:
            log.assume(f"{recipe.name} has no time here, so it leaves the tank out", step.timed_in)
    for step in (recipe.steps[0], recipe.steps[-1]):
        if step.soak == Soak(0, 0):
            step.soak = None


def _is_an_end(step: Step, places: Places, use: str) -> bool:
    """A station is; so is a place with no time, on a line where no name tells of a station."""
    return bool(step.baths[0].use) or not (_has_time(step) or _stations(places, use))


def _has_time(step: Step) -> bool:
    return step.soak is not None and step.soak.least > 0


def _stations(places: Places, use: str) -> list[Place]:
    return [place for place in places.all if place.use in (use, "both") and not place.closed]


def _added(recipe: Recipe, use: str, places: Places, choices: Choices, log: Log) -> Step:
    is_start = use == "load"
    outer = recipe.steps[0 if is_start else -1]
    chosen = getattr(choices, use)
    stations = places.matching(chosen) if chosen else _stations(places, use)
    unused = [step for step in recipe.passed if not step.baths[0].closed]
    beyond = [step for step in unused if (step.cell.row < outer.cell.row) == is_start]
    listed = [step for step in beyond if step.baths[0] in stations]
    if listed and not chosen and len({key(stem(step.baths[0].label)) for step in listed}) == 1:
        return evolve(listed[0], baths=list(dict.fromkeys(bath for step in listed for bath in step.baths)))
    if not stations and beyond:
        step = beyond[0 if is_start else -1]
        step.soak = None
        log.assume(f"carriers are {use}ed at {step.baths[0]}, which has no time; --{use} says otherwise")
        return step
    if not stations and not is_start:
        stations = recipe.steps[0].baths
    if len({key(stem(place.label)) for place in stations}) != 1:
        verb = "starts" if is_start else "ends"
        message = f"recipe {recipe.name} {verb} with a soak in {outer.baths[0]}, and no one place is known to {use} at"
        raise outer.cell.error("missing", f"{message}; name it with --{use}")
    if not chosen:
        where = " or ".join(map(str, stations))
        log.assume(f"a route that names no station to {use} at uses {where}; --{use} says otherwise")
    return Step(stations, outer.cell)
