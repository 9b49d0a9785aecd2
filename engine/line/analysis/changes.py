"""Which single change shortens the cycle most. Each is tried by solving the changed line."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, NamedTuple, TypeVar

from attrs import evolve, frozen

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place, Step, Travel
from timeway.engine.control import Budget
from timeway.engine.line.analysis.edits import eased, edited, stepped, with_every, wording
from timeway.engine.line.analysis.statements import Statement, statements_of
from timeway.engine.line.analysis.trials import best_schedule
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.chain import Chain, Link

A_LITTLE = 0.1
_FIRST_HOLD = 10  # seconds, where none is allowed
_SLOW_TRIALS = 8  # so many changes get a fair try even on a line that is too hard for all of them

Outcome = Literal["optimal", "feasible", "no_gain", "unknown", "untried"]
_Part = TypeVar("_Part", Hoist, Place, Step, Travel)


@frozen
class Change:
    """`optimal` and `feasible` come with the cycle time of a verified schedule; `no_gain` is proved.

    `kind` is that of the statement, which gets the value `to`, or else `speed`, `lifting`, `hoist` or `bath`.
    With `restricted`, the search came to its end under a safe restriction: within that, no shorter cycle exists.
    """

    action: str
    kind: str
    statement: Statement | None
    to: float | None
    on_chain: bool
    status: Outcome = "untried"
    cycle_time: float | None = None
    gain: float = 0
    restricted: bool = False


class Candidate(NamedTuple):
    change: Change
    edit: Callable[[], Line]
    promise: float  # about how many seconds it takes off the chain


def candidates_of(line: Line, links: tuple[Link, ...]) -> list[Candidate]:
    return [*_easings(line, links), *_speeds(line, links)]


def changes_of(line: Line, cycle_time: float, chain: Chain | None, budget: Budget) -> tuple[Change, ...]:
    """The greatest gain first. Only the chain's own changes can help this order, so those are tried first."""
    links = chain.links if chain else ()
    candidates = sorted(candidates_of(line, links), key=lambda candidate: -candidate.promise)
    changes = []
    for number, (change, edit, _) in enumerate(candidates):
        if change.kind != "every_minimum" and cycle_time - line.tick < _required(line) - 1e-9:
            changes.append(evolve(change, status="no_gain"))
        else:
            trials = min(len(candidates) - number, max(_SLOW_TRIALS * (1 - budget.used), 1))
            changes.append(change if budget.over else _tried(change, edit, cycle_time, budget.quiet(1 / trials)))
    return tuple(sorted(changes, key=lambda change: -change.gain))


def _tried(change: Change, edit: Callable[[], Line], cycle_time: float, budget: Budget) -> Change:
    def shorter() -> Line:
        line = edit()
        return with_every(line, _required(line), cycle_time - line.tick)

    trial = best_schedule(shorter, budget)
    if not trial.found:
        return (
            evolve(change, status="no_gain")
            if trial.refuted
            else evolve(change, status="unknown", restricted=trial.exhausted)
        )
    return reaching(change, trial.result, cycle_time)


def reaching(change: Change, result: LineResult, cycle_time: float) -> Change:
    """`result` is the changed line's schedule, and `cycle_time` the line's own."""
    reached = result.objective
    assert reached is not None
    status: Outcome = "optimal" if result.status == "optimal" else "feasible"
    restricted = status != "optimal" and result.restricted_bound == reached
    return evolve(change, status=status, cycle_time=reached, gain=round(cycle_time - reached, 9), restricted=restricted)


def _required(line: Line) -> float:
    return line.cycle.every.minimum if line.cycle and line.cycle.every else 0


def _easings(line: Line, links: tuple[Link, ...]) -> Iterator[Candidate]:
    for statement in statements_of(line):
        if statement.kind not in ("every_maximum", "uses"):  # for a use, one more unit is offered instead
            to = _a_little_easier(line, statement)
            seconds = [abs(link.seconds) for link in links if _bears_on(statement, link)]
            change = Change(wording(line, statement, to), statement.kind, statement, to, bool(seconds))
            promise = sum(seconds) * (0.5 if statement.is_count else A_LITTLE) + len(seconds)
            yield Candidate(change, partial(eased, line, {statement: to}), promise)


def _a_little_easier(line: Line, statement: Statement) -> float | None:
    if statement.value is None:
        return None
    seconds = _FIRST_HOLD if (statement.kind, statement.value) == ("hold_maximum", 0) else statement.value * A_LITTLE
    return stepped(line, statement, 1 if statement.is_count else max(1, round(seconds / line.tick)))


def _bears_on(statement: Statement, link: Link) -> bool:
    here = statement.recipe is None or (statement.recipe, statement.step) == (link.recipe, link.step)
    match statement.kind:
        case "minimum":
            return here and link.kind in ("minimum", "loading", "unloading")
        case "maximum":
            return here and link.kind == "maximum"
        case "hold_minimum" | "hold_maximum":
            return here and link.kind == "move" and (link.seconds < 0) == (statement.kind == "hold_maximum")
        case "margin":
            return link.kind in ("minimum", "maximum")
        case "slots":
            return link.place == statement.place and link.kind != "maximum"
        case "count":
            return (link.kind, link.place) == ("resource", statement.resource)
        case "ride":
            return link.kind in ("minimum", "shuttle") and link.place == statement.place
        case "return":
            return (link.kind, link.place) == ("shuttle", statement.place)
        case "stay":
            return here and link.kind in ("minimum", "move")
        case kind:
            return (kind, link.kind) in (("carriers", "carrier"), ("in_order", "order"))


def _speeds(line: Line, links: tuple[Link, ...]) -> Iterator[Candidate]:
    """All hoists change together, since one that is quicker than its neighbour must still give way to it."""
    promise = A_LITTLE * sum(link.seconds for link in links if link.hoist and link.seconds > 0)
    hoists = "the hoist" if len(line.hoists) == 1 else "the hoists"
    change = Change(f"make {hoists} {A_LITTLE:.0%} faster", "speed", None, None, promise > 0)
    yield Candidate(change, partial(faster, line), promise)
    parts: list[Hoist | Place] = [*line.hoists, *line.places]
    if not line.travel and any(part.lift or part.lower for part in parts):
        change = Change(f"lift and lower {A_LITTLE:.0%} faster", "lifting", None, None, promise > 0)
        yield Candidate(change, partial(quicker_lifting, line), promise)


def faster(line: Line) -> Line:
    """Higher top speeds and, where times are given or measured, shorter times."""
    factor = 1 / (1 + A_LITTLE)
    if not line.travel:
        hoists = [_scaled(hoist, 1 + A_LITTLE, "speed", "loaded_speed", "cross_speed") for hoist in line.hoists]
        return edited(line, hoists=hoists, measured=line.measured and _shorter(line.measured, factor))
    recipes = [evolve(r, steps=[_scaled(step, factor, "carry") for step in r.steps]) for r in line.recipes]
    return edited(line, travel=_shorter(line.travel, factor), recipes=recipes)


def _shorter(travel: Travel, factor: float) -> Travel:
    table = travel.table and [evolve(row, times=[time * factor for time in row.times]) for row in travel.table]
    return evolve(_scaled(travel, factor, "empty", "loaded"), table=table)


def quicker_lifting(line: Line) -> Line:
    factor = 1 / (1 + A_LITTLE)
    hoists = [_scaled(hoist, factor, "lift", "lower") for hoist in line.hoists]
    return edited(line, hoists=hoists, places=[_scaled(place, factor, "lift", "lower") for place in line.places])


def _scaled(part: _Part, factor: float, *names: str) -> _Part:
    return evolve(part, **{name: value * factor for name in names if (value := getattr(part, name))})
