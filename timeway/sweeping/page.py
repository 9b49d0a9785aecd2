"""A sweep as a page, and its chart as an SVG file."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from attrs import frozen

from timeway import __version__
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Headline,
    Section,
    legend,
    moved,
    points,
    round_step,
    stack,
    text,
    tip,
    width_of,
    wrap,
)
from timeway.output.markup import Markup, join, tag
from timeway.output.page import document, framed, headlines, section
from timeway.output.parts import table
from timeway.output.text import number, settings
from timeway.sweeping.cases import Case
from timeway.sweeping.report import (
    case_row,
    choice,
    columns,
    described,
    directions,
    remarks,
    rule,
    score_heading,
    tally,
)
from timeway.sweeping.running import Sweep, floor_of

_SERIES = 7  # as many as there are colours
_PANELS = 24
_LEFT, _STRIP, _TOP, _PLOT, _BELOW = 58, 34, 56, 260, 48
# Each series' shape: its corners, and the angle of the first.
_SHAPES = ((16, 0), (4, 45), (3, -90), (4, 0), (3, 90), (5, -90), (3, 0))
_SIGNS = {"infeasible": "×", "invalid": "!", "unknown": "?"}
_SIGN_WORDS = {"×": "infeasible (proved)", "!": "invalid", "?": "nothing found", "·": "failed, not run or overstaying"}


@frozen
class _Axes:
    across: str
    steps: dict[str, int]
    series: str | None
    lines: dict[str, int]
    tick: float
    top: float


def chart(sweep: Sweep) -> Drawing:
    axes = _axes(sweep)
    groups: dict[str, list[int]] = {}
    for index, case in enumerate(sweep.cases):
        rest = {name: value for name, value in case.parameters.items() if name not in (axes.across, axes.series)}
        groups.setdefault(settings(rest), []).append(index)
    kept = sorted(groups, key=lambda title: -sum(sweep.cases[index].non_dominated for index in groups[title]))[:_PANELS]
    titles = [title for title in groups if title in kept]
    abreast = min(len(titles), 2 if len(titles) == 4 else 3)
    width, height = WIDTH / abreast, _TOP + _PLOT + _BELOW
    panels = (
        moved(n % abreast * width, n // abreast * height, _Panel(sweep, axes, width - 16).drawn(title, groups[title]))
        for n, title in enumerate(titles)
    )
    heading = score_heading(sweep)
    cut = f"; of {len(groups):,} panels, the {_PANELS} with most non-dominated cases" * (len(groups) > _PANELS)
    parts = [
        Drawing(WIDTH, 16, text(0, 8, f"{heading}; lower is better{cut}", size=13, font_weight="bold")),
        legend(_key(sweep, axes)),
        Drawing(WIDTH, math.ceil(len(titles) / abreast) * height, join(panels)),
    ]
    return stack(parts, gap=6, label=f"{heading} against {axes.across}, with the non-dominated cases marked")


def _axes(sweep: Sweep) -> _Axes:
    values = {name: [*dict.fromkeys(case.parameters[name] for case in sweep.cases)] for name in sweep.cheaper}
    across = max(values, key=lambda name: len(values[name]))
    series = next((name for name in values if name != across and 1 < len(values[name]) <= _SERIES), None)
    highest = max(case.score or 0 for case in sweep.cases) or 1
    tick = round_step(highest / 6)
    places = {name: {value: place for place, value in enumerate(listed)} for name, listed in values.items()}
    return _Axes(
        across, places[across], series, places[series] if series else {}, tick, math.ceil(highest / tick) * tick
    )


@frozen
class _Panel:
    sweep: Sweep
    axes: _Axes
    width: float

    @property
    def pitch(self) -> float:
        return (self.width - _LEFT) / len(self.axes.steps)

    def drawn(self, title: str, indices: Sequence[int]) -> Markup:
        cases = self.sweep.cases
        lines = (self._line([cases[i] for i in run]) for _, run in groupby(sorted(indices, key=self._of), key=self._of))
        marks = map(self._mark, sorted(indices, key=lambda index: cases[index].non_dominated))
        heading = text(_LEFT, 12, title, width=self.width - _LEFT, font_weight="bold") if title else None
        return join(heading, self._scale(), self._steps(), lines, marks)

    def _of(self, index: int) -> int:
        return self._series(self.sweep.cases[index])

    def _series(self, case: Case) -> int:
        return self.axes.lines[case.parameters[self.axes.series]] if self.axes.series else 0

    def _x(self, case: Case) -> float:
        """Series stand a little apart, so that equal scores do not hide each other."""
        count = max(1, len(self.axes.lines))
        aside = (self._series(case) - (count - 1) / 2) * min(12, 0.7 * self.pitch / count)
        return _LEFT + (self.axes.steps[case.parameters[self.axes.across]] + 0.5) * self.pitch + aside

    def _y(self, score: float) -> float:
        return _TOP + _PLOT * (1 - score / self.axes.top)

    def _scale(self) -> Iterator[Markup]:
        if any(case.score is None for case in self.sweep.cases):
            yield tag("rect", x=_LEFT, y=_STRIP - 10, width=self.width - _LEFT, height=20, fill=palette.BAND)
            yield text(_LEFT - 8, _STRIP, "none", anchor="end", fill=palette.MUTED)
        for n in range(round(self.axes.top / self.axes.tick) + 1):
            y = self._y(n * self.axes.tick)
            yield tag("line", x1=_LEFT, x2=self.width, y1=y, y2=y, stroke=palette.RULE if n else palette.MUTED)
            yield text(_LEFT - 8, y, f"{n * self.axes.tick:g}", anchor="end", fill=palette.MUTED)

    def _steps(self) -> Iterator[Markup]:
        room = min(140, max(map(width_of, self.axes.steps))) + 8
        every, y = math.ceil(room / self.pitch), _TOP + _PLOT
        for value, place in [*self.axes.steps.items()][::every]:
            yield text(_LEFT + (place + 0.5) * self.pitch, y + 14, value, anchor="middle", width=140)
        middle = (_LEFT + self.width) / 2
        yield text(middle, y + 32, self.axes.across, anchor="middle", width=self.width - _LEFT, fill=palette.MUTED)

    def _line(self, cases: Sequence[Case]) -> Iterator[Markup]:
        """It breaks where a case has no score."""
        for scored, run in groupby(cases, key=lambda case: case.score is not None):
            if scored:
                corners = points((self._x(case), self._y(case.score or 0)) for case in run)
                paint = palette.tint(self._series(cases[0]), 0.7)
                yield tag("polyline", points=corners, fill="none", stroke=paint, stroke_width=1.5)

    def _mark(self, index: int) -> Markup:
        case = self.sweep.cases[index]
        x, series = self._x(case), self._series(case)
        figure = None if case.score is None else f"{score_heading(self.sweep)}: {number(case.score)}"
        details = tip(described(self.sweep, index), figure, case.status, choice(case), *case.notes)
        if case.score is None:
            return moved(x, _STRIP, _sign(_sign_of(case), palette.colour(series)), details)
        y = self._y(case.score)
        doubt = _whisker(self._y(max(0, floor_of(case, self.sweep.measure))) - y, palette.colour(series))
        return moved(x, y, doubt, _point(series, case.non_dominated, case.certain), details)


def _point(series: int, best: bool, certain: bool = True) -> Markup:
    corners, first = _SHAPES[series]
    radius, colour = 4.6 if corners > 4 else 5.6, palette.colour(series)
    angles = (math.radians(first + 360 * n / corners) for n in range(corners))
    outline = points((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)
    return join(
        _ring(certain) if best else None,
        tag("polygon", points=outline, fill=colour if best else palette.PAPER, stroke=colour, stroke_width=1.5),
    )


def _whisker(length: float, colour: str) -> Markup | None:
    return tag("path", d=f"M0 0v{length:.1f}m-4 0h8", stroke=colour, fill="none") if length > 0 else None


def _sign_of(case: Case) -> str:
    return _SIGNS.get(case.status, "·")


def _sign(sign: str, colour: str) -> Markup:
    return text(0, 0, sign, size=16, anchor="middle", fill=colour, font_weight="bold")


def _key(sweep: Sweep, axes: _Axes) -> Iterator[tuple[Markup, str]]:
    yield moved(13, 0, _ring(True)), "non-dominated"
    if any(case.non_dominated and not case.certain for case in sweep.cases):
        yield moved(13, 0, _ring(False)), "non-dominated so far"
    for value, series in axes.lines.items():
        stroke = tag("line", x1=0, x2=26, y1=0, y2=0, stroke=palette.tint(series, 0.7), stroke_width=1.5)
        yield join(stroke, moved(13, 0, _point(series, False))), f"{axes.series} = {value}"
    if any(case.status == "feasible" for case in sweep.cases):
        yield moved(13, -7, _whisker(14, palette.MUTED)), "not proved: down to its bound"
    signs = {_sign_of(case) for case in sweep.cases if case.score is None}
    yield from (
        (moved(13, 0, _sign(sign, palette.MUTED)), words) for sign, words in _SIGN_WORDS.items() if sign in signs
    )


def _ring(certain: bool) -> Markup:
    dashes = None if certain else "2.5 2"
    return tag("circle", r=9.5, fill=palette.HIGHLIGHT, stroke=palette.INK, stroke_dasharray=dashes)


def as_page(sweep: Sweep) -> bytes:
    best = [index for index, case in enumerate(sweep.cases) if case.non_dominated]
    everything = range(len(sweep.cases))
    sections = [
        Section("Chart", _dominance(sweep), chart(sweep).inline()),
        *([Section("Non-dominated choices", "", _table(sweep, best))] if best else []),
        Section("All cases", "", _table(sweep, everything)),
    ]
    article = tag(
        "article",
        tag("header", tag("div", tag("p", f"sweep of {sweep.kind}", class_="kind"), tag("h1", sweep.name))),
        headlines(_headlines(sweep, best)),
        (tag("p", tag("b", "Note: "), remark, class_="note") for remark in _remarks(sweep)),
        map(section, sections),
        tag("footer", f"Timeway {__version__}"),
    )
    return document([sweep.name], article).encode()


def as_svg(sweep: Sweep) -> bytes:
    paragraphs = (f"Cases: {tally(sweep)}. {_dominance(sweep)}", *_remarks(sweep))
    lines = [line for words in paragraphs for line in wrap(words, WIDTH)]
    title = text(0, 10, sweep.name, size=20, width=WIDTH, font_weight="bold")
    rest = (text(0, 36 + 18 * n, line, fill=palette.MUTED) for n, line in enumerate(lines))
    head = Drawing(WIDTH, 28 + 18 * len(lines), join(title, rest))
    return framed(stack([head, chart(sweep)]), f"sweep of {sweep.kind} {sweep.name}")


def _dominance(sweep: Sweep) -> str:
    return " ".join([rule(sweep), *(f"For {names}, {meaning}." for names, meaning in directions(sweep))])


def _remarks(sweep: Sweep) -> list[str]:
    return [f"In every case, {settings(sweep.parameters)}."] * bool(sweep.parameters) + [*remarks(sweep)]


def _headlines(sweep: Sweep, best: list[int]) -> list[Headline]:
    found = [
        Headline("Cases", f"{len(sweep.cases):,}", "", tally(sweep)),
        Headline("Non-dominated", f"{len(best):,}"),
    ]
    if best:
        score, index = min((sweep.cases[index].score or 0, index) for index in best)
        label = f"Least found: {score_heading(sweep).removesuffix(' (s)').lower()}"
        found.append(Headline(label, number(score), sweep.unit, described(sweep, index)))
    return found


def _table(sweep: Sweep, indices: Iterable[int]) -> Markup:
    headings = [f">{heading}" if 0 < n <= len(sweep.cheaper) else heading for n, heading in enumerate(columns(sweep))]
    rows = ([*case_row(sweep, index), "; ".join(sweep.cases[index].notes)] for index in indices)
    return table([*headings, "Notes"], rows)
