"""The rows of a hoist table, and the options that stand in for one."""

import math
import re
from itertools import pairwise

from attrs import Factory, define, evolve

from timeway.dsl.faults import InputError, error
from timeway.io.plant.choices import Choices
from timeway.io.plant.places import Place, Places, key
from timeway.io.plant.quantities import Quantities, of_option, plain
from timeway.io.plant.stations import whole_number
from timeway.io.plant.tables import Column
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import Cell, Log, Row, folded
from timeway.io.sheets.headings import Unit, named

# A hoist's vertical drive: each field's amount, and its cell.
Stroke = dict[str, tuple[float, Cell]]

_ADVICE = "name its column with --column, or give --lift and --lower"
_ZONES = ("slow distance", "dry slow distance", "slow end distance")
_SPEEDS = ("lift speed", "lower speed", "slow speed")
_MEASURES = dict.fromkeys(("height", *_ZONES), "length") | dict.fromkeys(_SPEEDS, "speed") | {"tray time": "time"}

# Each is a field of the table and a statement of the language.
SETTINGS = {
    "speed": "speed",
    "loaded speed": "speed",
    "cross speed": "speed",
    "acceleration": "acceleration",
    "loaded acceleration": "acceleration",
    "lift": "time",
    "lower": "time",
    "drip": "time",
    "pickup": "time",
    "release": "time",
}


def read_stroke(quantities: Quantities, row: Row) -> Stroke:
    """Times, from the row or from the options, make the rest needless."""
    table, choices = quantities.table, quantities.choices
    times = (table.column(field) for field in ("lift", "lower"))
    columns = {field: table.column(field) for field in _MEASURES}
    if all((c and row[c.number].text) or given is not None for c, given in zip(times, (choices.lift, choices.lower))):
        if tray := columns["tray time"]:
            table.read.discard(tray.number)
        return {}
    stroke: Stroke = {}
    for field, column in columns.items():
        if column and (amount := quantities.measured(row, column, _MEASURES[field])):
            if amount < 0:
                raise row[column.number].error("range", f"the {field} cannot be negative")
            stroke[field] = amount, row[column.number]
    return stroke


def time_lifts(field: str, hoists: list[tuple[Stroke, dict[str, float]]], places: list[Place], log: Log) -> None:
    """Sets `lift` or `lower` in each hoist's settings, and at each place that has a height of its own or is dry."""
    driven = [(stroke, settings) for stroke, settings in hoists if stroke]
    tall = [place for place in places if place.height and field not in place.options]
    if tall and len(driven) < len(hoists):
        raise tall[0].cell.error(
            "missing", f"tank {tall[0]} has a lifting height, but a hoist has no lift speed; {_ADVICE}"
        )
    if not driven:
        return
    everywhere = max((p.height or 0 for p in places), default=0) if all(p.height or p.closed for p in places) else None
    for stroke, settings in driven:
        settings[field] = _seconds(field, stroke, None if "height" in stroke else everywhere, False, log)
    dry = _dry(places, log) if any("dry slow distance" in stroke for stroke, _ in driven) else []
    for place in (place for place in places if place.height or place in dry):
        slowest = max(_seconds(field, stroke, place.height, place in dry, log) for stroke, _ in driven)
        place.options.setdefault(field, slowest)


def _seconds(field: str, stroke: Stroke, height: float | None, is_dry: bool, log: Log) -> float:
    """Slowly at the bottom and, when lifting, at the top; fast between them."""
    amounts = {name: amount for name, (amount, _) in stroke.items()}
    cell = next(iter(stroke.values()))[1]
    height = height or amounts.get("height")
    fast = amounts.get(f"{field} speed") or amounts.get("lift speed")
    if not height or not fast:
        raise cell.error(
            "missing", f"the time to {field} needs a {'lift speed' if height else 'height'} too; {_ADVICE}"
        )
    wet, dry, top = (amounts.get(zone, 0) for zone in _ZONES)
    slowly = (dry if is_dry and dry else max(wet, dry)) + (top if field == "lift" else 0)
    if bool(wet or dry or top) != ("slow speed" in amounts):
        lacking = "slow distance" if "slow speed" in amounts else "slow speed"
        raise cell.error("missing", f"the time to {field} needs a {lacking} too; {_ADVICE}")
    if slowly > height:
        raise cell.error("range", f"the slow distances are more than the height of {height:g} m")
    zones = "slowly at the bottom, and at the top of a lift" if wet or dry or top else "with no time to start or stop"
    log.assume(f"lifting and lowering take the height over the speed, {zones}", cell.source)
    if "tray time" in amounts:
        log.assume("the drip tray's time is added to each lift and each lowering", cell.source)
    seconds = slowly / amounts.get("slow speed", fast) + (height - slowly) / fast + amounts.get("tray time", 0)
    return math.ceil(round(seconds * 100, 6)) / 100  # up, to the finest grid that a line gets unasked


def _dry(places: list[Place], log: Log) -> list[Place]:
    """By the word for it, or by a type of 0 beside 1 where the stations and rinses bear that out."""
    dry = [place for place in places if vocabulary.IDEAS.get(folded(place.kind)) == "dry"]
    known = [(bool(place.use), place.kind) for place in places if place.use or vocabulary.is_rinse(place.label)]
    if {place.kind for place in places} == {"0", "1"} and known and {*known} <= {(True, "0"), (False, "1")}:
        log.assume("a place of type 0 is dry, and one of type 1 is wet")
        return [place for place in places if place.kind == "0"]
    if not dry:
        log.assume("the longer slow distance holds at every place; a Type column may say dry or wet")
    return dry


@define
class Hoist:
    name: str
    cell: Cell | None = None
    settings: dict[str, float] = Factory(dict)
    reach: tuple[float, float] | None = None
    serves: list[Place] = Factory(list)
    start: Cell | None = None
    stroke: Stroke = Factory(dict)
    rail: str = ""


@define
class Fleet:
    """All hoists, and the clearance on each rail. The one rail of a plain line has no name."""

    hoists: list[Hoist] = Factory(list)
    clearances: dict[str, float] = Factory(dict)
    carriers: int | None = None


def read_fleet(tables: list[Quantities], places: Places, choices: Choices, log: Log, has_times: bool) -> Fleet:
    fleet = Fleet()
    for quantities in tables:
        earlier = {key(hoist.name): hoist for hoist in fleet.hoists}
        for row in quantities.table.rows:
            with log.going_on():
                _read_row(fleet, earlier, quantities, row, places)
    log.stop_if_faulty()
    _count(fleet, places, choices, log)
    needs_speed = not has_times or len(fleet.hoists) > 1
    for field in ("lift", "lower"):
        if getattr(choices, field) is None:
            untimed = [(hoist.stroke, hoist.settings) for hoist in fleet.hoists if field not in hoist.settings]
            time_lifts(field, untimed, places.all, log)
    for hoist in fleet.hoists:
        _complete(hoist, choices, log, needs_speed)
        _cross_drive(hoist, places, choices, needs_speed)
    ordered, clearances = [], {}
    for rail in places.rails or [""]:
        hoists = [hoist for hoist in fleet.hoists if hoist.rail == rail]
        if all(hoist.reach for hoist in hoists):
            hoists.sort(key=lambda hoist: hoist.reach or (0, 0))
        elif len(hoists) > 1:
            log.assume("the hoists are listed left to right, and one with no reach may travel the whole line")
        if len(hoists) > 1:
            clearances[rail] = _clearance(fleet, rail, places, choices, log)
        ordered += hoists
    return evolve(fleet, hoists=ordered, clearances=clearances)


def _read_row(fleet: Fleet, earlier: dict[str, Hoist], quantities: Quantities, row: Row, places: Places) -> None:
    """A hoist that an `earlier` table lists is added to."""
    table = quantities.table
    if len(row.cells) == 1 and not re.match(r"\d", row.first.text):
        quantities.log.assume("left out, as a remark", row.first)
        return
    column = table.column("hoist", "name", "number", "index")
    name = row[column.number].value if column else ""
    if not (hoist := earlier.get(key(name))):
        hoist = Hoist(name or f"H{len(fleet.hoists) + 1}", row.first)
        fleet.hoists.append(hoist)
    hoist.rail = _rail(quantities, row, places) or hoist.rail
    hoist.reach = _reach(hoist, quantities, row, places) or hoist.reach
    _serve(hoist, quantities, row, places)
    hoist.stroke |= read_stroke(quantities, row)
    if (column := table.column("start")) and row[column.number].text.strip("0-"):
        hoist.start = row[column.number]
    for field, measure in SETTINGS.items():
        if field == "cross speed" and all(place.across is None for place in places.all):
            continue
        value = quantities.measured(row, table.setting(field), measure)
        if value is not None and hoist.settings.setdefault(field, value) != value:
            raise row.first.error("conflict", f"another table gives hoist {hoist.name} another {field}")
    _ramp(hoist, quantities, row)
    if clearance := quantities.measured(row, table.column("clearance", "gap", "distance"), "length"):
        if fleet.clearances.setdefault(hoist.rail, clearance) != clearance:
            quantities.log.assume("the clearances differ, so the largest holds for all", row.source)
        fleet.clearances[hoist.rail] = max(clearance, fleet.clearances[hoist.rail])
    if (column := table.column("carriers")) and row[column.number].value:
        fleet.carriers = whole_number(row[column.number], 1000)


def _rail(quantities: Quantities, row: Row, places: Places) -> str | None:
    table = quantities.table
    if not places.rails:
        if quantities.choices.layout != "bridge" and (column := table.varying("rail") or table.varying("y position")):
            name = column.cell.text
            advice = f'give the stations a Rail column too, or --column "{name}=ignore"'
            raise column.cell.error("second-rail", f'"{name}" puts the hoists on several rails; {advice}')
        return None
    if (column := table.column("rail")) and (cell := row[column.number]).value:
        if rail := places.rail_named(cell.text):
            return rail
        raise cell.error("unknown-name", f'there is no rail "{cell.text}"; the rails are {", ".join(places.rails)}')
    if places.rows and (column := table.varying("y position")):
        across = quantities.measured(row, column, "length")
        return None if across is None else places.rows.get(across)
    return None


def _on_its_rail(hoist: Hoist, ends: list[list[Place]], cell: Cell) -> list[list[Place]]:
    """The tanks at the ends of a stretch tell the hoist's rail. Of a shuttle, the berth on that rail counts."""
    rails = set.intersection(*(place.rails for end in ends for place in end))
    named = {place.rail for end in ends for place in end}
    rails = rails & {hoist.rail} if hoist.rail else named if len(named) == 1 else rails
    if len(rails) != 1:
        raise cell.error("conflict", f"the tanks of hoist {hoist.name} are not all on its rail")
    hoist.rail = rails.pop()
    return [[at for place in end for at in place.berths or [place] if at.rail == hoist.rail] for end in ends]


def _serve(hoist: Hoist, quantities: Quantities, row: Row, places: Places) -> None:
    """The stretches where a hoist may lift and lower, each from one column to the next. 0 to 0 is none."""
    firsts, lasts = (quantities.table.all_of(f"{end} lift tank") for end in ("first", "last"))
    if len(firsts) != len(lasts):
        cell = (firsts or lasts)[-1].cell
        raise cell.error("missing", f'"{cell.text}" needs a column for the other end, or --column "{cell.text}=ignore"')
    stretches = set()
    for first, last in ((row[a.number], row[b.number]) for a, b in zip(firsts, lasts)):
        if (first.value + last.value).strip("0-"):
            starts, stops = _on_its_rail(hoist, [places.find(first), places.find(last)], first)
            stretches.add(frozenset(places.between(starts[0], stops[-1])))
    if len(stretches) > 1:
        quantities.log.assume("a hoist may both lift and lower wherever the table lets it do either", row.source)
    if stretches:
        hoist.serves = [place for place in places.on(hoist.rail) if any(place in stretch for stretch in stretches)]
        spots = [place.at or 0 for place in hoist.serves]
        hoist.reach = hoist.reach or (min(spots), max(spots))


def _ramp(hoist: Hoist, quantities: Quantities, row: Row) -> None:
    """An acceleration from the time to reach full speed, or to stop if that is longer."""
    columns = quantities.table.all_of("ramp time")
    seconds = max((quantities.measured(row, column, "time") or 0 for column in columns), default=0)
    if seconds and "speed" in hoist.settings and "acceleration" not in hoist.settings:
        hoist.settings["acceleration"] = hoist.settings["speed"] / seconds
        quantities.log.assume("the acceleration is the speed over the longest time to start or stop", row.source)


def _reach(hoist: Hoist, quantities: Quantities, row: Row, places: Places) -> tuple[float, float] | None:
    table = quantities.table
    first, last = table.column("first", "min"), table.column("last", "max")
    ends: list[tuple[Column, str] | None]
    if first or last:
        ends = [
            (c, row[c.number].value) if c and not vocabulary.is_blank(row[c.number].value) else None
            for c in (first, last)
        ]
    elif (both := table.column("reach")) and not vocabulary.is_blank(row[both.number].value):
        found = re.fullmatch(
            r"(.+?) ?(?:\.{2,3}|[-~〜至到]| to | bis ) ?(.+?)(?: ?(mm|cm|m))?", plain(row[both.number].text)
        )
        if not found:
            raise row[both.number].error("type", f'"{row[both.number].text}" is not a reach, such as 1~8 or 0..6 m')
        shared = f" {found[3]}" if found[3] else ""
        ends = [(both, found[1] + shared * found[1][-1].isdigit()), (both, found[2] + shared)]
    else:
        return None
    if not (given := [end for end in ends if end]):
        return None
    if _names_tanks(quantities, [column for column, _ in given], places):
        tanks = [places.find(evolve(row[column.number], text=text)) for column, text in given]
        spots = [place.at or 0 for end in _on_its_rail(hoist, tanks, row[given[0][0].number]) for place in end]
    else:
        spots = [_end(quantities, row[column.number], column, text) for column, text in given]
    whole = [place.at or 0 for place in places.on(hoist.rail) or places.all]
    spots += [limit(whole) for end, limit in zip(ends, (min, max)) if not end]
    return min(spots), max(spots)


def _names_tanks(quantities: Quantities, columns: list[Column], places: Places) -> bool:
    if any(column.heading.unit or "x" in column.heading.ideas for column in columns):
        return False
    cells = [row[column.number] for column in columns for row in quantities.table.rows if len(row.cells) > 1]
    ends = [end for cell in cells for end in re.split(r" ?(?:\.{2,3}|[-~〜至到]) ?", plain(cell.text)) if end]
    if any("tank" in column.heading.ideas for column in columns) or not any(re.search(r"\d", end) for end in ends):
        return True
    if not all(places.matching(cell.text) for cell in cells if cell.text) and not all(map(places.matching, ends)):
        return False
    quantities.log.assume("the reach names tanks; for lengths, write the unit in the header", columns[0].cell.source)
    return True


def _end(quantities: Quantities, cell: Cell, column: Column, text: str) -> float:
    value, own = quantities.amount(cell, text, "length", column.heading.unit)
    return value and round(value * (own or _unit_of_reach(quantities, column)).size, 9)


def _unit_of_reach(quantities: Quantities, column: Column) -> Unit:
    unit = quantities.stated_unit(column, "length") or named(quantities.choices.length_unit or "")
    if unit := unit or quantities.line_unit:
        if not column.heading.unit and not quantities.choices.length_unit:
            quantities.log.assume(f"the reach is in {unit.name}, as the positions are", column.cell.source)
        return unit
    raise column.cell.error("missing-unit", f'"{column.cell.text}" has no unit; write it in the header')


def _count(fleet: Fleet, places: Places, choices: Choices, log: Log) -> None:
    rails = places.rails or [""]
    if fleet.hoists and choices.hoists not in (None, len(fleet.hoists)):
        raise error("option", f"--hoists: the table lists {len(fleet.hoists)}; add or remove rows there")
    if not fleet.hoists:
        each = [rail for rail in rails for _ in range(choices.hoists or 1)]
        fleet.hoists = [Hoist(f"H{number}", rail=rail) for number, rail in enumerate(each, 1)]
        where = " on each rail" if places.rails else ""
        if choices.hoists is None:
            log.assume(f"no table lists hoists, so there is one{where}; --hoists gives more")
        elif where:
            log.assume(f"--hoists counts those{where}")
    for hoist in (hoist for hoist in fleet.hoists if hoist.rail not in rails):
        assert hoist.cell
        advice = f"add a Rail column that says {' or '.join(rails)}, or give its first and last tank"
        raise hoist.cell.error("no-rail", f"hoist {hoist.name} is on no rail; {advice}")
    for rail in (rail for rail in rails if all(hoist.rail != rail for hoist in fleet.hoists)):
        raise places.on(rail)[0].cell.error("missing", f"rail {rail} has no hoist; add one to the hoist table")


def _cross_drive(hoist: Hoist, places: Places, choices: Choices, needs_speed: bool) -> None:
    if (given := of_option(choices, "cross_speed", "speed")) is not None:
        hoist.settings["cross speed"] = given
    if len({place.across or 0 for place in places.on(hoist.rail)}) < 2:
        hoist.settings.pop("cross speed", None)
    elif needs_speed and not hoist.settings.get("cross speed"):
        message = f'bridge hoist {hoist.name} has no speed across; add a column, or give --cross-speed "0.3 m/s"'
        raise hoist.cell.error("missing", message) if hoist.cell else error("missing", message)


def _complete(hoist: Hoist, choices: Choices, log: Log, needs_speed: bool) -> None:
    for field in ("speed", "loaded speed", "lift", "lower"):
        if (value := of_option(choices, field.replace(" ", "_"), SETTINGS[field])) is not None:
            hoist.settings[field] = value
    if needs_speed and "speed" not in hoist.settings:
        if "loaded speed" not in hoist.settings:
            raise _no_speed(hoist)
        hoist.settings["speed"] = hoist.settings.pop("loaded speed")
        log.assume("an empty hoist is as fast as a loaded one; --speed says otherwise")
    for field in ("lift", "lower"):
        if field not in hoist.settings:
            log.assume(
                f"a hoist takes no time to {field} a carrier, unless the tank gives one; --{field} gives the time"
            )


def _no_speed(hoist: Hoist) -> InputError:
    advice = 'give one, such as --speed "0.5 m/s" --lift 8 --lower 8'
    if hoist.cell:
        return hoist.cell.error(
            "missing", f"hoist {hoist.name} has no speed; name its column with --column, or {advice}"
        )
    return error("missing", f"no table gives the hoist's speed; add a hoist table, or {advice}")


def _clearance(fleet: Fleet, rail: str, places: Places, choices: Choices, log: Log) -> float:
    if (given := of_option(choices, "clearance", "length")) is not None:
        return given
    if listed := fleet.clearances.get(rail) or fleet.clearances.get(""):
        return listed
    spots = sorted({place.at or 0 for place in places.on(rail)})
    least = min((right - left for left, right in pairwise(spots)), default=0)
    log.assume(f"hoists may come as close as the two closest tanks, {least:g} m; give their real --clearance")
    return least
