"""Colours that colour-blind readers can tell apart, after Okabe and Ito, each with a hatching for grey print."""

import re

from timeway.output.markup import Markup, tag

INK = "#1b2733"
MUTED = "#5a6875"
RULE = "#d5dbe1"
BAND = "#f4f6f8"
PAPER = "#ffffff"
ACCENT = "#0b5a9c"
ALARM = "#b3261e"
HIGHLIGHT = "#ffe066"

# Yellow is kept for highlighting.
_COLOURS = ("#3d9bd6", "#d55e00", "#009e73", "#cc79a7", "#7a7f87", "#e69f00", "#00508a")
_HATCHES = ("", "M-1 1l2-2M0 6l6-6M5 7l2-2", "M2.2 3h1.6", "M-1 5l2 2M0 0l6 6M5-1l2 2", "M3 0v6", "M0 0l6 6M0 6l6-6")
_FILLS = len(_COLOURS) * len(_HATCHES)


def colour(series: int) -> str:
    """For lines and outlines."""
    return _COLOURS[series % len(_COLOURS)]


def tint(series: int, strength: float = 0.35) -> str:
    """Light enough to write on."""
    return blend(PAPER, colour(series), strength)


def fill(series: int) -> str:
    """The tint with a hatching. The first 42 all differ."""
    return f"url(#fill-{series % _FILLS})"


def blend(one: str, other: str, share: float) -> str:
    pairs = zip(bytes.fromhex(one[1:]), bytes.fromhex(other[1:]))
    return "#" + bytes(round(a + (b - a) * share) for a, b in pairs).hex()


def definitions(document: str) -> Markup:
    """The fills that a document uses."""
    used = {int(series) for series in re.findall(r"url\(#fill-([0-9]{1,2})\)", document)}
    return tag("defs", map(_pattern, sorted(used)))


def _pattern(series: int) -> Markup:
    hatch = _HATCHES[series % len(_HATCHES)]
    return tag(
        "pattern",
        tag("rect", width=6, height=6, fill=tint(series)),
        tag("path", d=hatch, fill="none", stroke=tint(series, 0.75), stroke_width=1.1) if hatch else None,
        id=f"fill-{series}",
        width=6,
        height=6,
        patternUnits="userSpaceOnUse",
    )
