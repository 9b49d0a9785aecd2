"""What mixing products in one cycle gains over running each alone."""

from collections import Counter

from attrs import field, frozen

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.analysis.edits import with_cycle
from timeway.engine.line.analysis.multiples import BestMultiple, best_multiple, most_times, solved
from timeway.engine.line.analysis.soaks import exact
from timeway.engine.line.result import LineResult
from timeway.engine.result import Status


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
    notes = [note for result in results for note in result.notes]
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
