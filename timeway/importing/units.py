"""Units, as headers and cells spell them."""

import re
from functools import lru_cache
from typing import NamedTuple

from timeway.importing.cells import folded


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
_SHORT = {"mps": "m/s", "mpm": "m/min", "fpm": "ft/min", "mps2": "m/s2"}
_RATE = re.compile(r"([^\W\d]+)(?: ?/ ?| per |[ .·*])([^\W\d]+)\^?[-−]?([12])?")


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
