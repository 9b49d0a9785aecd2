"""How safe a schedule is: the slack of its soaks, how far baths may age, and what its move order allows."""

import contextlib
from collections.abc import Sequence

from attrs import evolve, field, frozen

from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.analysis.slack import ENDLESS, Leeway, Soaking, soaks_of
from timeway.engine.line.model.compiler import Compiled
from timeway.engine.line.model.constraints import Edge, Rule, Solution
from timeway.engine.line.model.cycle import Plan
from timeway.engine.line.problem.problem import CycleProblem
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.schedule import Schedule, exact
from timeway.engine.line.schedule.stored import keeps, order_of
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import FoundCycle, find_cycle
from timeway.engine.line.verify import verify
from timeway.engine.result import Status


@frozen
class Range:
    """Seconds, both ends included. No upper end is None."""

    least: float
    most: float | None


@frozen(kw_only=True)
class SoakSlack:
    """One carrier's soak. The slacks are of its worst bath; the ranges are what the move order allows it."""

    carrier: str
    recipe: str
    step: int
    place: str
    window: Range
    soak: Range
    above_minimum: float
    below_maximum: float | None
    at_cycle_time: Range | None = None  # None if time ran out
    at_any_cycle_time: Range | None = None


@frozen(kw_only=True)
class Ageing:
    """By how many seconds a step's minimum can grow, for all its carriers at once. None is without end."""

    recipe: str
    step: int
    place: str
    window: Range
    same_times: float
    same_cycle_time: float | None
    same_order: float | None
    cycle_time: float | None  # the least that the order allows once the minimum has grown by `same_order`


@frozen(kw_only=True)
class Safety:
    """The figures are of `result`, and `status` is its status. What there was no time for is left out, with a note."""

    name: str
    kind: str = "line"
    status: Status
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()
    margin: float | None = None  # the smallest slack of any soak
    cycle_times: Range | None = None  # that the move order allows
    soaks: tuple[SoakSlack, ...] = ()
    ageing: tuple[Ageing, ...] = ()
    result: LineResult


def safety(line: Line, budget: Budget) -> Safety:
    found_cycle = find_cycle(line, budget.share(0.75))
    result = evolve(verified(line, found_cycle), seconds=exact(budget.elapsed))
    return evolve(safety_of(line, found_cycle, result, budget), seconds=exact(budget.elapsed))


def stored_safety(line: Line, result: LineResult, budget: Budget) -> Safety:
    """Of this very schedule. Raises InputError unless it is sound."""
    if result.objective is None:
        raise error("plan", f"the plan for line {line.name} holds no schedule")
    if violations := verify(line, result):
        raise error("plan", f"the plan breaks line {line.name}: {violations[0]}; `timeway verify` lists the rest")
    if (found := order_of(line, result)) is None:
        raise error("plan", f"the plan's move order cannot be followed on line {line.name}")
    problem, solution = found[0].compiled.problem, found[0].solution
    assert isinstance(problem, CycleProblem)
    plan = Plan(problem, Compiled(problem, found[0].compiled.routes), None)
    model, doubt = plan.compiled.model, None
    with contextlib.suppress(OutOfBudget):
        plan.compiled.constrain(budget)
        model.step, model.most_cycle = problem.cycles, solution.cycle
        times = (time / line.tick for move in result.moves for time in (move.start, move.end, result.objective))
        if any(abs(time - round(time)) > 1e-4 for time in times):
            doubt = f"its times are finer than the line's resolution of {line.tick:g} s"
        elif not keeps(model, (edge for edge in model.edges if edge.rule != Rule.CANONICAL), solution):
            doubt = "it is sound, but tighter than the solvers would plan it"
    return evolve(_figures(line, plan, solution, result, budget, doubt), seconds=exact(budget.elapsed))


def safety_of(line: Line, found_cycle: FoundCycle, result: LineResult, budget: Budget) -> Safety:
    if found_cycle.plan is None or found_cycle.solution is None:
        return Safety(name=line.name, status=result.status, notes=result.notes, result=result)
    return _figures(line, found_cycle.plan, found_cycle.solution, result, budget)


def _figures(
    line: Line, plan: Plan, solution: Solution, result: LineResult, budget: Budget, doubt: str | None = None
) -> Safety:
    """With a `doubt`, the model does not hold for this schedule, and only the slacks are given."""
    answer = Safety(name=line.name, status=result.status, result=result)
    soaks = soaks_of(Schedule(line, result), plan, solution)
    slacks = [_slack(soak) for soak in soaks]
    steps: dict[tuple[str, int], list[Soaking]] = {}
    for soak in soaks:
        steps.setdefault((soak.recipe, soak.step), []).append(soak)
    cycle_times, ageing, notes = None, [], ["the search ended before every figure was worked out; allow more time"]
    with contextlib.suppress(OutOfBudget):
        if doubt:
            notes = [f"what the plan's move order allows is left out, since {doubt}"]
            raise OutOfBudget
        order = _Order(plan, solution, budget)
        cycle_times = order.cycle_times()
        for alike in steps.values():
            ageing.append(order.ageing(alike))
        for number, soak in enumerate(soaks):
            slacks[number] = order.with_ranges(slacks[number], soak)
        notes = []
    if line.cycle and line.cycle.every:
        notes.append(f"only cycle times within `every {line.cycle.every}` are considered")
    if line.margin:
        notes.append(f"ranges and grown minima keep the line's margin of {line.margin:g} s")
    return evolve(
        answer,
        notes=(*result.notes, *notes),
        margin=min((soak.margin for soak in soaks), default=None),
        cycle_times=cycle_times,
        soaks=tuple(slacks),
        ageing=tuple(ageing),
    )


def _slack(soak: Soaking) -> SoakSlack:
    return SoakSlack(
        carrier=str(soak.carrier),
        recipe=soak.recipe,
        step=soak.step,
        place=soak.place,
        window=_window(soak),
        soak=Range(soak.shortest, soak.longest),
        above_minimum=soak.above_minimum,
        below_maximum=soak.below_maximum,
    )


def _window(soak: Soaking) -> Range:
    return Range(soak.window.minimum, soak.window.maximum)


class _Order:
    """Questions to one move order, in seconds."""

    def __init__(self, plan: Plan, solution: Solution, budget: Budget) -> None:
        self._leeway, self._timing = Leeway(plan, solution, budget), plan.timing
        every = plan.timing.line.cycle and plan.timing.line.cycle.every
        self._now, self._cycles = (solution.cycle, solution.cycle), plan.problem.cycles
        self._any = (
            self._cycles * (max(1, self._timing.up(every.minimum)) if every else 1),
            self._cycles * self._timing.down(every.maximum) if every and every.maximum is not None else None,
        )

    def cycle_times(self) -> Range:
        less, more = (self._leeway.push([Edge(0, 0, 0, h, Rule.ORDER)], *self._any).ticks for h in (-1, 1))
        return Range(self._each(-less), None if more == ENDLESS else self._each(more))

    def ageing(self, soaks: Sequence[Soaking]) -> Ageing:
        first = min(soaks, key=lambda soak: soak.shortest)
        edges = [soak.longer_by(self._timing.up(first.shortest - soak.shortest)) for soak in soaks]
        spare = exact(first.above_minimum - self._timing.line.margin)
        here = self._leeway.push(edges, *self._now)
        anywhere = max(here, self._leeway.push(edges, *self._any), key=lambda pushed: pushed.ticks)
        return Ageing(
            recipe=first.recipe,
            step=first.step,
            place=first.place,
            window=_window(first),
            same_times=spare,
            same_cycle_time=self._plus(spare, here.ticks),
            same_order=self._plus(spare, anywhere.ticks),
            cycle_time=None if anywhere.ticks == ENDLESS else self._each(anywhere.solution.cycle),
        )

    def with_ranges(self, slack: SoakSlack, soak: Soaking) -> SoakSlack:
        ranges, less, more = [], 0, 0
        for cycles in (self._now, self._any):
            less = max(less, self._leeway.push([soak.shorter_by(0)], *cycles).ticks)
            more = max(more, self._leeway.push([soak.longer_by(0)], *cycles).ticks)
            ranges.append(Range(exact(soak.shortest - self._timing.seconds(less)), self._plus(soak.longest, more)))
        return evolve(slack, at_cycle_time=ranges[0], at_any_cycle_time=ranges[1])

    def _each(self, ticks: int) -> float:
        """The cycle time, from the length of the whole pattern."""
        return self._timing.seconds(ticks // self._cycles)

    def _plus(self, seconds: float, ticks: int) -> float | None:
        return None if ticks == ENDLESS else exact(seconds + self._timing.seconds(ticks))
