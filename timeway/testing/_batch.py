"""Draws a batch for a line that runs a cycle."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal

from attrs import evolve, frozen

from timeway.dsl.faults import InputError
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage, Run
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Group, Hoist, Place
from timeway.dsl.window import Window
from timeway.engine.line.batch.outset import as_stated
from timeway.testing._drawing import Drawing
from timeway.testing._line import if_valid


@frozen
class Planner(Drawing):
    plant: Line
    horizon: int

    def batch(self) -> Line:
        """Adds the state of the line piece by piece, leaving out what the language refuses."""
        if self.plant.cycle is None:
            raise ValueError("batches are made from lines that run a cycle")
        recipes = self.plant.cycle.carriers
        shares = Counter(recipes).items() if "quantities" in self.features else [(recipe, 1) for recipe in recipes]
        jobs = [self.job(f"J{number}", *share) for number, share in enumerate(shares, 1)]
        aim: Literal["finish", "lateness"] = "lateness" if "lateness" in self.features else "finish"
        line = evolve(self.plant, cycle=None, batch=Batch(jobs, in_order="in order" in self.features, aim=aim))
        for number, job in enumerate(jobs):
            if not self.features.isdisjoint({"live", "aloft"}) and self.pick((True, True, False)):
                assert line.batch
                live, others = evolve(job, release=0, on_line=self.whereabouts(job)), line.batch.jobs
                batch = evolve(line.batch, jobs=[*others[:number], live, *others[number + 1 :]])
                line = _if_clear(line, if_valid(line, batch=batch))
        for hoist in line.hoists:
            if self.sometimes("positions"):
                line = _if_clear(line, with_added(line, hoists=HoistAt(hoist.name, self.spot())))
        for _ in range(self.number(1, 2) if self.features & {"outages", "parking"} else 0):
            line = with_added(line, outages=self.outage())
        return line

    def time(self, least: int, most: int) -> float:
        return round(self.number(least, most) * self.plant.tick, 6)

    def name(self, parts: Sequence[Place | Group | Hoist]) -> str:
        return self.pick([part.name for part in parts])

    def job(self, name: str, recipe: str, quantity: int) -> Job:
        release = self.time(0, self.horizon) if self.sometimes("releases") else 0
        due = self.time(0, self.horizon) if "lateness" in self.features else None
        priority = self.number(1, 3) if "priorities" in self.features else 1
        return Job(name, recipe, quantity=quantity, release=release, due=due, priority=priority)

    def whereabouts(self, job: Job) -> OnLine:
        steps = next(recipe.steps for recipe in self.plant.recipes if recipe.name == job.recipe)
        aloft = "live" not in self.features or self.sometimes("aloft")
        step = self.pick([*range(1, len(steps) - 1)] * 2 + [0] + [len(steps) - 1] * (not aloft))
        place, window = self.name(self.plant.baths(steps[step].place)), steps[step].window
        longest = 3 if aloft else round((window.maximum or window.minimum) / self.plant.tick) + 1
        elapsed = self.time(0, longest) + 0.25 * self.plant.tick * self.sometimes("off the grid")
        if not aloft:
            return OnLine(place, elapsed, step=step)
        target = self.name(self.plant.baths(steps[step + 1].place))
        return OnLine(place, elapsed, step=step, hoist=self.name(self.plant.hoists), target=target)

    def spot(self) -> float | str:
        if self.plant.travel or self.maybe():
            return self.name(self.plant.places)
        return self.number(*map(int, self.plant.reach(self.plant.hoists[0])))

    def outage(self) -> Outage:
        plant, start = self.plant, self.time(0, self.horizon)
        end = round(start + self.time(1, self.horizon), 6)
        period = Window(start, end if self.number(0, 5) < 5 else None)
        if "outages" not in self.features or self.sometimes("parking"):
            return Outage(self.name(plant.hoists), period, at=self.spot())
        return Outage(self.name([*plant.hoists, *plant.groups, *plant.places]), period)


def _if_clear(line: Line, changed: Line) -> Line:
    """`solve` refuses hoists that are bound to collide from the start."""
    try:
        if len(line.hoists) > 1 and changed is not line:
            as_stated(changed)
    except InputError:
        return line
    return changed


def with_added(line: Line, **parts: Job | Run | Outage | HoistAt) -> Line:
    """The line with one more of its batch's `jobs`, `runs`, `outages` or `hoists`, unless the language refuses that."""
    assert line.batch
    longer: dict[str, Any] = {name: [*getattr(line.batch, name), part] for name, part in parts.items()}
    return if_valid(line, batch=evolve(line.batch, **longer))
