"""Named parameters: `param n = 2` outside the blocks, and `$n` within them.

A statement is filled in as text before it is parsed, so no kind of block needs to know of parameters.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from attrs import define, field, frozen

from timeway.dsl import limits, values
from timeway.dsl.faults import Fault, Filled, InputError, Span, Use, did_you_mean, error
from timeway.dsl.fields import plain
from timeway.dsl.lookalikes import QUOTED, tidy
from timeway.dsl.outline import Statement, outline
from timeway.dsl.window import Window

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
    text, usual = _as_text(value), values.unit_of(parameter.value)
    if complaint := values.complaint(text):
        raise error(complaint[0], f"cannot set {parameter.name}: {complaint[1]}")
    given = values.unit_of(text)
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
        return str(values.Amount(Fraction(number)))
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
        if complaint := values.complaint(found["value"]):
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
