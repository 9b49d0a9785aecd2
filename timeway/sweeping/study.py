"""What a sweep is to solve, checked before any of it starts."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Literal, cast, get_args

from attrs import evolve, frozen

from timeway import api
from timeway.dsl.faults import Fault, InputError, Span, did_you_mean, error
from timeway.dsl.fields import plain
from timeway.dsl.line.block import Line
from timeway.dsl.names import QUOTED
from timeway.dsl.reading import Block
from timeway.dsl.syntax.parameters import (
    Amount,
    Parameter,
    Value,
    amount,
    declared,
    folded,
    interval,
    setting,
    unit_of,
    unknown,
)
from timeway.dsl.syntax.tree import USE
from timeway.engine.control import Options
from timeway.kinds import kind_of, settings_of
from timeway.sweeping import equipment
from timeway.sweeping.cases import Job, Point

CASES = 10_000

_ITEM = re.compile(rf"(?:{QUOTED}|[^,])+")
_STEP = re.compile(r"(?i)(?<![^\W\d])step(?![^\W\d])")

Choice = Literal["lower", "higher", "narrower", "wider", "any", "apart"]
Direction = Literal[Choice, "mix"]

MEANINGS: dict[Direction, str] = {
    "lower": "lower is cheaper",
    "higher": "higher is cheaper",
    "narrower": "a window inside another is cheaper",
    "wider": "a window around another is cheaper",
    "any": "all values cost the same",
    "apart": "only equal values are compared",
    "mix": "only mixes in the same proportions are compared, and the smaller is cheaper",
}
# What a value's low and high ends count for in its cost.
_SIGNS = {"lower": (1, 1), "mix": (1, 1), "higher": (-1, -1), "narrower": (-1, 1), "wider": (1, -1), "any": (0, 0)}

_RECIPE_FOLLOWS = r'\s*[x×*]?\s*(?!in\s+order\b|every\s)[\w"“„$]'
# By kind of block: how the text before a use ends, how the text after starts, and the direction. The first fit counts.
_USES: dict[str, Sequence[tuple[str, str, Direction]]] = {
    "line": (
        (r"\s(down|every)\s.*", "", "apart"),
        (r"\b(hoists|slots|carriers|count|speed|acceleration)\s+", "", "lower"),
        (r"^(cycle|\S+\s+cycles?\s+of)(\s+|\s.*,\s*)", _RECIPE_FOLLOWS, "mix"),
        (r":\s*", r"\s*[x×*]\s|\s+(?!(s|sec|min|h)\b)[^\W\d]", "mix"),
        (r"(\.\.|\+/?-|±)\s*", "", "lower"),
        ("", r"\s*[a-z]*\s*\.\.", "higher"),
        (r"\b(lift|lower|drip|lid|pickup|release|carry|empty|loaded|ride|return|margin|clearance)\s+", "", "higher"),
    ),
    "conveyor": ((r"^(grip|window|wait\s+at\s+most)\s+", "", "lower"),),
    "warehouse": ((r"\b(speed|acceleration)\s+", "", "lower"), (r"^(across|along|up|handling)\s+", "", "higher")),
}

_VARIED = 12
_NOWHERE = cast("Span", None)  # a part of the plant is varied as a parameter that no text declares


def values_of(parameter: Parameter, wanted: str | Iterable[Value]) -> list[str]:
    """Text is a list with ranges. Any other iterable holds the values themselves. A repeated value counts once."""
    if not isinstance(wanted, Iterable):
        raise TypeError(f"vary takes text or a list for {parameter.name}, not {type(wanted).__name__}")
    given = list(islice(_listed(parameter, wanted) if isinstance(wanted, str) else wanted, CASES + 1))
    if len(given) > CASES:
        raise error("limit", f"{parameter.name} has more values than the limit of {CASES:,} cases")
    if not given:
        raise _refusal(parameter, "it has no values; write a list or a range, as in 1,2,4 or 1..4")
    return list(dict.fromkeys(setting(parameter, value) for value in given))


def _listed(parameter: Parameter, text: str) -> Iterator[str]:
    items = [item.strip() for item in _ITEM.findall(text) if item.strip()]
    shared = _shared_unit([_STEP.split(item)[0].strip() for item in items])
    for item in items:
        if re.fullmatch(r"[\d.]+\s*[-–]\s*[\d.]+", item) and unit_of(parameter.value):  # it would pass for a name
            raise _refusal(parameter, "a range is written with two dots, as in 1..4")
        if _is_range(parameter, item):
            yield from map(str, _range(parameter, item, shared))
        else:
            shown = unit_of(item)
            yield f"{item}{' ' * (shared != '%')}{shared}" if shared and shown and not shown.unit else item


def _shared_unit(items: Sequence[str]) -> str:
    """As in a window, a unit at the end applies to all, unless another has its own or could not take it."""
    units = [shown.unit if (shown := unit_of(item)) else "" for item in items]
    plain = not any(re.search(r"\.\.$|[:+±]", item) for item in items)
    return units[-1] if items and plain and not any(units[:-1]) else ""


def _is_range(parameter: Parameter, item: str) -> bool:
    """Where the file's value is a window, `60..90` is one too."""
    ends, *step = _STEP.split(item)
    window = interval(ends.strip())
    if window is None or window.around:
        return False
    return bool(step) or bool(window.first and window.second and not interval(parameter.value))


def _range(parameter: Parameter, item: str, shared: str) -> Iterator[Amount]:
    ends, *rest = (part.strip() for part in _STEP.split(item, maxsplit=1))
    window, step = interval(ends), amount(rest[0]) if rest else None
    if not (window and window.first and window.second) or (rest and not step):
        raise _refusal(parameter, f"`{item[:40]}` is not a range such as 1..4 or 0.4..0.8 m/s step 0.1")
    first, last, step = _in_one_unit(parameter, window.first, window.second, step, shared)
    if step is None and (first.number.denominator, last.number.denominator) != (1, 1):
        raise _refusal(parameter, f"{item} needs a step, as in `{item} step 0.1`")
    stride = 1 if step is None else step.number
    if stride <= 0:
        raise _refusal(parameter, "the step must be above 0")
    if last.number < first.number:
        raise _refusal(parameter, f"the range {ends} is reversed")
    return (Amount(first.number + n * stride, first.unit) for n in range((last.number - first.number) // stride + 1))


def _in_one_unit(
    parameter: Parameter, first: Amount, last: Amount, step: Amount | None, shared: str
) -> tuple[Amount, Amount, Amount | None]:
    """In the smallest of their units, so that the values stay round."""
    first = Amount(first.number, first.unit or last.unit)
    written = [part for part in (first, last, step) if part and part.unit] or [Amount(first.number, shared)]
    smallest = min(written, key=lambda part: part.scale)
    if len({part.base for part in written}) > 1:
        raise _refusal(parameter, "the range mixes units of different kinds")
    if len({part.scale for part in written}) > 1 and not (first.unit and last.unit and step and step.unit):
        raise _refusal(parameter, "where units differ, give each end and a step its own, as in 90 s..3 min step 30 s")

    def converted(part: Amount) -> Amount:
        return Amount(part.size / smallest.scale if part.unit else part.number, smallest.unit)

    return converted(first), converted(last), step and converted(step)


def _refusal(parameter: Parameter, why: str) -> InputError:
    return error("range", f"cannot vary {parameter.name}: {why}")


def directions_of(
    kind: str, varied: Sequence[tuple[Parameter, Sequence[str]]], chosen: Mapping[str, str]
) -> dict[str, Direction]:
    """As chosen, or else as each parameter's place in the description suggests."""
    usual = {parameter.name: _usual(kind, parameter, values) for parameter, values in varied}
    names = {folded(name): name for name in usual}
    given: dict[str, Direction] = {}
    for name, word in chosen.items():
        if folded(name) not in names:
            raise error("unknown-parameter", f"{name} is not varied, so it has no cost{did_you_mean(name, usual)}")
        if (word := str(word).casefold()) not in get_args(Choice):
            raise error("type", f"what is cheaper for {name} must be one of {', '.join(get_args(Choice))}")
        given[names[folded(name)]] = cast("Direction", word)
    if any(usual[name] == "mix" for name in given):  # proportions are no longer kept
        usual = {name: "apart" if direction == "mix" else direction for name, direction in usual.items()}
    return usual | given


def costs_of(direction: Direction, values: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Two figures for each value. One value costs no more than another if neither of its figures is higher."""
    if direction == "apart":
        return {value: (place, -place) for place, value in enumerate(values)}
    ends = [found for value in values if (found := _ends(value))]
    if len(ends) < len(values):  # names count in the order listed
        ends = [(place, place) for place in range(len(values))]
    first, second = _SIGNS[direction]
    return {value: (first * low, second and second * high) for value, (low, high) in zip(values, ends)}


def _usual(kind: str, parameter: Parameter, values: Sequence[str]) -> Direction:
    """Where the uses say nothing or disagree, no value is taken to be cheaper."""
    if equipment.is_equipment(parameter.name):
        return "lower"
    if not all(map(_ends, values)):
        return "apart"
    windows = kind == "line" and any(map(interval, values))
    found = {
        _of_use(kind, span.text[: use.start()], span.text[use.end() :], windows)
        for span in parameter.uses
        for use in USE.finditer(span.text)
        if use["name"] and folded(use["name"]) == folded(parameter.name)
    }
    return found.pop() if len(found) == 1 else "apart"


def _of_use(kind: str, before: str, after: str, window: bool) -> Direction:
    for ending, start, direction in _USES.get(kind, ()):
        if re.search(f"(?i){ending}$", before[-400:]) and re.match(f"(?i){start}", after[:400]):
            return "narrower" if window and direction != "apart" else direction
    return "narrower" if window else "apart"


def _ends(value: str) -> tuple[float, float] | None:
    """In base units. None for a name."""
    if single := amount(value):
        return float(single.size), float(single.size)
    if not (window := interval(value)):
        return None
    first, second, around = window
    if around and first and second:
        spread = first.size * second.number / 100 if second.unit == "%" else second.size
        return float(first.size - spread), float(first.size + spread)
    if first and second and not first.unit:
        first = Amount(first.number, second.unit)
    return float(first.size) if first else 0, float(second.size) if second else math.inf


@frozen(kw_only=True)
class Study:
    """`block` is as the file gives it. In `points`, the last parameter changes fastest."""

    block: Block
    job: Job
    points: Sequence[Point]
    directions: dict[str, Direction]

    @property
    def is_batch(self) -> bool:
        return isinstance(self.block, Line) and self.block.batch is not None

    @property
    def aims_at_lateness(self) -> bool:
        return isinstance(self.block, Line) and self.block.batch is not None and self.block.batch.aim == "lateness"


def planned(
    text: str,
    file: str,
    vary: Mapping[str, str | Iterable[Value]],
    parameters: Mapping[str, Value],
    block: str | None,
    cheaper: Mapping[str, str],
    options: dict[str, Any],
) -> Study:
    """The description must be sound as it stands, so that a slip in it is told once and not for every case."""
    options = {name: plain(value) for name, value in options.items()}
    Options(**options)
    stated = api.parse(text, file=file, parameters=parameters)
    known = declared(text, file)
    parts = [name for name in vary if equipment.is_equipment(name)]
    if strangers := [_unknown(name, known, stated) for name in vary if folded(name) not in known and name not in parts]:
        raise InputError(strangers)
    fixed = {known[folded(name)].name: setting(known[folded(name)], value) for name, value in parameters.items()}
    own = {name: known[folded(name)] for name in vary if name not in parts}
    _check_names([*(parameter.name for parameter in own.values()), *parts], fixed)
    # Set to its own value, a parameter shows which blocks use it.
    usual = {parameter.name: parameter.value for parameter in own.values()}
    blocks = api.parse(text, file=file, parameters=fixed | usual)
    index = _chosen(blocks, list(usual), parts, block)
    own |= {name: Parameter(equipment.spelled(name, blocks[index]), "1", _NOWHERE) for name in parts}
    varied = [(own[name], values_of(own[name], wanted)) for name, wanted in vary.items()]
    names = [parameter.name for parameter, _ in varied]
    _check_names(names, fixed)
    if (cases := math.prod(len(values) for _, values in varied)) > CASES:
        raise error("limit", f"the sweep has {cases:,} cases; the limit is {CASES:,}")
    counts = {parameter.name: values for parameter, values in varied if parameter.name not in usual}
    for name, values in counts.items():
        equipment.check_counts(name, values)
    if not usual:  # or else a parameter may change what is declared, and each case is checked
        equipment.check_declared(blocks[index], counts)
    _check_solver(blocks[index], options["solver"])
    return Study(
        block=blocks[index],
        job=Job(text=text, block=index, parameters=fixed, options=options),
        points=[dict(zip(names, values)) for values in itertools.product(*(values for _, values in varied))],
        directions=directions_of(blocks[index].kind, varied, cheaper),
    )


def _unknown(name: str, known: Mapping[str, Parameter], blocks: Sequence[Block]) -> Fault:
    """`hoists`, `Zn` or `bath.Zn` is likely meant as a part of the plant."""
    words = set(folded(name).split("."))
    parts = [part for block in blocks for part in equipment.declared_in(block)]
    near = [part for part in parts if words & set(folded(part).split(".", 1))]
    fault = unknown(name, known)
    return evolve(fault, message=f"{fault.message}; or vary {' or '.join(near[:4])}") if near else fault


def _check_names(names: Sequence[str], fixed: Mapping[str, str]) -> None:
    if not names:
        raise error("missing", "a sweep needs a parameter to vary")
    if len(names) > _VARIED:
        raise error("limit", f"a sweep may vary {_VARIED} parameters at most")
    if twice := [name for name in names if name in fixed or names.count(name) > 1]:
        raise error(
            "duplicate", f"parameter {twice[0]} is {'both set and varied' if twice[0] in fixed else 'varied twice'}"
        )


def _chosen(blocks: Sequence[Block], varied: Sequence[str], parts: Sequence[str], name: str | None) -> int:
    """The block of this name, or else the only one that uses the varied parameters and has the varied parts."""
    if name is None:
        found = [index for index, block in enumerate(blocks) if settings_of(block).keys() & set(varied)]
        found = found or list(range(len(blocks))) * (not varied)
        having = [index for index in found if all(equipment.spellings(part, blocks[index]) for part in parts)]
        found = having or found[:1]  # whose names the refusal then lists
    else:
        exact = [index for index, block in enumerate(blocks) if block.name == name]
        found = exact or [index for index, block in enumerate(blocks) if block.name.casefold() == str(name).casefold()]
    if not found:
        raise error("unknown-name", f"unknown block {name}{did_you_mean(str(name), (block.name for block in blocks))}")
    if len(found) > 1:
        listed = ", ".join(blocks[index].name for index in found[:8])
        raise error("ambiguous-name", f"a sweep studies one block; choose one of {listed} by its name, with --block")
    block = blocks[found[0]]
    if idle := [parameter for parameter in varied if parameter not in settings_of(block)]:
        raise error("unused-parameter", f"parameter {idle[0]} is varied, but {block.kind} {block.name} does not use it")
    return found[0]


def _check_solver(block: Block, solver: str) -> None:
    if solver != "auto" and solver not in (known := kind_of(block).solver_names):
        hint = did_you_mean(solver, known) or f"; for a {block.kind}, choose from {', '.join(known)}"
        raise error("unknown-solver", f"unknown solver {solver}{hint}")
