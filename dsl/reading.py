"""What every kind's reader shares: going through statements while collecting faults."""

import re
from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from attrs import evolve

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.lists import NewNames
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
        self.new_names = NewNames()
        # What the statements left out might have declared, and the routes that have lost a step.
        self._lost_words: set[str] = set()
        self._in_doubt: set[Span] = set()
        self._faulty_characters = 0

    def each(self, statements: Iterable[Statement], rule: str, read: Callable[[Node, Terms], T]) -> list[T]:
        """Reads statements on which anything else in the block may depend."""
        return self._each(statements, rule, read, self._lose_words)

    def each_within(self, owner: Statement, rule: str, read: Callable[[Node, Terms], T]) -> list[T]:
        """Reads a body whose faults cast doubt on that body alone."""
        spans = [statement.span.written for statement in (owner, *body_of(owner))]
        return self._each(body_of(owner), rule, read, lambda _: self._in_doubt.update(spans))

    def each_apart(self, owner: Statement, rule: str, read: Callable[[Node, Terms], T]) -> list[T]:
        """Reads a body whose statements do not depend on each other."""
        return self._each(body_of(owner), rule, read, lambda _: self._in_doubt.add(owner.span.written))

    def _each(
        self,
        statements: Iterable[Statement],
        rule: str,
        read: Callable[[Node, Terms], T],
        leave_out: Callable[[Statement], None],
    ) -> list[T]:
        values = []
        for statement in statements:
            try:
                self.screen(rule, statement)
                values.append(read(parse_statement(self.grammar, rule, statement), Terms(statement)))
            except InputError as cause:
                if len(self.faults) < limits.FAULTS:
                    self.faults += [evolve(fault, span=fault.span or statement.span) for fault in cause.faults]
                self._faulty_characters += len(statement.span.text)
                if len(self.faults) >= limits.FAULTS or self._faulty_characters > limits.FAULTY_CHARACTERS:
                    raise InputError(self.faults) from None
                leave_out(statement)
        return values

    def screen(self, rule: str, statement: Statement) -> None:
        """A kind's chance to refuse a statement before it is parsed."""

    def _lose_words(self, statement: Statement) -> None:
        for text in (statement.span.text, statement.span.written.text):
            self._lost_words.update(_words(text) or {text})

    def doubt(self, spans: Iterable[Span | None]) -> None:
        """Notes statements that rely on a body which has lost a statement."""
        self._in_doubt.update(span.written for span in spans if span)

    def once(self, key: str, span: Span) -> None:
        """Notes where a statement that may stand only once was written."""
        if key in self.spans:
            word = key.split(".")[-1].replace("_", " ")
            raise error("duplicate", f"`{word}` is given twice, first on line {self.spans[key].line}", span)
        self.spans[key] = span

    def finish(self, build: Callable[[], T]) -> T:
        """Builds the block, or raises every fault except those that merely follow from a statement left out."""
        self.faults += self.new_names.faults()
        try:
            block = build()
        except InputError as cause:
            raise InputError([*self.faults, *(f for f in cause.faults if not self._follows(f))]) from None
        if self.faults:
            raise InputError(self.faults)
        return block

    def _follows(self, fault: Fault) -> bool:
        if not self.faults or fault.code in ("duplicate", "limit", "type", "ambiguous-name"):
            return False
        if fault.code == "unknown-name" and fault.span:
            return _words(fault.span.text) <= self._lost_words
        if self._lost_words or fault.severity == "warning":
            return True
        return fault.span in self._in_doubt and fault.code not in ("closed", "too-wet")


def _words(text: str) -> set[str]:
    return set(re.findall(r'[^\s:,"“”„]+', text.casefold()))


def body_of(statement: Statement) -> list[Statement]:
    if statement.body is None:
        raise error("syntax", f"`{statement.span.text[:60]}` needs a body in {{ }}", statement.span)
    return statement.body


def no_body(statement: Statement) -> None:
    if statement.body is not None:
        raise error("syntax", f"`{statement.span.text[:60]}` takes no {{ }}", statement.span)
