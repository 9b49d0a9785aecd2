"""Checks on a line as a whole: its size, routes and given travel times."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, product
from typing import TYPE_CHECKING

from timeway.dsl import limits
from timeway.dsl.faults import Fault, error, warning
from timeway.dsl.line import grid, rail_checks
from timeway.dsl.line.parts import Recipe, Travel

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line


def check_size(line: "Line") -> None:
    """Runs first, so that an oversized line is refused before any slower check."""
    moves = {recipe.name.casefold(): len(recipe.steps) - 1 for recipe in line.recipes}
    per_cycle = sum(count * moves.get(name.casefold(), 0) for name, count in line.cycle.mix) if line.cycle else 0
    for size, limit, what, span in (
        (len(line.places), limits.PLACES, "tanks and stations", line.span),
        (len(line.hoists), limits.HOISTS, "hoists", line.hoists[-1].span),
        (max(moves.values(), default=0), limits.MOVES_PER_CYCLE, "moves in one recipe", line.span),
        (per_cycle, limits.MOVES_PER_CYCLE, "moves in a cycle", line.cycle and line.cycle.span),
    ):
        if size > limit:
            raise error("limit", f"line {line.name} has {size:,} {what}; the limit is {limit:,}", span)


def faults_of(line: "Line", names_resolve: bool) -> list[Fault]:
    """Later checks rely on earlier ones, so each round runs only while there is no error."""
    faults = [*_outline(line), *grid.off_grid(line)]
    faults += _given_travel(line, line.travel) if line.travel else rail_checks.equipment(line)
    if names_resolve and all(fault.severity == "warning" for fault in faults):
        for recipe in line.running:
            faults += _route(line, recipe)
            faults += _given_moves(line, line.travel, recipe) if line.travel else rail_checks.moves(line, recipe)
    return faults


def _outline(line: "Line") -> Iterator[Fault]:
    if line.cycle is None or not line.cycle.mix:
        example = line.recipes[0].name if line.recipes else "A"
        yield Fault("missing", f"line {line.name} has nothing to schedule; add, say, `cycle {example}`", line.span)
    elif line.cycle.every and line.cycle.every.maximum == 0:
        yield Fault("range", "a cycle time must be more than 0 s", line.cycle.span)
    for group in line.groups:
        if not group.baths:
            yield Fault("missing", f"group {group.name} has no baths", group.span)
        for bath in (bath for bath, count in Counter(group.baths).items() if count > 1):
            yield Fault("duplicate", f"group {group.name} lists {bath} twice", group.span)
    for recipe in line.recipes:
        if len(recipe.steps) < 2:
            yield Fault("missing", f"recipe {recipe.name} needs at least two steps", recipe.span)
        elif (last := recipe.steps[-1]).carry is not None or last.drip is not None or last.hold is not None:
            message = "no move follows the last step, so it takes no carry, drip or hold"
            yield Fault("no-move", message, last.span)
        for step, following in pairwise(recipe.steps):
            if step.place == following.place:
                message = f"recipe {recipe.name} goes from {step.place} to {step.place}; join the two steps"
                yield Fault("no-move", message, following.span)


def _route(line: "Line", recipe: Recipe) -> Iterator[Fault]:
    for number, step in enumerate(recipe.steps):
        baths = line.baths(step.place)
        if not baths:
            yield Fault("closed", f"recipe {recipe.name} needs {step.place}, which is closed", step.span)
        elif 0 < number < len(recipe.steps) - 1 and step.window.maximum is not None:
            wet = min(bath.wet for bath in baths)
            if wet > step.window.maximum:
                message = f"lowering and lifting alone keep parts wet for {wet:g} s in {step.place}, past this maximum"
                yield Fault("too-wet", message, step.span)
    first, last = recipe.steps[0].place, recipe.steps[-1].place
    if line.carriers is not None and first != last:
        message = (
            f"carriers are limited, but recipe {recipe.name} ends at {last}, not at {first} where it starts; "
            "an empty carrier is taken to get back in no time"
        )
        yield warning("no-return", message, line.spans.get("carriers"))


def _given_travel(line: "Line", travel: Travel) -> Iterator[Fault]:
    if len(line.hoists) > 1:
        message = "several hoists need positions and speeds in place of `travel`, so that they can be kept apart"
        yield Fault("travel", message, line.hoists[1].span)
    elif line.hoists[0].speed is not None:
        yield Fault("travel", "give either `travel` or the hoist's speed, not both", travel.span)
    if (travel.empty is None) == (travel.table is None):
        yield Fault("travel", "give empty travel once: as `travel empty 5 s`, or as a table", travel.span)
    if travel.table is not None:
        yield from _table(line, travel)
    steps = [step for recipe in line.recipes for step in recipe.steps]
    for part in (*line.places, *line.hoists, *steps):
        for option in ("lift", "lower", "drip", "lid"):
            if getattr(part, option, None):
                message = f"`{option}` is not added: `travel loaded` and `carry` already give the whole move"
                yield warning("unused", message, part.span)
    for part in (*line.places, *line.hoists):
        if getattr(part, "at", None) is not None or getattr(part, "reach", None):
            yield warning("unused", "positions are not used, because `travel` gives the times", part.span)
            break


def _table(line: "Line", travel: Travel) -> Iterator[Fault]:
    column = {place.name: number for number, place in enumerate(line.places)}
    seen = set()
    for row in travel.table or ():
        if row.place in seen:
            yield Fault("duplicate", f"the travel table has two rows for {row.place}", row.span)
        elif len(row.times) != len(line.places):
            message = f"the row of {row.place} has {len(row.times)} times, but the line has {len(column)} places"
            yield Fault("table", message, row.span)
        elif row.place in column and row.times[column[row.place]] != 0:
            yield Fault("table", f"the time from {row.place} to itself must be 0", row.span)
        seen.add(row.place)
    if missing := [name for name in column if name not in seen]:
        yield Fault("table", f"the travel table has no row for {', '.join(missing)}", travel.span)


def _given_moves(line: "Line", travel: Travel, recipe: Recipe) -> Iterator[Fault]:
    column = {place.name: number for number, place in enumerate(line.places)}
    table = {row.place: row.times for row in travel.table or ()}
    for step, following in pairwise(recipe.steps):
        if step.carry is None and travel.loaded is None:
            yield Fault(
                "missing", f"the move out of {step.place} has no time; add `carry` or `travel loaded`", step.span
            )
            continue
        if not rail_checks.carriers_of(line, step.place, following.place):
            yield rail_checks.unreachable(recipe, step, following)
        for source, target in product(line.baths(step.place), line.baths(following.place)):
            apart = abs(column[source.name] - column[target.name])
            empty = table[source.name][column[target.name]] if table else apart * (travel.empty or 0)
            loaded = apart * (travel.loaded or 0) if step.carry is None else step.carry
            way = f"the move from {source.name} to {target.name}"
            span = travel.span if step.carry is None and not table else step.span
            if loaded < empty - 1e-9:
                message = f"{way} takes {loaded:g} s, which beats the empty hoist's {empty:g} s"
                yield Fault("loaded-beats-empty", message, span)
                return
            if loaded == 0 and source is not target:
                yield Fault("range", f"{way} must take more than 0 s", span)
                return
