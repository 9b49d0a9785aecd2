"""The hoists' programs, as `timeway solve --out FILE.csv` writes them: their loaded moves, then every row."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.line.result import Move
from timeway.engine.line.verify import claims, program, rides
from timeway.engine.line.verify.plant import Plant
from timeway.engine.line.verify.program import Errand, Row
from timeway.engine.result import Violation
from timeway.io.moves.completing import Completed, completed, cycles_in
from timeway.io.moves.listed import Listed
from timeway.io.sheets.cells import Log


def replayed(line: Line, steps: Sequence[tuple[Listed, Row]], cycle_time: float | None, log: Log) -> Completed:
    """Each row comes with its cells, to point at."""
    plant, listed = Plant(line), {step.label: step for step, _ in steps}
    programs: dict[str, list[Row]] = {}
    for row in sorted((row for _, row in steps), key=lambda row: (row.start, row.end, row.number or 0)):
        programs.setdefault(row.hoist, []).append(row)
    period = None if line.batch else max(row.end for _, row in steps)
    if period is not None and period <= 0:
        raise steps[0][0].error("", "range", "the program takes no time")
    aloft = _aloft(plant, programs)
    steps_twice = (a for recipe in line.recipes for a, b in pairwise(recipe.steps) if a.place == b.place)
    dipped = {bath.name for step in steps_twice for bath in line.members(step.place)}
    early = {place.name for place in line.places if place.early}
    errands = {
        name: program.errands(program.with_dips(rows, dipped, repeats=bool(period)), period, early)
        for name, rows in programs.items()
    }
    moves = [
        (errand, _move(errand, listed, aloft.get(name) if errand.parts[0][1] is programs[name][0] else None))
        for name, own in errands.items()
        for errand in own
    ]
    if period:
        cycle_time = cycle_time or round(period / cycles_in(line, len(moves)), 6)
    found = completed(line, [_within(move, period) for _, move in moves], cycle_time, True, log)
    until = claims.pattern(line, found.result)
    faults = [fault for rows in programs.values() for fault in program.timing(rows, until, repeats=bool(period))]
    faults += [
        Violation("missing", f"hoist {name} has no program, so nothing tells where it is", hoist=name)
        for name in plant.hoists
        if name not in programs and until
    ]
    riding, unchecked = rides.check(plant, found.result, programs, period, unbroken=not faults)
    faults += [fault for name, rows in programs.items() for fault in program.cells(rows, errands[name])]
    faults += _parts(plant, moves, found, period)
    unchecked += program.unknown_parts(plant, programs)
    return evolve(found, faults=[*found.faults, *faults, *riding], unchecked=unchecked)


def _aloft(plant: Plant, programs: dict[str, list[Row]]) -> dict[str, Listed]:
    """The description tells how a move that is under way at 0 began. If its ride is over by then, it gets a row."""
    found = {}
    for carrier, job in plant.jobs.items():
        if (live := job.on_line) and live.hoist and live.target:
            label, rows = f"the move of carrier {carrier} at 0 s", programs.setdefault(live.hoist, [])
            ahead = {"lift": live.place, "drip": live.place, "hold": live.place, "move": live.target}
            first = rows[0] if rows and rows[0].carrier == carrier else None
            if not (first and first.tank in (None, ahead.get(first.action, first.action == "carry" and live.target))):
                action = "move" if plant.line.travel else "carry"
                rows.insert(0, Row(label, live.hoist, action, 0, 0, live.target, carrier=carrier))
            rows[0] = rows[0]._replace(under_way=True)
            began = plant.rounded_up(-live.elapsed)
            found[live.hoist] = Listed(label, live.place, live.target, began, 0, live.hoist, carrier)
    return found


def _move(errand: Errand, listed: Mapping[str, Listed], aloft: Listed | None) -> Listed:
    riding, loaded = errand.rides, errand.loaded
    move = listed.get(riding[0].label) or aloft
    assert move
    source, target = riding[0].source or (aloft and aloft.source), riding[-1].tank
    if not source:
        raise move.error("source", "missing", f"this `{riding[0].action}` does not say which tank it is from")
    if not target:
        raise listed[riding[-1].label].error("target", "missing", f"this `{riding[-1].action}` ends at no tank")
    start = aloft.start if aloft else loaded[0].start
    return evolve(move, source=source, target=target, start=start, end=loaded[-1].end, hoist=riding[0].hoist)


def _within(move: Listed, period: float | None) -> Listed:
    shift = period if period and move.start < 0 else 0
    return evolve(move, start=round(move.start + shift, 6), end=round((move.end or 0) + shift, 6))


def _parts(
    plant: Plant, moves: Sequence[tuple[Errand, Listed]], found: Completed, period: float | None
) -> Iterator[Violation]:
    """A move that has no place on a route has its violation already."""

    def key(move: Move | Listed) -> tuple[object, ...]:
        start = round(move.start * 1000)
        return move.hoist, move.source, move.target, start % round(period * 1000 or 1) if period else start

    laid: dict[tuple[object, ...], list[Move]] = {}
    for move in found.result.moves:
        laid.setdefault(key(move), []).append(move)
    for errand, listed in moves:
        if fits := [move for move in laid.get(key(listed), ()) if listed.carrier in (None, move.carrier)]:
            move = evolve(fits[0], start=listed.start, end=listed.end or 0)
            yield from program.parts(plant, errand, move, None if period else found.result.objective)
