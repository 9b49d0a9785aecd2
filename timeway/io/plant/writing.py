"""The text of the line, with the cell that each statement came from."""

import re
import textwrap
from collections import Counter
from typing import NamedTuple

from rich.cells import cell_len

from timeway.dsl import writing
from timeway.dsl.faults import printable
from timeway.dsl.writing import quoted
from timeway.io.plant.hoists import SETTINGS, Fleet, Hoist
from timeway.io.plant.jobs import Job
from timeway.io.plant.places import Place, Places, key, stem
from timeway.io.plant.recipes import Recipe, Visit
from timeway.io.plant.resources import Resource
from timeway.io.plant.soaks import Soak
from timeway.io.plant.travel import Rides
from timeway.io.sheets.cells import Cell

_WIDTH = 118
_UNITS = {"speed": "m/s", "acceleration": "m/s2", "time": "s"}


class Statement(NamedTuple):
    text: str = ""
    cell: Cell | None = None
    option: str = ""  # the one that it came from, if from no cell


def preface(files: list[str], assumptions: tuple[str, ...]) -> list[Statement]:
    lines = textwrap.wrap(printable(f"Imported from {', '.join(files)}."), _WIDTH)
    if assumptions:
        lines += ["", "Assumed; please check:"]
    for text in assumptions:
        lines += textwrap.wrap(text, _WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
    return [Statement(f"# {line}".rstrip()) for line in lines]


class Writing:
    """`rides` are given times on a line with no positions, and otherwise measured ones."""

    def __init__(self, places: Places, recipes: list[Recipe], rides: Rides | None) -> None:
        self.places = sorted(places.in_order(), key=lambda place: bool(place.berths))
        self.recipes, self.rides, self.has_positions = recipes, rides, places.has_positions
        self.ranks = {place: rank for rank, place in enumerate(self.places)}
        self.taken: set[str] = set()
        self.names = self._place_names()
        self.rails = {rail: self._free(f"Rail{rail}" if rail[0].isdigit() else rail) for rail in places.rails}
        self.groups: dict[tuple[Place, ...], str] = {}
        self.steps = [step for recipe in recipes for step in recipe.steps]
        self.stations = {bath for recipe in recipes for end in (0, -1) for bath in recipe.steps[end].baths}
        self.drips = self._drips()

    def line(
        self,
        name: str,
        fleet: Fleet,
        cycle: str | None,
        resources: list[Resource],
        jobs: list[Job],
        starts: dict[str, Place],
    ) -> list[Statement]:
        self.taken |= {resource.name.casefold() for resource in resources}
        recipes = [self._recipe(recipe) for recipe in self.recipes]  # first, since it names the groups
        groups = [
            Statement(f"group {quoted(group)}: {', '.join(quoted(self.names[bath]) for bath in baths)}", baths[0].cell)
            for baths, group in self.groups.items()
        ]
        groups += [Statement(f"resource {quoted(name)} count {units}", cell) for name, units, cell in resources]
        limits = [Statement(f"carriers {fleet.carriers}")] if fleet.carriers else []
        if self.rails:
            shuttles = [self._shuttle(place) for place in self.places if place.berths]
            plant = [*(self._rail(rail, fleet) for rail in self.rails), shuttles + groups + self._travel() + limits]
        else:
            hoists = self._hoists("", fleet) + self._travel() + self._clearance("", fleet) + limits
            plant = [self._places("") + groups, hoists]
        mix = [Statement(f"cycle {cycle or ', '.join(quoted(recipe.name) for recipe in self.recipes)}")]
        mix = self._batch(jobs, starts) if jobs else mix
        body = [part for section in (*plant, *recipes, mix) if section for part in (Statement(), *section)]
        indented = [Statement(f"  {text}".rstrip(), cell) for text, cell, _ in body[1:]]
        return [Statement(f"line {quoted(name)} {{"), *indented, Statement("}")]

    def _rail(self, rail: str, fleet: Fleet) -> list[Statement]:
        parts = [*self._places(rail), Statement(), *self._hoists(rail, fleet), *self._clearance(rail, fleet)]
        inner = [Statement(f"  {text}", cell) for text, cell, _ in parts]
        return [Statement(f"rail {quoted(self.rails[rail])} {{", parts[0].cell), *inner, Statement("}")]

    def _shuttle(self, place: Place) -> Statement:
        parts = [f"berth {quoted(self.rails[berth.rail])} at {number(berth.at or 0)} m" for berth in place.berths]
        parts += [f"{word} {number(s)} s" for word, s in zip(("ride", "return"), place.crossing) if s is not None]
        head = f"shuttle {quoted(self.names[place])} {self._options(place, False)}".rstrip()
        numbers = ", ".join(berth.number for berth in place.berths if berth.number)
        return Statement(f"{head} {{ {'; '.join(parts)} }}{f'  # no. {numbers}' if numbers else ''}", place.cell)

    def _hoists(self, rail: str, fleet: Fleet) -> list[Statement]:
        return [Statement(self._hoist(hoist), hoist.cell) for hoist in fleet.hoists if hoist.rail == rail]

    def _clearance(self, rail: str, fleet: Fleet) -> list[Statement]:
        return [Statement(f"clearance {number(fleet.clearances[rail])} m")] if rail in fleet.clearances else []

    def _hoist(self, hoist: Hoist) -> str:
        given = [field for field in SETTINGS if field in hoist.settings]
        parts = [f"{field} {number(hoist.settings[field])} {_UNITS[SETTINGS[field]]}" for field in given]
        if hoist.reach:
            left, right = hoist.reach
            parts.append(f"reach {number(left)} m .. {number(right)} m")
            spots = [at for place in self.places for at in place.berths or [place] if at.rail == hoist.rail]
            served = [place.whole for place in hoist.serves if left <= (place.at or 0) <= right]
            if 0 < len(served) < sum(left <= (place.at or 0) <= right for place in spots):
                parts.append(f"serves {', '.join(quoted(self.names[place]) for place in served)}")
        return f"hoist {quoted(hoist.name)} {{ {'; '.join(parts)} }}"

    def _travel(self) -> list[Statement]:
        if not (rides := self.rides):
            return []
        rows = [[f"{quoted(self.names[a])}:", *(number(rides[a, b]) for b in self.places)] for a in self.places]
        table = [Statement(f"  {text}", place.cell) for text, place in zip(_aligned(rows), self.places)]
        return [Statement("travel {"), *table, Statement("}")]

    def _batch(self, jobs: list[Job], starts: dict[str, Place]) -> list[Statement]:
        rows = []
        for job in jobs:
            count = f"{job.carriers} x " if job.carriers > 1 else ""
            times = [f"{word} {number(time)} s" for word, time in job.times.items() if time or word == "due"]
            priority = [f"priority {job.priority}"] if job.priority > 1 else []
            recipe = f'"{job.recipe}"' if re.fullmatch(r"\d\w*", job.recipe) else quoted(job.recipe)  # not a count
            rows.append([f"{quoted(job.name)}:", count + recipe, " ".join(times + priority)])
        aim = " least lateness" if any("due" in job.times for job in jobs) else ""
        hoists = [
            Statement(f"  hoist {quoted(name)} at {quoted(self.names[at])}", at.cell) for name, at in starts.items()
        ]
        listed = [Statement(f"  {text}", job.cell) for text, job in zip(_aligned(rows), jobs)]
        return [Statement(f"batch{aim} {{", jobs[0].cell), *listed, *hoists, Statement("}")]

    def _place_names(self) -> dict[Place, str]:
        """A name that repeats takes the tank's number, or else a count."""
        repeats = Counter(key(place.label) for place in self.places)
        counts: Counter[str] = Counter()
        names = {p: self._free(p.label) for p in self.places if p.label and repeats[key(p.label)] == 1}
        for place in (place for place in self.places if place not in names):
            counts[key(place.label)] += 1
            suffix = place.number or str(counts[key(place.label)])
            names[place] = self._free(f"{place.label}-{suffix}" if place.label else place.alias or suffix)
        return names

    def _free(self, wanted: str) -> str:
        name, count = wanted, 1
        while name.casefold() in self.taken:
            count += 1
            name = f"{wanted}-{count}"
        self.taken.add(name.casefold())
        return name

    def _drips(self) -> dict[Place, float]:
        """A drip time that all steps in a tank share is written once, on the tank."""
        times: dict[Place, set[float | None]] = {}
        for step in (step for recipe in self.recipes for step in recipe.steps[:-1]):
            for bath in step.baths:
                times.setdefault(bath, set()).add(step.options.get("drip"))
        return {bath: drip for bath, found in times.items() if len(found) == 1 and (drip := found.pop()) is not None}

    def _options(self, place: Place, is_station: bool) -> str:
        options = place.options | ({"drip": self.drips[place]} if place in self.drips else {})
        words = [f"across {number(place.across)} m"] if place.across and self.has_positions else []
        for option, value in sorted(options.items(), reverse=True):
            if is_station or (option, value) != ("slots", 1):
                words.append(f"{option} {number(value)}{'' if option == 'slots' else ' s'}")
            words += ["early"] if option == "lid" and value and place.early else []
        return " ".join(words + ["closed"] * place.closed)

    def _places(self, rail: str) -> list[Statement]:
        used = {bath for step in self.steps for bath in step.baths}
        rows = []
        places = [place for place in self.places if place.rail == rail and not place.berths]
        for place in places:
            is_station = place in self.stations or bool(place.use)
            remarks = [f"no. {place.number}"] if place.number and not self.names[place].endswith(place.number) else []
            remarks += [place.alias] if place.alias not in ("", self.names[place]) else []
            remarks += [] if place in used else ["in no recipe"]
            rows.append([
                f"{'station' if is_station else 'tank':7} {quoted(self.names[place])}",
                f"at {number(place.at or 0)} m" if self.has_positions else "",
                self._options(place, is_station),
                f" # {', '.join(remarks)}" if remarks else "",
            ])  # fmt: skip
        return [Statement(text, place.cell) for text, place in zip(_aligned(rows), places)]

    def _recipe(self, recipe: Recipe) -> list[Statement]:
        rows = []
        for step in recipe.steps:
            options = {} if step is recipe.steps[-1] else dict(step.options)
            if all(bath in self.drips for bath in step.baths):
                options.pop("drip", None)
            words = [f"{option} {number(value)} s" for option, value in options.items()]
            words += [f"uses {quoted(name)}" for name in step.needs] + ["stay"] * bool(step.stay)
            rows.append([quoted(self._stop(step)), _window(step.soak), " ".join(words)])
        steps = [Statement(f"  {text}", step.cell) for text, step in zip(_aligned(rows), recipe.steps)]
        return [Statement(f"recipe {quoted(recipe.name)} {{", recipe.cell), *steps, Statement("}")]

    def _stop(self, step: Visit) -> str:
        baths = tuple(sorted(step.baths, key=self.ranks.__getitem__))
        if len(baths) == 1:
            return self.names[baths[0]]
        if baths not in self.groups:
            shared = {stem(bath.label) for bath in baths if not bath.closed} - {""}
            first, last = (bath.number or self.names[bath] for bath in (baths[0], baths[-1]))
            name = shared.pop() if len(shared) == 1 else "Baths"
            is_plain = name != "Baths" and name.casefold() not in self.taken
            self.groups[baths] = self._free(name if is_plain else f"{name}-{first}-{last}")
        return self.groups[baths]


def number(value: float) -> str:
    return writing.number(round(value, 6))


def _window(soak: Soak | None) -> str:
    if soak is None or soak == Soak():
        return ""
    ends = [soak.least] if soak.most in (None, soak.least) else [soak.least, soak.most or 0]
    if soak.percent and len(ends) == 2:
        ends = [round(sum(ends) / 2, 3)]
    unit, size = ("min", 60) if all(end % 60 == 0 for end in ends) and max(ends) > 60 else ("s", 1)
    text = f"{'..'.join(number(end / size) for end in ends)} {unit}"
    if soak.most is None:
        return f"{text}.."
    return f"{text} +- {number(soak.percent)}%" if soak.percent else text


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows)]
    return [
        " ".join(text + " " * (width - cell_len(text)) for text, width in zip(row, widths) if width).rstrip()
        for row in rows
    ]
