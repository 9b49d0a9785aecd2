"""Figures that stand both on a page and in an SVG file, and the ways to lay them out."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, tee

from attrs import frozen

from timeway.pictures import Headline, Picture, Section, palette
from timeway.pictures.drawing import WIDTH, Drawing, moved, stack
from timeway.pictures.lettering import text, wrap
from timeway.pictures.markup import join


@frozen
class Figure:
    """`lead` tells how to read it. Paper may break between its `drawings`."""

    title: str
    lead: str
    drawings: Sequence[Drawing]


def picture_from(
    headlines: Sequence[Headline],
    figures: Iterable[Figure],
    others: Iterable[Section],
    alarms: Sequence[str] = (),
    assets: Sequence[str] = (),
) -> Picture:
    """The page has the `others` too, after the figures."""
    for_page, for_file = tee(figures)
    sections = chain(map(as_section, for_page), others)
    drawings = map(_captioned, for_file)
    return Picture(headlines=headlines, alarms=alarms, sections=sections, drawings=drawings, assets=assets)


def as_section(figure: Figure) -> Section:
    """On paper, a legend stays with what follows it."""
    drawn = [each.inline(style="break-after:avoid" if each.label == "Legend" else None) for each in figure.drawings]
    return Section(figure.title, figure.lead, drawn)


def rows_of(panels: Iterable[Drawing], label: str, gap: float = 32) -> Iterator[Drawing]:
    """Side by side, in as many rows as it takes."""
    row: list[Drawing] = []
    for panel in panels:
        if row and sum(each.width + gap for each in row) + panel.width > WIDTH + 0.01:
            yield _beside(row, gap, label)
            row = []
        row.append(panel)
    if row:
        yield _beside(row, gap, label)


def even_runs(count: int, most: int) -> list[range]:
    """The fewest runs of at most so many, about equal in length."""
    length = -(-count // -(-count // most))
    return [range(start, min(count, start + length)) for start in range(0, count, length)]


def rounded(value: float) -> str:
    """With no more decimals than a reader wants: 47,772 or 88.25 or 0.00312."""
    if 0 < abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{value:z,.{1 if abs(value) >= 1000 else 2}f}".rstrip("0").rstrip(".")


def _beside(panels: Sequence[Drawing], gap: float, label: str) -> Drawing:
    parts, x = [], 0.0
    for panel in panels:
        parts.append(moved(x, 0, panel.body))
        x += panel.width + gap
    return Drawing(x - gap, max(panel.height for panel in panels), join(parts), label)


def _captioned(figure: Figure) -> Drawing:
    lines = list(wrap(figure.lead, WIDTH))
    lead = (text(0, 38 + 17 * row, line, fill=palette.MUTED) for row, line in enumerate(lines))
    title = text(0, 18, figure.title, size=15, font_weight="bold")
    return stack((Drawing(WIDTH, 30 + 17 * len(lines), join(title, lead)), *figure.drawings), gap=8)
