"""The rows of a recipe table to routes, with the loading and unloading that tables often leave out."""

import re
from itertools import pairwise

from attrs import Factory, define, evolve

from timeway.dsl.faults import did_you_mean
from timeway.io.plant.choices import Choices, refusal
from timeway.io.plant.places import Place, Places, are_alike, is_a_code, key, stem
from timeway.io.plant.quantities import Quantities
from timeway.io.plant.soaks import Soak, Soaks
from timeway.io.plant.stations import Naming, answer, naming, uses
from timeway.io.plant.tables import Column
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import Cell, Log, Row, Source, folded


@define(eq=False)
class Visit:
    """`timed_in` is the cell of its time; rows under one merged cell share it.

    `uses` is the cell that names its resources, and `needs` has one of their names for each unit.
    """

    baths: list[Place]
    cell: Cell
    soak: Soak | None = None
    timed_in: Cell | None = None
    number: str = ""
    options: dict[str, float] = Factory(dict)
    uses: Cell | None = None
    needs: list[str] = Factory(list)
    stay: bool | None = None


@define
class Recipe:
    """`passed` are the places listed with no time, where that means that the recipe leaves them out.

    `start` is where its jobs say that they are loaded.
    """

    name: str
    cell: Cell
    steps: list[Visit] = Factory(list)
    passed: list[Visit] = Factory(list)
    start: Visit | None = None


class RecipeReading:
    """Reads the routes of one table. `declared` gives each row's baths, if the table declared them itself."""

    def __init__(self, quantities: Quantities, places: Places, declared: dict[int, list[Place]] | None) -> None:
        self.quantities, self.places, self.declared = quantities, places, declared
        self.table, self.log = quantities.table, quantities.log
        self.naming = self._naming() if declared is None else Naming(None, None, None, None)

    def read(self, labels: list[str], is_wide: bool) -> list[Recipe]:
        """`labels` are the recipes that have columns of their own, or just "" if they share them."""
        recipes = [recipe for label in labels for recipe in self._recipes(label, is_wide)]
        self.log.stop_if_faulty()
        for recipe in recipes:
            with self.log.going_on():
                recipe.steps = self._with_parallel_baths(self._ordered(recipe.steps))
        return recipes

    def _recipes(self, label: str, is_wide: bool) -> list[Recipe]:
        soaks = Soaks(self.quantities, label)
        recipes: dict[str, Recipe] = {}
        for row in self.table.rows:
            if not (name := label if is_wide else self.table.recipes.get(row.number)):
                continue
            with self.log.going_on():
                if step := self._step(row, soaks, label):
                    recipe = recipes.setdefault(key(name), Recipe(name, step.cell))
                    self._add(step, recipe, lists_all=is_wide or self.table.has_layout)
        return list(recipes.values())

    def _add(self, step: Visit, recipe: Recipe, lists_all: bool) -> None:
        """A table of all tanks, unlike a route, also has rows for those that the recipe does not use."""
        no_time = step.soak in (None, Soak(0, 0))
        is_passed = no_time and (lists_all or all(bath.closed for bath in step.baths))
        (recipe.passed if is_passed else recipe.steps).append(step)

    def _step(self, row: Row, soaks: Soaks, label: str) -> Visit | None:
        baths = list(dict.fromkeys(bath.whole for bath in self._baths(row)))
        soak = soaks.of(row) if baths or len(row.cells) > 1 else None
        if not baths:
            if soak:
                raise soaks.cell(row).error("missing", "this row has a time, but names no tank")
            if not (column := self.table.column("recipe")) or row.first.column != column.number:
                self.log.assume("left out, as a remark", row.first)
            return None
        cell = next(iter(self.naming.cells(row)), soaks.cell(row))
        step = Visit(baths, Cell(row.source, row.number, cell.column, cell.text), soak, soaks.cell(row))
        if column := self.table.column("step", recipe=label) or self.table.column("step"):
            step.number = key(row[column.number].value)
        step.uses, step.stay = uses(row, self.table), answer(row, self.table.column("hoist stays"))
        for option in ("carry", "drip"):
            if (seconds := self.quantities.measured(row, self.table.column(option), "time")) is not None:
                step.options[option] = seconds
        return step

    def _baths(self, row: Row) -> list[Place]:
        if self.declared is not None:
            return self.declared.get(row.number, [])
        cells = self.naming.cells(row)
        if not cells or (len(row.cells) == 1 and self._is_remark(cells[0])):
            return []
        baths = self.places.find(cells[0])
        if self.naming.last and not vocabulary.is_blank((last := row[self.naming.last.number]).value):
            baths = self.places.in_range(cells[0], baths[0], self.places.find(last)[-1])
        named = self.places.named(cells[1].text) if len(cells) > 1 else []
        if named and not {key(stem(place.label)) for place in named} & {key(stem(bath.label)) for bath in baths}:
            message = f'tank {cells[0].text} is "{baths[0].label}", but this row calls it "{cells[1].text}"'
            raise cells[0].error("conflict", message)
        if not are_alike(baths):
            self.log.assume(f"{', '.join(map(str, baths))} are interchangeable, though their names differ", cells[0])
        return baths

    def _is_remark(self, cell: Cell) -> bool:
        """Text alone in its row that is no tank, nor a slip for one."""
        names = [place.label for place in self.places.all]
        return not (
            self.places.matching(cell.text) or re.fullmatch(r"[\d\W]*\d", cell.text) or did_you_mean(cell.text, names)
        )

    def _naming(self) -> Naming:
        by_name = naming(self.table, index_is_number=False)
        index = next((column for column in self.table.columns if column.field == "index"), None)
        if by_name.number or not by_name.name or not index:
            return by_name
        if ("step" in self.table.fields and "tank" not in self.table.fields) or self._agree(index, by_name.name):
            return naming(self.table, index_is_number=True)
        return by_name

    def _agree(self, index: Column, name: Column) -> bool:
        """Whether a column called No. holds the numbers of the tanks named beside it, and not those of steps."""
        for row in (row for row in self.table.rows if row[index.number].text and row[name.number].text):
            place = self.places.numbered(re.split(r"[-~|,;]", row[index.number].text)[0])
            if place is None or folded(stem(place.label)) != folded(stem(row[name.number].text)):
                return False
        return True

    def _ordered(self, steps: list[Visit]) -> list[Visit]:
        if not all(re.fullmatch("[0-9]+", step.number) for step in steps):
            return steps
        ordered = sorted(steps, key=lambda step: int(step.number))
        if ordered != steps:
            self.log.assume("steps follow their numbers, not the order of the rows", steps[0].cell.source)
        return ordered

    def _with_parallel_baths(self, steps: list[Visit]) -> list[Visit]:
        """Rows that follow each other may be one step with a choice of baths."""
        joined = steps[:1]
        for before, step in pairwise(steps):
            if not self._is_alternative(before, step):
                joined.append(step)
            elif step.soak not in (None, joined[-1].soak):
                message = f"this is the same step as row {before.cell.row}, but its time differs"
                raise step.cell.error("conflict", message)
            elif (step.uses and step.uses.text != (joined[-1].uses or step.cell).text) or (
                step.stay and not joined[-1].stay
            ):
                message = f"this is the same step as row {before.cell.row}, but its resources or its stay differ"
                raise step.cell.error("conflict", message)
            else:
                joined[-1].baths = list(dict.fromkeys([*joined[-1].baths, *step.baths]))
        return joined

    def _is_alternative(self, before: Visit, step: Visit) -> bool:
        one, other = before.baths[-1], step.baths[0]
        alike = key(stem(one.label)) == key(stem(other.label))
        if one.berths or other.berths:
            return False
        if before.baths == step.baths:
            if before.number and before.number == step.number:
                raise step.cell.error("duplicate", f"step {step.number} is listed twice; number repeated dips apart")
            self.log.assume(
                "a bath that follows itself is a repeated dip: the carrier is lifted and lowered", step.cell
            )
            return False
        if before.number and step.number:
            if before.number == step.number and not alike:
                raise step.cell.error("duplicate", f"step {step.number} is both {one} and {other}; number them apart")
            return before.number == step.number
        if not alike or not one.label or one.use or step.soak != before.soak:
            return False
        if (one.group and one.group == other.group) or (step.timed_in == before.timed_in and step.soak):
            self.log.assume("rows that share a group or a merged time are one step, in any of their baths", step.cell)
            return True
        return self._repeats_in_parallel(one, other, step)

    def _repeats_in_parallel(self, one: Place, other: Place, step: Visit) -> bool:
        """Three zinc baths in a row are either a choice or three times the soak."""
        choice = self.quantities.choices.repeats
        if choice and not vocabulary.is_rinse(one.label):
            return choice == "parallel"
        is_apart = is_a_code(one.label) and key(one.label) != key(other.label)
        if vocabulary.is_rinse(one.label) or is_apart or not self.table.has_layout:
            what = "a bath like the one before it is a further step; rows with one step number would be a choice"
            self.log.assume(what, step.cell)
            return False
        message = f'"{other.label}" is listed again with the same time: a carrier may go to one of them, or to each'
        raise step.cell.error("ambiguous-step", f"{message}; give --repeats parallel or --repeats series")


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


def _untimed(recipe: Recipe, step: Visit, choices: Choices, log: Log) -> None:
    name = step.baths[0].label
    if step.baths[0].berths:
        log.assume("no time is given, so any will do", step.timed_in)
    elif choices.untimed == "skip":
        recipe.steps.remove(step)
    elif vocabulary.is_rinse(name) or vocabulary.is_store(name):
        log.assume("no time is given, so any will do", step.timed_in)
    elif not choices.untimed:
        message = f"recipe {recipe.name} has no time for {step.baths[0]}; give one, or --untimed any or --untimed skip"
        raise (step.timed_in or step.cell).error("missing", message)


def _is_an_end(step: Visit, places: Places, use: str) -> bool:
    """A station is; so is a place with no time, on a line where no name tells of a station."""
    return bool(step.baths[0].use) or (
        not (_has_time(step) or _stations(places, use)) and _may_be_a_station(step.baths)
    )


def _may_be_a_station(baths: list[Place]) -> bool:
    return not any(bath.berths or vocabulary.is_on_the_way(bath.label) for bath in baths)


def _has_time(step: Visit) -> bool:
    return step.soak is not None and bool(step.soak.least or step.soak.most)


def _stations(places: Places, use: str) -> list[Place]:
    return [place for place in places.all if place.use in (use, "both") and not place.closed]


def _added(recipe: Recipe, use: str, places: Places, visited: set[Place], choices: Choices, log: Log) -> Visit:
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
    return Visit(stations, outer.cell)


def _returns(recipe: Recipe, places: Places, visited: set[Place]) -> bool:
    """Carriers go back to where they were loaded, unless an unused place at an end of the line may be for them."""
    rows = [[place for place in places.on(rail) if not place.closed] for rail in places.rails or [""]]
    unused = [
        place
        for row in rows
        for place in row[:1] + row[-1:]
        if place not in visited and place not in recipe.steps[0].baths
    ]
    return not any(not place.use and _may_be_a_station([place]) for place in unused)
