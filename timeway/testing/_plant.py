"""Turns a drawn line into a plant as built, one feature at a time. Without those features it draws nothing more."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from attrs import evolve, frozen

from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Hoist, Place, Rail, Recipe, Resource, Shuttle, Station, Step, Travel
from timeway.dsl.window import Window
from timeway.testing._line import Designer, if_valid

NEED_MOTION = frozenset({"rails", "early lids", "bridges", "measured"})
_FRONT, _BACK = "Front", "Back"


@frozen
class Builder(Designer):
    def line(self, max_tanks: int, max_moves: int, hoist_count: int) -> Line:
        line = super().line(max_tanks, max_moves, hoist_count)
        changes: dict[str, Callable[[Line], Line]] = {
            "rails": lambda line: self.on_rails(line, max_moves),
            "dips": lambda line: self.dipped(line, max_moves),
            "stay": self.attended,
            "resources": self.powered,
            "operators": self.manned,
            "early lids": self.lidded,
            "pickups": self.hooked,
            "bridges": self.in_rows,
            "measured": self.measured,
            "rotation": lambda line: evolve(line, rotation="free"),
        }
        for feature, change in changes.items():
            if feature in self.features:
                line = change(line)
        return line

    def often(self) -> bool:
        return self.pick((False, True, True))

    def on_rails(self, line: Line, max_moves: int) -> Line:
        """A U, or a route that comes back: by the same shuttle, or by a second one."""
        rails = {place.name: _BACK if self.maybe() else _FRONT for place in line.places}
        rails[line.recipes[0].steps[0].place] = _FRONT
        for group in line.groups:
            rails |= dict.fromkeys((group.name, *group.baths), rails[group.baths[0]])
        if _BACK not in rails.values():
            rails[line.recipes[0].steps[-1].place] = _BACK
        places = sorted((evolve(p, rail=rails[p.name]) for p in line.places), key=lambda place: place.rail != _FRONT)
        end = int(line.places[-1].at or 0) + 1
        taken = {(place.rail, place.at) for place in places}
        free = {rail: [at for at in range(end, -1, -1) if (rail, at) not in taken] for rail in (_FRONT, _BACK)}
        shuttles = [self.shuttle(name, free) for name in "XY"[: self.number(1, 2)]]
        room = (len(line.hoists) - 1) * (line.clearance or 0)
        front = [evolve(h, rail=_FRONT, serves=None, reach=(-room, end + room) if room else None) for h in line.hoists]
        back = [evolve(front[n], name=f"B{n + 1}", rail=_BACK) for n in range(self.number(1, len(front)))]
        recipes = [self.crossing(recipe, rails, shuttles, max_moves) for recipe in line.recipes]
        line = evolve(
            line,
            rails=[Rail(_FRONT), Rail(_BACK, clearance=self.pick((None, 1)) if room else None)],
            places=[*places, *shuttles],
            hoists=[*front, *back],
            recipes=recipes,
        )
        for number in range(len(line.hoists)):
            line = self.restricted(line, number)
        return _within(line, max_moves)

    def shuttle(self, name: str, free: dict[str, list[int]]) -> Shuttle:
        ride, tank = self.pick((1, 0, 2, 3, 5, 8)), self.tank(name)
        return Shuttle(
            name,
            {rail: self.pick(spots) for rail, spots in free.items()},
            ride=round(ride * self.unit, 6),
            empty_ride=self.time(0, ride) if self.maybe() else None,
            wet=tank.wet,
            lift=tank.lift,
            lower=tank.lower,
            lid=tank.lid,
        )

    def crossing(self, recipe: Recipe, rails: dict[str, str], shuttles: Sequence[Shuttle], max_moves: int) -> Recipe:
        """Puts a shuttle wherever the rail changes, and drops the last tanks if the route is then too long."""
        steps = [evolve(step, carry=None) for step in recipe.steps]
        while len(steps) - 1 + sum(rails[a.place] != rails[b.place] for a, b in pairwise(steps)) > max_moves:
            del steps[-2]
        route, has_room = steps[:1], 2 * len(steps) - 2 <= max_moves
        for step, following in pairwise(steps):
            crosses = rails[step.place] != rails[following.place]
            if crosses or len(steps) == 2 or (has_room and self.number(0, 9) == 9):
                shuttle = shuttles[0 if rails[step.place] == _FRONT else -1]
                route.append(Step(shuttle.name, self.aboard(shuttle)))
            route.append(following)
        return evolve(recipe, steps=route)

    def aboard(self, shuttle: Shuttle) -> Window:
        soak, longer = self.soak(), shuttle.ride + 4 * self.unit * bool(self.features & {"handling", "pickups"})
        return Window(self.pick((0, soak.minimum)), None if soak.maximum is None else round(soak.maximum + longer, 6))

    def dipped(self, line: Line, max_moves: int) -> Line:
        for number, recipe in enumerate(line.recipes):
            steps = list(recipe.steps)
            for _ in range(self.pick((1, 0, 1, 2)) if len(steps) > 2 else 0):
                if len(steps) > max(max_moves, 3):
                    del steps[-2]
                at = self.number(1, len(steps) - 2)
                timed = line.travel or not all(h.lift + h.lower for h in line.hoists)
                steps.insert(at, Step(steps[at].place, self.soak(), carry=self.time(2, 6) if timed else None))
                if len(steps) - 1 <= max_moves:
                    line = _with_steps(line, number, steps)
        return _within(line, max_moves)

    def each_step(self, line: Line, change: Callable[[Step], Step], at_ends: bool = False) -> Line:
        """Changes most of the steps mid-route, or of those at the ends, where the language allows it."""
        for number, recipe in enumerate(line.recipes):
            last = len(recipe.steps) - 1
            for at in (0, last) if at_ends else range(1, last):
                if self.often():
                    steps = list(line.recipes[number].steps)
                    steps[at] = change(steps[at])
                    line = _with_steps(line, number, steps)
        return line

    def attended(self, line: Line) -> Line:
        return self.each_step(line, lambda step: evolve(step, stay=self.often()))

    def powered(self, line: Line) -> Line:
        count = self.pick((1, 1, 2, 3))
        line = evolve(line, resources=[Resource("Power", count)])
        return self.each_step(line, lambda step: evolve(step, uses=["Power"] * self.number(1, min(count, 2))))

    def manned(self, line: Line) -> Line:
        """Operators load and unload, and now and then help mid-route."""
        count = self.pick((1, 1, 2))
        line = evolve(line, resources=[*line.resources, Resource("Operator", count)])

        def at_an_end(step: Step) -> Step:
            window = step.window if step.window.minimum else Window(self.time(1, max(self.max_soak, 1)))
            return evolve(step, window=window, uses=["Operator"] * self.number(1, count))

        line = self.each_step(line, at_an_end, at_ends=True)
        if self.number(0, 3) == 3:
            line = self.each_step(line, lambda step: evolve(step, uses=[*step.uses, "Operator"]))
        return line

    def each_place(self, line: Line, change: Callable[[Place], Place]) -> Line:
        for number, place in enumerate(line.places):
            if self.often():
                line = if_valid(line, places=[*line.places[:number], change(place), *line.places[number + 1 :]])
        return line

    def lidded(self, line: Line) -> Line:
        return self.each_place(
            line, lambda p: p if isinstance(p, Station) else evolve(p, lid=self.time(1, 3), early=self.often())
        )

    def hooked(self, line: Line) -> Line:
        def time() -> float | None:
            return self.time(0, 2) if self.often() else None

        return self.each_place(line, lambda place: evolve(place, pickup=time(), release=time()))

    def in_rows(self, line: Line) -> Line:
        speed = self.pick((1, 0.5))
        hoists: list[Hoist] = [
            evolve(hoist, cross_speed=self.pick((1, 0.5)) if "differing" in self.features else speed)
            for hoist in line.hoists
        ]
        return self.each_place(evolve(line, hoists=hoists), lambda place: evolve(place, across=self.number(0, 3)))

    def measured(self, line: Line) -> Line:
        """Times about those of the motion, with the triangle inequality unless there are `shortcuts`."""
        spots = [position(place, place.rail) or 0 for place in line.places]
        pace, settling = self.pick((1, 0, 2)), [self.number(0, 2) for _ in spots]

        def time(start: int, end: int) -> float:
            if start != end and self.sometimes("shortcuts"):
                return self.time(0, 5)
            return round((abs(spots[start] - spots[end]) * pace + settling[end]) * self.unit, 6) if start != end else 0

        rows = {place.name: [time(n, end) for end in range(len(spots))] for n, place in enumerate(line.places)}
        plain = [evolve(r, steps=[evolve(step, carry=None) for step in r.steps]) for r in line.recipes]
        changed = if_valid(line, measured=Travel(table=rows))
        return if_valid(line, measured=Travel(table=rows), recipes=plain) if changed is line else changed


def _with_steps(line: Line, number: int, steps: Sequence[Step]) -> Line:
    recipes = list(line.recipes)
    recipes[number] = evolve(recipes[number], steps=steps)
    return if_valid(line, recipes=recipes)


def _within(line: Line, max_moves: int) -> Line:
    """Drops the last carriers of a cycle whose routes have grown."""
    assert line.cycle
    moves, mix = {recipe.name: len(recipe.steps) - 1 for recipe in line.recipes}, list(line.cycle.mix)
    while sum(moves[name] for name, _ in mix) > max_moves:
        mix.pop()
    return evolve(line, cycle=evolve(line.cycle, mix=mix))
