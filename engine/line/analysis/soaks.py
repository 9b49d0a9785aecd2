"""The mid-route soaks of a schedule: as the parts get them, and as the model plans them."""

from itertools import pairwise

from attrs import frozen

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Step
from timeway.engine.line.model import Edge, Solution, Why
from timeway.engine.line.plan import Plan
from timeway.engine.line.result import LineResult


def exact(seconds: float) -> float:
    """Without the noise of adding floats."""
    return round(seconds, 6) + 0


@frozen
class Soaking:
    """One carrier's soak at one step. `shortest` and `longest` include `wet`, and differ only between baths."""

    carrier: int  # as numbered in the result's first cycle
    recipe: str
    number: int
    step: Step
    shortest: float
    longest: float
    dropped: int  # events of the model
    lifted: int
    apart: int  # ticks between the two, as planned

    @property
    def above_minimum(self) -> float:
        return exact(self.shortest - self.step.window.minimum)

    @property
    def below_maximum(self) -> float | None:
        return None if self.step.window.maximum is None else exact(self.step.window.maximum - self.longest)

    @property
    def margin(self) -> float:
        return self.above_minimum if self.below_maximum is None else min(self.above_minimum, self.below_maximum)

    def longer_by(self, ticks: int) -> Edge:
        """The soak lasts at least this much longer than it does now."""
        return Edge(self.lifted, self.dropped, -self.apart - ticks, 0, Why.MINIMUM)

    def shorter_by(self, ticks: int) -> Edge:
        return Edge(self.dropped, self.lifted, self.apart - ticks, 0, Why.MAXIMUM)


def soaks_of(line: Line, plan: Plan, solution: Solution, result: LineResult) -> list[Soaking]:
    """In order of entry, then of step. The windows are those of `line`, even if the plan is of an edited copy."""
    times, wet = solution.times, {place.name: place.wet for place in line.places}
    recipes = {recipe.name: recipe for recipe in line.recipes}
    entering = sorted(plan.compiled.by_carrier, key=lambda lifts: times[lifts[0].start])
    real: dict[tuple[int, int], list[float]] = {}
    for move_in, move_out in pairwise(result.moves):
        if move_out.step:
            seconds = exact(move_out.start - move_in.end + wet[move_in.target])
            real.setdefault(((int(move_out.carrier) - 1) % len(entering), move_out.step), []).append(seconds)
    return [
        Soaking(
            carrier + 1,
            recipe.name,
            lift.step,
            recipe.steps[lift.step],
            min(real[carrier, lift.step]),
            max(real[carrier, lift.step]),
            drop.end,
            lift.start,
            times[lift.start] - times[drop.end],
        )
        for carrier, lifts in enumerate(entering)
        for recipe in [recipes[plan.compiled.routes[lifts[0].carrier].recipe.name]]
        for drop, lift in pairwise(lifts)
    ]
