"""A sweep as a page, and its chart as an SVG file."""

from collections.abc import Iterable

from timeway import __version__
from timeway.pictures import Headline, Section, palette
from timeway.pictures.drawing import WIDTH, Drawing, stack
from timeway.pictures.lettering import text, wrap
from timeway.pictures.markup import Markup, join, tag
from timeway.pictures.page import document, headlines, section
from timeway.pictures.parts import table
from timeway.pictures.sheet import framed
from timeway.reports.text import number, settings
from timeway.sweeping import wording
from timeway.sweeping.chart import chart
from timeway.sweeping.running import Sweep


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
    paragraphs = (f"Cases: {wording.tally(sweep)}. {_dominance(sweep)}", *_remarks(sweep))
    lines = [line for words in paragraphs for line in wrap(words, WIDTH)]
    title = text(0, 10, sweep.name, size=20, width=WIDTH, font_weight="bold")
    rest = (text(0, 36 + 18 * n, line, fill=palette.MUTED) for n, line in enumerate(lines))
    head = Drawing(WIDTH, 28 + 18 * len(lines), join(title, rest))
    return framed(stack([head, chart(sweep)]), f"sweep of {sweep.kind} {sweep.name}")


def _dominance(sweep: Sweep) -> str:
    return " ".join(
        [wording.rule(sweep), *(f"For {names}, {meaning}." for names, meaning in wording.directions(sweep))]
    )


def _remarks(sweep: Sweep) -> list[str]:
    return [f"In every case, {settings(sweep.parameters)}."] * bool(sweep.parameters) + [*wording.remarks(sweep)]


def _headlines(sweep: Sweep, best: list[int]) -> list[Headline]:
    found = [
        Headline("Cases", f"{len(sweep.cases):,}", "", wording.tally(sweep)),
        Headline("Non-dominated", f"{len(best):,}"),
    ]
    if best:
        score, index = min((sweep.cases[index].score or 0, index) for index in best)
        label = f"Least found: {wording.score_heading(sweep).removesuffix(' (s)').lower()}"
        found.append(Headline(label, number(score), sweep.unit, wording.described(sweep, index)))
    return found


def _table(sweep: Sweep, indices: Iterable[int]) -> Markup:
    headings = [
        f">{heading}" if 0 < n <= len(sweep.cheaper) else heading for n, heading in enumerate(wording.columns(sweep))
    ]
    rows = ([*wording.row(sweep, index), "; ".join(sweep.cases[index].notes)] for index in indices)
    return table([*headings, "Notes"], rows)
