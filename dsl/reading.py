"""What every kind's reader shares: going through statements while collecting faults."""

import re
from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.outline import Statement
from timeway.dsl.syntax import Node, parse_statement
from timeway.dsl.terms import Terms

T = TypeVar("T")


class Block(Protocol):
    """A checked description of any kind."""

    @property
    def kind(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def warnings(self) -> tuple[Fault, ...]: ...


class Reading:
    """The reading of one block. A statement with a fault is left out, and the rest is still checked."""

    def __init__(self, grammar: str) -> None:
        self.grammar = grammar
        self.faults: list[Fault] = []
        self.spans: dict[str, Span] = {}
        self._lost_words: set[str] = set()

    def each(self, statements: Iterable[Statement], rule: str, read: Callable[[Node, Terms], T]) -> list[T]:
        values = []
        for statement in statements:
            try:
                values.append(read(parse_statement(self.grammar, rule, statement), Terms(statement)))
            except InputError as cause:
                self.faults += cause.faults
                self._lost_words.update(re.findall(r'[^\s:,"]+', statement.span.text.casefold()))
                if len(self.faults) >= limits.FAULTS:
                    raise InputError(self.faults) from None
        return values

    def once(self, key: str, span: Span) -> None:
        """Notes where a statement that may stand only once was written."""
        if key in self.spans:
            word = key.split(".")[-1].replace("_", " ")
            raise error("duplicate", f"`{word}` is given twice, first on line {self.spans[key].line}", span)
        self.spans[key] = span

    def finish(self, build: Callable[[], T]) -> T:
        """Builds the block, or raises every fault except those that merely follow from a statement left out."""
        try:
            block = build()
        except InputError as cause:
            raise InputError([*self.faults, *(f for f in cause.faults if not self._follows(f))]) from None
        if self.faults:
            raise InputError(self.faults)
        return block

    def _follows(self, fault: Fault) -> bool:
        if not self.faults or fault.code == "duplicate":
            return False
        if fault.code == "unknown-name" and fault.span:
            return set(fault.span.text.casefold().split()) <= self._lost_words
        return fault.code not in ("limit", "range", "type", "ambiguous-name")


def body_of(statement: Statement) -> list[Statement]:
    if statement.body is None:
        raise error("syntax", f"`{statement.span.text}` needs a body in {{ }}", statement.span)
    return statement.body


def no_body(statement: Statement) -> None:
    if statement.body is not None:
        raise error("syntax", f"`{statement.span.text}` takes no {{ }}", statement.span)
