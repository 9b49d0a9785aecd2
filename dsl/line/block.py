"""A whole line, checked as it is built: its time grid, routes and given travel times."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, product

from attrs import evolve, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, in_source_order, warning
from timeway.dsl.line import batch_checks, plant_checks, rail_checks, references, sizes
from timeway.dsl.line.batch_checks import hoist_faults
from timeway.dsl.line.draft import Draft, rails_of
from timeway.dsl.line.parts import Hoist, Place, Recipe, Step, Travel
from timeway.dsl.line.references import settled
from timeway.dsl.window import Window

_USUAL_TICKS = (1, 0.5, 0.1, 0.01)


@frozen
class Line(Draft):
    """A plating line: its places, recipes and hoists, and a `cycle` or a `batch` to schedule.

    A plant with several `rails` has shuttles among its places. `resources` are shared by the steps that use them. With
    `rotation="free"`, each cycle of a group's pattern may have its own times and hoists. With `zones="fixed"`,
    each hoist keeps to one stretch of its rail.

    Building one raises InputError, with every fault found, unless it is sound.
    """

    def __attrs_post_init__(self) -> None:
        faults: list[Fault] = []
        sizes.check_line(self)
        table = self.travel if self.travel and self.travel.empty is self.travel.loaded is None else None
        if table and table.table is not None and any(hoist.speed for hoist in self.hoists):
            object.__setattr__(self, "measured", table)
            object.__setattr__(self, "travel", None)
        for name, value in references.resolved(self, faults).items():
            object.__setattr__(self, name, value)
        if self.batch:
            object.__setattr__(self, "batch", settled(self, self.batch, sound_stops(self), faults))
        object.__setattr__(self, "tick", tick_of(self))
        faults = in_source_order([*faults, *faults_of(self)])
        if errors := [fault for fault in faults if fault.severity == "error"]:
            raise InputError(faults if len(faults) <= limits.FAULTS else errors[: limits.FAULTS])
        object.__setattr__(self, "warnings", tuple(faults))

    @property
    def dead_ends(self) -> tuple[str, ...]:
        """Why some carrier cannot get through the line, whatever the times."""
        return tuple(fault.message for fault in self.warnings if fault.code == rail_checks.DEAD_END)


def tick_of(line: Draft) -> float:
    if line.resolution is not None:
        return line.resolution
    written = {seconds for seconds, _ in _written(line)}
    return next((tick for tick in _USUAL_TICKS if all(_holds(tick, s) for s in written)), _USUAL_TICKS[-1])


def off_grid(line: Draft) -> Iterator[Fault]:
    tick = line.tick
    for seconds, span in _written(line):
        if not _holds(tick, seconds):
            message = (
                f"{seconds:.10g} s is not a multiple of the resolution, {tick:g} s, and is rounded to the safe side"
            )
            yield warning("rounded", message, span)
    for window, span in _windows(line):
        if window.maximum is not None and math.ceil(window.minimum / tick - 1e-6) > window.maximum / tick + 1e-6:
            message = f"the window {window} s holds no multiple of the resolution, {tick:g} s; set a finer resolution"
            yield Fault("off-grid", message, span)


def _holds(tick: float, seconds: float) -> bool:
    return abs(seconds / tick - round(seconds / tick)) < 1e-6


def _windows(line: Draft) -> Iterator[tuple[Window, Span | None]]:
    windows = [line.hold, line.cycle and line.cycle.every]
    windows += [run.cycle.every for run in line.batch.runs] if line.batch else []
    windows += [window for recipe in line.recipes for step in recipe.steps for window in (step.window, step.hold)]
    return ((window, window.span) for window in windows if window)


def _written(line: Draft) -> Iterator[tuple[float, Span | None]]:
    found: list[tuple[tuple[float | None, ...], Span | None]] = [((line.margin,), line.spans.get("margin"))]
    found += [((w.minimum, w.maximum) if w.nominal is None else (w.nominal,), span) for w, span in _windows(line)]
    found += [((p.lift, p.lower, p.drip, p.lid, p.wet, p.pickup, p.release), p.span) for p in line.places]
    found += [((shuttle.ride, shuttle.empty_ride), shuttle.span) for shuttle in line.shuttles]
    found += [((h.lift, h.lower, h.drip, h.pickup, h.release), h.span) for h in line.hoists]
    found += [((step.carry, step.drip), step.span) for recipe in line.recipes for step in recipe.steps]
    if line.batch:
        found += [((job.release, job.due), job.span) for job in line.batch.jobs]
        found += [((outage.period.minimum, outage.period.maximum), outage.span) for outage in line.batch.outages]
    if travel := line.travel or line.measured:
        found.append(((travel.empty, travel.loaded), travel.span))
        found += [(row.times, row.span) for row in travel.table or ()]
    return ((seconds, span) for values, span in found for seconds in values if seconds)


def faults_of(line: Draft) -> list[Fault]:
    """Every fault but those of names. A check that relies on something faulty is left out."""
    timing = list(plant_checks.layout(line))
    has_twin_rails = len({rail.name for rail in line.rails}) < len(line.rails)
    if not timing and not has_twin_rails:
        timing += _given_travel(line, line.travel) if line.travel else rail_checks.equipment(line)
    if line.measured and line.measured.table is not None:
        timing += _table(line, line.measured)
    stops = sound_stops(line)
    served = {name for hoist in line.hoists for name in hoist.serves or ()}
    can_time = served <= stops and all(fault.severity == "warning" for fault in timing) and _rows_fit(line)
    can_time &= not has_twin_rails
    can_time &= {rail for p in line.places for rail in rails_of(p)} <= {None, *(rail.name for rail in line.rails)}
    faults = [*_outline(line), *off_grid(line), *timing, *plant_checks.steps(line, stops)]
    firsts: dict[str, int] = {}
    for name, first, _, _ in batch_checks.demands(line):
        firsts[name] = min(first, firsts.get(name, first))
    ways_out = _ways_out(line, stops)
    for recipe in (recipe for recipe in line.recipes if recipe.name in firsts):
        faults += _route(line, recipe, firsts[recipe.name], stops)
        if can_time:
            ahead = _distinct_moves(line, recipe.steps[firsts[recipe.name] :], stops)
            # A fault in the recipe's own moves would only be repeated for each live carrier.
            faults += _moves(line, recipe, ahead) or _moves(line, recipe, ways_out[recipe.name])
            if any(step.stay for step in recipe.steps) and stops.issuperset(step.place for step in recipe.steps):
                faults += plant_checks.stays(line, recipe)
    if line.batch:
        faults += batch_checks.batch_faults(line, line.batch, stops)
        if can_time:
            faults += hoist_faults(line, line.batch)
    if can_time and line.groups and all(fault.severity == "warning" for fault in faults):
        faults += _dead_ends(line, [recipe for recipe in line.recipes if firsts.get(recipe.name) == 0], stops)
    return faults


def _dead_ends(line: Draft, entering: list[Recipe], stops: set[str]) -> Iterator[Fault]:
    routes = [(recipe, recipe.steps) for recipe in entering]
    recipes = {recipe.name: recipe for recipe in line.recipes}
    for job, live, number in batch_checks.live_jobs(line.batch):
        first, *rest = recipes[job.recipe].steps[number + bool(live.target) :]
        routes.append((recipes[job.recipe], (evolve(first, place=live.target or live.place, span=job.span), *rest)))
    for recipe, steps in routes:
        if steps and stops.issuperset(step.place for step in steps):
            yield from rail_checks.dead_end(line, recipe, steps)


def sound_stops(line: Draft) -> set[str]:
    """The places and groups that are declared once, and in full."""
    declared = Counter([*(place.name for place in line.places), *(group.name for group in line.groups)])
    places = {place.name for place in line.places if declared[place.name] == 1}
    return places | {g.name for g in line.groups if declared[g.name] == 1 and g.baths and places.issuperset(g.baths)}


def _rows_fit(line: Draft) -> bool:
    """Distances count places, so each must be declared once, and be the subject of its row."""
    names = {place.name for place in line.places}
    rows = travel.table or () if (travel := line.travel or line.measured) else ()
    return len(names) == len(line.places) and all(row.place in names for row in rows)


def _moves(line: Draft, recipe: Recipe, moves: list[tuple[Step, Step]]) -> list[Fault]:
    return list(
        _given_moves(line, line.travel, recipe, moves) if line.travel else rail_checks.moves(line, recipe, moves)
    )


def _ways_out(line: Draft, stops: set[str]) -> dict[str, list[tuple[Step, Step]]]:
    """By recipe, the moves that start in a live carrier's real tank or target, as if written on its job's line."""
    routes = {recipe.name: recipe.steps for recipe in line.recipes}
    moves: dict[str, list[tuple[Step, Step]]] = defaultdict(list)
    for job, live, number in batch_checks.live_jobs(line.batch):
        known = [live.place, live.target] if live.target else [live.place]
        steps = [evolve(step, span=job.span) for step in routes[job.recipe][number : number + len(known) + 1]]
        steps[: len(known)] = [evolve(step, place=place) for step, place in zip(steps, known)]
        moves[job.recipe] += [(a, b) for a, b in pairwise(steps) if b.place in stops and line.baths(b.place)]
    return moves


def _distinct_moves(line: Draft, steps: tuple[Step, ...], stops: set[str]) -> list[tuple[Step, Step]]:
    moves: dict[object, tuple[Step, Step]] = {}
    for step, following in pairwise(steps):
        if all(s.place in stops and line.baths(s.place) for s in (step, following)):
            moves.setdefault((step.place, following.place, step.carry, step.drip), (step, following))
    return list(moves.values())


def _outline(line: Draft) -> Iterator[Fault]:
    if line.batch:
        if line.zones == "fixed":
            message = (
                "`zones fixed` is for cycles; in a batch, give each hoist its `reach` or the tanks that it `serves`"
            )
            yield Fault("unsupported", message, line.spans.get("zones", line.span))
        if line.cycle:
            yield Fault("conflict", f"line {line.name} has both a `cycle` and a `batch`; keep one", line.batch.span)
    elif line.cycle is None or not line.cycle.mix:
        example = line.recipes[0].name if line.recipes else "A"
        message = (
            f"line {line.name} has nothing to schedule; add, say, `cycle {example}` or `batch {{ J1: {example} }}`"
        )
        yield Fault("missing", message, line.span)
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


def _route(line: Draft, recipe: Recipe, first_needed: int, stops: set[str]) -> Iterator[Fault]:
    for number, step in enumerate(recipe.steps[first_needed:], first_needed):
        if step.place not in stops:
            continue
        baths = line.baths(step.place)
        if not baths:
            yield Fault("closed", f"recipe {recipe.name} needs {step.place}, which is closed", step.span)
        elif 0 < number < len(recipe.steps) - 1 and step.window.maximum is not None:
            wet = min(bath.wet for bath in baths)
            if wet > step.window.maximum:
                message = f"lowering and lifting alone keep parts wet for {wet:g} s in {step.place}, past this maximum"
                yield Fault("too-wet", message, step.span)
    if line.carriers is None or not recipe.steps:
        return
    first, last = recipe.steps[0].place, recipe.steps[-1].place
    if first != last and {first, last} <= stops:
        message = (
            f"carriers are limited, but recipe {recipe.name} ends at {last}, not at {first} where it starts; "
            "an empty carrier is taken to get back in no time"
        )
        yield warning("no-return", message, line.spans.get("carriers"))


def _given_travel(line: Draft, travel: Travel) -> Iterator[Fault]:
    if len(line.hoists) > 1:
        message = "several hoists need positions and speeds in place of `travel`, so that they can be kept apart"
        yield Fault("travel", message, line.hoists[1].span)
    elif line.hoists[0].speed is not None:
        yield Fault(
            "travel",
            "give either `travel` or the hoist's speed, not both; only a table may stand beside speeds",
            travel.span,
        )
    if (travel.empty is None) == (travel.table is None):
        yield Fault("travel", "give empty travel once: as `travel empty 5 s`, or as a table", travel.span)
    if travel.table is not None:
        yield from _table(line, travel)
    steps = [step for recipe in line.recipes for step in recipe.steps]
    parts: list[Place | Hoist | Step] = [*line.places, *line.hoists, *steps]
    for part in parts:
        for option in ("lift", "lower", "drip", "lid"):
            if getattr(part, option, None):
                message = f"`{option}` is not added: `travel loaded` and `carry` already give the whole move"
                yield warning("unused", message, part.span)
    for part in parts:
        if getattr(part, "at", None) is not None or any(
            getattr(part, name, None) for name in ("reach", "across", "cross_speed")
        ):
            yield warning("unused", "positions are not used, because `travel` gives the times", part.span)
            break


def _table(line: Draft, travel: Travel) -> Iterator[Fault]:
    column = {place.name: number for number, place in enumerate(line.places)}
    seen = set()
    for row in travel.table or ():
        if row.place in seen:
            yield Fault("duplicate", f"the travel table has two rows for {row.place}", row.span)
        elif len(row.times) not in (len(line.places), len(column)):
            message = f"the row of {row.place} has {len(row.times)} times, but the line has {len(column)} places"
            yield Fault("table", message, row.span)
        elif len(column) == len(line.places) and row.place in column and row.times[column[row.place]] != 0:
            yield Fault("table", f"the time from {row.place} to itself must be 0", row.span)
        seen.add(row.place)
    if seen <= column.keys() and (missing := [name for name in column if name not in seen]):
        yield Fault("table", f"the travel table has no row for {', '.join(missing)}", travel.span)


def _given_moves(line: Draft, travel: Travel, recipe: Recipe, moves: list[tuple[Step, Step]]) -> Iterator[Fault]:
    column = {place.name: number for number, place in enumerate(line.places)}
    table = {row.place: row.times for row in travel.table or ()}
    for step, following in moves:
        if step.carry is None and step.place == following.place:
            yield Fault("missing", f"the repeated dip in {step.place} has no time; add `carry`", step.span)
            continue
        if step.carry is None and travel.loaded is None:
            message = f"the move out of {step.place} has no time; add `carry` or `travel loaded`"
            yield Fault("missing", message, step.span)
            continue
        if not rail_checks.carriers_of(line, step.place, following.place):
            yield rail_checks.unreachable(recipe, step, following)
        for source, target in product(rail_checks.sources(line, step.place), line.baths(following.place)):
            apart = abs(column[source.name] - column[target.name])
            empty = table[source.name][column[target.name]] if table else apart * (travel.empty or 0)
            loaded = apart * (travel.loaded or 0) if step.carry is None else step.carry
            if (source is target) != (step.place == following.place) or (loaded > 0 and loaded >= empty - 1e-9):
                continue
            if step.carry is None and not table:
                # The `travel` statement is at fault for every move alike, and equal faults are reported once.
                yield _too_fast("a move to the next place", travel.loaded or 0, travel.empty or 0, travel.span)
            else:
                yield _too_fast(f"the move from {source.name} to {target.name}", loaded, empty, step.span)
            break


def _too_fast(move: str, loaded: float, empty: float, span: Span | None) -> Fault:
    if loaded < empty:
        return Fault(
            "loaded-beats-empty", f"{move} takes {loaded:g} s, which beats the empty hoist's {empty:g} s", span
        )
    return Fault("range", f"{move} must take more than 0 s", span)
