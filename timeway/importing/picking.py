"""Which recipe each row belongs to, and which of a plant's many recipes are wanted."""

import re
from collections import Counter

from timeway.dsl.faults import did_you_mean
from timeway.dsl.limits import RECIPES
from timeway.importing import limits
from timeway.importing.cells import too_large
from timeway.importing.choices import Choices, refusal
from timeway.importing.jobs import Job
from timeway.importing.log import Log
from timeway.importing.places import key
from timeway.importing.tables import LAYOUT_FIELDS, PLACE_FIELDS, Table, recipe_named_in


def pick(labels: dict[Table, list[str]], jobs: list[Job], choices: Choices, log: Log) -> dict[Table, list[str]]:
    """The labels to read in each table. Fills in the tables' `recipes`, and spells those of the jobs as they do."""
    per_sheet = Counter(table.corner.source for table in labels)
    names: dict[str, str] = {}
    for table, found in labels.items():
        if len(found) == 1:
            _name_rows(table, found[0] or _title(table, per_sheet[table.corner.source] > 1))
        for name in found if len(found) > 1 else dict.fromkeys(table.recipes.values()):
            names.setdefault(key(name), name)
    _match(jobs, names, {table.corner.source.title for table in labels}, log)
    wanted = {key(job.recipe) for job in jobs} | {_known(name, names) for name in choices.recipes}
    steps = sum(len(table.rows) * len(found) for table, found in labels.items())
    is_crowded = len(names) > RECIPES or (steps > limits.UNPICKED_STEPS and len(names) > 1)
    if choices.cycle and (wanted or is_crowded):
        wanted |= _in_mix(choices.cycle, names)
    first = next(iter(labels)).corner
    if is_crowded and not wanted:
        advice = f'pick some as in --recipe "{next(iter(names.values()))}", or add a job list'
        raise first.error("limit", f"{len(names):,} recipes in {steps:,} rows are too many for one line; {advice}")
    if wanted and len(wanted) < len(names):
        log.assume(f"{len(wanted):,} of the {len(names):,} recipes are kept; --recipe keeps others")
    picked = {table: _keep(table, found, wanted or set(names)) for table, found in labels.items()}
    if steps > limits.STEPS:
        _thin([table for table, found in labels.items() if len(found) == 1])
    if sum(len(table.rows) * max(1, len(found)) for table, found in picked.items()) > limits.STEPS:
        raise too_large(first.source, "rows of the recipes that are kept", limits.STEPS)
    return picked


def _title(table: Table, shares_sheet: bool) -> str:
    title = next(filter(None, map(recipe_named_in, reversed(table.titles))), None)
    if shares_sheet and table.titles:
        title = title or table.titles[-1].first.text
    return title or table.corner.source.title.strip("<>") or "Recipe"


def _name_rows(table: Table, name: str) -> None:
    column = table.column("recipe")
    for row in table.rows:
        if column and column.number in row.cells:
            name = row[column.number].value
            if len(row.cells) == 1:
                continue
        elif titled := recipe_named_in(row):
            name = titled
            continue
        table.recipes[row.number] = name


def _known(name: str, names: dict[str, str]) -> str:
    if key(name) not in names:
        raise refusal("recipe", f'there is no recipe "{name}"{did_you_mean(name, list(names.values()))}')
    return key(name)


def _in_mix(mix: str, names: dict[str, str]) -> set[str]:
    words = re.findall(r'"([^"]*)"|([^\s,"]+)', mix)
    return {key(quoted or bare) for quoted, bare in words} & names.keys()


def _match(jobs: list[Job], names: dict[str, str], files: set[str], log: Log) -> None:
    """Program 2 may be the file `program_002`, or the only recipe there is if that has no name of its own."""
    numbered: dict[str, list[str]] = {}
    for name in files.intersection(names.values()):
        numbered.setdefault(key(found[0]) if (found := re.search("[0-9]+$", name)) else "", []).append(name)
    is_lone = len(names) == 1 and len({key(job.recipe) for job in jobs}) == 1
    for job in jobs:
        with log.going_on():
            if key(job.recipe) not in names:
                fitting = numbered.get(key(job.recipe)) or (numbered.get("", []) if is_lone else [])
                if len(fitting) != 1:
                    hint = did_you_mean(job.recipe, list(names.values())) or "; add its table"
                    raise job.cell.error("unknown-name", f'there is no recipe "{job.recipe}"{hint}')
                log.assume(f"the jobs' recipe {job.recipe} is {fitting[0]}", job.cell.source)
                job.recipe = fitting[0]
            job.recipe = names[key(job.recipe)]
    log.stop_if_faulty()


def _keep(table: Table, labels: list[str], wanted: set[str]) -> list[str]:
    if len(labels) > 1:
        table.all_of(*(column.field or "" for column in table.columns if column.heading.recipe))
        kept = [label for label in labels if key(label) in wanted]
    else:
        table.recipes = {number: name for number, name in table.recipes.items() if key(name) in wanted}
        kept = labels if table.recipes else []
    if sum(len(row.cells) == 1 and row.number in table.recipes for row in table.rows) > limits.REMARKS:
        raise too_large(table.corner.source, "rows with one cell", limits.REMARKS)
    return kept


def _thin(tables: list[Table]) -> None:
    """Drops the rows of other recipes, but for the first to tell of each tank. Gaps add up, so they all stay."""
    seen: set[object] = set()
    for table in (table for table in tables if not table.fields & (LAYOUT_FIELDS - {"position"})):
        columns = [column.number for column in table.columns if column.field in {*PLACE_FIELDS, "position"} - {"index"}]
        rows = []
        for row in table.rows:
            tank = tuple(row[number].text for number in columns)
            if tank not in seen or row.number in table.recipes:
                rows.append(row)
            seen.add(tank)
        table.rows = rows
