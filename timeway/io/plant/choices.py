"""What the user says beside the tables: the meaning of columns, and whatever the tables lack."""

import codecs
import re
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import field, frozen

from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.limits import HOISTS
from timeway.io.sheets import headings
from timeway.io.sheets.cells import folded, tidy
from timeway.io.sheets.headings import named
from timeway.io.sheets.vocabulary import RULES

IGNORE = "ignore"
FIELDS = (*dict.fromkeys(field for field, _, _ in RULES if field != "ramp time"), "rail", IGNORE)
_SPELT_OUT = {"number": "tank number", "stay": "hoist stays"}
_ONE_OF = {
    "decimal": (".", ","),
    "clock": ("mm:ss", "hh:mm"),
    "repeats": ("parallel", "series"),
    "ranges": ("alike", "all"),
    "untimed": ("any", "skip"),
    "layout": ("rails", "bridge"),
    "lids": ("early", "late"),
}


def refusal(option: str, message: str) -> InputError:
    return error("option", f"--{option.replace('_', '-')}: {message}")


def _by_header(columns: Mapping[str, str] | None) -> dict[str, str]:
    """A field is read as a header is, so those that would be something else there are spelt out."""
    return {
        folded(tidy(str(header))): re.sub(
            r"^carry\b(?! time)", "carry time", _SPELT_OUT.get(tidy(meaning), tidy(meaning))
        )
        for header, meaning in (columns or {}).items()
    }


def _names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    return tuple(tidy(str(name)) for name in ([given] if isinstance(given, str | int) else given or ()))


@frozen(kw_only=True)
class Choices:
    """Each is the command's option of the same name. A quantity is text with its unit, or seconds and metres."""

    name: str | None = None
    columns: dict[str, str] = field(default=None, converter=_by_header)
    encoding: str | None = None
    decimal: str | None = None
    clock: str | None = None
    time_unit: str | None = None
    length_unit: str | None = None
    tolerance: Any = None
    repeats: str | None = None
    load: str | None = None
    unload: str | None = None
    pitch: Any = None
    hoists: int | None = None
    speed: Any = None
    loaded_speed: Any = None
    lift: Any = None
    lower: Any = None
    clearance: Any = None
    cycle: str | None = None
    recipes: tuple[str, ...] = field(default=None, converter=_names)
    ranges: str | None = None
    untimed: str | None = None
    travel_unit: str | None = None
    layout: str | None = None
    shuttles: tuple[str, ...] = field(default=None, converter=_names)
    cross_speed: Any = None
    lids: str | None = None

    def __attrs_post_init__(self) -> None:
        for option, allowed in _ONE_OF.items():
            if getattr(self, option) not in (None, *allowed):
                raise refusal(option, f'write "{allowed[0]}" or "{allowed[1]}"')
        for option, measure in (("time_unit", "time"), ("travel_unit", "time"), ("length_unit", "length")):
            spelling = getattr(self, option)
            if spelling is not None and not ((unit := named(spelling)) and unit.measure == measure):
                raise refusal(option, f"write {'s, min or h' if measure == 'time' else 'mm, cm, m, inch or ft'}")
        if self.hoists is not None and self.hoists not in range(1, HOISTS + 1):
            raise refusal("hoists", f"a line has 1 to {HOISTS} hoists")
        for meaning in self.columns.values():
            if meaning != IGNORE and not headings.is_known(meaning):
                hint = did_you_mean(meaning, FIELDS) or f"; the fields are {', '.join(FIELDS)}"
                raise refusal("column", f'"{meaning}" is not a field{hint}')
        try:
            " ".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, ValueError):
            raise refusal("encoding", f"{self.encoding} is not a known encoding") from None
