"""Simulated shifts, run through the dispatcher and judged by the replay of their events."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from statistics import fmean
from typing import Any, NamedTuple

from attrs import define, field, frozen

from timeway.dsl.faults import InputError, error
from timeway.dsl.line.block import Line
from timeway.engine.line.live.answers import answer_of, restored, state_of
from timeway.engine.line.live.floor import Answer, Conditions, Event, Floor
from timeway.engine.line.live.plan import NOISE, Task
from timeway.engine.line.live.shift import Shift
from timeway.engine.line.result import Move
from timeway.engine.line.verify.shift import Replay
from timeway.engine.result import EngineError, Violation


@frozen(kw_only=True)
class ShiftFigures:
    """One seed's shift. Times are in seconds.

    `finished` counts the carriers that were out within the hours, and `throughput` is their pace an hour, from the
    first of them to the last; None if they are no more than one cycle's. `stuck` carriers never came out.
    """

    seed: int
    finished: int
    throughput: float | None
    overstays: int
    longest_overstay: float
    late_jobs: int
    lateness: float
    moves: int
    changed_moves: int
    stuck: int


@frozen(kw_only=True)
class Trial:
    """The shifts with one `delay`, their mean throughput if each has one, and their overstays in all."""

    delay: float
    throughput: float | None
    overstays: int
    shifts: tuple[ShiftFigures, ...]


@frozen(kw_only=True)
class Simulation:
    """A line's trials, by rising delay. `least_delay` is the least with no overstay and nothing stuck, if any."""

    name: str
    kind: str = "line"
    conditions: Conditions
    least_delay: float | None
    trials: tuple[Trial, ...]


@define
class Record:
    """A shift's moves, its jobs and outages as `events`, and when each (un)loading that `uses` a resource began."""

    events: list[Event] = field(factory=list)
    moves: list[Move] = field(factory=list)
    uses: dict[tuple[str, int], float] = field(factory=dict)
    _offered: list[dict[str, Any]] = field(factory=list)
    _under_way: dict[str, tuple[dict[str, Any], float]] = field(factory=dict)

    def note(self, event: Event, answer: Answer) -> None:
        if event["event"] == "started":
            move = next(move for move in self._offered if move["carrier"] == event["carrier"])
            self._under_way[event["carrier"]] = move, event["at"]
        elif event["event"] == "ended":
            move, start = self._under_way.pop(event["carrier"])
            keys = ("carrier", "recipe", "step", "from", "to", "hoist")
            carrier, recipe, step, source, target, hoist = (move[key] for key in keys)
            self.moves.append(Move(carrier, recipe, step, source, target, hoist, start, event["at"]))
        elif event["event"] != "tick":
            self.events.append(event)
        self.uses.update(((use["carrier"], use["step"]), use["start"]) for use in answer["uses"])
        self._offered = answer["next"]


class Drawn(NamedTuple):
    delay: float
    figures: ShiftFigures
    record: Record


def told(shift: Shift, event: Event) -> Answer:
    """The floor's events list their values in the order in which a shift takes them."""
    at, kind, *values = event.values()
    try:
        if kind == "job":
            shift.job(at, event["name"], event["recipe"], due=event.get("due"))
        else:
            getattr(shift, kind)(at, *values)
    except InputError as cause:
        if kind == "job":
            raise
        raise EngineError(f"the dispatcher refused {event}: {cause.faults[0].message}") from None
    return answer_of(shift)


class Watch:
    """Passes events on, and counts the moves of carriers on the line that get another hoist, bath or turn."""

    def __init__(self, shift: Shift, tell: Callable[[Shift, Event], Answer] = told) -> None:
        self.shift, self.tell, self.changed = shift, tell, 0

    def send(self, event: Event) -> Answer:
        plan = self.shift.plan
        queues, before = plan.queues, [list(queue) for queue in plan.queues]
        answer = self.tell(self.shift, event)
        if plan.queues is not queues:  # only linking makes new ones
            racks = {task.rack for queue in before for task in queue}
            on_line = {rack.name for rack in racks if rack.is_on_line}
            self.changed += sum(_changed(old, new, on_line) for old, new in zip(before, plan.queues))
        return answer


def _changed(old: Iterable[Task], new: Iterable[Task], on_line: set[str]) -> int:
    """All of a hoist's moves but the most that it still makes in the same order."""
    turns = {(task.rack.name, task.move[:3]): turn for turn, task in enumerate(new)}
    moves = [(task.rack.name, task.move[:3]) for task in old if not task.begun and task.rack.name in on_line]
    kept: list[int] = []
    for turn in (turns[move] for move in moves if move in turns):
        index = bisect_left(kept, turn)
        kept[index : index + 1] = [turn]
    return len(moves) - len(kept)


def run_shift(watch: Watch, conditions: Conditions, seed: int) -> tuple[ShiftFigures, Record]:
    """Raises EngineError if the replay finds anything wrong but overstays."""
    line, record = watch.shift.line, Record()
    floor, replay, overstays = Floor(line, conditions, seed), Replay(line), list[float]()

    def judge(violations: list[Violation]) -> None:
        for violation in violations:
            if violation.code != "overstay":
                shift = f"line {line.name}, with seed {seed} and a delay of {watch.shift.delay:g} s"
                raise EngineError(f"the replay rejects the shift of {shift}: {violation}")
            overstays.append(violation.amount or 0)

    for event, answer in floor.run(watch.send):
        judge(replay.feed(event, answer))
        record.note(event, answer)
    judge(replay.pending())
    moves = record.moves
    last = {recipe.name: len(recipe.steps) - 2 for recipe in line.recipes}
    out = {move.carrier: move.end for move in moves if move.step == last[move.recipe]}
    ends = sorted(end for end in out.values() if end <= floor.closes)
    # A job that never came out is as late as it was when the shift closed.
    lateness = [out.get(job["name"], floor.closes) - job["due"] for job in record.events if "due" in job]
    lateness = [seconds for seconds in lateness if seconds > NOISE]
    figures = ShiftFigures(
        seed=seed,
        finished=len(ends),
        throughput=_pace(ends, len(floor.mix)),
        overstays=len(overstays),
        longest_overstay=round(max(overstays, default=0), 6),
        late_jobs=len(lateness),
        lateness=round(sum(lateness), 3),
        moves=len(moves),
        changed_moves=watch.changed,
        stuck=len(floor.on_line),
    )
    return figures, record


def _pace(ends: list[float], mix: int) -> float | None:
    """Over whole cycles, as the carriers of one come out unevenly."""
    gaps = (len(ends) - 1) // mix * mix
    seconds = ends[-1] - ends[-1 - gaps] if gaps > 0 else 0
    return round(3600 * gaps / seconds, 3) if seconds else None


def simulate(
    line: Line, conditions: Conditions, delays: Sequence[float], seeds: Sequence[int]
) -> tuple[Simulation, Drawn]:
    """Also gives the shift to draw: the worst with the least safe delay, or else with the greatest."""
    if line.cycle is None:
        message = f"line {line.name} has a `batch`; a simulated shift needs a `cycle`, as the mix of its arrivals"
        raise error("no-cycle", message, line.span)
    trials: list[Trial] = []
    least, drawn = None, None
    for delay in sorted(set(delays)):
        fresh, shifts, worst = state_of(Shift(line, delay)), [], None
        for seed in seeds:
            figures, record = run_shift(
                Watch(restored(Shift(line, delay, idle=True), deepcopy(fresh))), conditions, seed
            )
            shifts.append(figures)
            if worst is None or figures.longest_overstay > worst.figures.longest_overstay:
                worst = Drawn(delay, figures, record)
        paces, overstays = [s.throughput or 0 for s in shifts], sum(s.overstays for s in shifts)
        throughput = round(fmean(paces), 3) if all(paces) else None
        trials.append(Trial(delay=delay, throughput=throughput, overstays=overstays, shifts=tuple(shifts)))
        if least is None:
            drawn = worst
            # A line that lets nothing in has no overstay either.
            is_safe = not overstays and any(s.moves for s in shifts) and not any(s.stuck for s in shifts)
            least = delay if is_safe else None
    assert drawn is not None
    return Simulation(name=line.name, conditions=conditions, least_delay=least, trials=tuple(trials)), drawn
