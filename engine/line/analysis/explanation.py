"""Why a line has no schedule, or why it is not faster."""

import math

from attrs import evolve, field, frozen

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.changes import Change, changes_of
from timeway.engine.line.analysis.conflict import Conflict, Mend, conflict_of, mends_of
from timeway.engine.line.analysis.edits import with_every
from timeway.engine.line.analysis.statements import Statement
from timeway.engine.line.analysis.trials import concluded
from timeway.engine.line.problem.bounds import Bound
from timeway.engine.line.problem.problem import CycleProblem, Impossible
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.chain import Bottleneck, Chain, bottleneck_of
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import FoundCycle, find_cycle
from timeway.engine.result import Status


@frozen(kw_only=True)
class Explanation:
    """`status` and `result` are those of the line as it stands."""

    name: str
    kind: str = "line"
    status: Status
    cycle_time: float | None = None
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()
    # With no schedule. `mends` change one step's window, the smallest first; `other_mends` change something else.
    conflict: Conflict | None = None
    mends: tuple[Mend, ...] = ()
    other_mends: tuple[Mend, ...] = ()
    every_window_tried: bool = False  # whether it is proved that no other step's window mends the line
    nearest_cycle_time: float | None = None
    # With a schedule.
    bottleneck: Bottleneck | None = None
    chain: Chain | None = None
    changes: tuple[Change, ...] = ()
    result: LineResult = field(repr=False)
    bound: Bound | None = None  # the strongest that needs no search; the result's own may be higher


def explain(line: Line, options: Options) -> Explanation:
    budget = Budget(options)
    share = budget.share(0.5)
    found_cycle = find_cycle(line, share)
    trial = concluded(line, found_cycle, share)
    nearest = None
    if not trial.found and not trial.exhausted and (free := _without_longest_cycle(line)):
        # Too hard to settle; but a search that may return any cycle time has something to show.
        freely = find_cycle(free, budget.quiet(), polish=False)
        nearest = verified(free, freely).objective
        if nearest is not None and nearest <= _longest_cycle(line):
            found_cycle, trial, nearest = freely, concluded(line, freely, budget), None
    result = trial.result
    known = Explanation(name=line.name, status=result.status, cycle_time=result.objective, result=result)
    bound = _bound(line, found_cycle)
    if bound and (trial.found or not trial.exhausted or bound.cycle_time > _longest_cycle(line)):
        known = evolve(known, bound=bound)
    if trial.found:
        known = _why_not_faster(line, known, budget)
    else:
        known = _why_none(line, known, budget) if trial.exhausted else evolve(known, nearest_cycle_time=nearest)
    notes = result.notes
    if budget.cancelled and not any("interrupted" in note for note in notes):
        notes += ("the analysis was interrupted",)
    return evolve(known, notes=notes, seconds=round(budget.elapsed, 6))


def _bound(line: Line, found: FoundCycle) -> Bound | None:
    try:
        return (found.plan.problem if found.plan else CycleProblem(line)).reason
    except Impossible:
        return None


def _longest_cycle(line: Line) -> float:
    return (line.cycle and line.cycle.every and line.cycle.every.maximum) or math.inf


def _without_longest_cycle(line: Line) -> Line | None:
    every = line.cycle and line.cycle.every
    return with_every(line, every.minimum, None) if every and every.maximum else None


def _why_not_faster(line: Line, known: Explanation, budget: Budget) -> Explanation:
    assert known.cycle_time is not None
    schedule = Schedule(line, known.result)
    chain = schedule.chain
    changes = changes_of(line, known.cycle_time, chain, budget.quiet())
    bottleneck = bottleneck_of(schedule.timing, known.cycle_time, chain)
    # Too few carriers can rule out the better move orders without showing in this one's chain.
    if changes[0].gain and changes[0].kind == "carriers" and (not bottleneck or bottleneck.kind != "carriers"):
        bottleneck = Bottleneck("carriers", None, "the carriers: one more allows a faster move order")
    return evolve(known, chain=chain, bottleneck=bottleneck, changes=changes)


def _why_none(line: Line, known: Explanation, budget: Budget) -> Explanation:
    """Whatever mends a line alone is in each of its conflicts."""
    conflict = conflict_of(line, known.status == "infeasible", budget.quiet(0.6))
    mends, unsettled = mends_of(line, sorted(conflict.statements, key=_urgency), budget)
    proved = conflict.proved
    mends = [mend if proved else evolve(mend, smallest=False) for mend in mends]
    mends.sort(key=lambda mend: math.inf if mend.by is None else mend.by)
    return evolve(
        known,
        status="infeasible" if proved else known.status,
        conflict=conflict,
        mends=tuple(mend for mend in mends if _is_window(mend.statement)),
        other_mends=tuple(mend for mend in mends if not _is_window(mend.statement)),
        every_window_tried=proved and not any(map(_is_window, unsettled)),
        nearest_cycle_time=next((m.cycle_time for m in mends if m.statement.kind.startswith("every")), None),
    )


def _is_window(statement: Statement) -> bool:
    return statement.kind in ("minimum", "maximum")


def _urgency(statement: Statement) -> int:
    return 0 if statement.kind.startswith("every") else 1 if _is_window(statement) else 2
