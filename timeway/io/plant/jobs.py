"""The rows of a job list, and the recipes that it or the user picks from a large table."""

import re
from collections import Counter
from datetime import datetime

from attrs import Factory, define

from timeway.dsl.faults import did_you_mean
from timeway.dsl.limits import MOVES_PER_BATCH, RECIPES
from timeway.io.plant.choices import Choices, refusal
from timeway.io.plant.places import Places, key
from timeway.io.plant.quantities import Quantities
from timeway.io.plant.recipes import Recipe, Visit
from timeway.io.plant.stations import whole_number
from timeway.io.plant.tables import LAYOUT_FIELDS, PLACE_FIELDS, Column, Table, recipe_named_in
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import REMARKS, STEPS, UNPICKED_STEPS, Cell, Log, Row, too_large
from timeway.io.sheets.headings import Unit


@define(eq=False)
class Job:
    """`cell` names its recipe, and `start` its place of loading. `times` are its `release` and `due`."""

    name: str
    recipe: str
    cell: Cell
    start: Cell | None = None
    carriers: int = 1
    priority: int = 1
    times: dict[str, float] = Factory(dict)
    dates: dict[str, tuple[datetime, Cell]] = Factory(dict)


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
    is_crowded = len(names) > RECIPES or (steps > UNPICKED_STEPS and len(names) > 1)
    if choices.cycle and (wanted or is_crowded):
        wanted |= _in_mix(choices.cycle, names)
    first = next(iter(labels)).corner
    if is_crowded and not wanted:
        advice = f'pick some as in --recipe "{next(iter(names.values()))}", or add a job list'
        raise first.error("limit", f"{len(names):,} recipes in {steps:,} rows are too many for one line; {advice}")
    if wanted and len(wanted) < len(names):
        log.assume(f"{len(wanted):,} of the {len(names):,} recipes are kept; --recipe keeps others")
    picked = {table: _keep(table, found, wanted or set(names)) for table, found in labels.items()}
    if steps > STEPS:
        _thin([table for table, found in labels.items() if len(found) == 1])
    if sum(len(table.rows) * max(1, len(found)) for table, found in picked.items()) > STEPS:
        raise too_large(first.source, "rows of the recipes that are kept", STEPS)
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
    if sum(len(row.cells) == 1 and row.number in table.recipes for row in table.rows) > REMARKS:
        raise too_large(table.corner.source, "rows with one cell", REMARKS)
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


def read_jobs(tables: list[Quantities], log: Log) -> list[Job]:
    jobs: list[Job] = []
    for quantities in tables:
        if len(quantities.table.rows) > MOVES_PER_BATCH // 2:
            raise too_large(quantities.table.corner.source, "jobs", MOVES_PER_BATCH // 2)
        for row in quantities.table.rows:
            with log.going_on():
                jobs += filter(None, [_job(quantities, row, f"J{len(jobs) + 1}")])
    log.stop_if_faulty()
    _count_from_first_date(jobs, log)
    repeats, counts = Counter(key(job.name) for job in jobs), Counter[str]()
    for job in (job for job in jobs if repeats[key(job.name)] > 1):
        counts[key(job.name)] += 1
        job.name = f"{job.name}-{counts[key(job.name)]}"
    if len(jobs) > 1:
        log.assume("jobs enter in the best order, none before its start; `batch in order` keeps that of the list")
    return jobs


def _job(quantities: Quantities, row: Row, unnamed: str) -> Job | None:
    table, log = quantities.table, quantities.log

    def filled(*fields: str) -> Cell | None:
        column = table.column(*fields)
        return row[column.number] if column and not vocabulary.is_blank(row[column.number].value) else None

    column = table.column("recipe")
    recipe = row[column.number] if column else row.first
    if len(row.cells) == 1 and not recipe.text and not re.fullmatch(r"\S*\d\S*", row.first.text):
        log.assume("left out, as a remark", row.first)
        return None
    if not recipe.value:
        raise recipe.error("missing", "this job names no recipe")
    name = filled("job", "step", "index", "name")
    job = Job(name.text if name else unnamed, recipe.text, recipe, filled("first", "tank", "number"))
    if count := filled("carriers", "quantity"):
        if key(count.text) == "0":
            return None
        job.carriers = whole_number(count, MOVES_PER_BATCH)
        if "carriers" not in table.fields:
            log.assume("a job's quantity counts carriers, not parts", row.source)
    if priority := filled("priority"):
        if not re.fullmatch("[0-9]{1,3}", key(priority.text)):
            raise priority.error(
                "range", f'"{priority.text}" is not a priority from 0 to 999; or --column "NAME=ignore"'
            )
        job.priority = int(key(priority.text))
        log.assume("a job with a higher priority goes first", row.source)
    for field in ("release", "due"):
        if (cell := filled(field)) and (column := table.column(field)):
            _read_time(job, field, quantities, column, cell)
    return job


def _read_time(job: Job, field: str, quantities: Quantities, column: Column, cell: Cell) -> None:
    def unit() -> Unit:
        if stated := quantities.stated_unit(column, "time"):
            return stated
        raise quantities.no_unit(column, "min")

    if not re.match(r"\d+([-./])\d+\1\d", cell.text):
        job.times[field] = quantities.duration(cell, cell.text, column, unit)
        return
    try:
        job.dates[field] = datetime.fromisoformat(cell.text), cell
    except ValueError:
        raise cell.error("type", f'"{cell.text}" is not a date such as 2025-03-31 14:00') from None


def _count_from_first_date(jobs: list[Job], log: Log) -> None:
    dated = [(job, field, date, cell) for job in jobs for field, (date, cell) in job.dates.items()]
    if not dated:
        return
    starts = [date for _, field, date, _ in dated if field == "release"]
    if not starts or any(job.times for job in jobs) or len({date.tzinfo is None for _, _, date, _ in dated}) > 1:
        message = "dates need the starts as dates of the same form; or write times from the start of the batch"
        raise dated[0][3].error("ambiguous-time", message)
    zero = min(starts)
    log.assume(f"the batch starts at {zero}, the earliest start")
    for job, field, date, _ in dated:
        job.times[field] = max(0, (date - zero).total_seconds())


def set_starts(jobs: list[Job], recipes: list[Recipe], places: Places) -> None:
    """A recipe that names no station to load at takes that of its jobs."""
    by_name = {key(recipe.name): recipe for recipe in recipes}
    for job in jobs:
        if job.start and (recipe := by_name.get(key(job.recipe))):
            baths = places.find(job.start)
            recipe.start = recipe.start or Visit(baths, job.start)
            if recipe.start.baths != baths:
                message = (
                    f"jobs of recipe {recipe.name} start here and at {recipe.start.baths[0]}, but a route has one start"
                )
                raise job.start.error("conflict", f'{message}; give --load, and --column "NAME=ignore" for this column')
