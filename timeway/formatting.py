"""Blocks and text to text in the standard style."""

from collections import Counter

from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.format.formatter import laid_out
from timeway.dsl.parser import parse
from timeway.dsl.reading import Block
from timeway.dsl.syntax.tree import LINE_END, SyntaxTree
from timeway.kinds import KINDS, kind_of

_OF_SYNTAX = ("syntax", "unknown-block", "decimal-comma", "limit")
_CHANGED = "in the standard style this file would not read the same; please report it"


def dumps(block: Block) -> str:
    """The text of a block, without what is at its default. `parse` reads it back as an equal block."""
    return laid_out(SyntaxTree(kind_of(block).write(block), "<dumps>", KINDS, strict=False))


def formatted(text: str, file: str) -> str:
    """The text in the standard style, with the line ending that it uses most.

    Raises InputError if it has a syntax error, or would not read as before. Other faults stay as they are.
    """
    tree = SyntaxTree(text, file, KINDS)
    blocks, faults = read(tree, file)
    if refused := [fault for fault in faults if fault.code in _OF_SYNTAX]:
        raise InputError(refused)
    try:
        styled = laid_out(tree)
    except InputError as cause:  # the parser has better words for it
        raise InputError([fault for fault in faults if fault.severity == "error"] or cause.faults) from None
    endings = Counter(ending for ending in LINE_END.findall(text) if ending.isascii())
    if endings:
        styled = styled.replace("\n", endings.most_common(1)[0][0])
    styled = "\ufeff" * text.startswith("\ufeff") + styled
    if styled != text:
        blocks_after, faults_after = read(styled, file)
        if blocks_after != blocks or _codes(faults_after) != _codes(faults):
            raise error("conflict", _CHANGED, Span(file, 1, 1, 1)) if blocks else InputError(faults)
    return styled


def read(text: str | SyntaxTree, file: str) -> tuple[list[Block], list[Fault]]:
    """The blocks, if the text is sound, and its errors and warnings."""
    try:
        blocks = parse(text, file, KINDS)
    except InputError as cause:
        return [], list(cause.faults)
    return blocks, [fault for block in blocks for fault in block.warnings]


def _codes(faults: list[Fault]) -> Counter[str]:
    return Counter(fault.code for fault in faults)
