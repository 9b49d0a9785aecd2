"""Why a line has no schedule, or why it is not faster."""

import math

from attrs import evolve, field, frozen

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.additions import more_hoists
from timeway.engine.line.analysis.advice import Advice, advice_on
from timeway.engine.line.analysis.changes import Change, changes_of
from timeway.engine.line.analysis.conflict import Conflict, Mend, conflict_of, mends_of
from timeway.engine.line.analysis.edits import with_every, wording
from timeway.engine.line.analysis.statements import Statement, statements_of
from timeway.engine.line.analysis.trials import (
    Trial,
    any_schedule,
    best_schedule,
    bound_of,
    concluded,
    is_overloaded,
    longest_cycle,
)
from timeway.engine.line.problem.bounds import Bound
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.chain import Bottleneck, Chain, bottleneck_of
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import find_cycle
from timeway.engine.result import Status

_PLANT_MOVES = 30
_PLANT_SHARE, _PLANT_SECONDS = 0.35, 21  # a plant's answer takes this share of the time limit, or this long if more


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
    # With no schedule: changes that mend the line and are not of one statement, such as another hoist.
    remedies: tuple[Change, ...] = ()


def is_plant(line: Line) -> bool:
    """Too large to solve again for every change."""
    moves = {recipe.name: len(recipe.steps) - 1 for recipe in line.recipes}
    return sum(moves[name] * count for name, count in (line.cycle.mix if line.cycle else ())) > _PLANT_MOVES


def explain(line: Line, options: Options) -> Explanation:
    budget = Budget(options)
    known = _of_plant(line, budget) if is_plant(line) else _of_small_line(line, budget)
    notes = known.result.notes + known.notes
    if budget.cancelled and not any("interrupted" in note for note in notes):
        notes += ("the analysis was interrupted",)
    return evolve(known, notes=notes, seconds=round(budget.elapsed, 6))


def _of_small_line(line: Line, budget: Budget) -> Explanation:
    trial, nearest = _solved(line, budget.share(0.5)), None
    if not trial.found and not trial.exhausted and (free := _without_longest_cycle(line)):
        # Too hard to settle; but a search that may return any cycle time has something to show.
        freely = find_cycle(free, budget.quiet(), polish=False)
        nearest = verified(free, freely).objective
        if nearest is not None and nearest <= longest_cycle(line):
            trial, nearest = concluded(line, freely, budget), None
    known = _known(line, trial)
    if trial.found:
        return _why_not_faster(line, known, budget)
    if not trial.exhausted:
        return evolve(known, nearest_cycle_time=nearest)
    known = _why_none(line, known, budget)
    return evolve(known, remedies=_additions_that_mend(line, budget.quiet(0.1)))


def _of_plant(line: Line, whole: Budget) -> Explanation:
    """No search of a plant is likely to end, so a part of the time is set for the answer. The rest is a reserve."""
    limit = whole.options.time_limit
    budget = whole.share(max(_PLANT_SHARE, min(0.95, _PLANT_SECONDS / limit)) if limit else 1)
    free, overloaded = _without_longest_cycle(line), is_overloaded(line)
    trial = _solved(line, budget.share(0.005 if overloaded else 0.15 if free else 0.25))
    if free and not trial.found and (freely := _solved(free, budget.quiet(0.2))).found:
        result = freely.result
        if (result.objective or 0) > longest_cycle(line):
            return _why_not_in_time(line, free, trial, result, budget)
        trial = best_schedule(lambda: line, whole.quiet(0.02), result) if not whole.over else trial
    if not trial.found and not trial.exhausted and not whole.over:
        trial, budget = _solved(line, whole.share(0.5)), whole
    if trial.found:
        result, chain, bottleneck, changes = advice_on(line, trial.result, budget.quiet())
        return evolve(_known(line, Trial(result)), chain=chain, bottleneck=bottleneck, changes=changes)
    return _why_none(line, _known(line, trial), budget) if trial.exhausted else _known(line, trial)


def _why_not_in_time(line: Line, free: Line, trial: Trial, slower: LineResult, budget: Budget) -> Explanation:
    """The plant runs, as `slower` shows, but no schedule is known within its `every`."""
    known, longest = _known(line, trial), longest_cycle(line)
    advice = advice_on(free, slower, budget.quiet(0.85), longest)
    nearest = advice.result.objective
    assert nearest is not None
    if nearest <= longest and (late := best_schedule(lambda: line, budget.quiet(), advice.result)).found:
        chain = Schedule(line, late.result).chain
        return evolve(_known(line, late), chain=chain, bottleneck=advice.bottleneck, changes=_against(advice, late))
    if trial.exhausted:
        conflict = conflict_of(line, trial.refuted, budget.quiet(), is_overloaded(line))
        known = evolve(known, conflict=conflict, status="infeasible" if conflict.proved else known.status)
    enough = [change for change in advice.changes if (change.cycle_time or math.inf) <= longest]
    every = next(statement for statement in statements_of(line) if statement.kind == "every_maximum")
    mends = [_mend(line, c.statement, c.to, c.cycle_time) for c in enough if c.statement and c.cycle_time]
    if not enough:
        best = advice.changes[0]
        nearer = f"; the best tried is to {best.action}, for {best.cycle_time:.10g} s" if best.gain else ""
        known = evolve(known, notes=(f"no single change was found to be enough{nearer}",))
    known = _with_mends(known, [*mends, _mend(line, every, nearest, nearest)])
    remedies = tuple(change for change in enough if not change.statement)
    return evolve(known, bottleneck=advice.bottleneck, remedies=remedies)


def _against(advice: Advice, own: Trial) -> tuple[Change, ...]:
    """Those changes that still gain on the line's own schedule."""
    cycle_time = own.result.objective or 0
    gaining = (c for c in advice.changes if (c.cycle_time or math.inf) < cycle_time)
    return tuple(evolve(c, gain=round(cycle_time - (c.cycle_time or 0), 9)) for c in gaining)


def _mend(line: Line, statement: Statement, to: float | None, cycle_time: float) -> Mend:
    by = None if to is None or statement.value is None else round(abs(to - statement.value), 9)
    return Mend(wording(line, statement, to), statement, to, by, False, cycle_time)


def _additions_that_mend(line: Line, budget: Budget) -> tuple[Change, ...]:
    """A small line's other mends already have its slots, closed baths and resources."""
    hoists, found = list(more_hoists(line)), []
    for number, (action, kind, _, edit) in enumerate(hoists):
        if reached := any_schedule(edit, budget.quiet(1 / (len(hoists) - number))).result.objective:
            found.append(Change(action, kind, None, None, False, "feasible", reached))
    return tuple(found)


def _solved(line: Line, budget: Budget) -> Trial:
    return concluded(line, find_cycle(line, budget), budget)


def _known(line: Line, trial: Trial) -> Explanation:
    result, bound = trial.result, bound_of(line)
    known = Explanation(name=line.name, status=result.status, cycle_time=result.objective, result=result)
    if bound and (trial.found or not trial.exhausted or bound.cycle_time > longest_cycle(line)):
        return evolve(known, bound=bound)
    return known


def _without_longest_cycle(line: Line) -> Line | None:
    every = line.cycle and line.cycle.every
    return with_every(line, every.minimum, None) if every and every.maximum else None


def _why_not_faster(line: Line, known: Explanation, budget: Budget) -> Explanation:
    assert known.cycle_time is not None
    schedule = Schedule(line, known.result)
    chain = schedule.chain
    changes = changes_of(line, known.cycle_time, chain, budget.quiet())
    binds = chain and chain.cycle_time == known.cycle_time
    bottleneck = bottleneck_of(schedule.timing, known.cycle_time, chain if binds else None)
    # Too few carriers can rule out the better move orders without showing in this one's chain.
    if changes[0].gain and changes[0].kind == "carriers" and (not bottleneck or bottleneck.kind != "carriers"):
        bottleneck = Bottleneck("carriers", None, "the carriers: one more allows a faster move order")
    return evolve(known, chain=chain, bottleneck=bottleneck, changes=changes)


def _why_none(line: Line, known: Explanation, budget: Budget) -> Explanation:
    """Whatever mends a line alone is in each of its conflicts."""
    conflict = conflict_of(line, known.status == "infeasible", budget.quiet(0.6))
    mends, unsettled = mends_of(line, sorted(conflict.statements, key=_urgency), budget)
    proved = conflict.proved
    return evolve(
        _with_mends(known, [mend if proved else evolve(mend, smallest=False) for mend in mends]),
        status="infeasible" if proved else known.status,
        conflict=conflict,
        every_window_tried=proved and not any(map(_is_window, unsettled)),
    )


def _with_mends(known: Explanation, mends: list[Mend]) -> Explanation:
    mends = sorted(mends, key=lambda mend: math.inf if mend.by is None else mend.by)
    return evolve(
        known,
        mends=tuple(mend for mend in mends if _is_window(mend.statement)),
        other_mends=tuple(mend for mend in mends if not _is_window(mend.statement)),
        nearest_cycle_time=next((m.cycle_time for m in mends if m.statement.kind.startswith("every")), None),
    )


def _is_window(statement: Statement) -> bool:
    return statement.kind in ("minimum", "maximum")


def _urgency(statement: Statement) -> int:
    return 0 if statement.kind.startswith("every") else 1 if _is_window(statement) else 2
