"""The fewest hoists that reach a required cycle time."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, count, pairwise
from typing import Literal, NamedTuple

from attrs import asdict, define, evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import InputError, error
from timeway.dsl.fields import in_range, plain
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.edits import edited, with_every
from timeway.engine.line.analysis.trials import any_schedule
from timeway.engine.line.problem.bounds import least_with_any_baths
from timeway.engine.line.problem.timing import Timing
from timeway.engine.line.result import LineResult
from timeway.engine.line.solvers.registry import choose
from timeway.engine.result import Status


class Fleet(NamedTuple):
    layout: str
    hoists: tuple[Hoist, ...]


def fleets(line: Line, size: int) -> list[Fleet]:
    """Those closest to the description come first."""
    declared, added = line.hoists, size - len(line.hoists)
    found = [] if added else [Fleet("as declared", declared)]
    if line.travel:
        return found
    ends = [end for hoist in declared for end in line.reach(hoist)]
    rail = min(ends), max(ends)
    if added <= 0:
        for kept in combinations(declared, size):
            layout = f"{', '.join(hoist.name for hoist in kept)} on the whole rail"
            found.append(Fleet(layout, _freed(line, kept, rail)))
    else:
        hoists = (*declared, *(evolve(declared[-1], name=name) for name, _ in zip(_new_names(line), range(added))))
        room = added * clearance_of(line)
        found.append(Fleet(f"{added} added, all on the whole rail", _freed(line, hoists, rail)))
        longer = f"{added} added, on a rail {room:.10g} m longer at each end"
        found.append(Fleet(longer, _freed(line, hoists, (rail[0] - room, rail[1] + room))))
    distinct: dict[object, Fleet] = {}
    for fleet in found:
        distinct.setdefault(tuple(evolve(h, name="any", reach=line.reach(h)) for h in fleet.hoists), fleet)
    return list(distinct.values())


def clearance_of(line: Line) -> float:
    """As stated, or else enough for two hoists to work at the two closest places."""
    positions = sorted({place.at or 0 for place in line.places})
    return _stated_clearance(line) or max(0.001, round(min((b - a for a, b in pairwise(positions)), default=1), 9))


def _stated_clearance(line: Line) -> float | None:
    return line.clearance_on(line.hoists[0].rail)


def _freed(line: Line, hoists: tuple[Hoist, ...], reach: tuple[float, float]) -> tuple[Hoist, ...]:
    """Each may do whatever any declared hoist may."""
    lists = [hoist.serves for hoist in line.hoists]
    serves = None if None in lists else tuple(dict.fromkeys(name for names in lists for name in names or ()))
    return tuple(evolve(hoist, reach=reach, serves=serves) for hoist in hoists)


def _new_names(line: Line) -> Iterator[str]:
    taken = {hoist.name.casefold() for hoist in line.hoists}
    return (f"H{number}" for number in count(len(line.hoists) + 1) if f"h{number}" not in taken)


@frozen
class HoistCount:
    """What so many hoists can do. `feasible` has the cycle time of a verified schedule; `infeasible` is proved."""

    hoists: int
    status: Literal["feasible", "infeasible", "unknown"]
    layout: str
    cycle_time: float | None = None
    reason: str = ""


@frozen
class HoistReach:
    """Where one hoist of the answer may go, in metres, and what it serves. None is the language's default."""

    name: str
    reach: tuple[float, ...] | None
    serves: tuple[str, ...] | None


@frozen(kw_only=True)
class Sizing:
    """`hoists` is the fewest found to reach `cycle_time`; the status is `optimal` if all fewer are proved not to.

    `result` is their schedule, verified against `applied_to(line)`.
    """

    name: str
    kind: str = "line"
    status: Status
    cycle_time: float
    hoists: int | None
    counts: tuple[HoistCount, ...]
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()
    fleet: tuple[HoistReach, ...] = ()
    clearance: float | None = None
    result: LineResult | None = field(default=None, repr=False)

    def applied_to(self, line: Line) -> Line:
        """The line that was sized, with the hoists of the answer and the required cycle time."""
        declared = {hoist.name: hoist for hoist in line.hoists}
        hoists = [evolve(declared.get(hoist.name, line.hoists[-1]), **asdict(hoist)) for hoist in self.fleet]
        line = with_every(line, 0, self.cycle_time)
        return edited(line, hoists=hoists, clearance=self.clearance) if hoists else line


@frozen
class Target:
    cycle_time: float = field(converter=plain, validator=in_range(0.001, limits.SECONDS, " s"))


def required_cycle_time(line: Line, cycle_time: float | None) -> float:
    """Raises InputError if the line cannot be sized."""
    if len(line.rails) > 1:
        message = f"line {line.name} has several rails, and the fewest hoists can be found only for one"
        advice = "`timeway size --throughput N` sizes every rail"
        raise error("unsupported", f"{message}; {advice}", line.rails[1].span)
    if cycle_time is not None:
        return Target(cycle_time).cycle_time
    assert line.cycle is not None
    if line.cycle.every is None or line.cycle.every.maximum is None:
        message = f"line {line.name} has no cycle time to reach; give one, or end its `cycle` with, say, `every 5 min`"
        raise error("missing", message, line.cycle.span)
    return line.cycle.every.maximum


def fewest_hoists(line: Line, cycle_time: float | None, options: Options) -> Sizing:
    target, budget = required_cycle_time(line, cycle_time), Budget(options)
    choose(options.solver)  # an unknown name is refused even if no solve is needed
    search = _Search(with_every(line, 0, target), target)
    for size in range(1, (1 if line.travel else limits.HOISTS) + 1):
        search.settle(size, budget.quiet(1 if line.travel else 0.3))
        if search.reached or budget.over:
            break
    # The time left goes to the open counts, nearest to the answer first.
    for size in sorted(search.slow, reverse=bool(search.reached)):
        if not budget.over and size < min(search.reached, default=size + 1):
            search.settle(size, budget.quiet(0.8))
    return evolve(search.outcome(budget), seconds=round(budget.elapsed, 6))


@define
class _Search:
    line: Line
    target: float
    counts: dict[int, HoistCount] = field(factory=dict)
    reached: dict[int, tuple[Line, LineResult]] = field(factory=dict)
    slow: set[int] = field(factory=set)  # counts that more time might settle

    def settle(self, size: int, budget: Budget) -> None:
        """A count is ruled out only if all its fleets are."""
        rows, options = [], fleets(self.line, size)
        for number, fleet in enumerate(options):
            rows.append(self._try(fleet, budget.quiet(1 / (len(options) - number))))
            if size in self.reached:
                break
        self.counts[size] = min(reversed(rows), key=lambda row: ("feasible", "unknown", "infeasible").index(row.status))

    def _try(self, fleet: Fleet, budget: Budget) -> HoistCount:
        size = len(fleet.hoists)
        row = HoistCount(size, "infeasible", fleet.layout)
        try:
            clearance = clearance_of(self.line) if size > 1 else self.line.clearance
            line = edited(self.line, hoists=fleet.hoists, clearance=clearance)
        except InputError as cause:
            fault = next(fault for fault in cause.faults if fault.severity == "error")
            status = row.status if fault.code in ("unreachable", "no-room") else "unknown"
            return evolve(row, status=status, reason=fault.message.partition(";")[0])
        if (bound := _bound(line)) > self.target + 1e-9:
            return evolve(row, reason=f"the workload alone needs {bound:.10g} s")
        trial = any_schedule(lambda: line, budget)
        if trial.found:
            self.reached[size] = line, trial.result
            return evolve(row, status="feasible", cycle_time=trial.result.objective)
        if trial.refuted:
            return row
        if trial.exhausted:
            return evolve(row, status="unknown", reason="no schedule under a safe restriction")
        self.slow.add(size)
        return evolve(row, status="unknown", reason="not settled in the time")

    def outcome(self, budget: Budget) -> Sizing:
        fewest = min(self.reached, default=None)
        counts = tuple(row for size, row in sorted(self.counts.items()) if fewest is None or size <= fewest)
        ruled_out = sum(row.status == "infeasible" for row in counts)
        status: Status = "infeasible" if ruled_out == limits.HOISTS else "unknown"
        line, result = (self.line, None) if fewest is None else self.reached[fewest]
        if fewest is not None:
            status = "optimal" if ruled_out == fewest - 1 else "feasible"
        notes = []
        if self.line.travel and fewest is None:
            notes.append("more hoists cannot be tried: they need positions and speeds in place of `travel`")
        if _stated_clearance(self.line) is None and len(counts) > 1:
            gap = clearance_of(self.line)
            notes.append(f"no `clearance` is stated, so it is taken as {gap:.10g} m, the least gap between two places")
        if budget.cancelled:
            notes.append("the search was interrupted")
        known = Sizing(name=self.line.name, status=status, cycle_time=self.target, hoists=fewest, counts=counts)
        fleet = tuple(HoistReach(hoist.name, hoist.reach, hoist.serves) for hoist in line.hoists if result)
        return evolve(known, notes=tuple(notes), fleet=fleet, clearance=line.clearance, result=result)


def _bound(line: Line) -> float:
    assert line.cycle is not None
    rail, carriers = Timing(line), Counter(line.cycle.carriers)
    return rail.seconds(least_with_any_baths(rail, {recipe: carriers[recipe.name] for recipe in line.running}))
