"""What is wrong with a description, and where."""

import difflib
import heapq
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

from attrs import evolve, field, frozen

_EXCERPT_WIDTH = 160


@frozen
class Span:
    """A stretch of one source line. Lines and columns count from 1; `end_column` is just past the end."""

    file: str
    line: int
    column: int
    end_column: int
    source: str = field(default="", repr=False)

    @property
    def text(self) -> str:
        return self.source[self.column - 1 : self.end_column - 1]

    @property
    def written(self) -> "Span":
        """The same stretch in the file, where parameters have been filled in since."""
        return self.source.locate(self) if isinstance(self.source, Filled) else self

    def narrowed(self, word: str) -> "Span":
        """The part that spells `word`, if there is one; whole words are preferred."""
        text = self.text
        at = f" {text} ".replace(",", " ").replace(":", " ").find(f" {word} ")
        at = at if at >= 0 else text.find(word)
        return self if at < 0 else evolve(self, column=self.column + at, end_column=self.column + at + len(word))

    def excerpt(self) -> str:
        """The source line with carets under the span."""
        first = max(0, self.column - _EXCERPT_WIDTH // 2) if len(self.source) > _EXCERPT_WIDTH else 0
        shown = printable(self.source[first : first + _EXCERPT_WIDTH])
        before, marked = shown[: self.column - 1 - first], shown[self.column - 1 - first : self.end_column - 1 - first]
        gutter = " " * len(str(self.line))
        return f" {self.line} | {shown}\n {gutter} | {' ' * _width(before)}{'^' * max(1, _width(marked))}"


class Use(NamedTuple):
    """`$name` from `start` to `end` of a statement as written, and where its `value` begins once filled in."""

    name: str
    value: str
    start: int
    end: int
    filled_start: int


class Filled(str):
    """A statement's text with values in place of its parameters. As a span's `source`, it leads back to the file.

    A block's first line also has the block's `settings`, the values that were set from outside the file.
    """

    origin: Span
    uses: tuple[Use, ...]
    settings: Mapping[str, str]

    def __new__(cls, text: str, origin: Span, uses: tuple[Use, ...], settings: Mapping[str, str]) -> "Filled":
        filled = super().__new__(cls, text)
        filled.origin, filled.uses, filled.settings = origin, uses, settings
        return filled

    def __getnewargs__(self) -> Any:
        return str(self), self.origin, self.uses, self.settings

    def span(self) -> Span:
        return Span(self.origin.file, self.origin.line, 1, len(self) + 1, self)

    def locate(self, span: Span) -> Span:
        """Any part of a value stands for the whole of its `$name`."""
        start, end = self._as_written(span.column - 1)[0], self._as_written(span.end_column - 2)[1]
        return evolve(self.origin, column=self.origin.column + start, end_column=self.origin.column + end)

    def _as_written(self, at: int) -> tuple[int, int]:
        use = next((use for use in reversed(self.uses) if use.filled_start <= at), None)
        if use is None:
            return at, at + 1
        past = at - use.filled_start - len(use.value)
        return (use.start, use.end) if past < 0 else (use.end + past, use.end + past + 1)

    def wording(self) -> str:
        named = [*{**{use.name: use.value for use in self.uses}, **self.settings}.items()]
        return ", ".join([f"${name} = {value}" for name, value in named[:6]] + ["..."] * (len(named) > 6))


@frozen
class Fault:
    """One error or warning. `span` is None for objects built in Python."""

    code: str
    message: str
    span: Span | None = None
    severity: Literal["error", "warning"] = "error"

    def __attrs_post_init__(self) -> None:
        if self.span and isinstance(self.span.source, Filled):
            object.__setattr__(self, "message", f"{self.message} (with {self.span.source.wording()})")
            object.__setattr__(self, "span", self.span.written)

    def __str__(self) -> str:
        head = f"{self.severity}: {printable(self.message)}"
        if self.span is None:
            return head
        head = f"{printable(self.span.file)}:{self.span.line}:{self.span.column}: {head}"
        return f"{head}\n{self.span.excerpt()}" if self.span.source else head


class InputError(ValueError):
    """A description, stored result or request that cannot be used. `faults` lists every cause found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def error(code: str, message: str, span: Span | None = None) -> InputError:
    return InputError([Fault(code, message, span)])


def warning(code: str, message: str, span: Span | None = None) -> Fault:
    return Fault(code, message, span, "warning")


def in_source_order(faults: Iterable[Fault]) -> list[Fault]:
    return sorted(dict.fromkeys(faults), key=lambda f: (f.span.line, f.span.column) if f.span else (0, 0))


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The tail of a message that suggests the nearest known word, or nothing."""
    word, folded = word.casefold()[:80], {name.casefold()[:80]: name for name in known}
    likely = list(folded)
    if len(likely) > 40:  # difflib is slow, so it sees only the words that share most pairs of letters with this one
        pairs = {f" {word} "[at : at + 2] for at in range(len(word) + 1)}
        likely = heapq.nlargest(8, likely, key=lambda name: 4 * sum(map(f" {name} ".__contains__, pairs)) - len(name))
    close = difflib.get_close_matches(word, likely, n=1)
    return f"; did you mean {folded[close[0]]}?" if close else ""


def printable(text: str) -> str:
    """Users' text with control characters blanked, so that it cannot drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _width(text: str) -> int:
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in spacing)
