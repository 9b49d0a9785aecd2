"""Which of a parameter's values are the cheaper ones."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Literal, cast, get_args

from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.parameters import USE, Parameter, folded
from timeway.dsl.values import Amount, amount, interval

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
        (r"\b(hoists|slots|carriers|speed|acceleration)\s+", "", "lower"),
        (r"^(cycle|\S+\s+cycles?\s+of)(\s+|\s.*,\s*)", _RECIPE_FOLLOWS, "mix"),
        (r":\s*", r"\s*[x×*]\s|\s+(?!(s|sec|min|h)\b)[^\W\d]", "mix"),
        (r"(\.\.|\+/?-|±)\s*", "", "lower"),
        ("", r"\s*[a-z]*\s*\.\.", "higher"),
        (r"\b(lift|lower|drip|lid|pickup|release|carry|empty|loaded|margin|clearance)\s+", "", "higher"),
    ),
    "conveyor": ((r"^(grip|window)\s+", "", "lower"),),
    "warehouse": ((r"\bspeed\s+", "", "lower"), (r"^(across|along|up|handling)\s+", "", "higher")),
}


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
