"""A line's mix: what it gains over running each product alone, and the multiple of it that is quickest."""

import math
from collections import Counter
from collections.abc import Iterator

from attrs import evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import InputError, error
from timeway.dsl.fields import is_count, optional, plain
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.analysis.edits import rewritten, with_cycle, with_every
from timeway.engine.line.analysis.trials import is_verdict
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.schedule import exact
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import find_cycle
from timeway.engine.result import Status

_USUAL_MULTIPLES = 4


@frozen(kw_only=True)
class Multiple:
    """The mix taken `times` times in one cycle. `copies_of` names a smaller multiple that is simply repeated."""

    times: int
    carriers: int
    status: Status
    cycle_time: float | None = None
    bound: float | None = None
    per_carrier: float | None = None
    copies_of: int | None = None


@frozen(kw_only=True)
class BestMultiple:
    """`status` is optimal if no multiple tried can beat the best. Of equal ones, the smallest is the best."""

    name: str
    kind: str = "line"
    status: Status
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()
    times: int | None = None
    per_carrier: float | None = None
    multiples: tuple[Multiple, ...]
    result: LineResult

    def applied_to(self, line: Line) -> Line:
        """The line with the best multiple as its mix: the one that `result` is a schedule of."""
        return multiplied(line, self.times or 1)


@frozen
class Wanted:
    up_to: int | None = field(converter=plain, validator=optional(is_count))


def multiplied(line: Line, times: int) -> Line:
    """An order of entry is repeated, and a required cycle time grows with the mix, so that the pace is the same."""
    assert line.cycle is not None
    if times == 1:
        return line
    mix, every = line.cycle.mix, line.cycle.every
    return with_cycle(
        line,
        mix=mix * times if line.cycle.in_order else [(name, count * times) for name, count in mix],
        every=every and rewritten(every, every.minimum * times, every.maximum and every.maximum * times),
    )


def most_times(line: Line, up_to: int | None) -> int:
    assert line.cycle is not None
    steps = {recipe.name: len(recipe.steps) for recipe in line.recipes}
    most = limits.MOVES_PER_CYCLE // sum(steps[name] - 1 for name in line.cycle.carriers)
    up_to = Wanted(up_to).up_to or min(_USUAL_MULTIPLES, most)
    if up_to > most:
        message = f"{up_to:,} times the mix of {line.name} is over the limit of {limits.MOVES_PER_CYCLE:,} moves"
        raise error("limit", f"{message} in a cycle; the most is {most}", line.cycle.span)
    return up_to


def solved(line: Line, budget: Budget, polish: bool = True) -> LineResult:
    return evolve(verified(line, find_cycle(line, budget, polish)), seconds=exact(budget.elapsed))


def best_multiple(line: Line, up_to: int | None, budget: Budget, single: LineResult | None = None) -> BestMultiple:
    """`single` is the line's own result, if that is known."""
    up_to = most_times(line, up_to)
    results = [single or solved(line, budget.share(0.5 if up_to > 1 else 1))]
    rows = [_row(line, 1, results[0], None)]
    for times in range(2, up_to + 1):
        divisors = [row for row in rows if times % row.times == 0 and row.cycle_time and not row.copies_of]
        repeated = min(divisors, key=_pace, default=None)
        ceiling = exact(times * _pace(repeated) - line.tick) if repeated else math.inf
        results.append(_below(line, times, ceiling, budget.share(1 / min(up_to - times + 1, _USUAL_MULTIPLES))))
        rows.append(_row(line, times, results[-1], repeated))
    best = min((row for row in rows if not row.copies_of), key=_pace)
    rivals = [row for row in rows if row.status != "infeasible" and (row.bound or 0) / row.times < _pace(best) - 1e-9]
    status: Status = ("feasible" if rivals else "optimal") if best.cycle_time else "unknown" if rivals else "infeasible"
    return BestMultiple(
        name=line.name,
        status=status,
        seconds=exact(budget.elapsed),
        notes=tuple(dict.fromkeys(n for times, result in enumerate(results, 1) for n in _notes(result, times))),
        times=best.times if best.cycle_time else None,
        per_carrier=best.per_carrier,
        multiples=tuple(rows),
        result=results[best.times - 1],
    )


def _notes(result: LineResult, subject: int | str) -> Iterator[str]:
    """The notes of several searches stand together, so a verdict names its own: a multiple, or a product alone."""
    name = f"{subject} alone" if isinstance(subject, str) else f"{subject} times " * (subject > 1) + "the mix"
    for note in result.notes:
        yield f"for {name}, {result.objective:.10g} s{note.removeprefix('this')}" if is_verdict(note) else note


def _pace(row: Multiple) -> float:
    return round(row.cycle_time / row.times, 10) if row.cycle_time else math.inf


def _below(line: Line, times: int, ceiling: float, budget: Budget) -> LineResult:
    """Only what beats copies of a smaller multiple is sought; `infeasible` says that nothing does."""
    nothing = LineResult(name=line.name, status="unknown")
    if budget.over:
        return evolve(nothing, notes=("the search was interrupted",) * budget.cancelled)
    try:
        larger = multiplied(line, times)
        every = larger.cycle and larger.cycle.every
        if every and ceiling < every.minimum:
            return evolve(nothing, status="infeasible")
        # Copies keep to `every`, so the ceiling lies below its maximum.
        sought = with_every(larger, every.minimum if every else 0, ceiling) if ceiling <= limits.SECONDS else larger
        return evolve(verified(larger, find_cycle(sought, budget)), seconds=exact(budget.elapsed))
    except InputError as cause:
        return evolve(nothing, notes=(f"{times} times the mix was not searched: {cause.faults[0].message}",))


def _row(line: Line, times: int, result: LineResult, repeated: Multiple | None) -> Multiple:
    assert line.cycle is not None
    carriers = times * len(line.cycle.carriers)
    row = Multiple(
        times=times, carriers=carriers, status=result.status, cycle_time=result.objective, bound=result.bound
    )
    if repeated and (result.objective or math.inf) >= (copies := exact(times * _pace(repeated))):
        proved = result.status == "infeasible" or (result.bound or 0) >= copies
        status: Status = "optimal" if proved else "feasible"
        bound = copies if proved else result.bound
        row = evolve(row, status=status, cycle_time=copies, bound=bound, copies_of=repeated.times)
    return evolve(row, per_carrier=row.cycle_time and exact(row.cycle_time / carriers))


@frozen(kw_only=True)
class Alone:
    """A product with the line to itself, one carrier a cycle. `carriers` is its count in the mix."""

    recipe: str
    carriers: int
    status: Status
    cycle_time: float | None
    bound: float | None


@frozen(kw_only=True)
class MixingGain:
    """`status` is optimal if every cycle time behind the gain is proved. `result` is the mixed schedule."""

    name: str
    kind: str = "line"
    status: Status
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()
    mixed: float | None  # seconds for the carriers of the mix
    separate: float | None  # and for the same carriers, each product run alone
    gain: float | None  # the time saved, as a share of `separate`; negative where mixing loses
    alone: tuple[Alone, ...]
    result: LineResult


@frozen(kw_only=True)
class Mix:
    """Both questions about a mix, within one time limit. `status` is that of the best multiple."""

    name: str
    kind: str = "line"
    status: Status
    mixing_gain: MixingGain
    best_multiple: BestMultiple


def mixing_gain(line: Line, budget: Budget) -> MixingGain:
    assert line.cycle is not None
    counts, every = Counter(line.cycle.carriers), line.cycle.every
    only = counts.total() == 1
    # A required pace is set for the whole mix, and would hide what either way of running can do.
    mixed = solved(with_cycle(line, every=None) if every else line, budget.share(1 if only else 0.6))
    results, alone = [mixed], []
    for done, (name, count) in enumerate(counts.items()):
        own = with_cycle(line, mix=[name], in_order=False, every=None)
        result = mixed if only else solved(own, budget.share(1 / (len(counts) - done)), polish=False)
        results.append(result)
        alone.append(
            Alone(recipe=name, carriers=count, status=result.status, cycle_time=result.objective, bound=result.bound)
        )
    statuses = {result.status for result in results}
    worst_first: tuple[Status, ...] = ("infeasible", "unknown", "feasible", "optimal")
    totals = [product.carriers * product.cycle_time for product in alone if product.cycle_time]
    separate = exact(sum(totals)) if len(totals) == len(alone) else None
    subjects: list[int | str] = [1, *([] if only else counts)]
    notes = [note for result, subject in zip(results, subjects) for note in _notes(result, subject)]
    if every:
        notes.append(f"the gain compares the least cycle times, without `every {every}`")
    return MixingGain(
        name=line.name,
        status=min(statuses, key=worst_first.index),
        seconds=exact(budget.elapsed),
        notes=tuple(dict.fromkeys(notes)),
        mixed=mixed.objective,
        separate=separate,
        gain=exact(1 - mixed.objective / separate) if separate and mixed.objective else None,
        alone=tuple(alone),
        result=mixed,
    )


def mix(line: Line, up_to: int | None, budget: Budget) -> Mix:
    up_to = most_times(line, up_to)
    paced = bool(line.cycle and line.cycle.every)
    gain = mixing_gain(line, budget.share(0.5 if up_to > 1 or paced else 1))
    best = best_multiple(line, up_to, budget.share(1), None if paced else gain.result)
    return Mix(name=line.name, status=best.status, mixing_gain=gain, best_multiple=best)
