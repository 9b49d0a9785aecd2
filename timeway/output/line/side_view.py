"""The line seen from the side. `animation.js` moves the hoists and puts in the carriers."""

from collections.abc import Iterable, Iterator

from timeway.dsl.line.parts import Station
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, fit, moved, text, tip, width_of
from timeway.output.line.diagram import packed
from timeway.output.line.layout import Row, Stretch
from timeway.output.line.marks import DOWN, hoist_colour
from timeway.output.line.scene import Scene, of_stretch
from timeway.output.markup import Markup, join, tag

_RAIL, _RAISED, _RIM, _LOWERED, _FLOOR = 28, 50, 98, 108, 152
_CARRIER = 34  # its height
_LONGEST_NAME = 120
_SPEEDS = (1, 2, 5, 10, 20, 50, 100)
_HEIGHTS = {"lift": (0, 1), "lower": (1, 0)}


def lead(scene: Scene) -> str:
    sketched = " With given travel times, lifting and lowering are only sketched." if scene.line.travel else ""
    return f"The bar under a carrier fills as its stay goes by.{sketched}"


def player(scene: Scene) -> Markup:
    view = _View(scene)
    return playing(scene, view.drawing(), view.facts(), scene.tracks)


def playing(scene: Scene, drawing: Drawing, facts: dict[str, object], actors: Iterable[str]) -> Markup:
    """A view with its controls, and a line of words for each of the `actors`."""
    speed = min(_SPEEDS, key=lambda speed: abs(speed - _typical_move(scene) / 2))
    speeds = (tag("option", f"{each} ×", value=each, selected=each == speed) for each in _SPEEDS)
    controls = tag(
        "div",
        tag("button", "Play", name="play", class_="primary"),
        tag("select", speeds, name="speed", aria_label="Speed"),
        tag("input", type="range", name="time", step="any", aria_label="Time"),
        tag("output"),
        class_="controls",
    )
    doings = tag("dl", (tag("div", tag("dt", name), tag("dd")) for name in actors), class_="doings")
    return tag("div", drawing.inline(), controls, doings, class_="animation", data_facts=packed(facts))


def _typical_move(scene: Scene) -> float:
    moves = scene.result.moves
    return sum(move.end - move.start for move in moves) / max(1, len(moves))


class _View:
    """It is the diagram's axis of places, laid on its side."""

    def __init__(self, scene: Scene) -> None:
        self.scene, rows = scene, scene.rows
        self.longest = min(_LONGEST_NAME, max(map(width_of, rows.by_name)))
        self.upright = self.longest <= rows.pitch * min(3.6, (WIDTH - 40) / rows.foot) - 6
        margin = 20 if self.upright else 0.7 * self.longest
        self.stretch = min(3.6, max(0.9, (WIDTH - 20 - margin) / rows.foot))
        self.left = max(margin, (WIDTH - self.stretch * rows.foot) / 2)
        self.width = max(WIDTH, self.left + self.stretch * rows.foot + 20)
        self.carrier = min(56, 0.62 * rows.pitch * self.stretch)
        self.carriers: dict[tuple[str, str], int] = {}

    def x(self, y: float) -> float:
        return round(self.left + self.stretch * y, 1)

    def drawing(self) -> Drawing:
        left, right = self.x(0), self.x(self.scene.rows.foot)
        body = join(
            tag(
                "line", x1=left, x2=right, y1=_RAIL, y2=_RAIL, stroke="#9aa6b2", stroke_width=4, stroke_linecap="round"
            ),
            map(self._place, self.scene.rows.by_name.values()),
            self._downtimes(),
            (self._hoist(count, name) for count, name in enumerate(self.scene.tracks)),
            tag("g", class_="carriers", font_size=11, text_anchor="middle"),
        )
        height = _FLOOR + (28 if self.upright else 22 + 0.8 * self.longest)
        return Drawing(self.width, height, body, f"{self.scene.line.name} from the side")

    def _breadth(self, row: Row) -> float:
        return 0.88 * row.height * self.stretch

    def _place(self, row: Row) -> Markup:
        half, name = self._breadth(row) / 2, row.place.name
        walls = f"M{-half:.1f} {_RIM}V{_FLOOR}H{half:.1f}V{_RIM}"
        shape = join(
            tag("rect", x=-half, y=_RIM + 6, width=2 * half, height=_FLOOR - _RIM - 6, fill="#e4eef5"),
            tag("path", d=walls, fill="none", stroke=palette.MUTED, stroke_width=1.5, stroke_linejoin="round"),
        )
        if isinstance(row.place, Station):
            shape = tag("rect", x=-half, y=_FLOOR - 3, width=2 * half, height=4, rx=2, fill=palette.MUTED)
        anchor, turn = ("middle", None) if self.upright else ("end", "rotate(-50)")
        label = text(0, 0, fit(name, _LONGEST_NAME), anchor=anchor, transform=turn)
        return moved(self.x(row.y), 0, tip(name), shape, moved(0, _FLOOR + (14 if self.upright else 9), label))

    def _downtimes(self) -> Iterator[Markup]:
        for name, start, end, kind in self.scene.downtimes:
            if row := self.scene.rows.by_name[name] if kind == "place" else None:
                size = {"y": _RIM, "width": self._breadth(row), "height": _FLOOR - _RIM}
                x, details = self.x(row.y) - self._breadth(row) / 2, tip(f"{name} is out of service")
                yield tag("rect", details, x=x, **size, **DOWN, data_down=f"{start} {end}")

    def _hoist(self, count: int, name: str) -> Markup:
        colour, half = hoist_colour(count), min(22, self.carrier / 2 + 4)
        return tag(
            "g",
            tag("line", y1=_RAIL, y2=_RAISED, stroke=colour, stroke_width=2),
            tag("rect", x=-half, y=_RAIL - 7, width=2 * half, height=16, rx=3, fill=colour),
            text(0, 9, name, anchor="middle", width=max(40, 1.6 * self.carrier), fill=colour, font_weight=700),
            class_="hoist",
        )

    def facts(self) -> dict[str, object]:
        scene = self.scene
        stays = [
            (bar.start, bar.end, self._number(bar.stay.carrier, bar.stay.recipe), *self._slot(row, bar.lane), over)
            for bar in scene.bars
            for row, over in [(scene.rows.by_name[bar.stay.place], bar.stay.over)]
        ]
        steps = [[self._step(stretch) for stretch in track] for track in scene.tracks.values()]
        carriers = [
            (scene.name_of(carrier, recipe), fit(carrier, self.carrier - 3, 11), palette.fill(n), palette.colour(n))
            for carrier, recipe in self.carriers
            for n in [scene.series[recipe]]
        ]
        sizes = {"raised": _RAISED, "lowered": _LOWERED, "width": self.carrier, "height": _CARRIER}
        return {"loops": not scene.line.batch, "stays": stays, "steps": steps, "carriers": carriers, **sizes}

    def _number(self, carrier: str, recipe: str) -> int:
        return self.carriers.setdefault((carrier, recipe), len(self.carriers))

    def _slot(self, row: Row, lane: int) -> tuple[float, float]:
        """Where a carrier stands, and how wide it is there."""
        pitch = min(self.carrier + 4, (self._breadth(row) - 2) / row.lanes)
        return round(self.x(row.y) + (lane - (row.lanes - 1) / 2) * pitch, 1), round(min(self.carrier, 0.92 * pitch), 1)

    def _step(self, stretch: Stretch) -> tuple[object, ...]:
        """Its words, the carrier or -1, and points of time, x and height from 0 to 1."""
        step, move = stretch.step, stretch.step.move
        low, high = _HEIGHTS.get(step.action, (1, 1))
        last = len(stretch.points) - 1
        path = [(time, self.x(y), high if n == last else low) for n, (time, y) in enumerate(stretch.points)]
        if step.action == "move":
            (start, here, _), (end, there, _) = path[0], path[-1]
            quarter = (end - start) / 4
            path = [(start, here, 0), (start + quarter, here, 1), (end - quarter, there, 1), (end, there, 0)]
        carrier = self._number(move.carrier, move.recipe) if move and stretch.loaded else -1
        return of_stretch(self.scene, stretch), carrier, [(round(time, 3), x, height) for time, x, height in path]
