"""The schedule of one cycle time whose smallest margin is largest."""

import bisect
import contextlib
import math
from collections.abc import Iterator

from attrs import evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import InputError, error
from timeway.dsl.fields import in_range, optional, plain
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Shuttle, Step
from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.analysis.edits import edited, rewritten, with_every
from timeway.engine.line.analysis.slack import ENDLESS, Leeway, Soaking, soaks_of
from timeway.engine.line.analysis.trials import is_exhausted, is_verdict
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.schedule import Schedule, exact
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import FoundCycle, find_cycle
from timeway.engine.result import Status


@frozen
class ExactSoak:
    """A step whose window is too narrow for any margin."""

    recipe: str
    step: int
    place: str


@frozen(kw_only=True)
class Robust:
    """`status` is of the margin; that of the cycle time is `result.status`. Margins leave out the `exact` soaks."""

    name: str
    kind: str = "line"
    status: Status
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()
    cycle_time: float | None = None
    margin: float | None = None  # None if no soak can have one
    bound: float | None = None  # no margin is larger at this cycle time
    first_margin: float | None = None  # of the schedule found before margins were sought
    exact: tuple[ExactSoak, ...] = ()
    result: LineResult


@frozen
class Wanted:
    cycle_time: float | None = field(converter=plain, validator=optional(in_range(0.001, limits.SECONDS, " s")))


def most_robust(line: Line, cycle_time: float | None, budget: Budget) -> Robust:
    cycle_time = Wanted(cycle_time).cycle_time
    first = find_cycle(line, budget.share(0.5)) if cycle_time is None else _at(line, cycle_time, budget.share(0.7))
    if first.plan is None or first.solution is None:
        result = verified(line, first)
        answer = Robust(name=line.name, status=first.status, notes=first.notes, cycle_time=cycle_time, result=result)
    else:
        ticks = first.solution.cycle // first.plan.problem.cycles
        answer = _Widening(line, first, first.plan.timing.seconds(ticks), budget).run()
    seconds = exact(budget.elapsed)
    return evolve(answer, seconds=seconds, result=evolve(answer.result, seconds=seconds))


def _at(line: Line, cycle_time: float, budget: Budget) -> FoundCycle:
    if abs(cycle_time / line.tick - round(cycle_time / line.tick)) > 1e-6:
        message = f"a cycle time of {cycle_time:.10g} s is not a multiple of the resolution, {line.tick:g} s"
        raise error("off-grid", f"{message}; set a finer `resolution`")
    every = line.cycle and line.cycle.every
    if every and not every.minimum <= cycle_time <= (math.inf if every.maximum is None else every.maximum):
        return FoundCycle("infeasible", budget.options.solver, (f"the line requires `every {every}`",))
    found = find_cycle(with_every(line, cycle_time, cycle_time), budget)
    # Nothing is known of shorter cycles.
    notes = tuple(note for note in found.notes if not is_verdict(note))
    if found.status == "unknown" and is_exhausted(found):
        notes += ("under that restriction, it is proved that this cycle time has no schedule",)
    status = "feasible" if found.solution else found.status
    return evolve(found, status=status, notes=notes, bound=None, restricted_bound=None)


class _Margins:
    """The margins that soaks can have, numbered upwards: a window's ends and a wet time may miss the grid."""

    def __init__(self, line: Line, steps: list[Step]) -> None:
        self._tick = line.tick
        ends = {
            end
            for step in steps
            for bath in line.baths(step.place)
            for end in (bath.wet - step.window.minimum, (step.window.maximum or bath.wet) - bath.wet)
        }
        self._rests = sorted({0, *(exact(exact(end % line.tick) % line.tick) for end in ends)})

    def __getitem__(self, number: int) -> float:
        ticks, rest = divmod(number, len(self._rests))
        return exact(ticks * self._tick + self._rests[rest])

    def number(self, margin: float) -> int:
        ticks = math.floor(margin / self._tick + 1e-6)
        return ticks * len(self._rests) + bisect.bisect(self._rests, margin - ticks * self._tick + 2e-6) - 1


def _ceilings(line: Line, step: Step, cycle_time: float) -> Iterator[float]:
    """For each bath, the most margin that the step could have there if nothing else ran."""
    least, most, baths = step.window.minimum, step.window.maximum, line.baths(step.place)
    room = min(sum(bath.slots or math.inf for bath in baths), line.carriers or math.inf)
    for bath in baths:
        if most is None:
            yield max(line.tick, room * cycle_time + bath.wet - least)
        else:
            middle = bath.wet + math.floor(((least + most) / 2 - bath.wet) / line.tick) * line.tick
            spare = most - bath.ride if isinstance(bath, Shuttle) else most
            yield exact(min(spare, max(min(soak - least, most - soak) for soak in (middle, middle + line.tick))))


class _Widening:
    """At one cycle time, a schedule with some margin has every smaller one too, so the margin can be bisected."""

    def __init__(self, line: Line, first: FoundCycle, cycle_time: float, budget: Budget) -> None:
        self.line, self.first, self.cycle_time, self.budget = line, first, cycle_time, budget
        steps = {(r.name, n): step for r in line.running for n, step in enumerate(r.steps[1:-1], 1)}
        ceilings = {key: max(_ceilings(line, step, cycle_time)) for key, step in steps.items()}
        self.loose = {key: step for key, step in steps.items() if ceilings[key] > 0}
        self.exact = tuple(ExactSoak(*key, step.place) for key, step in steps.items() if key not in self.loose)
        self.ceiling = min((ceilings[key] for key in self.loose), default=math.inf)
        self.result = verified(line, first)
        self.margin = min((soak.margin for soak in self._soaks(first, self.result)), default=0)
        self.restrictions: tuple[str, ...] = ()

    def run(self) -> Robust:
        answer = Robust(
            name=self.line.name, status="optimal", cycle_time=self.cycle_time, exact=self.exact, result=self.result
        )
        if not self.loose:
            return evolve(answer, notes=(*self.first.notes, "no soak has room for a margin"))
        answer = evolve(answer, first_margin=self.margin)
        if self.ceiling == math.inf:
            note = "no margin is largest, as no soak has a maximum or needs a slot; ask for one with `margin`"
            return evolve(answer, status="feasible", margin=self.margin, notes=(*self.first.notes, note))
        self._centre(self.first, self.result)
        bound = self._bisect()
        proved = self.margin >= bound
        if proved and self.result is not answer.result and self.first.plan and self.first.plan.compiled.model.holds:
            self._offer(self._find(self.margin, self.budget, polish=True))
        why = ("the search was interrupted",) if self.budget.cancelled else self.restrictions
        return evolve(
            answer,
            status="optimal" if proved else "feasible",
            notes=tuple(dict.fromkeys((*self.first.notes, *(() if proved else why)))),
            margin=self.margin,
            bound=max(bound, self.margin),
            result=self.result,
        )

    def _bisect(self) -> float:
        """Gives the proved bound. A margin that is left undecided only lowers the aim."""
        margins = _Margins(self.line, list(self.loose.values()))
        bound = aim = margins.number(self.ceiling)
        have = margins.number(self.margin)
        while have < bound and not self.budget.over:
            last = aim <= have
            probe = have + 1 if last else (have + aim + 1) // 2
            found = self._find(margins[probe], self.budget.share(0.95 if last else 0.25))
            if found.solution:
                self._centre(found, self._offer(found))
                have = max(probe, margins.number(self.margin))
                continue
            aim = probe - 1
            if found.status == "infeasible":
                bound = aim
            else:
                self.restrictions = found.notes
                if last and is_exhausted(found):
                    self.restrictions += ("under that restriction, the margin is proved largest",)
                if last:
                    break
        return margins[bound]

    def _find(self, margin: float, budget: Budget, polish: bool = False) -> FoundCycle:
        """The windows are narrowed one by one, as the `margin` statement would not spare the exact ones."""
        try:
            recipes = [
                evolve(
                    r, steps=[_narrowed(s, margin) if (r.name, n) in self.loose else s for n, s in enumerate(r.steps)]
                )
                for r in self.line.recipes
            ]
            line = with_every(edited(self.line, recipes=recipes, margin=0), self.cycle_time, self.cycle_time)
        except InputError:
            return FoundCycle("unknown", self.first.solver, ())
        return find_cycle(line, budget, polish)

    def _offer(self, found: FoundCycle) -> LineResult:
        """Keeps a schedule unless its margin is smaller. It is verified against the line as written."""
        result = verified(self.line, evolve(self.first, plan=found.plan, solution=found.solution))
        if found.solution and (margin := min(soak.margin for soak in self._soaks(found, result))) >= self.margin:
            self.margin, self.result = margin, result
        return result

    def _centre(self, found: FoundCycle, result: LineResult) -> None:
        """The most that the same move order allows needs no search."""
        assert found.plan and found.solution
        down, cycle, edges = found.plan.timing.down, found.solution.cycle, []
        for soak in self._soaks(found, result):
            edges.append(soak.longer_by(-down(soak.above_minimum - self.margin)))
            if soak.below_maximum is not None:
                edges.append(soak.shorter_by(-down(soak.below_maximum - self.margin)))
        with contextlib.suppress(OutOfBudget):
            pushed = Leeway(found.plan, found.solution, self.budget).push(edges, cycle, cycle)
            if 0 < pushed.ticks < ENDLESS:
                self._offer(evolve(found, solution=pushed.solution))

    def _soaks(self, found: FoundCycle, result: LineResult) -> list[Soaking]:
        assert found.plan and found.solution
        soaks = soaks_of(Schedule(self.line, result), found.plan, found.solution)
        return [soak for soak in soaks if (soak.recipe, soak.step) in self.loose]


def _narrowed(step: Step, by: float) -> Step:
    window = step.window
    return evolve(step, window=rewritten(window, window.minimum + by, window.maximum and window.maximum - by))
