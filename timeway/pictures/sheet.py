"""One SVG file that stands alone. It has its own white ground, so it reads on a dark page too."""

from collections.abc import Iterator, Sequence

from timeway.dsl.reading import Block
from timeway.engine.result import Result
from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, moved, stack
from timeway.pictures.lettering import text, wrap
from timeway.pictures.markup import join, tag
from timeway.pictures.parts import notes_of, picture_of, standing

_MARGIN = 24
_NARROWEST = 640


def as_svg(solved: Sequence[tuple[Block, Result]]) -> bytes:
    whole = stack((stack(_drawings(block, result)) for block, result in solved), gap=48)
    return framed(whole, ", ".join(f"{block.kind} {block.name}" for block, _ in solved[:3]))


def framed(whole: Drawing, name: str) -> bytes:
    width, height = whole.width + 2 * _MARGIN, whole.height + 2 * _MARGIN
    body = join(
        palette.definitions(whole.body),
        tag("rect", x=0.5, y=0.5, width=width - 1, height=height - 1, rx=8, fill=palette.PAPER, stroke=palette.RULE),
        moved(_MARGIN, _MARGIN, whole.body),
    )
    root = Drawing(width, height, body, name).inline(xmlns="http://www.w3.org/2000/svg")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'.encode()


def _drawings(block: Block, result: Result) -> Iterator[Drawing]:
    picture = picture_of(block, result)
    drawings = list(picture.drawings)
    width = min(WIDTH, max((_NARROWEST, *(drawing.width for drawing in drawings))))
    figures = (f"{headline.label} {headline.value} {headline.unit}".strip() for headline in picture.headlines)
    paragraphs = [
        (" · ".join((*figures, standing(block, result)[1])), 14, palette.INK),
        *((alarm, 13, palette.ALARM) for alarm in picture.alarms),
        *((f"Note: {note}", 12, palette.MUTED) for note in notes_of(result)),
    ]
    lines = [(line, size, fill) for words, size, fill in paragraphs for line in wrap(words, width, size)]
    title = text(0, 10, block.name, size=20, width=0.9 * width, font_weight="bold")
    rest = (text(0, 36 + 19 * n, line, size=size, fill=fill) for n, (line, size, fill) in enumerate(lines))
    yield Drawing(width, 28 + 19 * len(lines), join(title, rest))
    yield from drawings
