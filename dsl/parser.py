"""A whole file to its blocks."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeVar

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, did_you_mean, error, in_source_order
from timeway.dsl.reading import Block, body_of
from timeway.dsl.syntax.statement import parse_statement
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement, SyntaxTree

T = TypeVar("T")
U = TypeVar("U")


class BlockReader(Protocol):
    def screen(self, name: str, statement: Statement) -> None:
        """Refuses a block that a quick count shows to be past a limit."""

    def read(self, name: str, statement: Statement) -> Block: ...


def parse(
    text: str | SyntaxTree, file: str, readers: Mapping[str, BlockReader], settings: Mapping[str, Any] | None = None
) -> list[Block]:
    """Raises InputError with every fault found, warnings included, if any is an error. `settings` set parameters."""
    tree = text if isinstance(text, SyntaxTree) else SyntaxTree(text, file)
    statements, faults = tree.statements, list(tree.faults)
    if faults and any(statement.first_word.casefold() not in (*readers, "param") for statement in statements):
        # A stray brace ended a block early, so neither half of it would make sense.
        raise InputError(faults)
    if settings or "$" in tree.text or any(each.span.text[:5].casefold() == "param" for each in statements):
        from timeway.dsl.syntax.parameters import filled

        statements = filled(statements, settings or {}, faults)
    # Every block is screened before any is read, so that one past a limit is refused without a wait.
    screened = _each(statements, lambda statement: _screened(statement, readers), faults)
    is_too_big = any(fault.code == "limit" for fault in faults)
    blocks = [] if is_too_big else _each(screened, lambda read: read(), faults)
    if faults:
        faults += [fault for block in blocks for fault in block.warnings]
        errors_first = sorted(faults, key=lambda fault: fault.severity != "error")
        raise InputError(in_source_order(errors_first[: limits.FAULTS]))
    if not blocks:
        raise error("empty", "there is no block here; one starts like `line Zinc {`", Span(file, 1, 1, 1))
    return blocks


def _each(parts: Iterable[T], work: Callable[[T], U], faults: list[Fault]) -> list[U]:
    done = []
    for part in parts:
        if len(faults) >= limits.FAULTS:
            break
        try:
            done.append(work(part))
        except InputError as cause:
            faults += cause.faults
    return done


def _screened(statement: Statement, readers: Mapping[str, BlockReader]) -> Callable[[], Block]:
    word = statement.first_word
    kind = word.casefold()
    if kind not in readers:
        hint = did_you_mean(word, (*readers, "param")) or f"; a block starts with {' or '.join(readers)}"
        raise error("unknown-block", f"unknown kind of block `{word[:40]}`{hint}", statement.part(0, len(word)))
    header = parse_statement(kind, "header", statement)
    body_of(statement)
    name = Terms(statement).name(header.children[1])
    readers[kind].screen(name[: limits.NAME_CHARACTERS], statement)
    return lambda: readers[kind].read(name, statement)
