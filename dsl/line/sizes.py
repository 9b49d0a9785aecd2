"""Refusing a line past the stated limits, before any slow work is done on it."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from timeway.dsl import limits
from timeway.dsl.faults import Span, error
from timeway.dsl.outline import Statement

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line

_FIRST_WORD = re.compile(r"\w*")


def check_text(name: str, block: Statement) -> None:
    """Counts statements without parsing them."""
    statements = block.body or []
    words = [_FIRST_WORD.findall(statement.span.text[:12])[0].casefold() for statement in statements]
    count = Counter(words)
    _check_counts(name, block.span, count["tank"] + count["station"], count["group"], count["hoist"], count["recipe"])
    for word, statement in zip(words, statements):
        body = statement.body or []
        spans = [part.span for part in (statement, *body)]
        longest = max(spans, key=lambda span: span.end_column - span.column)
        _check(name, [(len(longest.text), limits.LINE_STATEMENT_CHARACTERS, "characters in a statement", longest)])
        if word == "recipe":
            _check(name, [(len(body) - 1, limits.MOVES_PER_CYCLE, "moves in one recipe", statement.span)])
        elif word == "travel":
            _check(name, [(len(body), limits.PLACES, "rows in its travel table", statement.span)])


def check_line(line: "Line") -> None:
    _check_counts(line.name, line.span, len(line.places), len(line.groups), len(line.hoists), len(line.recipes))
    _check(line.name, ((len(g.baths), limits.BATHS, "baths in one group", g.span) for g in line.groups))
    _check(line.name, ((len(r.steps) - 1, limits.MOVES_PER_CYCLE, "moves in one recipe", r.span) for r in line.recipes))
    if line.cycle:
        moves = {recipe.name.casefold(): len(recipe.steps) - 1 for recipe in line.recipes}
        moves |= {recipe.name: len(recipe.steps) - 1 for recipe in line.recipes}
        total = sum(count * moves.get(name, moves.get(name.casefold(), 0)) for name, count in line.cycle.mix)
        _check(line.name, [(total, limits.MOVES_PER_CYCLE, "moves in a cycle", line.cycle.span)])


def _check_counts(name: str, span: Span | None, places: int, groups: int, hoists: int, recipes: int) -> None:
    sizes = (
        (places, limits.PLACES, "tanks and stations", span),
        (groups, limits.GROUPS, "groups", span),
        (hoists, limits.HOISTS, "hoists", span),
        (recipes, limits.RECIPES, "recipes", span),
    )
    _check(name, sizes)


def _check(name: str, sizes: Iterable[tuple[int, int, str, Span | None]]) -> None:
    for size, limit, what, span in sizes:
        if size > limit:
            raise error("limit", f"line {name} has {size:,} {what}; the limit is {limit:,}", span)
