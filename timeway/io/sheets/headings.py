"""What a column's name says: its field, its unit and, in a wide table, its recipe."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from attrs import evolve, frozen

from timeway.io.sheets.cells import folded
from timeway.io.sheets.vocabulary import IDEAS, RULES, SOAK_FIELDS, is_rail

_SHORT = {"mps": "m/s", "mpm": "m/min", "fpm": "ft/min", "mps2": "m/s2"}
_RATE = re.compile(r"([^\W\d]+)(?: ?/ ?| per |[ .·*])([^\W\d]+)\^?[-−]?([12])?")

UNCLEAR = "unclear"  # the field of "Time min", where nothing tells a minimum from minutes

# A name with one of these ideas is no recipe's soak.
NO_SOAK = {"other", "delay", "position", "hoist", "speed", "acceleration", "height"}

_LONGEST = 80
_SYMBOLS = (
    (r"±|\+ ?/? ?[-−]", " tolerance "),
    (r"\+", " plus "),
    (r"^[-−–](?!\d)|[-−–](?=[ )\]%]*$| ?[(\[])", " minus "),
    (r"^#$|#$|№|\b[Nn][°º]", " no "),
    (r"^# ?|(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " "),
)
_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")
_OTHER_UNIT = re.compile(r"°|(?<![a-z])(m?[gl]/l|a/dm|[uμ]m|kg|rpm|m[3³]|lit(re|er)s?)(?![a-z])|[(\[]l[)\]]", re.I)
_WORD = re.compile(r"[一-鿿]+|[^\W_一-鿿]+")
_LAST_MIN = re.compile(r"(?<![^\W_])min(?=[\W_]*$)", re.I)


class Unit(NamedTuple):
    """`size` is in seconds and metres. A clock's size is that of its last part."""

    measure: str
    size: float
    name: str


SECOND, MINUTE = Unit("time", 1, "s"), Unit("time", 60, "min")
METRE, MILLIMETRE = Unit("length", 1, "m"), Unit("length", 0.001, "mm")
PERCENT = Unit("percent", 1, "%")
MINUTES_SECONDS, HOURS_MINUTES = Unit("clock", 1, "mm:ss"), Unit("clock", 60, "hh:mm")

_SPELLINGS = {
    SECOND: "s sec secs second seconds seconde secondes sek sekunde sekunden sekund sekundy sekundach sekunti "
    "sekuntia sekunteina sekunnit 秒 秒钟 '' \" ′′",
    MINUTE: "min mins minute minutes mn minuten minut minuty minutach minuutti minuuttia minuutteina minuutit "
    "分 分钟 ' ′",
    Unit("time", 3600, "h"): "h hr hrs hour hours heure heures std stunde stunden hod hodin hodiny hodinach tunti "
    "tuntia tunteina 时 小时",
    Unit("time", 0.001, "ms"): "ms msec millisecond milliseconds 毫秒",
    Unit("time", 86400, "d"): "day days",
    MILLIMETRE: "mm millimetre millimetres millimeter millimeters 毫米",
    Unit("length", 0.01, "cm"): "cm centimetre centimetres centimeter centimeters 厘米",
    METRE: "m metre metres meter meters metr metry metru metria 米",
    Unit("length", 0.0254, "inch"): "in inch inches zoll",
    Unit("length", 0.3048, "ft"): "ft foot feet",
    PERCENT: "% pct percent prozent procent",
    MINUTES_SECONDS: "mm:ss m:ss m:s min:s min:sec min:sek min:ss 分:秒",
    HOURS_MINUTES: "hh:mm h:mm h:m h:min hh:min std:min 时:分",
    Unit("clock", 0, "hh:mm:ss"): "hh:mm:ss h:mm:ss h:m:s hms h:min:s h:min:sec 时:分:秒",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


@lru_cache(maxsize=4096)
def named(text: str) -> Unit | None:
    text = folded(text).replace("_", " ").strip(" .")
    text = re.sub(r"^(in|en|v) (?=\w)", "", _SHORT.get(text, text))
    if text in _UNITS:
        return _UNITS[text]
    rate = _RATE.fullmatch(text)
    length, time = (_UNITS.get(rate[1]), _UNITS.get(rate[2])) if rate else (None, None)
    if not (rate and length and time and (length.measure, time.measure) == ("length", "time")):
        return None
    if rate[3] == "2":
        return Unit("acceleration", length.size / time.size**2, f"{length.name}/{time.name}2")
    return Unit("speed", length.size / time.size, f"{length.name}/{time.name}")


NO_SOAK |= {"drip", "lift", "carry", "travel"}


@frozen
class Heading:
    field: str | None = None
    unit: Unit | None = None
    recipe: str = ""
    ideas: frozenset[str] = frozenset()


def read_all(texts: Sequence[str]) -> list[Heading]:
    """The names of one header row. Whether a last `min` means minimum or minutes can depend on the others."""
    found = [read(text) for text in texts]
    spelt = {folded(text) for text in texts}
    maxima = [heading for heading in found if heading.field == "max"]
    has_tolerance = any(heading.field in ("tolerance", "plus", "minus") for heading in found)
    for number, text in enumerate(texts):
        if _LAST_MIN.search(text) and folded(_LAST_MIN.sub("max", text)) in spelt:
            found[number] = read(text, min_is_unit=False)
        elif found[number].field == UNCLEAR and (maxima or has_tolerance):
            in_minutes = not maxima or any(heading.unit == MINUTE for heading in maxima)
            found[number] = read(text, min_is_unit=in_minutes)
    return found


@lru_cache(maxsize=4096)
def read(text: str, min_is_unit: bool | None = None) -> Heading:
    if len(text) > _LONGEST or not re.search(r"[^\d.,: ]", text) or _OTHER_UNIT.search(text.replace("N°", "")):
        return Heading()
    if is_rail(text):
        return Heading("rail")
    text = re.sub(r"([(\[]) ?(±|\+/?-|[-+]) ?(?=[^\W\d]|%)", r" \2 \1", unicodedata.normalize("NFKC", text))
    rest, unit = _without_unit(text, allow_min=min_is_unit is not False)
    heading = _named(rest, unit)
    if unit == MINUTE and min_is_unit is None and re.search(r"(?<!\bin|\ben)(?<![/,])[ _-]min\.?$", text, re.I):
        as_minimum = _named(text, None)
        if heading.field == "time":
            return evolve(heading, field=UNCLEAR)
        if as_minimum.field and heading.field not in ("min", "max", "tolerance", "plus", "minus"):
            return as_minimum
    return heading if heading.field and not heading.recipe else _of_a_key(text) or heading


def _of_a_key(text: str) -> Heading | None:
    """A program's key, under those of its record or before a line's number: `areas line_1 min_lift_station_100`."""
    found = re.fullmatch(r"(?:(.+) )?(\w+?_\w+?)(?:_[0-9]+)?", text)
    if not found or found[2] == text:
        return None
    outer = {idea for word in _WORD.finditer(found[1] or "") for idea, _, _ in _pieces(word)}
    inner = read(found[2])
    is_setting = (
        inner.field
        and inner.field not in (*SOAK_FIELDS, UNCLEAR)
        and inner.ideas & {*NO_SOAK, "lower", "z", "clearance"}
    )
    return inner if is_setting and outer <= {None, "", "reach", "hoist"} else None


def is_known(text: str) -> bool:
    return read(text).field is not None


def is_known_word(word: str) -> bool:
    return folded(word) in IDEAS


def _without_unit(text: str, allow_min: bool) -> tuple[str, Unit | None]:
    """The unit is in brackets, or else the longest tail that spells one."""
    spans = [(found.start(), found.end(), found[1]) for found in _BRACKETS.finditer(text)]
    spans += [(cut.start(), len(text), text[cut.end() :]) for cut in re.finditer(r"[ _/,-]+|(?=%)|(?=分钟|秒)", text)]
    for start, end, spelling in spans:
        unit = named(spelling)
        if unit and (start or end < len(text)) and (allow_min or folded(spelling).strip(". ") != "min"):
            return f"{text[:start]} {text[end:]}".strip(), unit
    return text, None


def _named(text: str, unit: Unit | None) -> Heading:
    # A scaled unit such as (0.1 s) must not pass for the name of a recipe.
    if any(re.search(r"\d ?(s|sec|min)\b", inside) for inside in _BRACKETS.findall(text)):
        return Heading(unit=SECOND)
    for pattern, words in _SYMBOLS:
        text = re.sub(pattern, words, text)
    pieces = [piece for word in _WORD.finditer(text) for piece in _pieces(word)]
    # A capital beside `min` names a recipe, though it is also a word in some language.
    words = "T" if unit and unit.measure == "time" else "TVX"
    ideas = {idea for idea, _, _ in pieces}
    if ideas & {*SOAK_FIELDS} and not ideas & NO_SOAK:
        pieces = [(None if _is_capital(text[a:b], words) else idea, a, b) for idea, a, b in pieces]
    if field := _field([idea for idea, _, _ in pieces], unit):
        return Heading(field, unit, ideas=frozenset(idea for idea, _, _ in pieces if idea))
    return _of_a_recipe(text, pieces, unit)


def _is_capital(word: str, but: str) -> bool:
    return len(word) == 1 and "A" <= word <= "Z" and word not in but


def _of_a_recipe(text: str, pieces: list[tuple[str | None, int, int]], unit: Unit | None) -> Heading:
    """A soak's field before or after a recipe's name: `Bolt min`, `Max time Nut`, `Recipe A`."""
    ideas = [idea for idea, _, _ in pieces]
    known = frozenset(filter(None, ideas))
    if known & NO_SOAK or (known & {"y", "z"} and not (unit and unit.measure == "time")):
        return Heading(unit=unit, ideas=known)
    for size in range(1, len(pieces)):
        for name, words in ((pieces[:size], ideas[size:]), (pieces[-size:], ideas[:-size])):
            field = "time" if words == ["recipe"] and name[0][0] in (None, "") else _field(words, unit)
            if field in (*SOAK_FIELDS, "step") and not any(idea in SOAK_FIELDS for idea, _, _ in name):
                name = name[1:] if name[0][0] == "recipe" and len(name) > 1 else name
                return Heading(field, unit, text[name[0][1] : name[-1][2]])
    return Heading(unit=unit, ideas=known)


def _field(ideas: Sequence[str | None], unit: Unit | None) -> str | None:
    meant = {idea for idea in ideas if idea != ""}
    field = next((field for field, needed, allowed in RULES if needed <= meant <= allowed), None)
    measure = unit.measure if unit else None
    if measure in ("time", "clock"):
        return "time" if meant == {"process"} else {"first": "min", "last": "max"}.get(field or "", field)
    if (field, measure) == ("lift", "length"):
        return "height"
    if field in ("lift", "lower") and measure == "speed":
        return f"{field} speed"
    if measure == "length" and meant in ({"min"}, {"max"}):
        return "first" if field == "min" else "last"
    if measure == "speed" and meant in ({"loaded"}, {"empty"}, {"travel"}, {"last"}):
        return "speed" if meant <= {"empty", "travel"} else "loaded speed"
    return None if field in SOAK_FIELDS and measure in ("speed", "acceleration") else field


def _pieces(word: re.Match[str]) -> list[tuple[str | None, int, int]]:
    """A word's ideas, with where each stands. Chinese has no spaces, so there a part may be unknown."""
    text, start = word[0], word.start()
    for unknown in range(len(text)) if "一" <= text[0] <= "鿿" else (0,):
        if parts := _split(folded(text[unknown:])):
            known: list[tuple[str | None, int, int]] = [(IDEAS[part], start + unknown, word.end()) for part in parts]
            return [(None, start, start + unknown), *known] if unknown else known
    return [(None, start, word.end())]


@lru_cache(maxsize=4096)
def _split(word: str) -> tuple[str, ...] | None:
    if word in IDEAS:
        return (word,)
    shortest = 3 if word.isascii() else 1
    for cut in range(len(word) - shortest, shortest - 1, -1):
        if word[:cut] in IDEAS and (rest := _split(word[cut:])):
            return (word[:cut], *rest)
    return None
