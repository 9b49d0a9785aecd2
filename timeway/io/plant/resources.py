"""A table of resources, and the cells that say what a step takes of them."""

import re
from typing import NamedTuple

from timeway.dsl.faults import did_you_mean
from timeway.io.plant.places import key
from timeway.io.plant.recipes import Recipe, Visit
from timeway.io.plant.stations import whole_number
from timeway.io.plant.tables import Table
from timeway.io.sheets.cells import Cell, Log

_MOST = 1000


class Resource(NamedTuple):
    name: str
    units: int
    cell: Cell


def read_resources(tables: list[Table], log: Log) -> dict[str, Resource]:
    resources: dict[str, Resource] = {}
    for table in tables:
        names, counts = table.column("resource", "name"), table.column("quantity", "slots", "unit", "in use", "index")
        assert names and counts
        for row in table.rows:
            with log.going_on():
                cell = row[names.number]
                if len(row.cells) == 1 and " " in row.first.text:
                    log.assume("left out, as a remark", row.first)
                elif not cell.value:
                    raise cell.error("missing", "this row names no resource")
                elif key(cell.text) in resources:
                    raise cell.error("duplicate", f"resource {cell.text} is listed twice")
                else:
                    units = whole_number(row[counts.number], _MOST, what="units")
                    resources[key(cell.text)] = Resource(cell.text, units, cell)
    log.stop_if_faulty()
    return resources


def give_needs(recipes: list[Recipe], resources: dict[str, Resource], log: Log) -> None:
    """What a station table says of a tank holds for each step there that says nothing itself."""
    for recipe in recipes:
        for step in recipe.steps:
            with log.going_on():
                _give(step, resources, is_an_end=step in (recipe.steps[0], recipe.steps[-1]))
    log.stop_if_faulty()
    used = {name for recipe in recipes for step in recipe.steps for name in step.needs}
    for name, _, cell in (resource for resource in resources.values() if resource.name not in used):
        log.assume(f"no step uses {name}, so it limits nothing; a Uses column says which do", cell)


def _give(step: Visit, resources: dict[str, Resource], is_an_end: bool) -> None:
    baths = [bath for bath in step.baths if not bath.closed] or step.baths
    cells = [step.uses] if step.uses else [bath.uses for bath in baths]
    needs = [_named(cell, resources) if cell else [] for cell in cells]
    stays = {step.stay} if step.stay is not None else {bath.stay and not is_an_end for bath in baths}
    if len(stays) > 1 or any(sorted(each) != sorted(needs[0]) for each in needs):
        what = "whether the hoist stays" if len(stays) > 1 else "the resources that they use"
        raise step.cell.error("conflict", f"the baths of this step differ in {what}; say it in the recipe's row")
    step.needs, step.stay = needs[0], stays.pop()


def _named(cell: Cell, resources: dict[str, Resource]) -> list[str]:
    """`Rectifier`, `Rectifier, Operator` or `2 x Operator`, as a name for each unit."""
    names = []
    for part in [cell.text] if key(cell.text) in resources else re.split(r" ?[|,;+&/、] ?| and ", cell.text):
        counted = None if key(part) in resources else re.fullmatch(r"([1-9][0-9]?)(?: ?[x×*])? (.+)", part)
        name = counted[2] if counted else part
        if key(name) not in resources:
            hint = did_you_mean(name, [resource.name for resource in resources.values()])
            advice = '; list it in a table with the columns Resource and Count, or give --column "NAME=ignore"'
            raise cell.error("unknown-name", f'there is no resource "{name}"{hint or advice}')
        names += [resources[key(name)].name] * (int(counted[1]) if counted else 1)
    return names
