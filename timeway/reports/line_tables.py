"""The terminal tables that a cycle and a batch share."""

from timeway.engine.line.result import Move
from timeway.reports.line_figures import Soak, TimedMove, Timetable
from timeway.reports.text import clock, number, table


def move_table(figures: Timetable, rows: list[TimedMove], clocked: bool = False) -> list[str]:
    several = len(figures.line.hoists) > 1
    return table(
        (">h:mm:ss", ">Start", ">End", "Hoist", "Carrier", "From", "To", ">Hold", ">Soak", "Window", ""),
        (
            (
                clock(row.start) * clocked,
                number(row.start),
                number(row.end),
                row.move.hoist if several else "",
                _carrier(row.move),
                row.move.source,
                row.move.target,
                number(row.hold) if row.hold else "",
                *_soak(row.soak),
            )
            for row in rows
        ),
    )


def _carrier(move: Move) -> str:
    """A run's carriers are named after their recipe."""
    return move.carrier if move.carrier.startswith(f"{move.recipe}/") else f"{move.carrier} {move.recipe}"


def _soak(soak: Soak | None) -> tuple[str, str, str]:
    if soak is None:
        return "", "", ""
    least, most = soak.window.minimum, soak.window.maximum
    edge = "" if least == most else "at max" if soak.seconds == most else "at min" if soak.seconds == least > 0 else ""
    if most is not None and soak.seconds > most:
        edge = "OVERSTAY"
    return number(soak.seconds), str(soak.window), edge


def hoist_table(figures: Timetable) -> list[str]:
    handles = any(use.handling for use in figures.utilisation)
    return table(
        ("Hoist", ">Moves", ">Loaded", ">Handling", ">Empty travel", ">Idle"),
        (
            (
                use.hoist,
                str(use.moves),
                f"{use.loaded:.1%}",
                f"{use.handling:.1%}" if handles else "",
                f"{use.empty:.1%}",
                f"{use.idle:.1%}",
            )
            for use in figures.utilisation
        ),
    )
