"""Where each route starts and ends. Tables often leave loading and unloading out."""

from attrs import evolve

from timeway.importing import vocabulary
from timeway.importing.cells import Cell, Source
from timeway.importing.choices import Choices, refusal
from timeway.importing.log import Log
from timeway.importing.places import Place, Places, is_a_code, key, stem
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
    for bath in (bath for recipe in recipes if recipe.start for bath in recipe.start.baths):
        bath.use = "both" if bath.use in ("unload", "both") else "load"
    _mark_outermost(recipes, places, log)
    visited = {bath for recipe in recipes for step in recipe.steps for bath in step.baths}
    for recipe in recipes:
        with log.going_on():
            _complete(recipe, places, visited, choices, log)
    log.stop_if_faulty()
    _limit_stations(recipes, places, log)


def _limit_stations(recipes: list[Recipe], places: Places, log: Log) -> None:
    """Room matters only where carriers stay, and there a place gains none by a guess."""
    ends = {bath for recipe in recipes for end in (0, -1) for bath in recipe.steps[end].baths}
    busy = {bath for recipe in recipes for step in recipe.steps[1:-1] for bath in step.baths}
    timed = (step for recipe in recipes for step in recipe.steps if step.soak and step.soak.least)
    busy |= {bath for step in timed for bath in step.baths}
    for place in (place for place in places.all if place in ends and place in busy and "slots" not in place.options):
        place.options["slots"] = 1
        log.assume(f"{place} holds one carrier at a time; a Slots column gives more")
    if roomy := [str(place) for place in places.all if place in ends and "slots" not in place.options]:
        log.assume(f"any number of carriers may wait at {' and at '.join(roomy)}; a Slots column limits them")


def _mark_outermost(recipes: list[Recipe], places: Places, log: Log) -> None:
    """Where no name tells of a station: an end that routes return to, or else nameless ends next to their baths."""
    row = [place for place in places.in_order() if not place.closed]
    if _stations(places, "load") or len(row) < 2 or not all(recipe.steps for recipe in recipes):
        return
    if all(len(recipe.steps) > 2 and recipe.steps[0].baths == recipe.steps[-1].baths for recipe in recipes):
        for step in (recipe.steps[0] for recipe in recipes):
            if _may_be_a_station(step.baths) and (not _has_time(step) or {row[0], row[-1]} & {*step.baths}):
                for bath in step.baths:
                    bath.use = "both"
                    log.assume(f"routes start and end at {bath}, so its times are for loading and unloading")
        return
    visited = {bath for recipe in recipes for step in recipe.steps for bath in step.baths}
    firsts, lasts = ({bath for recipe in recipes for bath in recipe.steps[end].baths} for end in (0, -1))
    is_timed = all(_has_time(recipe.steps[0]) for recipe in recipes)
    if is_timed and row[0] not in visited and is_a_code(row[0].label) and row[1] in firsts:
        row[0].use = row[0].use or "load"
        log.assume(f"carriers are loaded at {row[0]}, the first place on the line; --load says otherwise")
        if row[-1] not in visited and is_a_code(row[-1].label) and row[-2] in lasts and not _stations(places, "unload"):
            row[-1].use = "unload"
            log.assume(f"carriers are unloaded at {row[-1]}, the last place on the line; --unload says otherwise")


def _complete(recipe: Recipe, places: Places, visited: set[Place], choices: Choices, log: Log) -> None:
    if all(step.baths[0].use for step in recipe.steps):
        raise recipe.cell.error("missing", f"recipe {recipe.name} has no time in any tank")
    if not _is_an_end(recipe.steps[0], places, "load"):
        recipe.steps.insert(0, recipe.start or _added(recipe, "load", places, visited, choices, log))
    if recipe.start and not {*recipe.start.baths} & {*recipe.steps[0].baths}:
        message = f"recipe {recipe.name} starts at {recipe.steps[0].baths[0]}, not at {recipe.start.baths[0]}"
        raise recipe.start.cell.error("conflict", f'{message}; correct it, or give --column "NAME=ignore"')
    if not _is_an_end(recipe.steps[-1], places, "unload"):
        recipe.steps.append(_added(recipe, "unload", places, visited, choices, log))
    for step in recipe.steps[1:-1]:
        if step.baths[0].use:
            message = f"{step.baths[0]} is where routes start or end, but recipe {recipe.name} has it on the way"
            raise step.cell.error("conflict", f"{message}; put the rows in order, or add a step or recipe column")
        if step.soak is None:
            _untimed(recipe, step, choices, log)
    for step in recipe.passed:
        if step not in recipe.steps and not step.baths[0].closed and not step.baths[0].use:
            log.assume(f"{recipe.name} has no time here, so it leaves the tank out", step.timed_in)
    for step in (recipe.steps[0], recipe.steps[-1]):
        if step.soak == Soak(0, 0):
            step.soak = None


def _untimed(recipe: Recipe, step: Step, choices: Choices, log: Log) -> None:
    name = step.baths[0].label
    if choices.untimed == "skip":
        recipe.steps.remove(step)
    elif vocabulary.is_rinse(name) or vocabulary.is_store(name):
        log.assume("no time is given, so any will do", step.timed_in)
    elif not choices.untimed:
        message = f"recipe {recipe.name} has no time for {step.baths[0]}; give one, or --untimed any or --untimed skip"
        raise (step.timed_in or step.cell).error("missing", message)


def _is_an_end(step: Step, places: Places, use: str) -> bool:
    """A station is; so is a place with no time, on a line where no name tells of a station."""
    return bool(step.baths[0].use) or (
        not (_has_time(step) or _stations(places, use)) and _may_be_a_station(step.baths)
    )


def _may_be_a_station(baths: list[Place]) -> bool:
    return not any(vocabulary.is_on_the_way(bath.label) for bath in baths)


def _has_time(step: Step) -> bool:
    return step.soak is not None and bool(step.soak.least or step.soak.most)


def _stations(places: Places, use: str) -> list[Place]:
    return [place for place in places.all if place.use in (use, "both") and not place.closed]


def _added(recipe: Recipe, use: str, places: Places, visited: set[Place], choices: Choices, log: Log) -> Step:
    is_start = use == "load"
    outer = recipe.steps[0 if is_start else -1]
    chosen = getattr(choices, use)
    stations = places.matching(chosen) if chosen else _stations(places, use)
    unused = [step for step in recipe.passed if not step.baths[0].closed]
    beyond = [step for step in unused if (step.cell.row < outer.cell.row) == is_start]
    listed = [step for step in beyond if step.baths[0] in stations]
    if listed and not chosen and len({key(stem(step.baths[0].label)) for step in listed}) == 1:
        return evolve(listed[0], baths=list(dict.fromkeys(bath for step in listed for bath in step.baths)))
    step = beyond[0 if is_start else -1] if beyond else outer
    if not stations and step.baths[0] not in visited and _may_be_a_station(step.baths):
        step.soak = None
        log.assume(f"carriers are {use}ed at {step.baths[0]}, which has no time; --{use} says otherwise")
        return step
    if not stations and not is_start and _returns(recipe, places, visited):
        stations = recipe.steps[0].baths
    if len({key(stem(place.label)) for place in stations}) != 1:
        verb = "starts" if is_start else "ends"
        message = f"recipe {recipe.name} {verb} with a soak in {outer.baths[0]}, and no one place is known to {use} at"
        raise outer.cell.error("missing", f"{message}; name it with --{use}")
    if not chosen:
        where = " or ".join(map(str, stations))
        log.assume(f"a route that names no station to {use} at uses {where}; --{use} says otherwise")
    return Step(stations, outer.cell)


def _returns(recipe: Recipe, places: Places, visited: set[Place]) -> bool:
    """Carriers go back to where they were loaded, unless an unused place at an end of the line may be for them."""
    row = [place for place in places.in_order() if not place.closed]
    unused = [place for place in (row[0], row[-1]) if place not in visited and place not in recipe.steps[0].baths]
    return not any(not place.use and _may_be_a_station([place]) for place in unused)
