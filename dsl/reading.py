"""What every kind's reader shares: going through statements while collecting faults, and counting them beforehand.

A count may fall short, but never runs over: the objects check the same limits exactly.

Nothing else says which names exist, so a count or a stray word in such a list would pass for one more name.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeVar

from attrs import evolve, fields_dict

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.names import QUOTED
from timeway.dsl.syntax.statement import Node, parse_statement
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.writing import quoted

# How many there are, the most there may be, what they are, and where.
Size = tuple[int, int, str, Span | None]

_KEYWORD = re.compile(r"\w{0,20}")
_QUOTED = re.compile(QUOTED)
_COUNT = re.compile(r"(?<![^\s,])[0-9]++\s++of(?!\S)", re.IGNORECASE)


def by_keyword(statements: Iterable[Statement]) -> defaultdict[str, list[Statement]]:
    found = defaultdict(list)
    for statement in statements:
        word = _KEYWORD.match(statement.span.text)
        found[word[0].casefold() if word else ""].append(statement)
    return found


def inside(owners: Iterable[Statement]) -> list[Statement]:
    return [statement for owner in owners for statement in owner.body or ()]


def unquoted(statement: Statement) -> str:
    """Its text, with each quoted name as one short word."""
    return _QUOTED.sub(" _ ", statement.span.text)


def words_in(text: str) -> list[str]:
    return text.replace(",", " ").split()


def listed(statement: Statement) -> list[str]:
    """The words after its colon."""
    return words_in(unquoted(statement).partition(":")[2])


def named(statements: Iterable[Statement]) -> int:
    """How many words follow their keywords."""
    return sum(len(words_in(unquoted(statement))) - 1 for statement in statements)


def counted(statements: Iterable[Statement]) -> int:
    """How many entries they list at least, with their keywords. `3 of A` is one."""
    return sum(len(words_in(_COUNT.sub(" ", unquoted(statement)))) for statement in statements)


def check(subject: str, sizes: Iterable[Size]) -> None:
    for size, limit, what, span in sizes:
        if size > limit:
            raise error("limit", f"{subject} has {size:,} {what}; the limit is {limit:,}", span)


T = TypeVar("T")

_PLAIN_ROW = re.compile(
    r'(?:(\w[^\s{};:,#"“”„]*+)|"([^"\\]*+)")\s*+:((?:\s*+[0-9]{1,15}+(?:\.[0-9]{1,9}+)?+(?:,?\s|$))*+)'
)


def plain_row(statement: Statement, build: Callable[..., T]) -> T | None:
    """`build(name, numbers, span=...)`, or None for a row that is unusual or faulty, which the grammar then reads."""
    match = _PLAIN_ROW.fullmatch(statement.span.text)
    if match is None or statement.body is not None:
        return None
    words = match[3].replace(",", " ").split()
    numbers = list(map(_decimal if "." in match[3] else int, words))
    try:
        return build(match[1] or match[2], numbers, span=statement.span)
    except InputError:
        return None


def _decimal(word: str) -> float:
    number = float(word)
    return int(number) if number.is_integer() else number


class Block(Protocol):
    """A checked description of any kind: its `kind`, such as "line", its `name`, and any `warnings` about it."""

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


def checked(sort: Any, key: str, value: T) -> T:
    """A field's value, checked as it is read, so that one bad value does not hide the next."""
    if (attribute := fields_dict(sort)[key]).validator:
        attribute.validator(None, attribute, value)
    return value


def body_of(statement: Statement) -> list[Statement]:
    if statement.body is None:
        raise error("syntax", f"`{statement.span.text[:60]}` needs a body in {{ }}", statement.span)
    return statement.body


def no_body(statement: Statement) -> None:
    if statement.body is not None:
        raise error("syntax", f"`{statement.span.text[:60]}` takes no {{ }}", statement.span)


# A letter for each sort of bare word. Any other name is a `w`, and one with its count is a `c`.
_SORT = re.compile(
    r"(?P<n>[1-9][0-9]?)|(?P<N>[1-9][0-9]{2,3})|(?P<x>[xX])|(?P<b>[0-9]+[x×*])|(?P<a>x[0-9]+)"
    r"|(?P<o>(?i:of))|(?P<l>and|then|times|to|thru|through)"
    r"|(?P<g>[0-9]+(?:[×*][^\W\d]|x[A-Z]).*|.*[^\W\d][×*][0-9]+)|(?P<r>.*\w(?:\.\.+|->|→)\w.*)"
)
# Where a sort stands as no name would. `!` starts a list that has commas, and `.` ends every list.
_STRAY = re.compile(
    r"(?<=[nNw])[xo](?=[nN])|(?<=[nN])[xo](?=w)|(?<=w)o(?=w)|(?<=.)(?<!!)l(?=[^,.])|[gr]"
    r"|b(?=w)|(?<=w)a"  # 3x Milk; Milk x3
    r"|(?<=[!,])[nN](?=w[,.])|(?<=[!,]w)[nN](?=[,.])"  # 3 Milk, Cream; Milk 3, Cream
)
_PAIRS = re.compile(r"c*+(?:nwc*+)++\.")  # 3 Milk 2 Cream


class NewNames:
    """A block's lists. A word that looks out of place is refused, unless the block uses it as a name elsewhere."""

    def __init__(self) -> None:
        self._shown: set[str] = set()
        self._strays: list[list[tuple[str, Fault]]] = []

    def counted(self, terms: Terms, entries: Sequence[Sequence[Any]]) -> list[tuple[str, int]]:
        """Each name with its count, from a count token or None and a name token each."""
        self._note(terms, entries, "list only names, or counts as in `3 of A`")
        return [(terms.name(name), 1 if count is None else _count(terms, count)) for count, name, *_ in entries]

    def plain(self, terms: Terms, names: Sequence[Any]) -> None:
        """Notes a list in which each name stands once."""
        self._note(terms, [(None, name) for name in names], "list only names, each once, as in `A1 A2 B`")

    def used(self, names: Iterable[str]) -> None:
        """Notes names from places where nothing but a name can stand."""
        self._shown.update(map(_family, set(names)))

    def faults(self) -> list[Fault]:
        """One for each list at most."""
        unsettled = ([fault for family, fault in strays if family not in self._shown] for strays in self._strays)
        return [faults[0] for faults in unsettled if faults][: limits.FAULTS]

    def _note(self, terms: Terms, entries: Sequence[Sequence[Any]], advice: str) -> None:
        text, shape, names, end = terms.statement.span.text, [], {}, 0
        for count, name, *_ in entries:
            if end and "," in text[end : (count or name).start_pos]:
                shape.append(",")
            names[len(shape)], end = name, name.end_pos
            shape.append("c" if count else _sort(name))
        lead = "!" * ("," in shape)
        written = lead + "".join(shape) + "."
        strays = re.finditer("n", written) if _PAIRS.fullmatch(written) else _STRAY.finditer(written)
        doubted = {_family(name): name for name in reversed([names[s.start() - len(lead)] for s in strays])}
        if doubted:
            self._strays.append([(family, _refusal(terms, doubted[family], advice)) for family in doubted][::-1])
        else:
            self.used(map(terms.name, names.values()))


def _refusal(terms: Terms, name: Any, advice: str) -> Fault:
    message = f'`{name[:40]}` would be read as a name; {advice}. If it is a name, write "{name[:40]}"'
    return Fault("ambiguous-name", message, terms.span(name))


def _sort(word: str) -> str:
    found = _SORT.fullmatch(word) if word[:1] not in '"“”„' else None
    return (found and found.lastgroup) or "w"


def _family(name: str) -> str:
    """Where 4 is a product, 3 may well be one too."""
    sort = _sort(name)
    return f" {sort}" if sort in "nNab" else name.casefold()


def _count(terms: Terms, count: Any) -> int:
    before = terms.statement.span.text[max(0, count.start_pos - 2) : count.start_pos]
    if re.fullmatch("[0-9],", before) or re.fullmatch("0[0-9][0-9]", count):
        message = "a count is a whole number with no separator, as in `1000 of A`; after a name, put a space"
        raise error("decimal-comma", message, terms.span(count))
    if not count.isdecimal():
        raise error("range", f"a count must be a whole number, not {count[:40]}", terms.span(count))
    return int(count.lstrip("0")[:18] or 0)


def spelt(names: Iterable[str], misread: str = "") -> list[str]:
    """For writing: with quotes around whatever might look out of place."""
    sorts = [(name, _sort(name)) for name in names]
    plain = "w" if any(sort not in "nN" for _, sort in sorts) else "nN"
    return [quoted(name, misread if sort in plain else ".*") for name, sort in sorts]
