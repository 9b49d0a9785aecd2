"""Named parameters: `param n = 2` outside the blocks, and `$n` within them.

A statement is filled in as text before it is parsed, so no kind of block needs to know of parameters.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from attrs import define, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Filled, InputError, Span, Use, did_you_mean, error
from timeway.dsl.fields import plain
from timeway.dsl.lookalikes import QUOTED, tidy
from timeway.dsl.syntax.outline import Statement, outline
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

_AMOUNT = re.compile(r"([-−]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+))\s*([^\d.].*)?")
_CLOCK = re.compile(r"([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:\.[0-9]+)?)")
_NAME = re.compile(rf'\w[^\s{{}};:,#"“”„$]*|{QUOTED}')
_JOINT = re.compile(r"\s*(\.\.|\+/?-|±)\s*")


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
    if len(text) > limits.NAME_CHARACTERS:
        return None
    if clock := _CLOCK.fullmatch(text):
        return Amount(sum(Fraction(part) * size for part, size in zip(clock.groups(), (3600, 60, 1))) + Fraction(), "s")
    found = _AMOUNT.fullmatch(text)
    if found and (unit := re.sub(r"\s*/\s*", "/", found[2] or "")).casefold() in _UNITS:
        return Amount(Fraction(found[1].replace("−", "-")), unit)
    return None


def interval(text: str) -> Interval | None:
    parts = _JOINT.split(text) if len(text) <= limits.NAME_CHARACTERS else []
    if len(parts) != 3:
        return None
    first, second, around = amount(parts[0]), amount(parts[2]), parts[1] != ".."
    if (parts[0] and not first) or (parts[2] and not second) or not (all if around else any)((first, second)):
        return None
    return Interval(first, second, around)


def unit_of(text: str) -> Amount | None:
    """The part of a number or window that shows its unit, if any does. None for a name."""
    window = interval(text)
    parts = [part for part in (window[:2] if window else [amount(text)]) if part]
    return next((part for part in parts if part.unit), parts[0] if parts else None)


def misfit_of(text: str) -> tuple[str, str] | None:
    """The code and message of a fault, unless the text is one value."""
    if len(text) > limits.NAME_CHARACTERS:
        return "limit", f"a value may have {limits.NAME_CHARACTERS} characters at most"
    if unit_of(text) or _NAME.fullmatch(text):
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

DECLARATION = re.compile(r"(?is)param\s+(?P<name>[^\W\d]\w*)\s*=\s*(?P<value>.*)")
# Quoted text matches too, with no `name`, so that a $ inside it is passed over.
USE = re.compile(rf"{QUOTED}|\$(?P<name>\w*)")
_KEYWORD = re.compile(r"(?i)param(eter)?s?\b")


@frozen
class Parameter:
    """As declared. `uses` are the statements that it stands in, as written."""

    name: str
    value: str
    span: Span
    uses: list[Span] = field(factory=list)


def is_declaration(statement: Statement) -> bool:
    return _KEYWORD.match(statement.span.text) is not None


def walk(statements: Iterable[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from walk(statement.body or ())


def declared(text: str, file: str) -> dict[str, Parameter]:
    """The sound declarations of a text, by their folded names."""
    statements = outline(text.removeprefix("\ufeff"), file, [])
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
    blocks = [block for block in statements if not is_declaration(block) and filling.fill_block(block)]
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
        found = DECLARATION.fullmatch(statement.span.text)
        if not found or statement.body is not None or len(found["name"]) > limits.NAME_CHARACTERS:
            message = "a parameter is declared as `param name = value`; its name has letters, digits and _"
            raise error("syntax", message, statement.span)
        name = found["name"]
        if first := self.parameters.get(name.casefold()):
            message = f"parameter {name} is declared twice, first on line {first.span.line}"
            raise error("duplicate", message, statement.part(*found.span("name")))
        if complaint := misfit_of(found["value"]):
            raise error(*complaint, statement.part(*found.span("value")))
        return Parameter(name, found["value"], statement.span)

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

    def fill_block(self, block: Statement) -> bool:
        """False if some parameter in it has no value."""
        names: set[str] = set()
        for statement in walk([block]):
            if "$" in statement.span.text:
                names |= self._fill(statement)
        self.used |= names
        if settings := {self.parameters[key].name: value for key, value in self.settings.items() if key in names}:
            source = block.span.source
            uses = source.uses if isinstance(source, Filled) else ()
            block.span = Filled(block.span.text, block.span.written, uses, settings).span()
        return names <= self.parameters.keys()

    def _fill(self, statement: Statement) -> set[str]:
        text, uses, names = statement.span.text, [], []
        pieces, taken, growth = [], 0, 0
        for use in USE.finditer(text):
            if use["name"] is None:
                continue
            self._count(statement.span, uses=1)
            start, end = use.span()
            key = use["name"].casefold()
            within_word = start > 0 and re.match(r"\w", text[start - 1])
            if within_word and key not in self.parameters:
                continue  # a name such as US$
            if within_word or key not in self.parameters:
                self._refuse_use(use["name"], statement.part(start, end))
                names.append("" if within_word else key)
                continue
            value = self.settings.get(key, self.parameters[key].value)
            uses.append(Use(self.parameters[key].name, value, start, end, start + growth))
            pieces += [text[taken:start], value]
            taken, growth = end, growth + len(value) - (end - start)
            names.append(key)
        if uses:
            self._count(statement.span, characters=len(text) + growth)
            statement.span = Filled("".join([*pieces, text[taken:]]), statement.span, tuple(uses), {}).span()
        return set(names)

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
