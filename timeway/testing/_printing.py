"""Hypothesis prints a failing block as its .hsp text, inside a call that can be pasted into a test."""

from typing import Any

from timeway.dsl.reading import Block
from timeway.kinds import KINDS


def print_as_text(kind: str) -> None:
    KINDS[kind].block_class._repr_pretty_ = _as_text  # type: ignore[attr-defined]


def _as_text(block: Block, printer: Any, _is_recursive: bool) -> None:
    from timeway.formatting import dumps

    text = dumps(block).replace("\\", "\\\\").replace("'''", r"\'\'\'")
    printer.text("timeway.parse('''")
    for line in (*text.splitlines(), "''')[0]"):
        printer.break_()
        printer.text(line)
