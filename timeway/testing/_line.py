"""Draws a valid line, with a cycle or a batch. It shrinks towards one hoist, one tank and no features."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, Literal

from attrs import evolve, frozen

from timeway.dsl.faults import InputError
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage, Run
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle, Group, Hoist, Place, Recipe, Resource, Station, Step, Tank, Travel
from timeway.dsl.window import Window
from timeway.engine.line.problem.outset import as_stated
from timeway.testing._drawing import Drawing


@frozen
class Designer(Drawing):
    timing: str
    unit: float  # every written duration is a multiple of this
    max_soak: int

    def line(self, max_tanks: int, max_moves: int, hoist_count: int) -> Line:
        places = self.places(self.number(min(2, max_tanks) if "groups" in self.features else 1, max_tanks))
        places, groups = self.grouped(places)
        travel = self.travel(places)
        recipes, mix = self.products(places, groups, travel, max_moves)
        clearance = self.number(1, 2)
        line = Line(
            "Generated",
            places,
            recipes,
            cycle=Cycle(mix, in_order="in order" in self.features, every=self.every(max_moves)),
            travel=travel,
            hoists=self.hoists(hoist_count, places, clearance),
            groups=groups,
            clearance=clearance if hoist_count > 1 else None,
            carriers=self.number(1, 3) if "carriers" in self.features else None,
            hold=self.hold() if self.sometimes("holds") else Window(0, 0),
            margin=self.time(1, 2) if "margin" in self.features else 0,
            resolution=self.unit if "resolution" in self.features else None,
        )
        for number in range(hoist_count):
            line = self.restricted(line, number)
        return self.slowed(line) if travel is None and "carry" in self.features else line

    def time(self, least: int, most: int) -> float:
        return round(self.number(least, most) * self.unit, 6)

    def handling(self) -> float | None:
        return self.time(0, 2) if self.timing == "motion" and self.sometimes("handling") else None

    def window(self, least: int, widths: tuple[int, int]) -> Window:
        most = None if self.pick((False, False, False, True)) else round((least + self.number(*widths)) * self.unit, 6)
        return Window(round(least * self.unit, 6), most)

    def hold(self) -> Window:
        return self.window(self.pick((0, 0, 0, 1)), (0, 4))

    def every(self, moves: int) -> Window | None:
        if "every" not in self.features:
            return None
        ample = self.max_soak + 8 * moves
        return self.window(ample - self.number(0, ample - 1), (0, ample))

    def places(self, tanks: int) -> list[Place]:
        places: list[Place] = [self.tank(f"T{number + 1}") for number in range(tanks)]
        if "dock" in self.features:
            places.insert(self.pick((0, 0, tanks // 2)), self.station("Dock"))
        else:
            places = [self.station("Load"), *places, self.station("Unload")]
        if self.timing != "motion":
            return places
        return [evolve(place, at=at) for place, at in zip(places, self.positions(len(places)))]

    def positions(self, count: int) -> list[int]:
        return list(accumulate((self.number(1, 2) for _ in range(count - 1)), initial=0))

    def station(self, name: str) -> Station:
        return Station(name, slots=self.pick((None, 1, 1, 2)) if "loading" in self.features else None)

    def tank(self, name: str) -> Tank:
        return Tank(
            name,
            slots=self.number(2, 3) if self.sometimes("slots") else 1,
            wet=self.time(1, 2) if self.sometimes("wet") else 0,
            lift=self.handling(),
            lower=self.handling(),
            drip=self.handling(),
            lid=self.handling() or 0,
        )

    def grouped(self, places: list[Place]) -> tuple[list[Place], list[Group]]:
        tanks = [place.name for place in places if isinstance(place, Tank)]
        if "groups" not in self.features or len(tanks) < 2:
            return places, []
        first = self.number(0, len(tanks) - 2)
        baths = tanks[first : first + self.number(2, 3)]
        closed = self.pick(baths) if "closed" in self.features else None
        return [evolve(place, closed=place.name == closed) for place in places], [Group("Baths", baths)]

    def travel(self, places: Sequence[Place]) -> Travel | None:
        if self.timing == "motion":
            return None
        if self.timing == "travel":
            empty = self.number(0, 2)
            return Travel(round(empty * self.unit, 6), self.time(max(empty, 1), empty + 2))
        spots = self.shuffled(self.positions(len(places)))
        table = {
            place.name: [
                self.time(0, 5) if here != there and self.sometimes("shortcuts") else abs(here - there) * self.unit
                for there in spots
            ]
            for place, here in zip(places, spots)
        }
        return Travel(table={name: [round(time, 6) for time in row] for name, row in table.items()})

    def products(
        self, places: Sequence[Place], groups: Sequence[Group], travel: Travel | None, moves: int
    ) -> tuple[list[Recipe], list[tuple[str, int]]]:
        """Recipes, and a mix of them that has no more than `moves` moves."""
        baths = {bath for group in groups for bath in group.baths}
        stops = [place.name for place in places if isinstance(place, Tank) and place.name not in baths]
        stops += [group.name for group in groups]
        stations = [place.name for place in places if isinstance(place, Station)]
        recipes: list[Recipe] = []
        mix: list[Recipe] = []
        while moves >= 2 and (not mix or self.pick((False, True, True, True))):
            recipe = self.pick([None, *(known for known in recipes if len(known.steps) - 1 <= moves)])
            if recipe is None:
                route = [stations[0], *self.route(stops, moves - 1), stations[-1]]
                recipe = Recipe(f"R{len(recipes) + 1}", self.steps(route, travel))
                recipes.append(recipe)
            mix.append(recipe)
            moves -= len(recipe.steps) - 1
        return recipes, [(recipe.name, 1) for recipe in mix]

    def route(self, stops: Sequence[str], longest: int) -> list[str]:
        route: list[str] = []
        for _ in range(max(self.number(1, min(longest, len(stops) + 1)) for _ in range(2))):
            taken = route[-1:] if "revisits" in self.features else route
            if free := [stop for stop in stops if stop not in taken]:
                route.append(self.pick(free))
        return route

    def steps(self, route: Sequence[str], travel: Travel | None) -> list[Step]:
        steps = []
        for number, place in enumerate(route[:-1]):
            steps.append(
                Step(
                    place,
                    self.soak() if number else self.loading(),
                    carry=self.carry(travel),
                    drip=self.handling(),
                    hold=self.hold() if self.sometimes("holds") else None,
                )
            )
        return [*steps, Step(route[-1], self.loading())]

    def soak(self) -> Window:
        least = self.number(0, self.max_soak) + 2 * ("wet" in self.features)
        narrowest = 3 if self.features & {"margin", "handling"} else 0
        return self.window(least, (narrowest, max(self.max_soak // 2, 4)))

    def loading(self) -> Window:
        return self.window(self.number(0, self.max_soak), (0, 2)) if self.sometimes("loading") else Window()

    def carry(self, travel: Travel | None) -> float | None:
        """A table needs one for every move, and none may beat the empty hoist."""
        if travel and travel.table:
            return round(max(self.unit, *(max(row.times) for row in travel.table)) + self.time(0, 2), 6)
        return None

    def slowed(self, line: Line) -> Line:
        """Gives one move a `carry`, unless its motion takes longer than that."""
        first, *rest = line.recipes[0].steps
        recipe = evolve(line.recipes[0], steps=[evolve(first, carry=self.time(4, 12)), *rest])
        return if_valid(line, recipes=[recipe, *line.recipes[1:]])

    def hoists(self, count: int, places: Sequence[Place], clearance: float) -> list[Hoist]:
        """Each can reach every place, while the others wait beyond the ends of the line."""
        hoist = self.hoist()
        if count == 1:
            return [hoist]
        room = (count - 1) * clearance
        reach = (-room, (places[-1].at or 0) + room)
        return [
            evolve(
                self.hoist() if number and "differing" in self.features else hoist, name=f"H{number + 1}", reach=reach
            )
            for number in range(count)
        ]

    def hoist(self) -> Hoist:
        pickup, release = (self.time(0, 2) if self.sometimes("handling") else 0 for _ in range(2))
        if self.timing != "motion":
            return Hoist("H1", pickup=pickup, release=release)
        speed, loaded = (
            self.pick(((1, 0.5), (2, 1), (2, None), (0.7, None))) if "speeds" in self.features else (1, None)
        )
        accelerations = ((1, None), (0.5, None), (0.3, 0.2), (2, 0.5))
        acceleration, gentler = self.pick(accelerations) if "acceleration" in self.features else (None, None)
        return Hoist(
            "H1",
            speed=speed,
            loaded_speed=loaded,
            acceleration=acceleration,
            loaded_acceleration=gentler,
            lift=self.time(0, 2),
            lower=self.time(0, 2),
            drip=self.handling() or 0,
            pickup=pickup,
            release=release,
        )

    def restricted(self, line: Line, number: int) -> Line:
        """Narrows one hoist's reach and the places it serves, unless that would leave a move to no hoist."""
        hoist = line.hoists[number]
        if hoist.reach and self.sometimes("reach"):
            left, right = hoist.reach[0] + self.number(0, 3), hoist.reach[1] - self.number(0, 3)
            hoist = evolve(hoist, reach=(min(left, right), right))
        if len(line.hoists) > 1 and self.sometimes("serves"):
            skipped = self.pick(line.places)
            hoist = evolve(hoist, serves=[place.name for place in line.places if place is not skipped])
        return if_valid(line, hoists=[*line.hoists[:number], hoist, *line.hoists[number + 1 :]])


def if_valid(line: Line, **changes: Any) -> Line:
    try:
        return evolve(line, **changes)
    except InputError:
        return line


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
                changed = if_valid(line, batch=batch)
                if changed is line and any(step.stay for recipe in line.recipes for step in recipe.steps):
                    assert live.on_line
                    waiting = HoistAt(self.name(line.hoists), live.on_line.place)
                    changed = if_valid(line, batch=evolve(batch, hoists=[*batch.hoists, waiting]))
                line = _if_clear(line, changed)
        for hoist in line.hoists:
            if self.sometimes("positions"):
                line = _if_clear(line, with_added(line, hoists=HoistAt(hoist.name, self.spot())))
        for _ in range(self.number(1, 2) if self.features & {"outages", "parking"} else 0):
            line = with_added(line, outages=self.outage())
        return line

    def time(self, least: int, most: int) -> float:
        return round(self.number(least, most) * self.plant.tick, 6)

    def name(self, parts: Sequence[Place | Group | Hoist | Resource]) -> str:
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
        is_dip = steps[step].place == steps[step + 1].place
        target = place if is_dip else self.name(self.plant.baths(steps[step + 1].place))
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
        if plant.resources and self.maybe():
            return Outage(self.name(plant.resources), period)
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
