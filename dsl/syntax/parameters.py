"""Named parameters: `param n = 2` outside the blocks, and `$n` within them.

A statement is filled in as text before it is parsed, so no kind of block needs to know of parameters.
"""

import functools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from attrs import define, evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Filled, InputError, Span, did_you_mean, error
from timeway.dsl.fields import plain
from timeway.dsl.names import tidy
from timeway.dsl.syntax.grammar import parsed
from timeway.dsl.syntax.tree import USE, Statement, SyntaxTree, substituted, walk
from timeway.dsl.window import Window

_LENGTHS = {"mm": "0.001", "cm": "0.01", "m": "1", "inch": "0.0254", "inches": "0.0254", "ft": "0.3048"}
_TIMES = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}
_MASSES = {"g": "0.001", "kg": "1", "kgs": "1", "t": "1000", "lb": "0.45359237", "lbs": "0.45359237"}
# Each unit's base unit, and its size in that.
_UNITS: dict[str, tuple[str, Fraction]] = {
    "": ("", Fraction(1)),
    "%": ("%", Fraction(1)),
    **{unit: ("s", Fraction(size)) for unit, size in _TIMES.items()},
    **{unit: ("m", Fraction(size)) for unit, size in _LENGTHS.items()},
    **{unit: ("kg", Fraction(size)) for unit, size in _MASSES.items()},
    **{
        f"{way}/{per}": ("m/s", Fraction(size) / time) for way, size in _LENGTHS.items() for per, time in _TIMES.items()
    },
    **{f"{way}/{per}": ("m/s2", Fraction(size)) for way, size in _LENGTHS.items() for per in ("s2", "s^2", "s²")},
}


class Amount(NamedTuple):
    """A number and its unit as written, which may be none."""

    number: Fraction
    unit: str = ""

    @property
    def base(self) -> str:
        return _UNITS[self.unit.casefold()][0]

    @property
    def scale(self) -> Fraction:
        return _UNITS[self.unit.casefold()][1]

    @property
    def size(self) -> Fraction:
        """In the base unit."""
        return self.number * self.scale

    def __str__(self) -> str:
        digits = f"{float(self.number):z.9f}".rstrip("0").rstrip(".")
        return digits + " " * (self.unit not in ("", "%")) + self.unit


class Interval(NamedTuple):
    """A window as written: its two ends, of which one may be missing, or else a nominal value and its tolerance."""

    first: Amount | None
    second: Amount | None
    around: bool = False


def amount(text: str) -> Amount | None:
    """None unless the text is one number or time."""
    return found if isinstance(found := _quantity(text), Amount) else None


def interval(text: str) -> Interval | None:
    """None unless the text is a window."""
    return found if isinstance(found := _quantity(text), Interval) else None


@functools.lru_cache(maxsize=1024)
def _quantity(text: str) -> Amount | Interval | None:
    if len(text) > limits.NAME_CHARACTERS or not (node := parsed("quantity", text)):
        return None
    first, *second = ends = [_amount(end) if end else None for end in node.children[::2]]
    if not any(ends) or any(end and end.unit.casefold() not in _UNITS for end in ends):
        return None
    return Interval(first, second[0], ".." not in str(node.children[1])) if second else first


def _amount(node: Any) -> Amount:
    if node.data == "clock":
        hours, minutes, seconds = map(Fraction, node.children[0].split(":"))
        return Amount(hours * 3600 + minutes * 60 + seconds, "s")
    number, unit = node.children
    return Amount(Fraction(number.replace("−", "-").strip()), "".join((unit or "").split()))


def unit_of(text: str) -> Amount | None:
    """The part of a number or window that shows its unit, if any does. None for a name."""
    window = interval(text)
    parts = [part for part in (window[:2] if window else [amount(text)]) if part]
    return next((part for part in parts if part.unit), parts[0] if parts else None)


def misfit_of(text: str) -> tuple[str, str] | None:
    """The code and message of a fault, unless the text is one value."""
    if len(text) > limits.NAME_CHARACTERS:
        return "limit", f"a value may have {limits.NAME_CHARACTERS} characters at most"
    if unit_of(text) or parsed("name", text):
        return None
    if comma := re.search(r"\d+,\d+", text):
        return "decimal-comma", f"{comma[0]} has a decimal comma or a thousands separator; write a point, or nothing"
    if re.fullmatch(r"[0-9]+:[0-9]+", text):
        message = f"{text} could be minutes and seconds, or hours and minutes; write 00:{text} or {text}:00"
        return "ambiguous-time", message
    if "$" in text:
        return "syntax", "a value cannot use another parameter"
    found = f"`{text[:40]}` is not one value" if text else "the value is missing"
    return "syntax", f'{found}; write a number, a quantity, a window or a name, as in 2, 0.5 m/s, 60..90 or "Rinse 2"'


Value = str | float | Window


@frozen
class Parameter:
    """As declared. `uses` are the statements that it stands in, as written."""

    name: str
    value: str
    span: Span
    uses: list[Span] = field(factory=list)


def is_declaration(statement: Statement) -> bool:
    return re.match(r"(?i)param(eter)?s?\b", statement.span.text) is not None


def declared(text: str, file: str) -> dict[str, Parameter]:
    """The sound declarations of a text, by their folded names."""
    statements = SyntaxTree(text, file).statements
    found = _Filling([])
    found.declare(statements)
    for statement in walk(statements):
        for name in {use["name"].casefold() for use in USE.finditer(statement.span.text) if use["name"]}:
            if name in found.parameters:
                found.parameters[name].uses.append(statement.span)
    return found.parameters


def filled(statements: Sequence[Statement], settings: Mapping[str, Value], faults: list[Fault]) -> list[Statement]:
    """The blocks, with values in place of parameters. A block that cannot be filled in is left out."""
    filling = _Filling(faults)
    filling.declare(statements)
    filling.apply(settings)
    blocks = [block for each in statements if not is_declaration(each) and (block := filling.fill_block(each))]
    if not faults:
        filling.refuse_idle_settings()
    return blocks


def setting(parameter: Parameter, value: Value) -> str:
    """A value from outside the file, as checked text."""
    text, usual = _as_text(value), unit_of(parameter.value)
    if complaint := misfit_of(text):
        raise error(complaint[0], f"cannot set {parameter.name}: {complaint[1]}")
    given = unit_of(text)
    if usual and given and usual.unit and not given.unit and not (usual.base == "s" and usual.scale == 1):
        meant = f"{text}{' ' * (usual.unit != '%')}{usual.unit}"
        message = f"cannot set {parameter.name}: {text} needs a unit, as in {meant}, since the file's value has one"
        raise error("missing-unit", message, parameter.span)
    return text


def unknown(name: str, parameters: Mapping[str, Parameter], span: Span | None = None) -> Fault:
    names = [parameter.name for parameter in parameters.values()]
    listed = f"; the file has {', '.join(names)}" if 0 < len(names) <= 12 else ""
    advice = did_you_mean(name, names) or listed or f"; declare it outside the blocks, as in `param {name[:40]} = 2`"
    return Fault("unknown-parameter", f"unknown parameter {name[:40]}{advice}", span)


def _as_text(value: Value) -> str:
    if isinstance(value, Window):
        low, high = (end if end is None else _as_text(end) for end in (value.minimum, value.maximum))
        if value.nominal and value.maximum is not None:
            return f"{_as_text(value.nominal)} s +- {_as_text(100 * (value.maximum / value.nominal - 1))}%"
        return f"{low} s.." + (f"{high} s" if high else "")
    number = plain(value)
    if type(number) in (int, float) and abs(number) < 1e15:
        return str(Amount(Fraction(number)))
    if not isinstance(value, str):
        raise error("type", f"a parameter's value is text, a number or a Window, not {value!r:.40}")
    return tidy(value).strip()


@define
class _Filling:
    faults: list[Fault]
    # All by folded name.
    parameters: dict[str, Parameter] = field(factory=dict)
    settings: dict[str, str] = field(factory=dict)
    used: set[str] = field(factory=set)
    lost: set[str] = field(factory=set)  # the words of faulty declarations, whose uses are no new fault
    uses: int = 0
    characters: int = 0

    def declare(self, statements: Iterable[Statement]) -> None:
        for statement in filter(is_declaration, statements):
            if len(self.parameters) == limits.PARAMETERS:
                raise error("limit", f"a file may have {limits.PARAMETERS:,} parameters at most", statement.span)
            try:
                parameter = self._declaration(statement)
                self.parameters[parameter.name.casefold()] = parameter
            except InputError as cause:
                self._tell(*cause.faults)
                self.lost.update(re.findall(r"\w+", statement.span.text.casefold()))

    def _declaration(self, statement: Statement) -> Parameter:
        found = statement.declaration
        if not found or statement.body is not None or len(found[0].text) > limits.NAME_CHARACTERS:
            message = "a parameter is declared as `param name = value`; its name has letters, digits and _"
            raise error("syntax", message, statement.span)
        name, value = found
        if first := self.parameters.get(name.text.casefold()):
            raise error("duplicate", f"parameter {name.text} is declared twice, first on line {first.span.line}", name)
        if complaint := misfit_of(value.text):
            raise error(*complaint, value)
        return Parameter(name.text, value.text, statement.span)

    def apply(self, settings: Mapping[str, Value]) -> None:
        for name, value in settings.items():
            key = folded(name)
            if key in self.settings:
                self._tell(Fault("duplicate", f"parameter {name} is set twice"))
            elif key in self.parameters:
                try:
                    self.settings[key] = setting(self.parameters[key], value)
                except InputError as cause:
                    self._tell(*cause.faults)
            elif key not in self.lost:
                self._tell(unknown(name, self.parameters))

    def fill_block(self, written: Statement) -> Statement | None:
        """A copy, so that the tree stays as written. None if some parameter in it has no value."""
        names: set[str] = set()
        block = evolve(self._fill(written, names))
        self.used |= names
        if settings := {self.parameters[key].name: value for key, value in self.settings.items() if key in names}:
            source = block.span.source
            uses = source.uses if isinstance(source, Filled) else ()
            block.span = Filled(block.span.text, block.span.written, uses, settings).span()
        return block if names <= self.parameters.keys() else None

    def _fill(self, statement: Statement, names: set[str]) -> Statement:
        span = statement.span
        if "$" in span.text and (text := substituted(span, lambda use: self._meaning(use, statement, names))).uses:
            self._count(span, characters=len(text))
            span = text.span()
        body = statement.body and [self._fill(each, names) for each in statement.body]
        return evolve(statement, span=span, body=body) if body or span is not statement.span else statement

    def _meaning(self, use: re.Match[str], statement: Statement, names: set[str]) -> tuple[str, str | None]:
        self._count(statement.span, uses=1)
        key = use["name"].casefold()
        within_word = use.start() > 0 and re.match(r"\w", use.string[use.start() - 1])
        if key in self.parameters and not within_word:
            names.add(key)
            return self.parameters[key].name, self.settings.get(key, self.parameters[key].value)
        if key in self.parameters or not within_word:  # else it is a name such as US$
            self._refuse_use(use["name"], statement.part(*use.span()))
            names.add("" if within_word else key)
        return "", None

    def _refuse_use(self, name: str, span: Span) -> None:
        if name.casefold() in self.parameters:
            self._tell(Fault("syntax", f"${name} cannot be part of a word; put a space before it", span))
        elif not name:
            self._tell(Fault("syntax", "a parameter's name must follow the $, as in $speed", span))
        elif name.casefold() not in self.lost:
            self._tell(unknown(name, self.parameters, span))

    def _count(self, span: Span, uses: int = 0, characters: int = 0) -> None:
        self.uses += uses
        self.characters += characters
        if self.uses > limits.PARAMETER_USES:
            raise error("limit", f"a file may use parameters {limits.PARAMETER_USES:,} times at most", span)
        if characters > limits.STATEMENT_CHARACTERS or self.characters > limits.FILE_BYTES:
            raise error("limit", "with its parameters filled in, this is past the limit on size", span)

    def refuse_idle_settings(self) -> None:
        """Setting a parameter that nothing uses would quietly change nothing."""
        others = [self.parameters[key].name for key in self.used]
        for parameter in (self.parameters[key] for key in self.settings if key not in self.used):
            advice = did_you_mean(parameter.name, others) or f"; write ${parameter.name} where its value belongs"
            message = f"parameter {parameter.name} is set, but no block uses it{advice}"
            self._tell(Fault("unused-parameter", message, parameter.span))

    def _tell(self, *faults: Fault) -> None:
        self.faults += faults
        if len(self.faults) >= limits.FAULTS:
            raise InputError(self.faults)


def folded(name: str) -> str:
    """A name from outside the file, as it is looked up."""
    return unicodedata.normalize("NFC", str(name)).strip().removeprefix("$").casefold()
