"""One self-contained page, and one SVG file that stands alone. Neither asks the network for anything."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files

from timeway import __version__
from timeway.dsl.reading import Block
from timeway.engine.result import Result
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, Headline, Picture, Section, moved, stack, text, wrap
from timeway.output.markup import Markup, join, tag
from timeway.output.parts import has_solution, notes_of, picture_of, standing

_NOTEBOOK_STYLE = "width:100%;height:{}px;border:1px solid #d5dbe1;border-radius:6px;resize:vertical;background:#fff"

_MARGIN = 24
_NARROWEST = 640


def as_page(solved: Sequence[tuple[Block, Result]]) -> bytes:
    return _page(solved).encode()


def for_notebook(block: Block, result: Result) -> str:
    """The page in a frame of its own, so that its styles, scripts and ids never meet the notebook's."""
    style = _NOTEBOOK_STYLE.format(760 if has_solution(result) else 320)
    return str(tag("iframe", srcdoc=_page([(block, result)]), sandbox="allow-scripts", title=block.name, style=style))


def _page(solved: Sequence[tuple[Block, Result]]) -> Markup:
    pictures = [picture_of(block, result) for block, result in solved]
    articles = join(_article(n, *pair, picture) for n, (pair, picture) in enumerate(zip(solved, pictures), 1))
    main = join(_contents(solved) if len(solved) > 1 else None, articles)
    return document([block.name for block, _ in solved], main, (name for each in pictures for name in each.assets))


def document(names: Sequence[str], main: Markup, own_assets: Iterable[str] = ()) -> Markup:
    assets = list(dict.fromkeys(("page.css", "page.js", *own_assets)))
    script = _bundle(assets, ".js")
    body = tag(
        "body",
        tag("svg", palette.definitions(main), class_="definitions", aria_hidden="true"),
        tag("main", main),
        tag("script", script),
    )
    head = _head(names, _bundle(assets, ".css"), script)
    return join(Markup("<!DOCTYPE html>\n"), tag("html", head, body, lang="en"), "\n")


def _bundle(assets: Iterable[str], ending: str) -> Markup:
    folder = files("timeway.output") / "assets"
    return Markup("\n".join((folder / name).read_text("utf-8") for name in assets if name.endswith(ending)))


def _head(names: Sequence[str], style: Markup, script: Markup) -> Markup:
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", ", ".join(names[:3]), ", …" * (len(names) > 3), " · Timeway"),
        tag("link", rel="icon", href="data:,"),
        tag("style", style),
    )


def _contents(solved: Sequence[tuple[Block, Result]]) -> Markup:
    links = (
        tag("a", block.name, tag("small", f"{block.kind}, {standing(block, result)[0]}"), href=f"#block-{number}")
        for number, (block, result) in enumerate(solved, 1)
    )
    return tag("nav", links, aria_label="Blocks")


def _article(number: int, block: Block, result: Result, picture: Picture) -> Markup:
    word, badge = standing(block, result)
    status = tag("p", badge, class_=f"status {word}")
    solver = f" · solver {result.solver}" * bool(result.solver)
    return tag(
        "article",
        tag("header", tag("div", tag("p", block.kind, class_="kind"), tag("h1", block.name)), status),
        headlines(picture.headlines),
        (tag("p", alarm, class_="alarm") for alarm in picture.alarms),
        (tag("p", tag("b", "Note: "), note, class_="note") for note in notes_of(result)),
        None if has_solution(result) else tag("p", "There is no solution to draw.", class_="lead"),
        map(section, picture.sections),
        tag("footer", f"Timeway {__version__}{solver}"),
        id=f"block-{number}",
    )


def headlines(figures: Sequence[Headline]) -> Markup | None:
    return tag("dl", map(_headline, figures), class_="headlines") if figures else None


def _headline(headline: Headline) -> Markup:
    value = tag("dd", headline.value, tag("span", f" {headline.unit}") if headline.unit else None, class_="value")
    return tag("div", tag("dt", headline.label), value, tag("dd", headline.detail) if headline.detail else None)


def section(part: Section) -> Markup:
    lead = tag("p", part.lead, class_="lead") if part.lead else None
    return tag("section", tag("h2", part.title), lead, part.content, class_=None if part.printed else "screen")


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
