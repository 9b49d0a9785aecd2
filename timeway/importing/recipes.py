"""The rows of a recipe table, long or wide, to routes."""

import re
from itertools import pairwise

from attrs import Factory, define

from timeway.dsl.faults import did_you_mean
from timeway.importing import vocabulary
from timeway.importing.cells import Cell, Row, folded
from timeway.importing.places import Place, Places, are_alike, is_a_code, key, stem
from timeway.importing.quantities import Quantities
from timeway.importing.soaks import Soak, Soaks
from timeway.importing.stations import Naming, naming
from timeway.importing.tables import Column


@define(eq=False)
class Step:
    """`timed_in` is the cell of its time; rows under one merged cell share it."""

    baths: list[Place]
    cell: Cell
    soak: Soak | None = None
    timed_in: Cell | None = None
    number: str = ""
    options: dict[str, float] = Factory(dict)


@define
class Recipe:
    """`passed` are the places listed with no time, where that means that the recipe leaves them out.

    `start` is where its jobs say that they are loaded.
    """

    name: str
    cell: Cell
    steps: list[Step] = Factory(list)
    passed: list[Step] = Factory(list)
    start: Step | None = None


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

    def _add(self, step: Step, recipe: Recipe, lists_all: bool) -> None:
        """A table of all tanks, unlike a route, also has rows for those that the recipe does not use."""
        no_time = step.soak in (None, Soak(0, 0))
        is_passed = no_time and (lists_all or all(bath.closed for bath in step.baths))
        (recipe.passed if is_passed else recipe.steps).append(step)

    def _step(self, row: Row, soaks: Soaks, label: str) -> Step | None:
        baths = self._baths(row)
        soak = soaks.of(row) if baths or len(row.cells) > 1 else None
        if not baths:
            if soak:
                raise soaks.cell(row).error("missing", "this row has a time, but names no tank")
            if not (column := self.table.column("recipe")) or row.first.column != column.number:
                self.log.assume("left out, as a remark", row.first)
            return None
        cell = next(iter(self.naming.cells(row)), soaks.cell(row))
        step = Step(baths, Cell(row.source, row.number, cell.column, cell.text), soak, soaks.cell(row))
        if column := self.table.column("step", recipe=label) or self.table.column("step"):
            step.number = key(row[column.number].value)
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

    def _ordered(self, steps: list[Step]) -> list[Step]:
        if not all(re.fullmatch("[0-9]+", step.number) for step in steps):
            return steps
        ordered = sorted(steps, key=lambda step: int(step.number))
        if ordered != steps:
            self.log.assume("steps follow their numbers, not the order of the rows", steps[0].cell.source)
        return ordered

    def _with_parallel_baths(self, steps: list[Step]) -> list[Step]:
        """Rows that follow each other may be one step with a choice of baths."""
        joined = steps[:1]
        for before, step in pairwise(steps):
            if not self._is_alternative(before, step):
                joined.append(step)
            elif step.soak not in (None, joined[-1].soak):
                message = f"this is the same step as row {before.cell.row}, but its time differs"
                raise step.cell.error("conflict", message)
            else:
                joined[-1].baths = list(dict.fromkeys([*joined[-1].baths, *step.baths]))
        return joined

    def _is_alternative(self, before: Step, step: Step) -> bool:
        one, other = before.baths[-1], step.baths[0]
        alike = key(stem(one.label)) == key(stem(other.label))
        if before.baths == step.baths:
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

    def _repeats_in_parallel(self, one: Place, other: Place, step: Step) -> bool:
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
