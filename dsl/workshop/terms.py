"""The values of a workshop's own terms: sizes, points, outlines, routes and ranges of counts."""

from collections.abc import Sequence
from typing import Any

from lark import Token

from timeway.dsl.faults import Span, did_you_mean, error
from timeway.dsl.syntax import Node
from timeway.dsl.terms import Terms
from timeway.dsl.workshop.fields import Point


class ShopTerms(Terms):
    def _size(self, _: Node, width: Node, depth: Node) -> Point:
        return self._stretch(_, width, depth)

    def _point(self, _: Node, x: Any, y: Any, unit: Token | None) -> Point:
        unit = unit or y.children[1]
        across, up = (self._length(part, part.children[0], part.children[1] or unit) for part in (x, y))
        return across, up

    def _corners(self, _: Node, *corners: Any) -> tuple[Point, ...]:
        last = corners[-1].children[2]
        return tuple(self._corner(corner, last) for corner in corners)

    def _corner(self, corner: Any, last_unit: Token | None) -> Point:
        x, y, unit = corner.children
        return self._point(corner, x, y, unit or y.children[1] or last_unit)

    def _angles(self, _: Node, *angles: Token) -> tuple[float, ...]:
        return tuple(map(self.number, angles))

    def _route(self, node: Node, *machines: Token) -> tuple[str, ...]:
        return self._names(node, *machines)

    def _by(self, _: Node, transport: Token) -> str:
        return self.name(transport)

    def _count_exactly(self, node: Node, count: Token) -> tuple[float | None, float | None]:
        return self._count_range(node, count, count)

    def _count_range(self, _: Node, least: Token | None, most: Token | None) -> tuple[float | None, float | None]:
        return None if least is None else self.number(least), None if most is None else self.number(most)


def choice(word: str, choices: Sequence[str], span: Span) -> str:
    """One of a few words, in any case."""
    found = next((known for known in choices if known.casefold() == word.casefold()), None)
    if found is None:
        hint = did_you_mean(word, choices) or f"; expected {', '.join(choices[:-1])} or {choices[-1]}"
        raise error("syntax", f"unexpected `{word[:40]}`{hint}", span.narrowed(word))
    return found
