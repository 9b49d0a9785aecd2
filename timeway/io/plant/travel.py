"""Measured travel times, as a matrix or as a row for each pair of places, to given or measured times."""

import re
import statistics
from functools import lru_cache
from itertools import product, takewhile

from attrs import frozen

from timeway.dsl.faults import error
from timeway.io.plant.choices import Choices
from timeway.io.plant.hoists import Fleet, Hoist
from timeway.io.plant.places import Place, Places, key
from timeway.io.plant.quantities import Quantities
from timeway.io.plant.recipes import Recipe, Visit
from timeway.io.plant.tables import Column, Table
from timeway.io.sheets import headings, vocabulary
from timeway.io.sheets.cells import Cell, Log, Row, folded
from timeway.io.sheets.headings import SECOND, Heading, Unit, named

Rides = dict[tuple[Place, Place], float]

_BESIDE_CARRY = ("slots", "pickup", "release")


@frozen
class Matrix:
    """`rides` are the cells of from, to and the time. `table` has the one `column` whose name may give the unit."""

    table: Table
    column: Column
    rides: list[tuple[Cell, Cell, Cell]]

    @property
    def ideas(self) -> set[str | None]:
        """Those of the nearest name that tells empty from loaded."""
        cell = self.column.cell
        names = [cell.text, *(row.first.text for row in self.table.titles), cell.source.title]
        found = [{vocabulary.IDEAS.get(word) for word in re.findall(r"[^\W_]+", folded(name))} for name in names]
        return next((ideas for ideas in found if ideas & {"loaded", "empty"}), set().union(*found))


def matrices_in(sheets: list[list[Row]]) -> tuple[list[Matrix], list[list[Row]]]:
    """The matrices, and the sheets without them."""
    matrices, rest = [], []
    for rows in sheets:
        others: list[Row] = []
        rank = 0
        while rank < len(rows):
            if body := _body_under(rows, rank):
                titles = [others.pop()] if others and len(others[-1].cells) == 1 else []
                matrices.append(_matrix(rows[rank], body, titles))
            else:
                others.append(rows[rank])
            rank += 1 + len(body)
        if len(others) == len(rows) or any(
            len(row.cells) > 1 and not vocabulary.is_total(row.first.text) for row in others
        ):
            rest.append(others)
        elif others:
            matrices[-1].table.titles += others
    return matrices, rest


def _body_under(rows: list[Row], rank: int) -> list[Row]:
    """The rows of a matrix name the same places as its columns, with no time from a place to itself."""
    header = rows[rank]
    if rank + 3 >= len(rows) or (header.first.text[0].isdigit() and header.first.column == rows[rank + 1].first.column):
        return []
    side = rows[rank + 1].first.column
    columns = {key(cell.text): number for number, cell in header.cells.items() if number > side}
    if len(columns) < 3 or not any(key(row[side].text) in columns for row in rows[rank + 1 : rank + 3]):
        return []
    body = list(
        takewhile(
            lambda row: key(row[side].text) in columns or len(row.cells) > 1,
            rows[rank + 1 : rank + 1 + max(header.cells) - side],
        )
    )
    own = [row[columns[name]].text for row in body if (name := key(row[side].text)) in columns]
    # One slip must not turn a matrix into something else; it is found when the places are looked up.
    return body if 3 * sum(not re.search("[1-9]", text) for text in own) >= 2 * len(columns) else []


def _matrix(header: Row, body: list[Row], titles: list[Row]) -> Matrix:
    side = body[0].first.column
    corner = header[side]
    names = [corner.text, *(row.first.text for row in titles), corner.source.title]
    unit = next(filter(None, map(_unit_in, names)), None)
    column = Column(side, corner, Heading("travel time", unit))
    rides = [(row[side], to, row[number]) for row in body for number, to in header.cells.items() if number > side]
    if re.match(r"(to|nach|zu)\b.*\b(from|von)\b", folded(corner.text)):
        rides = [(target, source, time) for source, target, time in rides]
    return Matrix(Table([column], titles, body), column, rides)


@lru_cache(maxsize=256)
def _unit_in(name: str) -> Unit | None:
    return named(name.strip("()[]")) or headings.read(name).unit


def of_pairs(table: Table, column: Column) -> Matrix:
    source, target = (table.all_of(end)[0].number for end in ("first", "last"))
    rides = [(row[source], row[target], row[column.number]) for row in table.rows if len(row.cells) > 1]
    return Matrix(table, column, rides)


def declare(matrix: Matrix, places: Places) -> None:
    """With no station table, the places are those that the times name."""
    for cell in (cell for ride in matrix.rides for cell in ride[:2]):
        if cell.value and not places.numbered(cell.text) and not places.named(cell.text):
            use = vocabulary.purpose(cell.text)
            label, number = ("", cell.text) if cell.text.isdigit() else (cell.text, "")
            places.add(Place(label, number, cell, use=None if use == "spare" else use, closed=use == "spare"))


def measured_times(matrices: list[Matrix], places: Places, choices: Choices, log: Log) -> Rides:
    """Beside positions and speeds, which keep several hoists apart. A way with no time takes that of its motion."""
    if not places.has_positions:
        message = "several hoists need positions beside the travel times, to be kept apart; add them, or give --pitch"
        raise matrices[0].column.cell.error("travel", message)
    if len(matrices) > 1 and (loaded := [matrix for matrix in matrices if "loaded" in matrix.ideas]):
        message = "with several hoists, one table times all rides; leave this one out, and give --loaded-speed"
        raise loaded[0].column.cell.error("travel", message)
    ways: Rides = {}
    for matrix in matrices:
        for (a, b), seconds in _rides(matrix, places, choices, log).items():
            if a.whole is not b.whole and a.rails & b.rails and ways.setdefault((a.whole, b.whole), seconds) != seconds:
                raise matrix.column.cell.error("duplicate", f"the way from {a} to {b} has two times")
    log.assume("no ride, empty or loaded, is faster than the travel times, nor than the hoist's speed allows")
    wholes = [place for place in places.all if place is place.whole]
    if any(a is not b and a.rails & b.rails and (a, b) not in ways for a in wholes for b in wholes):
        log.assume("a way with no travel time takes what the hoist's speed allows", matrices[0].column.cell.source)
    return {(a, b): ways.get((a, b), 0) for a in wholes for b in wholes}


def give_times(
    matrices: list[Matrix], places: Places, recipes: list[Recipe], fleet: Fleet, choices: Choices, log: Log
) -> Rides:
    """The empty times. Each step gets its whole move as `carry`, into which the hoist's and the tanks' times go."""
    read: dict[bool, tuple[Matrix, Rides]] = {}
    for matrix in matrices:
        if (is_loaded := "loaded" in matrix.ideas) in read:
            raise matrix.column.cell.error("duplicate", 'travel times are given twice; head one of them "Loaded"')
        read[is_loaded] = matrix, _rides(matrix, places, choices, log)
    if len(read) == 1:
        log.assume("the travel times hold empty and loaded, and leave out lifting, dripping and lowering")
    matrix, empty = read.get(False) or read[True]
    loaded = read[True][1] if True in read else empty
    (hoist,) = fleet.hoists
    if len(read) == 1 and True not in read and (slow := hoist.settings.get("loaded speed")):
        if "speed" not in hoist.settings:
            raise error("missing", "a loaded speed scales the travel times only beside the empty one; give --speed")
        loaded = {way: time * max(1, hoist.settings["speed"] / slow) for way, time in empty.items()}
        log.assume("a loaded ride is longer by the ratio of the hoist's speeds")
    used = {bath for recipe in recipes for step in recipe.steps for bath in step.baths}
    timed = {place for way in empty for place in way}
    places.all = [place for place in places.all if place in used or place in timed]
    for given, rides in read.values():
        for a, b in ((a, b) for a in places.all for b in places.all if (a, b) not in rides and a is not b):
            raise given.column.cell.error("table", f"no travel time is given between {a} and {b}")
    for recipe in recipes:
        for step, following in zip(recipe.steps, recipe.steps[1:]):
            pairs = (
                zip(step.baths, step.baths) if step.baths == following.baths else product(step.baths, following.baths)
            )
            moves = [_move(hoist, step, a, b, loaded) for a, b in pairs]
            if len(set(moves)) > 1 and "carry" not in step.options:
                log.assume("a move to or from a group takes the time of its longest way", matrix.column.cell.source)
            step.options = {"carry": step.options.get("carry", max(moves))}
    # The hoist waits for the source's lid before a move, so that time is part of the way there.
    lids = {place: 0 if place.early else place.options.get("lid", 0) for place in places.all}
    ways = {(a, b): 0 if a is b else empty[a, b] + lids[b] for a in places.all for b in places.all}
    hoist.settings = {name: value for name, value in hoist.settings.items() if name in _BESIDE_CARRY}
    hoist.reach = None
    for place in places.all:
        place.options = {name: value for name, value in place.options.items() if name in _BESIDE_CARRY}
    places.has_positions = False
    return ways


def _move(hoist: Hoist, step: Visit, source: Place, target: Place, rides: Rides) -> float:
    leaving, arriving = hoist.settings | source.options | step.options, hoist.settings | target.options
    vertical = leaving.get("lift", 0) + leaving.get("drip", 0) + arriving.get("lid", 0) + arriving.get("lower", 0)
    return round(vertical + rides.get((source, target), 0), 3)


def _rides(matrix: Matrix, places: Places, choices: Choices, log: Log) -> Rides:
    quantities = Quantities(matrix.table, choices, log)
    unit = lru_cache(lambda: _unit(matrix, quantities))
    rides: Rides = {}
    for source, target, time in matrix.rides:
        if not vocabulary.is_blank(time.value):
            with log.going_on():
                way = _place(source, places), _place(target, places)
                seconds = quantities.duration(time, time.text, matrix.column, unit)
                if seconds and way[0] is way[1]:
                    raise time.error("table", f"the time from {way[0]} to itself must be 0")
                if rides.setdefault(way, seconds) != seconds:
                    raise time.error("duplicate", f"the way from {way[0]} to {way[1]} has two times")
                if not seconds and way[0].at != way[1].at:
                    del rides[way]  # the zeros of a triangle
    log.stop_if_faulty()
    back = {(b, a): seconds for (a, b), seconds in rides.items() if (b, a) not in rides}
    if back:
        log.assume("a way with no time takes that of the way back", matrix.column.cell.source)
    zeros = {(_place(a, places), _place(b, places)): 0.0 for a, b, time in matrix.rides if key(time.text) == "0"}
    return zeros | back | rides


def _place(cell: Cell, places: Places) -> Place:
    found = places.find(cell)
    if len({place.whole for place in found}) > 1:
        raise cell.error("ambiguous-name", f'"{cell.text}" is several tanks; give each its own travel times')
    return found[0]


def _unit(matrix: Matrix, quantities: Quantities) -> Unit:
    cell, stated = matrix.column.cell, matrix.column.heading.unit
    if (stated and stated.measure == "length") or (not stated and "distance" in matrix.ideas):
        raise cell.error("type", "this table holds distances, not travel times; give positions in its place")
    in_titles = (quantities.unit_in_titles or (None,))[0]
    if (
        unit := quantities.stated_unit(matrix.column, "time")
        or named(quantities.choices.travel_unit or "")
        or in_titles
    ):
        return unit
    numbers = [
        int(found[0])
        for _, _, time in matrix.rides
        if (found := re.match("[0-9]{1,9}", time.text)) and time.text.strip("0.,")
    ]
    if not 2 <= statistics.median(numbers or [0]) <= 120:
        raise cell.error("missing-unit", "the travel times have no unit; give --travel-unit")
    quantities.log.assume("the travel times are in seconds; if not, give --travel-unit", cell)
    return SECOND
