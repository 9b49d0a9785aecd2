"""The loaded moves in the hoists' programs, as `timeway solve --out FILE.csv` writes them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.line.verify.plant import Plant
from timeway.moves.listed import Listed

# The parts of a move, in their order. A lid that is opened before the lift is no part of it.
_PARTS = {"lift": 0, "drip": 1, "hold": 2, "carry": 3, "move": 3, "open lid": 4, "lower": 5}
_RIDES = ("carry", "move")
_OTHERS = ("wait", "travel empty", "give way", "pick up", "release")
_CUT = "under way at 0 s"
_GAP = 0.002  # times are rounded to the millisecond


class Step(NamedTuple):
    row: Listed
    action: str
    remark: str

    @property
    def end(self) -> float:
        return self.row.start if self.row.end is None else self.row.end

    def shifted(self, by: float) -> "Step":
        return self._replace(row=evolve(self.row, start=self.row.start + by, end=self.end + by))


def moves_of(line: Line, steps: Sequence[Step]) -> tuple[list[Listed], float]:
    """The moves, and when the programs end."""
    period = max(step.end for step in steps)
    programs = defaultdict(list)
    for step in sorted(steps, key=lambda step: (step.row.start, step.end)):
        if step.action not in (*_PARTS, *_OTHERS):
            raise step.row.error("", "unknown-name", f'unknown action "{step.action[:40]}" in this row')
        programs[step.row.hoist].append(step)
    if line.batch:
        return _with_live(line, [parts for own in programs.values() for parts in _moves(own)]), period
    if period <= 0:
        raise steps[0].row.error("", "range", "the program takes no time")
    return [move for own in programs.values() for move in _of_cycle(own, period)], period


def _of_cycle(steps: Sequence[Step], period: float) -> Iterator[Listed]:
    """Reads the middle one of three rounds, so that the cycle's end cuts no move in two."""
    rounds = [step.shifted(shift) for shift in (-period, 0, period) for step in steps]
    middle = {step.row for step in rounds[len(steps) : 2 * len(steps)]}
    for parts in _moves(rounds):
        ride = next((part for part in parts if part.action in _RIDES), parts[0])
        if ride.row in middle and not _is_lid_alone(parts):
            move = _joined(parts)
            shift = period if move.start < 0 else 0
            yield evolve(move, start=round(move.start + shift, 6), end=round(parts[-1].end + shift, 6))


def _moves(steps: Sequence[Step]) -> Iterator[list[Step]]:
    parts: list[Step] = []
    for step in steps:
        if parts and _goes_on(parts[-1], step):
            parts.append(step)
            continue
        yield from [parts] if parts else []
        parts = [step] if step.action in _PARTS and (step.action != "open lid" or step.row.start == 0) else []
    yield from [parts] if parts else []


def _goes_on(last: Step, step: Step) -> bool:
    if step.action not in _PARTS or step.row.carrier != last.row.carrier or abs(step.row.start - last.end) > _GAP:
        return False
    if _CUT in step.remark and step.action == last.action:
        return True
    is_early_lid = step.action == "open lid" and last.action != "carry"
    return _PARTS[step.action] > _PARTS[last.action] and "move" not in (last.action, step.action) and not is_early_lid


def _joined(parts: Sequence[Step]) -> Listed:
    rides = [part.row for part in parts if part.action in _RIDES]
    if not rides:
        raise parts[0].row.error("", "missing", f"this `{parts[0].action}` has no `carry` that it belongs to")
    return evolve(rides[0], target=rides[-1].target, start=parts[0].row.start, end=parts[-1].end)


def _with_live(line: Line, moves: list[list[Step]]) -> list[Listed]:
    """A program starts at 0, so the description tells how a move that is then under way began."""
    plant, found = Plant(line), []
    for carrier, job in plant.jobs.items():
        if (live := job.on_line) and live.hoist and live.target:
            own = [parts for parts in moves if parts[0].row.carrier == carrier and parts[0].row.start <= 0][:1]
            if own and own[0][-1].row.target == live.target:
                moves.remove(own[0])
                move = own[0][-1].row
            else:
                move = Listed(f"carrier {carrier}", live.place, live.target, 0, 0, live.hoist, carrier)
            found.append(evolve(move, source=live.place, start=plant.rounded_up(-live.elapsed)))
    return found + [_joined(parts) for parts in moves if not _is_lid_alone(parts)]


def _is_lid_alone(parts: Sequence[Step]) -> bool:
    return all(part.action == "open lid" for part in parts)
