"""The cells of the transports and rotation tables that follow from the times, against what those times need."""

import re
from collections.abc import Mapping, Sequence

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.moves import with_motion
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.verify import verify
from timeway.engine.result import Violation
from timeway.io.moves.columns import GUARDS, field_of
from timeway.io.moves.listed import loosely

Cells = Mapping[str, str]  # by field
UNCHECKED = "the waiting places, interlocks and drip times"
_NAMED = 5


def compared(
    line: Line, result: LineResult, rows: Sequence[Cells], rotation: Sequence[Cells]
) -> tuple[list[Violation], list[str]]:
    """The violations, and what is left unchecked. Guards other than Timeway's own may be as safe, or may not."""
    from timeway.output.line.transports import VARIES, transport_tables

    if verify(line, result):
        return [], [UNCHECKED]
    result = with_motion(line, result)
    own, turns = (
        [
            {field_of(name): "" if cell is None else str(cell) for name, cell in zip(table.columns, row)}
            for row in table.rows
        ]
        for table in transport_tables(Schedule(line, result))
    )
    if {*map(_key, own)} != {*map(_key, rows)}:
        return [], [
            f"{UNCHECKED}, since the rows are not numbered and timed as Timeway would; `timeway retime` does so"
        ]
    needed = {_place(row): row for row in (*own, *turns)}
    wrong, missing, others = [], [], []
    for row in (*rows, *rotation):
        need = needed.get(_place(row), {})
        where = f"T{row['transport']}" + (f" in cycle {row['cycle']}" if "cycle" in row else "")
        for field in ("end", "drip", "hold", "stay", *GUARDS):
            has, needs = row.get(field, ""), need.get(field, "")
            same = _read(has) == _read(needs) or (field not in GUARDS and _read(has or "0") == _read(needs or "0"))
            if same or (field == "end" and not has) or (VARIES in (has, needs) and not rotation):
                continue
            if field not in GUARDS:
                wrong.append(f"{where}: its {field} is {has or 'empty'}, but should be {needs or 'empty'}")
            elif has:
                others.append(f'{where}: "{field.capitalize()}" is {has}, where Timeway has {needs or "none"}')
            else:
                missing.append(f'{where}: "{field.capitalize()}" is empty, but these times need {needs}')
    # Another guard may stand in for one that is missing.
    others += missing if others else []
    faults = [Violation("cell", text) for text in wrong] + [
        Violation("interlock", text) for text in missing if not others
    ]
    more = f", and {len(others) - _NAMED} more" * (len(others) > _NAMED)
    unchecked = [f"edited waiting places or interlocks ({'; '.join(others[:_NAMED])}{more})"] * bool(others)
    left_to_rotation = not rotation and any(VARIES in row.values() for row in (*own, *rows))
    return faults, unchecked + ["the cells that only the rotation fills"] * left_to_rotation


def _key(row: Cells) -> tuple[object, ...]:
    return _place(row), _read(row["start"]), loosely(row["hoist"])


def _place(row: Cells) -> tuple[str, str]:
    return _read(row.get("cycle", "")), _read(row["transport"])


def _read(text: str) -> str:
    """However a spreadsheet spells its numbers."""
    text = re.sub(r"\d+(?:[.,]\d+)?", lambda found: f"{float(found[0].replace(',', '.')):.3f}", loosely(text))
    return text.replace(" ", "")
