"""Each soak against its window: a row for each step of a recipe, with a dot for each soak."""

from collections import defaultdict
from collections.abc import Iterator

from timeway.pictures import palette
from timeway.pictures.drawing import Drawing, points
from timeway.pictures.lettering import text, tip
from timeway.pictures.line import words
from timeway.pictures.line.scene import Scene
from timeway.pictures.line.stays import Stay
from timeway.pictures.markup import Content, Markup, join, tag
from timeway.pictures.parts import table
from timeway.reports.text import counted, number

LEAD = "A bar runs from a step's minimum to its maximum, and ends in a point if it has none. A dot is a soak."

_WIDTH, _LEFT, _RIGHT, _MIDDLE = 400, 52, 330, 9
_COLUMNS = ("Recipe", "Step", "Tank", "Window (s)", ">Soak (s)", ">Above minimum (s)", ">Below maximum (s)", "")


def gauges(scene: Scene) -> Markup:
    steps: dict[tuple[int, int], list[Stay]] = defaultdict(list)
    for stay in scene.soaks:
        steps[scene.series[stay.recipe], stay.step].append(stay)
    return tag("div", table(_COLUMNS, (_row(scene, steps[step]) for step in sorted(steps))), class_="windows")


def _row(scene: Scene, stays: list[Stay]) -> tuple[Content | float, ...]:
    first, window = stays[0], stays[0].window
    shortest, longest = min(stay.seconds for stay in stays), max(stay.seconds for stay in stays)
    above = round(shortest - window.minimum, 6)
    below = None if window.maximum is None else round(window.maximum - longest, 6)
    edges = ["at min"] * (above == 0 < window.minimum) + ["at max"] * (below == 0)
    remark = ", ".join(edges) if window.minimum != window.maximum else ""
    if above < 0 or (below or 0) < 0:
        remark = tag("strong", "overstay" if (below or 0) < 0 else "too short")
    place = scene.line.running[scene.series[first.recipe]].steps[first.step].place
    soak = number(shortest) + f" to {number(longest)}" * (longest > shortest)
    return first.recipe, first.step, place, _gauge(scene, stays, longest), soak, above, below, remark


def _gauge(scene: Scene, stays: list[Stay], longest: float) -> Markup:
    window, series = stays[0].window, scene.series[stays[0].recipe]
    least, most = window.minimum, window.maximum
    span = max(least, 1.15 * (longest - least), 1) if most is None else most - least
    left, right = (_LEFT, _RIGHT) if span else ((_LEFT + _RIGHT) / 2 - 7, (_LEFT + _RIGHT) / 2 + 7)

    def x(stay: Stay) -> float:
        if stay.over or stay.seconds < least:
            return _WIDTH - 8 if stay.over else 6
        return round(left + (right - left) * ((stay.seconds - least) / span if span else 0.5))

    dots = defaultdict(list)
    for stay in stays:
        dots[x(stay)].append(stay)
    nose = [(right + 9, _MIDDLE)] * (most is None)
    outline = points([(left, 4), (right, 4), *nose, (right, 14), (left, 14)])
    body = join(
        tag("polygon", points=outline, fill=palette.tint(series), stroke=palette.colour(series)),
        text(left - 8, _MIDDLE, number(least), size=11, anchor="end", fill=palette.MUTED),
        text(right + 8, _MIDDLE, number(most), size=11, fill=palette.MUTED) if most is not None and span else None,
        (_dot(at, alike, tip(*_details(scene, alike))) for at, alike in dots.items()),
    )
    return Drawing(_WIDTH, 2 * _MIDDLE, body, words.of_window(window)).inline()


def _dot(x: float, stays: list[Stay], details: Markup) -> Markup:
    if stays[0].over or stays[0].seconds < stays[0].window.minimum:
        return tag("polygon", details, points=points([(x - 6, 15), (x + 6, 15), (x, 3)]), fill=palette.ALARM)
    return tag("circle", details, cx=x, cy=_MIDDLE, r=4.5, fill=palette.INK, stroke=palette.PAPER)


def _details(scene: Scene, stays: list[Stay]) -> Iterator[str]:
    yield f"Window {words.of_window(stays[0].window)}"
    for stay in stays[:5]:
        yield f"{scene.name_of(stay.carrier, stay.recipe)} in {stay.place}: {number(stay.seconds)} s"
    if len(stays) > 5:
        yield f"and {counted(len(stays) - 5, 'other')}"
