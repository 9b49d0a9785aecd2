"""Refusing a line past the stated limits, before any slow work is done on it."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from timeway.dsl import limits
from timeway.dsl.faults import Span
from timeway.dsl.line.draft import Draft
from timeway.dsl.names import folded
from timeway.dsl.reading import Size, by_keyword, check, inside, listed, unquoted
from timeway.dsl.syntax.tree import Statement

_JOB_OR_RUN = re.compile(r"[^\s:]+\s*:|\d+\s+cycles?\s", re.IGNORECASE)
_PLAIN_JOB = re.compile(r"[^\s:]+\s*:\s*(?:([0-9]{1,9})\s+(?:[xX×*]\s+)?+)?+(?!_\s)(\S+)")
_OUTAGE = re.compile(r"(hoist\s+)?[^\s:]+\s+down\b", re.IGNORECASE)
_POSITION = re.compile(r"(hoist\s+)?[^\s:]+\s+at\b", re.IGNORECASE)


def check_text(name: str, block: Statement) -> None:
    """Counts statements without parsing them."""
    statements = inside([block])
    statements += inside(by_keyword(statements)["rail"])
    found = by_keyword(statements)
    places = len(found["tank"]) + len(found["station"]) + len(found["shuttle"])
    _check_plant(name, block.span, len(found["rail"]), len(found["resource"]))
    _check_counts(name, block.span, places, len(found["group"]), len(found["hoist"]), len(found["recipe"]))
    _check(name, _sizes_in_text(statements, found))
    for batch in found["batch"]:
        _check_batch_text(name, batch, found["recipe"])


def _sizes_in_text(statements: list[Statement], found: dict[str, list[Statement]]) -> Iterator[Size]:
    for span in (statement.span for statement in (*statements, *inside(statements))):
        yield span.end_column - span.column, limits.LINE_STATEMENT_CHARACTERS, "characters in a statement", span
    for group in found["group"]:
        yield len(listed(group)), limits.BATHS, "baths in one group", group.span
    for recipe in found["recipe"]:
        yield len(recipe.body or ()) - 1, limits.MOVES_PER_CYCLE, "moves in one recipe", recipe.span
    for travel in found["travel"]:
        yield len(travel.body or ()), limits.PLACES, "rows in its travel table", travel.span
    for row in inside(found["travel"]):
        yield sum(not word.isalpha() for word in listed(row)), limits.PLACES, "times in one row", row.span


def check_line(line: Draft) -> None:
    _check_counts(line.name, line.span, len(line.places), len(line.groups), len(line.hoists), len(line.recipes))
    _check(line.name, ((len(g.baths), limits.BATHS, "baths in one group", g.span) for g in line.groups))
    _check(line.name, ((len(r.steps) - 1, limits.MOVES_PER_CYCLE, "moves in one recipe", r.span) for r in line.recipes))
    _check_plant(line.name, line.span, len(line.rails), len(line.resources))
    steps = (step for recipe in line.recipes for step in recipe.steps if step.uses)
    _check(line.name, ((len(step.uses), limits.USES_PER_STEP, "`uses` on one step", step.span) for step in steps))
    _check(line.name, _ways_between_groups(line))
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


def _ways_between_groups(line: Draft) -> Iterator[Size]:
    """A move from one group to another is timed for every pair of their baths."""
    baths = {folded(group.name): len(group.baths) for group in line.groups}
    baths |= {place.name: 0 for place in line.places} | {group.name: len(group.baths) for group in line.groups}
    ways: dict[tuple[str, str], int] = {}
    for step, following in (pair for recipe in line.recipes if line.groups for pair in pairwise(recipe.steps)):
        sources, targets = (baths.get(s.place, baths.get(folded(s.place), 0)) for s in (step, following))
        ways[step.place, following.place] = sources * targets
        yield sources * targets, limits.WAYS_PER_MOVE, "ways from one group's baths to the next's", following.span
    yield sum(ways.values()), limits.WAYS_PER_LINE, "ways between the baths of its groups", line.span


def _check_batch_text(name: str, batch: Statement, recipes: list[Statement]) -> None:
    lengths: dict[str, int] = {}
    for recipe in recipes:
        key, length = folded(recipe.span.text[len("recipe") :].strip()), max(1, len(recipe.body or ()) - 1)
        lengths[key] = min(length, lengths.get(key, length))
    shortest = min(lengths.values(), default=1)

    def moves(text: str) -> int:
        if (job := _PLAIN_JOB.match(text)) and job[1] not in lengths and (length := lengths.get(folded(job[2]))):
            return int(job[1] or 1) * length
        return shortest if _JOB_OR_RUN.match(text) else 0

    texts = [unquoted(statement).lstrip() for statement in batch.body or ()]
    outages = sum(bool(_OUTAGE.match(text)) for text in texts)
    positions = sum(bool(_POSITION.match(text)) for text in texts)
    _check_batch(name, batch.span, sum(map(moves, texts)), outages, positions, " or more")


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


def _check_plant(name: str, span: Span | None, rails: int, resources: int) -> None:
    _check(name, ((rails, limits.HOISTS, "rails", span), (resources, limits.RESOURCES, "resources", span)))


def _check(name: str, sizes: Iterable[Size]) -> None:
    check(f"line {name}", sizes)
