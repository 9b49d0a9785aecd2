"""The times to lift and to lower, where a plant keeps a height and speeds."""

import math

from timeway.importing import vocabulary
from timeway.importing.cells import Cell, Row, folded
from timeway.importing.log import Log
from timeway.importing.places import Place
from timeway.importing.quantities import Quantities

# A hoist's vertical drive: each field's amount, and its cell.
Stroke = dict[str, tuple[float, Cell]]

_ADVICE = "name its column with --column, or give --lift and --lower"
_ZONES = ("slow distance", "dry slow distance", "slow end distance")
_SPEEDS = ("lift speed", "lower speed", "slow speed")
_MEASURES = dict.fromkeys(("height", *_ZONES), "length") | dict.fromkeys(_SPEEDS, "speed") | {"tray time": "time"}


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
