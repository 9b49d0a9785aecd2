"""From files of tables to a checked line."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from attrs import evolve, frozen

from timeway import api
from timeway.dsl.faults import Fault, InputError, error
from timeway.dsl.line.block import Line
from timeway.io.plant import jobs, rails, resources, survey, travel, writing
from timeway.io.plant.choices import Choices, refusal
from timeway.io.plant.hoists import read_fleet
from timeway.io.plant.jobs import pick
from timeway.io.plant.places import Place, Places, key
from timeway.io.plant.quantities import Quantities, of_option
from timeway.io.plant.recipes import Recipe, RecipeReading, complete, mark_stations
from timeway.io.plant.stations import StationReading, refuse_unclear_rows
from timeway.io.plant.tables import Table
from timeway.io.plant.writing import Statement
from timeway.io.sheets import files
from timeway.io.sheets.cells import Log, Source, tidy

if TYPE_CHECKING:
    from timeway.dsl.reading import Block

_Declared = dict[Table, dict[int, list[Place]]]


@frozen
class Imported:
    """`text` is the commented description, and `block` what it holds. `line` is the same, or None if it is no line."""

    text: str
    line: Line | Any  # whoever imports a line need not test for None
    assumptions: tuple[str, ...]
    block: "Block"


def convert(contents: Sequence[tuple[str, bytes]], choices: Choices) -> Imported:
    log = Log()
    sheets = [rows for name, data in contents for rows in files.sheets_in(name, data, choices.encoding, log)]
    matrices, sheets = travel.matrices_in(sheets)
    found = survey.tables_of(sheets, choices, log)
    matrices += [
        travel.of_pairs(table, column)
        for table in found
        if table.has_rides
        for column in table.all_of("travel time", "carry")
    ]
    tables = [Quantities(table, choices, log) for table in found]
    listed = jobs.read_jobs([quantities for quantities in tables if quantities.table.has_jobs], log)
    labels = _recipe_labels(tables, contents[0][0])
    picked = pick({each.table: names for each, names in labels.items()}, listed, choices, log)
    refuse_unclear_rows(found, choices)
    places = Places(log, choices.ranges)
    declared = _read_places(tables, labels, matrices, places, choices, log)
    recipes = _read_recipes(labels, picked, listed, places, declared, log)
    complete(recipes, places, choices, log)
    rails.cross(recipes, places, log)
    shared = resources.read_resources([table for table in found if table.has_resources], log)
    resources.give_needs(recipes, shared, log)
    line_unit = next((each.length_unit for each in tables if each.table in declared), None)
    for quantities in tables:
        quantities.line_unit = line_unit
    fleet = read_fleet([each for each in tables if each.table.has_hoists], places, choices, log, bool(matrices))
    for table in (table for table in found if table not in picked or picked[table]):
        with log.going_on():
            survey.tell_unread(table, choices, log)
    log.stop_if_faulty()
    rides = None
    if matrices and len(fleet.hoists) > 1:
        rides = travel.measured_times(matrices, places, choices, log)
    elif matrices:
        rides = travel.give_times(matrices, places, recipes, fleet, choices, log)
    if listed and choices.cycle:
        log.assume("the jobs are left out, since --cycle is given")
        listed = []
    elif len(recipes) > 1 and not choices.cycle and not listed:
        log.assume("a cycle holds one carrier of each recipe; --cycle gives another mix")
    starts = {hoist.name: places.find(hoist.start)[0].whole for hoist in fleet.hoists if hoist.start and listed}
    name = tidy(choices.name or (Source(contents[0][0]).title.strip("<>") if len(contents) == 1 else "")) or "Imported"
    if re.search("[{};#]", re.sub(r'"[^"]*"', "", choices.cycle or "")):
        raise refusal("cycle", 'write a mix such as "2 Bolt, Nut"')
    rails.merge_berths(places, log)
    body = writing.Writing(places, recipes, rides).line(
        name, fleet, tidy(choices.cycle or ""), list(shared.values()), listed, starts
    )
    assumptions = log.assumptions()
    return checked([*writing.preface([PurePath(file).name for file, _ in contents], assumptions), *body], assumptions)


def _recipe_labels(tables: list[Quantities], file: str) -> dict[Quantities, list[str]]:
    timed = [quantities for quantities in tables if quantities.table.has_soaks]
    labels = {each: survey.recipe_labels(each.table, is_alone=len(timed) == 1) for each in timed}
    if not any(labels.values()):
        names = ", ".join(dict.fromkeys(f'"{c.cell.text}"' for q in tables for c in q.table.columns if not c.field))
        advice = f'; if one of {names} does, say so as in --column "NAME=min"' if names else "; add a recipe table"
        raise Source(file).error("missing", f"no table gives soak times{advice}")
    return {quantities: found for quantities, found in labels.items() if found}


def _read_places(
    tables: list[Quantities],
    timed: Mapping[Quantities, object],
    matrices: list[travel.Matrix],
    places: Places,
    choices: Choices,
    log: Log,
) -> _Declared:
    """Station tables first. Recipe tables declare places too if they have positions, or if nothing else does."""
    listing = [each for each in tables if each not in timed and (each.table.has_stations or each.table.has_soaks)]
    routes = [each for each in timed if each.table.rows and (each.table.has_layout or not (listing or matrices))]
    declared: _Declared = {}
    for quantities in [*listing, *routes]:
        is_one_list = quantities in listing or (
            len(timed) == 1 and not listing and "recipe" not in quantities.table.fields
        )
        declared[quantities.table] = StationReading(quantities, places, index_is_number=is_one_list).read()
    log.stop_if_faulty()
    if matrices and not places.all:
        travel.declare(matrices[0], places)
    if not places.all:
        raise tables[0].table.corner.error("missing", "no row names a tank")
    if matrices and choices.pitch is None and any(place.at is None for place in places.all):
        places.has_positions = False
        for rank, place in enumerate(places.all):
            place.at = rank  # only an order: given times need no positions
    else:
        _space(places, choices, log, by_number=not listing)
    for place in places.all if choices.lids else ():
        place.early = choices.lids == "early"
    rails.lay_out(places, choices, log)
    mark_stations(places, choices)
    return declared


def _space(places: Places, choices: Choices, log: Log, by_number: bool) -> None:
    """Without positions, the places stand in a row, one pitch apart."""
    pitch = of_option(choices, "pitch", "length")
    if any(place.at is not None for place in places.all):
        if pitch is not None:
            raise refusal("pitch", "the tables give positions already")
        for place in (place for place in places.all if place.at is None):
            with log.going_on():
                raise place.cell.error("missing", f"tank {place} has no position")
        log.stop_if_faulty()
        return
    if pitch is None:
        advice = 'name their column as in --column "NAME=position", or space the tanks evenly with --pitch "1.2 m"'
        raise places.all[0].cell.error("missing", f"no table gives positions or gaps; {advice}")
    if any(place.rail or place.across is not None for place in places.all):
        raise refusal("pitch", "it cannot place several rows of tanks; give positions")
    by_number = by_number and all(re.fullmatch("[0-9]+", key(place.number)) for place in places.all)
    row = sorted(places.all, key=lambda place: int(key(place.number))) if by_number else places.all
    for rank, place in enumerate(row):
        place.at = rank * pitch
    log.assume(f"the tanks stand side by side, in the order {'of their numbers' if by_number else 'first listed'}")


def _read_recipes(
    labels: dict[Quantities, list[str]],
    picked: dict[Table, list[str]],
    listed: list[jobs.Job],
    places: Places,
    declared: _Declared,
    log: Log,
) -> list[Recipe]:
    recipes: list[Recipe] = []
    for quantities, found in labels.items():
        if wanted := picked[quantities.table]:
            recipes += RecipeReading(quantities, places, declared.get(quantities.table)).read(wanted, len(found) > 1)
    log.stop_if_faulty()
    if not recipes:
        raise next(iter(labels)).table.corner.error("missing", "no row gives a soak time")
    jobs.set_starts(listed, recipes, places)
    return recipes


def checked(statements: list[Statement], assumptions: tuple[str, ...]) -> Imported:
    """The text is read as any other description is, and its faults are laid at the cells that they came from."""
    text = "".join(f"{statement.text}\n" for statement in statements)
    try:
        block, *others = api.parse(text, file="<imported>")
    except InputError as cause:
        raise InputError(dict.fromkeys(_at_its_cell(fault, statements) for fault in cause.faults)) from None
    if others:
        raise refusal("add", "a statement cannot close the block")
    return Imported(text, block if isinstance(block, Line) else None, assumptions, block)


def _at_its_cell(fault: Fault, statements: list[Statement]) -> Fault:
    text, cell, option = statements[fault.span.line - 1] if fault.span else Statement()
    message = re.sub(r", first on line \d+", "", fault.message)
    if cell:
        return evolve(cell.error(fault.code, message).faults[0], severity=fault.severity)
    if fault.code == "limit" and text.lstrip().startswith("cycle"):
        message += "; pick recipes with --recipe"
    prefix = "--cycle: " if text.lstrip().startswith("cycle") else option and f"{option}: "
    return evolve(error(fault.code, prefix + message).faults[0], severity=fault.severity)
