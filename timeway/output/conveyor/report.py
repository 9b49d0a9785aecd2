"""A conveyor's result in the terminal and as tables, and the comparison of a driver's rules."""

import textwrap
from bisect import bisect_left, insort
from collections.abc import Callable

from attrs import frozen

from timeway.dsl.conveyor.block import Conveyor
from timeway.dsl.faults import printable
from timeway.engine.conveyor.comparison import Comparison, Setting
from timeway.engine.conveyor.result import ConveyorResult, brackets
from timeway.engine.conveyor.rules import front_only, full_loads, longest_wait
from timeway.output.tables import Table, Tables
from timeway.output.text import counted, fact, notes, number, outcome, paragraphs, shortened, table, title

_UNPROVED = "* is the best plan found, not proved least; the rules are scored against it"

_PICKS = ("Trip", "Destination", "Load", "First pallet's position", "Pallet (from 0)")


@frozen
class Pick:
    """`position` is where the driver finds the trip's first pallet; the front is 1."""

    destination: str
    places: tuple[int, ...]
    position: int


def picks(conveyor: Conveyor, result: ConveyorResult) -> list[Pick]:
    gone: list[int] = []
    found = []
    for trip in result.trips:
        first = min(trip)
        found.append(Pick(conveyor.pallets[first], tuple(sorted(trip)), first + 1 - bisect_left(gone, first)))
        for place in trip:
            insort(gone, place)
    return found


def report(conveyor: Conveyor, result: ConveyorResult, whole: bool) -> str:
    heading = title(conveyor.kind, conveyor.name)
    if not result.trips:
        return paragraphs([heading, *outcome(result)], notes(result.notes))
    rows, count = picks(conveyor, result), len(conveyor.pallets)
    limit = "" if conveyor.wait is None else f"; the limit is {conveyor.wait:,}"
    facts = [
        fact("Trips", f"{len(rows):,} for {counted(count, 'pallet')}", bold=True),
        fact("Mean load", f"{number(count / len(rows), 2)}; grip {conveyor.grip}, window {conveyor.window}"),
        fact(
            "To compare", f"{front_only(conveyor):,} from the front only; {full_loads(conveyor):,} if they came sorted"
        ),
        fact("Longest wait", counted(longest_wait(conveyor, result.trips), "trip") + limit),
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


def rules_report(comparison: Comparison) -> str:
    first, *others = settings = comparison.settings
    length = counted(comparison.pallets, "pallet")
    drawn = f"{comparison.sequences:,} generated, of {length} each (seed {comparison.seed}); trips are means"
    head = [
        title(comparison.kind, comparison.name),
        fact("Sequence", f"as given, {length}") if comparison.seed is None else fact("Sequences", drawn),
        *([] if others else [fact("Truck", f"grip {first.grip}, window {first.window}")]),
    ]
    unproved = [_UNPROVED] * any(setting.bound < setting.trips for setting in settings)
    tables = _grids(comparison) if others else [_scores(comparison, first)]
    return paragraphs(head, *tables, notes([*comparison.notes, *unproved]))


def _trips(comparison: Comparison, trips: float) -> str:
    return f"{trips:,.{0 if comparison.seed is None else 2}f}"


def _least(comparison: Comparison, setting: Setting) -> str:
    return "*" * (setting.bound < setting.trips) + _trips(comparison, setting.trips)


def _scores(comparison: Comparison, setting: Setting) -> list[str]:
    rows = [("optimum", _least(comparison, setting), "", "", "")]
    for score in setting.rules:
        spread = f"{score.worst_excess:.1%}", f"{score.matches:,} of {comparison.sequences:,}"
        shown = spread if comparison.sequences > 1 else ("", "")
        rows.append((score.rule, _trips(comparison, score.trips), f"{score.excess:.1%}", *shown))
    return table(("Rule", ">Trips", ">Extra trips", ">At worst", ">As good as the optimum"), rows)


def _grids(comparison: Comparison) -> list[list[str]]:
    def grid(heading: str, cell: Callable[[Setting], str]) -> list[str]:
        cells = {(setting.grip, setting.window): cell(setting) for setting in comparison.settings}
        grips, windows = (sorted(set(values)) for values in zip(*cells))
        rows = ((str(window), *(cells.get((grip, window), "") for grip in grips)) for window in windows)
        return [f"  {heading}", *table((">Window", *(f">Grip {grip}" for grip in grips)), rows)]

    def of_rule(index: int) -> Callable[[Setting], str]:
        def cell(setting: Setting) -> str:
            scores = setting.rules[index : index + 1]  # none, if the rule was stopped early
            return "".join(f"{_trips(comparison, score.trips)} {score.excess:>+6.1%}" for score in scores)

        return cell

    rules = enumerate(comparison.settings[0].rules)
    return [
        grid("Least trips", lambda setting: _least(comparison, setting)),
        *(grid(f"Trips by the rule {score.rule}, and how many more", of_rule(index)) for index, score in rules),
    ]


def tables(conveyor: Conveyor, result: ConveyorResult) -> Tables:
    rows = (
        (trip, pick.destination, len(pick.places), pick.position, place)
        for trip, pick in enumerate(picks(conveyor, result), 1)
        for place in pick.places
    )
    figures = {"Trips": result.objective, "Pallets": len(conveyor.pallets), "Grip": conveyor.grip}
    limit = {} if conveyor.wait is None else {"Longest wait (trips)": longest_wait(conveyor, result.trips)}
    return Tables(figures | {"Window": conveyor.window} | limit, Table("Picks", _PICKS, rows))
