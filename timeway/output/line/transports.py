"""The two tables that a controller runs: one cycle of transports, and the rotation."""

from collections.abc import Iterator
from functools import cache

from timeway.engine.line.schedule.interlocks import END
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.transports import Interlock, Transport, Transports
from timeway.output.tables import Cell, Table

VARIES = "see rotation"  # in a cell of the transports that the rotation fills
_INTERLOCKS = ("Approach after", "Lift after", "Carry after", "Lower after", "Leave after")
TRANSPORTS = (
    *("Transport", "Start (s)", "End (s)", "Hoist", "From", "To", "Drip (s)", "Hold (s)", "Stay", "Wait at (m)"),
    *_INTERLOCKS,
    *("Carrier", "Recipe", "Recipe step", "Cycle time (s)"),
)
ROTATION = (
    *(
        "Cycle",
        "Transport",
        "From",
        "To",
        "Starts later (s)",
        "Ends earlier (s)",
        "Drip (s)",
        "Hold (s)",
        "Wait at (m)",
    ),
    *_INTERLOCKS,
)


def transport_tables(schedule: Schedule) -> tuple[Table, Table]:
    program = cache(lambda: Transports(schedule))

    def transports() -> Iterator[list[Cell]]:
        for row in program().rows:
            cells = _cells(row) | dict.fromkeys(_varying(program(), row), VARIES)
            cells["Cycle time (s)"] = None if schedule.line.batch else program().period
            yield [cells[column] for column in TRANSPORTS]

    def rotation() -> Iterator[list[Cell]]:
        varying = {row.number: {"Transport", "From", "To", *_varying(program(), row)} for row in program().rows}
        for cycle, run, late, early in program().rotation:
            cells = {column: cell for column, cell in _cells(run).items() if column in varying[run.number]}
            cells |= {"Cycle": cycle, "Starts later (s)": late or None, "Ends earlier (s)": early or None}
            yield [cells.get(column) for column in ROTATION]

    return Table("Transports", TRANSPORTS, transports()), Table("Rotation", ROTATION, rotation())


def _varying(program: Transports, row: Transport) -> list[str]:
    runs = [_cells(turn.transport) for turn in program.rotation if turn.transport.number == row.number]
    return [column for column in ROTATION[ROTATION.index("Drip (s)") :] if len({run[column] for run in runs}) > 1]


def _cells(row: Transport) -> dict[str, Cell]:
    """Several waiting places, and their interlocks, are joined by `then`. A leading minus would look like a formula."""
    places = " then ".join(f"{wait.position:.4f}".rstrip("0").rstrip(".") for wait in row.waits)
    leaves = [_told(wait.after) for wait in row.waits]
    return {
        "Transport": row.number,
        "Start (s)": row.start,
        "End (s)": row.end,
        "Hoist": row.hoist,
        "From": row.source,
        "To": row.target,
        "Drip (s)": row.drip or None,
        "Hold (s)": row.hold or None,
        "Stay": "yes" if row.stays else None,
        "Wait at (m)": row.waits[0].position if len(row.waits) == 1 else f"first {places}" if places else None,
        **dict(zip(_INTERLOCKS, map(_told, (row.approach, row.lift, row.carry, row.lower)))),
        "Leave after": " then ".join(each or "none" for each in leaves) if any(leaves) else None,
        "Carrier": row.carrier,
        "Recipe": row.recipe,
        "Recipe step": row.step,
    }


def _told(interlock: Interlock | None) -> str | None:
    """Such as `T7`, `T7 target (-1)` or `behind T7 source`."""
    if interlock is None:
        return None
    number, phase, cycle, follows = interlock
    return "behind " * follows + f"T{number}" + f" {phase}" * (phase != END) + f" ({cycle:+})" * bool(cycle)
