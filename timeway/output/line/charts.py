"""The charts under the diagram: each soak against its window, and how busy the hoists and tanks are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from timeway.engine.line.schedule.schedule import Slack, Stay, Utilisation
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, legend, moved, points, stack, text, tip, width_of
from timeway.output.line.scene import Scene, of_window
from timeway.output.markup import Content, Markup, join, tag
from timeway.output.parts import table
from timeway.output.text import counted, number

LEAD = "A bar runs from a step's minimum to its maximum, and ends in a point if it has none. A dot is a soak."

_WIDTH, _LEFT, _RIGHT, _MIDDLE = 400, 52, 330, 9
_HEADINGS = ("Recipe", "Step", "Tank", "Window (s)", ">Soak (s)", ">Above minimum (s)", ">Below maximum (s)", "")


def gauges(scene: Scene) -> Markup:
    slacks = sorted(scene.schedule.slacks, key=lambda slack: (scene.series[slack.recipe], slack.step))
    return tag("div", table(_HEADINGS, (_row(scene, slack) for slack in slacks)), class_="windows")


def _row(scene: Scene, slack: Slack) -> tuple[Content | float, ...]:
    window, above, below = slack.window, slack.above_minimum, slack.below_maximum
    edges = ["at min"] * (above == 0 < window.minimum) + ["at max"] * (below == 0)
    remark = ", ".join(edges) if window.minimum != window.maximum else ""
    if above < 0 or (below or 0) < 0:
        remark = tag("strong", "overstay" if (below or 0) < 0 else "too short")
    place = scene.schedule.recipes[slack.recipe].steps[slack.step].place
    soak = number(slack.shortest) + f" to {number(slack.longest)}" * (slack.longest > slack.shortest)
    return slack.recipe, slack.step, place, _gauge(scene, slack), soak, above, below, remark


def _gauge(scene: Scene, slack: Slack) -> Markup:
    window, series = slack.window, scene.series[slack.recipe]
    least, most = window.minimum, window.maximum
    span = max(least, 1.15 * (slack.longest - least), 1) if most is None else most - least
    left, right = (_LEFT, _RIGHT) if span else ((_LEFT + _RIGHT) / 2 - 7, (_LEFT + _RIGHT) / 2 + 7)

    def x(stay: Stay) -> float:
        if stay.over or stay.seconds < least:
            return _WIDTH - 8 if stay.over else 6
        return round(left + (right - left) * ((stay.seconds - least) / span if span else 0.5))

    dots = defaultdict(list)
    for stay in slack.soaks:
        dots[x(stay)].append(stay)
    nose = [(right + 9, _MIDDLE)] * (most is None)
    outline = points([(left, 4), (right, 4), *nose, (right, 14), (left, 14)])
    body = join(
        tag("polygon", points=outline, fill=palette.tint(series), stroke=palette.colour(series)),
        text(left - 8, _MIDDLE, number(least), size=11, anchor="end", fill=palette.MUTED),
        text(right + 8, _MIDDLE, number(most), size=11, fill=palette.MUTED) if most is not None and span else None,
        (_dot(at, alike, tip(*_details(scene, alike))) for at, alike in dots.items()),
    )
    return Drawing(_WIDTH, 2 * _MIDDLE, body, of_window(window)).inline()


def _dot(x: float, stays: list[Stay], details: Markup) -> Markup:
    if stays[0].over or stays[0].seconds < stays[0].window.minimum:
        return tag("polygon", details, points=points([(x - 6, 15), (x + 6, 15), (x, 3)]), fill=palette.ALARM)
    return tag("circle", details, cx=x, cy=_MIDDLE, r=4.5, fill=palette.INK, stroke=palette.PAPER)


def _details(scene: Scene, stays: list[Stay]) -> Iterator[str]:
    yield f"Window {of_window(stays[0].window)}"
    for stay in stays[:5]:
        yield f"{scene.name_of(stay.carrier, stay.recipe)} in {stay.place}: {number(stay.seconds)} s"
    if len(stays) > 5:
        yield f"and {counted(len(stays) - 5, 'other')}"


_LONGEST_NAME = 150
_COLUMNS, _GUTTER = 3, 36
# For each share of a hoist's time: its fill, and the colour of its figure.
_SHARES = {
    "Loaded": (palette.ACCENT, palette.PAPER),
    "Handling": (palette.fill(4), palette.INK),
    "Travelling empty": (palette.fill(7), palette.INK),
    "Idle": (palette.PAPER, palette.MUTED),
}


def charts(scene: Scene) -> Markup:
    places = (row.place for row in scene.rows.by_name.values())
    loads = {load.resource.name: (load.mean, load.resource.count) for load in scene.schedule.loads}
    occupied = {place.name: (scene.schedule.occupancy[place.name], place.slots) for place in places if place.slots}
    return join(
        tag("p", "Hoists, by share of the time:", class_="lead"),
        _hoists(scene.schedule.utilisation).inline(),
        tag("p", "Tanks, by the share of the time for which their slots are taken:", class_="lead")
        if occupied
        else None,
        _shares(occupied, "slot", "tanks").inline() if occupied else None,
        tag("p", "Resources, by the share of the time for which their units are held:", class_="lead")
        if loads
        else None,
        _shares(loads, "unit", "resources").inline() if loads else None,
    )


def _hoists(uses: Sequence[Utilisation]) -> Drawing:
    left = min(_LONGEST_NAME, max(width_of(use.hoist) for use in uses)) + 14
    rows = (moved(0, 30 * count, _hoist(use, left)) for count, use in enumerate(uses))
    shown = [name for name in _SHARES if name != "Handling" or any(use.handling for use in uses)]
    keys = legend((_part(0, -6, 25, 12, name), name) for name in shown)
    return stack((Drawing(WIDTH, 30 * len(uses), join(rows)), keys), 0, "Utilisation of the hoists")


def _hoist(use: Utilisation, left: float) -> Iterator[Markup]:
    yield text(0, 12, use.hoist, width=_LONGEST_NAME)
    x, full = left, WIDTH - left - 80
    for name, share in zip(_SHARES, (use.loaded, use.handling, use.empty, use.idle)):
        if share > 0:
            yield _part(x, 1, full * share, 22, name, tip(f"{use.hoist}: {name.lower()}", f"{share:.1%} of the time"))
        if full * share > 40:
            middle, ink = x + full * share / 2, _SHARES[name][1]
            yield text(middle, 12, f"{share:.1%}", anchor="middle", fill=ink, font_weight=700, pointer_events="none")
        x += full * share
    yield text(WIDTH, 12, counted(use.moves, "move"), anchor="end", size=11, fill=palette.MUTED)


def _part(x: float, y: float, width: float, height: float, name: str, details: Markup | None = None) -> Markup:
    return tag("rect", details, x=x + 0.5, y=y, width=width, height=height, fill=_SHARES[name][0], stroke="#7d8a97")


def _shares(occupied: dict[str, tuple[float, int]], noun: str, whose: str) -> Drawing:
    """`occupied` has how many slots or units of each are taken on average, and how many there are."""
    depth, width = -(-len(occupied) // _COLUMNS), (WIDTH - (_COLUMNS - 1) * _GUTTER) / _COLUMNS
    left = min(_LONGEST_NAME, max(map(width_of, occupied))) + 10
    full, parts = width - left - 42, []
    for count, (name, (carriers, slots)) in enumerate(occupied.items()):
        details = tip(name, f"{number(carriers, 2)} of {counted(slots, noun)} taken, on average")
        row = join(
            text(0, 10, name, width=_LONGEST_NAME),
            tag("rect", details, x=left, y=4, width=full, height=12, rx=2, fill="#e7ebef"),
            tag(
                "rect",
                details,
                x=left,
                y=4,
                width=full * min(1, carriers / slots),
                height=12,
                rx=2,
                fill=palette.ACCENT,
            ),
            text(width, 10, f"{carriers / slots:.0%}", anchor="end"),
        )
        parts.append(moved(count // depth * (width + _GUTTER), count % depth * 21, row))
    return Drawing(WIDTH, 21 * depth, join(parts), f"Utilisation of the {whose}")
