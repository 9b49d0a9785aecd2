"""Blocks and text to text in the standard style."""

from collections import Counter

from timeway.api import parse
from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.formatter import laid_out
from timeway.dsl.listing import LINE_END
from timeway.dsl.reading import Block
from timeway.kinds import KINDS, kind_of

_OF_SYNTAX = ("syntax", "unknown-block", "decimal-comma", "limit")


def dumps(block: Block) -> str:
    """The text of a block, without what is at its default. `parse` reads it back as an equal block."""
    return laid_out(kind_of(block).write(block), "<dumps>", KINDS)


def formatted(text: str, file: str) -> str:
    """The text in the standard style, with the line ending that it uses most.

    Raises InputError if it has a syntax error, or would not read as before. Other faults stay as they are.
    """
    blocks, faults = _meaning(text, file)
    if refused := [fault for fault in faults if fault.code in _OF_SYNTAX]:
        raise InputError(refused)
    styled = laid_out(text, file, KINDS)
    endings = Counter(ending for ending in LINE_END.findall(text) if ending.isascii())
    if endings:
        styled = styled.replace("\n", endings.most_common(1)[0][0])
    if styled != text:
        blocks_after, faults_after = _meaning(styled, file)
        if blocks_after != blocks or _codes(faults_after) != _codes(faults):
            raise InputError(faults) if faults else error("conflict", _CHANGED, Span(file, 1, 1, 1))
    return styled


_CHANGED = "in the standard style this file would not read the same; please report it"


def _meaning(text: str, file: str) -> tuple[list[Block], list[Fault]]:
    try:
        return parse(text, file=file), []
    except InputError as cause:
        return [], list(cause.faults)


def _codes(faults: list[Fault]) -> Counter[str]:
    return Counter(fault.code for fault in faults)
