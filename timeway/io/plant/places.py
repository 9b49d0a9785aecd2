"""The line's tanks and stations, and looking them up as other tables refer to them."""

import re
from functools import cached_property, lru_cache
from typing import NamedTuple

from attrs import Factory, define, field

from timeway.dsl import limits
from timeway.dsl.faults import did_you_mean
from timeway.io.plant.quantities import plain
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import Cell, Log, folded

_LIST = re.compile(r" ?(?:[|,;/&、]| or | and ) ?|(?<=\d) (?=\d)")
_RANGE = re.compile(r"(.+?) ?(?:\.{2,3}|[-~〜至到]| to | bis ) ?(.+)")


class Crossing(NamedTuple):
    """A shuttle's seconds from berth to berth: loaded, and empty."""

    ride: float | None = None
    back: float | None = None


@define(eq=False)
class Place:
    """`label` is its name in the table, which may repeat. `use` is `load`, `unload` or `both` for a station.

    `kind` is the text of its type, and `height` that of a lift out of it. Each of a shuttle's two `berths` is a
    place, and the first stands for the whole.
    """

    label: str
    number: str
    cell: Cell
    alias: str = ""
    group: str = ""
    use: str | None = None
    kind: str = ""
    height: float | None = None
    closed: bool = False
    at: float | None = None
    options: dict[str, float] = Factory(dict)
    early: bool = False
    rail: str = ""
    across: float | None = None
    crossing: Crossing = Factory(Crossing)
    berths: list["Place"] = field(factory=list, repr=False)
    uses: Cell | None = None
    stay: bool = False

    @property
    def whole(self) -> "Place":
        return self.berths[0] if self.berths else self

    @property
    def rails(self) -> set[str]:
        return {berth.rail for berth in self.berths or [self]}

    def __str__(self) -> str:
        return f"{self.label} {self.number}".strip()


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """7, 007 and 7.0 are one number."""
    text = plain(text).casefold()
    found = re.fullmatch(r"0*([0-9]+)(?:\.0+)?", text)
    return found[1] if found else text


@lru_cache(maxsize=4096)
def stem(name: str) -> str:
    """Zinc, of Zinc 2. A strength or a temperature is part of the name."""
    return (
        name
        if name.endswith(("%", "°", "%)"))
        else re.sub(r"[\W\d_]+$|[ _-](?:[A-Z]|[IV]{2,4}|\d+[a-zA-Z])$", "", name)
    )


def are_alike(baths: list[Place]) -> bool:
    return len({key(stem(bath.label)) for bath in baths if not bath.closed}) < 2


def is_a_code(name: str) -> bool:
    """Whether the name, like T12 or Station 3, tells nothing of what the place is for."""
    return (len(stem(name)) < 3 and name.isascii()) or vocabulary.IDEAS.get(folded(stem(name))) in ("tank", "position")


def numbers_in(cell: Cell, text: str) -> list[str]:
    """The tanks that a row of a station table declares: `4`, `4~6` or `1|2`."""
    numbers: list[str] = []
    for part in filter(None, re.split(r" ?[|,;、] ?", plain(text))):
        found = re.fullmatch(r"(\D*)([0-9]{1,6}) ?(\.{2,3}|[-~〜至到]) ?\1([0-9]{1,6})", part)
        first, last = (int(found[2]), int(found[4])) if found else (0, 0)
        if (
            found
            and first < last <= first + limits.BATHS
            and not (found[3] == "-" and found[4][0] == "0" != found[2][0])
        ):
            numbers += [f"{found[1]}{number:0{len(found[2])}}" for number in range(first, last + 1)]
        elif found and found[3] != "-" and first != last:
            raise cell.error("range", f'"{text}" is not a rising range of {limits.BATHS} baths at most')
        else:
            numbers.append(found[1] + found[2] if found and first == last and found[3] != "-" else part)
    return [re.sub(r"^([0-9]+)\.0+$", r"\1", number) for number in numbers]


class Places:
    def __init__(self, log: Log, ranges: str | None = None) -> None:
        self.log, self.ranges = log, ranges
        self.all: list[Place] = []
        self.rails: list[str] = []  # none, on a line with one
        self.rows: dict[float, str] = {}  # the rail at each second coordinate
        self.has_positions = True
        self._numbered: dict[str, Place] = {}
        self._named: dict[str, list[Place]] = {}

    def add(self, place: Place) -> Place:
        if len(self.all) == limits.PLACES:
            raise place.cell.error("limit", f"a line may have {limits.PLACES} places at most")
        self.all.append(place)
        self.index(place)
        return place

    def index(self, place: Place) -> None:
        if place.number:
            self._numbered[key(place.number)] = place
        for name in {key(place.label), key(place.alias)} - {""}:
            if place not in self._named.setdefault(name, []):
                self._named[name].append(place)

    def share(self, place: Place, numbers: list[str]) -> None:
        """Lets a tank with several slots answer to the number of each."""
        self._numbered.update(dict.fromkeys(map(key, numbers), place))

    def numbered(self, text: str) -> Place | None:
        return self._numbered.get(key(text))

    def named(self, text: str) -> list[Place]:
        return self._named.get(key(text), [])

    def matching(self, text: str) -> list[Place]:
        """What one number, name or group's name stands for."""
        if place := self.numbered(text):
            return [place]
        return self.named(text) or self._loosely.get(key(text), [])

    @cached_property
    def _loosely(self) -> dict[str, list[Place]]:
        """By group, by number and name together, and by stem. Asked for only once all places are declared."""
        found: dict[str, list[Place]] = {}
        for place in self.all:
            spellings = (place.group, f"{place.number} {place.label}", str(place), stem(place.label))
            for spelling in set(map(key, spellings)) - {""}:
                found.setdefault(spelling, []).append(place)
        return found

    @cached_property
    def _whole_numbers(self) -> dict[Place, int]:
        return {place: int(key(place.number)) for place in self.all if re.fullmatch("[0-9]+", key(place.number))}

    def find(self, cell: Cell) -> list[Place]:
        """The baths that a cell names, alone, as a list or as a range."""
        if self.matching(cell.value):
            return self._one(cell, cell.text)
        baths: list[Place] = []
        for part in filter(None, _LIST.split(plain(cell.text))):
            ends = None if self.matching(part) else _RANGE.fullmatch(part)
            if ends and self.matching(ends[1]):
                baths += self.in_range(cell, self._one(cell, ends[1])[0], self._one(cell, ends[2])[-1])
            else:
                baths += self._one(cell, part)
        return list(dict.fromkeys(baths)) or self._one(cell, cell.text)

    def in_range(self, cell: Cell, first: Place, last: Place) -> list[Place]:
        """The baths that may stand in for each other. A range may span others, such as an acid between rinses."""
        spanned = self.between(first, last)
        if self.ranges == "all":
            return spanned
        lead = next((bath for bath in (first, *spanned) if not bath.closed), first)
        if is_grouped := self._is_a_choice(lead.group):
            baths = [bath for bath in spanned if key(bath.group) == key(lead.group)]
        elif are_alike(spanned):
            return spanned
        elif self.ranges:
            baths = [bath for bath in spanned if are_alike([lead, bath])]
        else:
            other = next(bath for bath in spanned if not are_alike([lead, bath]))
            advice = "list them as 3|5, add a Group column, or give --ranges alike or --ranges all"
            raise cell.error("ambiguous-range", f"the range holds unlike baths, {lead} and {other}; {advice}")
        if is_grouped and (others := [str(bath) for bath in spanned if bath not in baths and not bath.closed]):
            self.log.assume(f"a range keeps to the group of its first bath, without {', '.join(others)}", cell)
        return baths

    def _is_a_choice(self, group: str) -> bool:
        """A group that mixes rinses or stations with other baths is a section of the line."""
        members = [place for place in self.all if group and key(place.group) == key(group) and not place.closed]
        return len({(vocabulary.is_rinse(place.label), bool(place.use)) for place in members}) == 1

    def between(self, first: Place, last: Place) -> list[Place]:
        """By number where both have one, and otherwise as listed."""
        numbers = self._whole_numbers
        ranks = numbers if first in numbers and last in numbers else {p: rank for rank, p in enumerate(self.all)}
        low, high = sorted([ranks[first], ranks[last]])
        return [place for place, rank in ranks.items() if low <= rank <= high]

    def in_order(self) -> list[Place]:
        ranks = {rail: rank for rank, rail in enumerate(self.rails)}
        return sorted(self.all, key=lambda place: (ranks.get(place.rail, 0), place.across or 0, place.at or 0))

    def on(self, rail: str) -> list[Place]:
        return [place for place in self.in_order() if place.rail == rail]

    def rail_named(self, text: str) -> str | None:
        return next(
            (rail for rail in self.rails if key(text) in (key(rail), key(f"rail {rail}"), key(f"rail{rail}"))), None
        )

    def _one(self, cell: Cell, text: str) -> list[Place]:
        found = self.matching(text)
        if not found:
            hint = "" if text.isdigit() else did_you_mean(text, [place.label for place in self.all])
            raise cell.error("unknown-name", f'there is no tank "{text}"{hint}')
        if len({place.whole for place in found}) == 1 or all(folded(place.group) == folded(text) for place in found):
            return found
        ranks = [
            rank
            for rank, place in enumerate(p for p in self.in_order() if not p.closed or p in found)
            if place in found
        ]
        if ranks[-1] - ranks[0] >= len(found) or len({(place.rail, place.across) for place in found}) > 1:
            where = ", ".join(place.number or f"the one in row {place.cell.row}" for place in found)
            advice = (
                "give its number" if all(place.number for place in found) else "number the tanks, or name them apart"
            )
            raise cell.error("ambiguous-name", f'"{text}" could be any of {where}; {advice}')
        self.log.assume(f'"{text}" means any one of the {len(found)} neighbouring tanks of that name', cell.source)
        return found
