"""Refusing a line past the stated limits, before any slow work is done on it."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from timeway.dsl import limits
from timeway.dsl.faults import Span, error
from timeway.dsl.lookalikes import QUOTED, folded
from timeway.dsl.outline import Statement

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line

_FIRST_WORD = re.compile(r"\w*")
_JOB_OR_RUN = re.compile(r"[^\s:]+\s*:|\d+\s+cycles?\s", re.IGNORECASE)
_OUTAGE = re.compile(r"(hoist\s+)?[^\s:]+\s+down\b", re.IGNORECASE)
_POSITION = re.compile(r"(hoist\s+)?[^\s:]+\s+at\b", re.IGNORECASE)


def check_text(name: str, block: Statement) -> None:
    """Counts statements without parsing them."""
    statements = block.body or []
    words = [_FIRST_WORD.findall(statement.span.text[:12])[0].casefold() for statement in statements]
    count = Counter(words)
    _check_counts(name, block.span, count["tank"] + count["station"], count["group"], count["hoist"], count["recipe"])
    shortest = min((len(s.body or ()) - 1 for word, s in zip(words, statements) if word == "recipe"), default=1)
    for word, statement in zip(words, statements):
        body = statement.body or []
        spans = [part.span for part in (statement, *body)]
        longest = max(spans, key=lambda span: span.end_column - span.column)
        _check(name, [(len(longest.text), limits.LINE_STATEMENT_CHARACTERS, "characters in a statement", longest)])
        if word == "recipe":
            _check(name, [(len(body) - 1, limits.MOVES_PER_CYCLE, "moves in one recipe", statement.span)])
        elif word == "travel":
            _check(name, [(len(body), limits.PLACES, "rows in its travel table", statement.span)])
        elif word == "batch":
            _check_batch_text(name, statement, shortest)


def check_line(line: "Line") -> None:
    _check_counts(line.name, line.span, len(line.places), len(line.groups), len(line.hoists), len(line.recipes))
    _check(line.name, ((len(g.baths), limits.BATHS, "baths in one group", g.span) for g in line.groups))
    _check(line.name, ((len(r.steps) - 1, limits.MOVES_PER_CYCLE, "moves in one recipe", r.span) for r in line.recipes))
    # Whatever else is wrong with it, a carrier counts for one move, so that none is made past the limit.
    lengths = {recipe.name: max(1, len(recipe.steps) - 1) for recipe in line.recipes}
    lengths = {folded(name): length for name, length in lengths.items()} | lengths

    def moves(mix: Iterable[tuple[str, int]]) -> int:
        return sum(count * lengths.get(name, lengths.get(folded(name), 1)) for name, count in mix)

    _check(line.name, ((moves(c.mix), limits.MOVES_PER_CYCLE, "moves in a cycle", c.span) for c in line.cycles))
    if batch := line.batch:
        total = moves((job.recipe, job.quantity) for job in batch.jobs)
        total += sum(run.cycles * moves(run.cycle.mix) for run in batch.runs)
        _check_batch(line.name, batch.span, total, len(batch.outages), len(batch.hoists))


def _check_batch_text(name: str, batch: Statement, shortest_route: int) -> None:
    texts = [re.sub(QUOTED, "_", statement.span.text) for statement in batch.body or ()]
    jobs = sum(bool(_JOB_OR_RUN.match(text)) for text in texts)
    outages = sum(bool(_OUTAGE.match(text)) for text in texts)
    positions = sum(bool(_POSITION.match(text)) for text in texts)
    _check_batch(name, batch.span, jobs * max(1, shortest_route), outages, positions, " or more")


def _check_batch(name: str, span: Span | None, moves: int, outages: int, positions: int, more: str = "") -> None:
    sizes = (
        (moves, limits.MOVES_PER_BATCH, f"moves{more} in its batch", span),
        (outages, limits.OUTAGES, "outages", span),
        (positions, limits.HOISTS, "positions of hoists", span),
    )
    _check(name, sizes)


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
