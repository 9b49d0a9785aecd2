"""The values that a parameter is to take, from lists and ranges such as `1,2,4` and `0.4..0.8 m/s step 0.1`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from timeway.dsl.faults import InputError, error
from timeway.dsl.lookalikes import QUOTED
from timeway.dsl.parameters import Parameter, Value, setting
from timeway.dsl.values import Amount, amount, interval, unit_of

CASES = 10_000

_ITEM = re.compile(rf"(?:{QUOTED}|[^,])+")
_STEP = re.compile(r"(?i)(?<![^\W\d])step(?![^\W\d])")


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
