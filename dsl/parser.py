"""A whole file to its blocks."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, did_you_mean, error, in_source_order
from timeway.dsl.outline import Statement, outline
from timeway.dsl.reading import Block, body_of
from timeway.dsl.syntax import parse_statement
from timeway.dsl.terms import Terms

BlockReader = Callable[[str, Statement], Block]


def parse(
    text: str, file: str, readers: Mapping[str, BlockReader], settings: Mapping[str, Any] | None = None
) -> list[Block]:
    """Raises InputError with every fault found, warnings included, if any is an error. `settings` set parameters."""
    if not isinstance(text, str):
        raise error("type", f"expected text, not {type(text).__name__}")
    if len(text) > limits.FILE_BYTES:
        raise error("limit", f"the text is past the limit of {limits.FILE_BYTES:,} characters", Span(file, 1, 1, 1))
    faults: list[Fault] = []
    blocks = []
    statements = outline(text, file, faults)
    if faults and any(_first_word(statement).casefold() not in (*readers, "param") for statement in statements):
        # A stray brace ended a block early, so neither half of it would make sense.
        raise InputError(faults)
    if settings or "$" in text or any(statement.span.text[:5].casefold() == "param" for statement in statements):
        from timeway.dsl.parameters import filled

        statements = filled(statements, settings or {}, faults)
    for statement in statements:
        try:
            blocks.append(_read_block(statement, readers))
        except InputError as cause:
            faults += cause.faults
            if len(faults) >= limits.FAULTS:
                break
    if faults:
        faults += [fault for block in blocks for fault in block.warnings]
        errors_first = sorted(faults, key=lambda fault: fault.severity != "error")
        raise InputError(in_source_order(errors_first[: limits.FAULTS]))
    return blocks


def _first_word(statement: Statement) -> str:
    return re.split(r'[\s"“”„]', statement.span.text, maxsplit=1)[0] or statement.span.text


def _read_block(statement: Statement, readers: Mapping[str, BlockReader]) -> Block:
    word = _first_word(statement)
    kind = word.casefold()
    if kind not in readers:
        hint = did_you_mean(word, (*readers, "param")) or f"; a block starts with {' or '.join(readers)}"
        raise error("unknown-block", f"unknown kind of block `{word[:40]}`{hint}", statement.part(0, len(word)))
    header = parse_statement(kind, "header", statement)
    body_of(statement)
    return readers[kind](Terms(statement).name(header.children[1]), statement)
