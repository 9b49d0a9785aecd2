"""The rows of the hoists' programs: that they follow one another, agree with themselves, and make each move whole."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from timeway.dsl.line.parts import Hoist
from timeway.engine.line.result import Move
from timeway.engine.line.verify.plant import Plant, leaving, lifting, lowering, opening, picking, releasing, seconds
from timeway.engine.result import Violation

ROUNDING = 0.0011  # a program's times are in whole milliseconds

# The parts of a move, in their order. A `move` row stands for all from the lift to the lowering.
_PARTS = ("pick up", "open lid", "lift", "drip", "hold", "carry", "open lid", "lower", "release")
_SOURCE_LID, _LIFT, _CARRY, _TARGET_LID, _LOWER, _RELEASE = 1, 2, 5, 6, 7, 8
_RAISED = _PARTS[_LIFT:_CARRY]
LOADED_RIDES, EMPTY_RIDES = ("carry", "move"), ("travel empty", "give way")
_EMPTY = ("wait", *EMPTY_RIDES)
ACTIONS = tuple(dict.fromkeys((*_EMPTY, *_PARTS, "move")))


class Row(NamedTuple):
    """One step, with None for an empty cell. It ends at `tank` and `position`, and starts at `source` and `origin`."""

    label: str
    hoist: str
    action: str
    start: float
    end: float
    tank: str | None
    source: str | None = None
    carrier: str | None = None
    recipe: str | None = None
    number: int | None = None
    duration: float | None = None
    position: float | None = None
    origin: float | None = None
    speed: float | None = None
    under_way: bool = False  # it began before 0

    def shifted(self, by: float) -> "Row":
        return self._replace(start=self.start + by, end=self.end + by)

    def violation(self, code: str, message: str, amount: float | None = None) -> Violation:
        text, amount = f"{self.label}: {message}", amount and round(amount, 6)
        return Violation(
            code, text, place=self.tank, carrier=self.carrier, hoist=self.hoist, time=self.start, amount=amount
        )


class Errand(NamedTuple):
    """The rows of one move, each with its number among the parts."""

    parts: list[tuple[int, Row]]

    def rows(self, first: int, last: int) -> list[Row]:
        return [row for part, row in self.parts if first <= part <= last]

    @property
    def rides(self) -> list[Row]:
        return self.rows(_CARRY, _CARRY)

    @property
    def loaded(self) -> list[Row]:
        return self.rows(_LIFT, _LOWER)


def with_dips(rows: Sequence[Row], tanks: Container[str], *, repeats: bool) -> list[Row]:
    """One hoist's rows. A dip that is repeated in one of these `tanks` goes nowhere, so it gets a ride of no length."""

    def near(at: int, row: Row) -> str | None:
        """The action of a neighbouring row, if it is for the same carrier."""
        other = rows[at % len(rows)] if repeats or 0 <= at < len(rows) else None
        return other.action if other and other.carrier == row.carrier else None

    found = []
    for at, row in enumerate(rows):
        if (row.tank or "") not in tanks:
            found.append(row)
            continue
        dip = Row(row.label, row.hoist, "carry", row.end, row.end, row.tank, row.tank, row.carrier, row.recipe)
        before, after = near(at - 1, row), near(at + 1, row)
        lands = (row.action == "lower" and before != "open lid") or (row.action, after) == ("open lid", "lower")
        if lands and not row.under_way and before not in (*_RAISED, *LOADED_RIDES):  # its lift took no time
            found.append(dip._replace(start=row.start, end=row.start))
        found.append(
            row._replace(source=row.tank)
            if row.action == "move" and not row.source and _is_in_place(row, rows[at - 1])
            else row
        )
        if row.action in _RAISED and after not in (*_RAISED[_RAISED.index(row.action) + 1 :], *LOADED_RIDES):
            is_cut = after == row.action and rows[(at + 1) % len(rows)].under_way
            found += [] if is_cut else [dip]
    return found


def _is_in_place(row: Row, before: Row) -> bool:
    return not row.under_way and (before.tank == row.tank or not row.start)


def errands(rows: Sequence[Row], period: float | None, early: Container[str | None]) -> list[Errand]:
    """One hoist's moves. A cycle is read in the middle one of three rounds, so that its end cuts no move in two."""
    middle = range(len(rows), 2 * len(rows)) if period else range(len(rows))
    rows = [row.shifted(by) for by in (-period, 0, period) for row in rows] if period else rows
    rides: list[list[int]] = []
    for at, row in enumerate(rows):
        if row.action in LOADED_RIDES:
            if rides and rides[-1][-1] == at - 1 and goes_on(rows[at - 1], row):
                rides[-1].append(at)
            else:
                rides.append([at])
    taken = {at: _CARRY for own in rides for at in own}
    # Of two lids in a row, the later is opened for a lift, so the parts before each ride are claimed first,
    # unless its tank's lid is `early`.
    claimed = {own[0]: _claim(rows, own[0], -1, taken) for own in rides if rows[own[0]].source not in early}
    lasts = [_claim(rows, own[-1], 1, taken) for own in rides]
    firsts = [claimed[own[0]] if own[0] in claimed else _claim(rows, own[0], -1, taken) for own in rides]
    return [
        Errand([(taken[at], rows[at]) for at in range(first, last + 1)])
        for own, first, last in zip(rides, firsts, lasts)
        if own[0] in middle
    ]


def goes_on(before: Row, row: Row) -> bool:
    """Whether two rows are pieces of one step."""
    if (before.action, before.carrier) != (row.action, row.carrier):
        return False
    return before.tank is None or (row.under_way and (before.source, before.tank) == (row.source, row.tank))


def _claim(rows: Sequence[Row], at: int, way: int, taken: dict[int, int]) -> int:
    """Takes the parts on one side of a ride, and gives the farthest."""
    riding = rows[at]
    if way < 0:
        left, tank = [*range(_SOURCE_LID if riding.action == "move" else _CARRY - 1, -1, -1)], riding.source
    else:
        left, tank = [*range(_RELEASE if riding.action == "move" else _TARGET_LID, _RELEASE + 1)], riding.tank
    while 0 <= at + way < len(rows) and at + way not in taken and (row := rows[at + way]).carrier == riding.carrier:
        left = left[next((n for n, part in enumerate(left) if _PARTS[part] == row.action), len(left)) :]
        if not left:
            break
        if row.action == "open lid":
            again = taken[at] == left[0] and not rows[max(at, at + way)].under_way
            if again or (row.tank and tank and row.tank != tank):
                break
        at += way
        taken[at] = left[0]
    return at


def timing(rows: Sequence[Row], until: float, *, repeats: bool) -> Iterator[Violation]:
    """One hoist's rows must fill the time from 0 on. A batch's may go on after its last move."""
    name, now = rows[0].hoist, 0.0
    for row in rows:
        if row.end < row.start:
            message = f"`{row.action}` ends at {seconds(row.end)}, before it starts at {seconds(row.start)}"
            yield row.violation("continuity", message, row.start - row.end)
        if abs(gap := row.start - now) > ROUNDING:
            state = "has no step since" if gap > 0 else "is busy until" if row is not rows[0] else "starts at"
            message = f"`{row.action}` starts at {seconds(row.start)}, but hoist {name} {state} {seconds(now)}"
            yield row.violation("continuity", message, abs(gap))
        now = max(row.start, row.end)
    if until - now > ROUNDING or (repeats and now - until > ROUNDING):
        whole = "the cycle starts again" if repeats else "the batch ends"
        message = f"the program of hoist {name} ends at {seconds(now)}, but {whole} at {seconds(until)}"
        yield rows[-1].violation("continuity", message, abs(until - now))


def cells(rows: Sequence[Row], own: Sequence[Errand]) -> Iterator[Violation]:
    """Cells that contradict others, and parts that belong to no move."""
    claimed = {row.label for errand in own for _, row in errand.parts}
    for row in rows:
        lasts = row.end - row.start
        if row.duration is not None and (off := abs(row.duration - lasts)) > ROUNDING:
            message = f"the duration is {seconds(row.duration)}, but from time to end it is {seconds(lasts)}"
            yield row.violation("cell", message, off)
        if row.action in _EMPTY and (load := row.carrier or row.recipe):
            what = "carrier" if row.carrier else "recipe"
            yield row.violation("cell", f"`{row.action}` is for an empty hoist, but the row names {what} {load}")
        elif row.action not in _EMPTY and row.label not in claimed:
            whose = f"of carrier {row.carrier}" if row.carrier else "with no carrier"
            yield row.violation("part", f"this `{row.action}` {whose} is part of no move, or is out of order")
    for before, row in pairwise(row for row in rows if row.number is not None):
        if (row.number or 0) < (before.number or 0):
            yield row.violation("cell", f"step {row.number} runs after step {before.number}, in {before.label}")


def parts(plant: Plant, errand: Errand, move: Move, finish: float | None) -> Iterator[Violation]:
    """`move` has the errand's own times. A batch's program shows nothing before 0 or after its `finish`."""
    hoist, riding = plant.hoists[move.hoist], errand.rides[0]
    source, target = plant.spot(hoist, move.source), plant.spot(hoist, move.target)
    spent = dict.fromkeys(range(len(_PARTS)), 0.0)
    for part, row in errand.parts:
        spent[part] += row.end - row.start
        tank = move.source if part < _CARRY else move.target
        if part != _CARRY and row.tank not in (None, tank):
            yield row.violation("cell", f"this `{row.action}` is at {row.tank}, but its move needs it at {tank}")
        if row.recipe not in (None, move.recipe):
            yield row.violation("cell", f"the recipe is {row.recipe}, but carrier {move.carrier} follows {move.recipe}")
    needs = _needs(plant, hoist, move, whole=riding.action == "move")
    if finish is not None:
        _clip(needs, errand, move, finish)
    for part, need in needs.items():
        # Speeds are checked on the rail, but only here is it known how long a ride has been under way.
        need = need if part != _CARRY or move.start < 0 else plant.unseen(hoist, source, target)
        if (lack := need - spent[part]) > ROUNDING:
            row, tank = next(iter(errand.rows(part, part)), riding), move.source if part < _CARRY else move.target
            message = (
                f"carrier {move.carrier} gets {seconds(spent[part])} for `{_PARTS[part]}` at {tank}, "
                f"{seconds(lack)} less than the {seconds(need)} that it needs"
            )
            yield row._replace(tank=tank).violation("part", message, lack)
    if _CARRY in needs and not (finish is not None and move.start < riding.start == 0):
        step = plant.recipes[move.recipe].steps[move.step]
        hold = move.end - move.start - plant.move(hoist, step, source, target)
        if hold > ROUNDING and (early := move.start + leaving(hoist, step, source) + hold - riding.start) > ROUNDING:
            message = f"carrier {move.carrier} leaves {seconds(early)} early: a hold is spent above {move.source}"
            yield riding.violation("part", message, early)


def _needs(plant: Plant, hoist: Hoist, move: Move, *, whole: bool) -> dict[int, float]:
    source, target = plant.spot(hoist, move.source), plant.spot(hoist, move.target)
    pickup, release = picking(hoist, source), releasing(hoist, target)
    if plant.line.travel or whole:
        return {0: pickup, _SOURCE_LID: 0 if plant.line.travel else opening(source), _RELEASE: release}
    lift = lifting(hoist, source)
    drip = leaving(hoist, plant.recipes[move.recipe].steps[move.step], source) - lift
    riding = plant.riding(hoist, source, target, loaded=True)
    lower = lowering(hoist, target)
    return dict(enumerate((pickup, opening(source), lift, drip, 0, riding, target.lid, lower, release)))


def _clip(needs: dict[int, float], errand: Errand, move: Move, finish: float) -> None:
    """Leaves of each part what must lie within the batch."""
    needs[0] = min(needs[0], move.start - needs[_SOURCE_LID])
    needs[_SOURCE_LID] = min(needs[_SOURCE_LID], move.start)
    needs[_RELEASE] = min(needs[_RELEASE], finish - move.end)
    past, first = -move.start, next((part for part, row in errand.parts if row.end > 0), _LOWER)
    for part in range(_LIFT, min(first, _LOWER) + 1):
        if past > 0 and part in needs:
            needs[part], past = needs[part] - past, past - needs[part]


def unknown_parts(plant: Plant, programs: Mapping[str, Sequence[Row]]) -> Iterator[str]:
    """What the program and the description do not both give."""
    rows = [row for own in programs.values() for row in own]
    if plant.line.travel is None:
        if any(row.action == "move" for row in rows):
            yield "lift, drip and lowering within a `move` row"
        return
    if any(row.action in ("lift", "drip", "carry", "lower", "open lid") for row in rows):
        yield "the parts of moves, since the line times them whole"
    if any((row.position, row.origin, row.speed) != (None, None, None) for row in rows):
        yield "positions and speeds, since the line has travel times instead"
