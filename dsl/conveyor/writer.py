"""A Conveyor as text."""

from timeway.dsl.conveyor.block import Conveyor
from timeway.dsl.lists import spelt
from timeway.dsl.writing import braced, compact, quoted, rows


def write_conveyor(conveyor: Conveyor) -> str:
    lines = list(rows(spelt(conveyor.pallets, "grip|window")))
    pallets = f"pallets {lines[0]}" if len(lines) == 1 else braced("pallets", lines)
    return compact(f"conveyor {quoted(conveyor.name)}", [pallets, f"grip {conveyor.grip}", f"window {conveyor.window}"])
