"""The pages of the manual, cut into snippets, links and inline code."""

import re
import textwrap
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

_FENCE = re.compile(
    r"^(?: *<!-- not run: (?P<excuse>.+?) -->\n+)?"
    r"(?P<indent> *)```(?P<language>.*)\n(?P<text>(?:.*\n)*?)(?P=indent)```$",
    re.M,
)


class Snippet(NamedTuple):
    where: str
    language: str
    text: str
    excuse: str | None


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def snippets(text, name):
    for fence in _FENCE.finditer(text):
        line = text.count("\n", 0, fence.start("language")) + 1
        yield Snippet(f"{name}:{line}", fence["language"], textwrap.dedent(fence["text"]), fence["excuse"])


def prose(page):
    return _FENCE.sub("", page.read_text("utf-8"))


def inline_code(page):
    return [" ".join(code.split()) for code in re.findall(r"`([^`]+)`", prose(page))]


def internal_links(page):
    """Each link's file, and the heading that it names, if any."""
    for target in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
