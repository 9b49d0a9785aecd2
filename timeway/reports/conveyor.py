"""A conveyor's result in the terminal."""

import textwrap

from timeway.dsl.conveyor.block import Conveyor
from timeway.dsl.faults import printable
from timeway.engine.conveyor.bounds import front_only, full_loads
from timeway.engine.conveyor.result import ConveyorResult, brackets
from timeway.reports.conveyor_figures import picks
from timeway.reports.text import counted, fact, notes, number, outcome, paragraphs, shortened, table, title


def report(conveyor: Conveyor, result: ConveyorResult, whole: bool) -> str:
    heading = title(conveyor.kind, conveyor.name)
    if not result.trips:
        return paragraphs([heading, *outcome(result)], notes(result.notes))
    rows, count = picks(conveyor, result), len(conveyor.pallets)
    facts = [
        fact("Trips", f"{len(rows):,} for {counted(count, 'pallet')}", bold=True),
        fact("Mean load", f"{number(count / len(rows), 2)}; grip {conveyor.grip}, window {conveyor.window}"),
        fact(
            "To compare", f"{front_only(conveyor):,} from the front only; {full_loads(conveyor):,} if they came sorted"
        ),
        *outcome(result),
    ]
    rows, rest = shortened(rows, whole, "trip")
    nested = printable(brackets(conveyor.pallets, result.trips))
    listing = table(
        (">Trip", "Destination", ">Load", ">Position", "Places (from 0)"),
        (
            (str(trip), pick.destination, str(len(pick.places)), str(pick.position), " ".join(map(str, pick.places)))
            for trip, pick in enumerate(rows, 1)
        ),
    )
    wrapped = textwrap.wrap(nested, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    return paragraphs([heading, *facts], wrapped, listing + rest, notes(result.notes))
