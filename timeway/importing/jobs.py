"""The rows of a job list, to the jobs of a batch."""

import re
from collections import Counter
from datetime import datetime

from attrs import Factory, define

from timeway.dsl.limits import MOVES_PER_BATCH
from timeway.importing import vocabulary
from timeway.importing.cells import Cell, Row, too_large
from timeway.importing.log import Log
from timeway.importing.places import Places, key
from timeway.importing.quantities import Quantities
from timeway.importing.recipes import Recipe, Step
from timeway.importing.stations import whole_number
from timeway.importing.tables import Column
from timeway.importing.units import Unit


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
            recipe.start = recipe.start or Step(baths, job.start)
            if recipe.start.baths != baths:
                message = (
                    f"jobs of recipe {recipe.name} start here and at {recipe.start.baths[0]}, but a route has one start"
                )
                raise job.start.error("conflict", f'{message}; give --load, and --column "NAME=ignore" for this column')
