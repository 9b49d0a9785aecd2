"""A comparison of the driver's rules in the terminal."""

from collections.abc import Callable

from timeway.engine.conveyor.comparison import Comparison, Setting
from timeway.reports.text import counted, fact, notes, paragraphs, table, title

_UNPROVED = "* is the best plan found, not proved least; the rules are scored against it"


def report(comparison: Comparison) -> str:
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
        return lambda setting: f"{_trips(comparison, setting.rules[index].trips)} {setting.rules[index].excess:>+6.1%}"

    rules = enumerate(comparison.settings[0].rules)
    return [
        grid("Least trips", lambda setting: _least(comparison, setting)),
        *(grid(f"Trips by the rule {score.rule}, and how many more", of_rule(index)) for index, score in rules),
    ]
