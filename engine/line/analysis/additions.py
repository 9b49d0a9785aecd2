"""A line with one more hoist or bath."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, groupby
from typing import Literal, NamedTuple

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Group, Hoist, Place, Shuttle, Tank
from timeway.engine.line.analysis.edits import edited


class Addition(NamedTuple):
    """`names` are those of the hoists, or of the tank or group, whose work it shares."""

    action: str
    kind: Literal["hoist", "bath"]
    names: tuple[str, ...]
    edit: Callable[[], Line]


def more_hoists(line: Line) -> Iterator[Addition]:
    """One for each run of neighbours that work the same stretch. Given travel times allow only one hoist."""
    for rail, numbers in line.hoists_by_rail.items() if not line.travel else ():
        for _, alike in groupby((line.hoists[n] for n in numbers), lambda hoist: (line.reach(hoist), hoist.serves)):
            hoists = list(alike)
            left, right = line.reach(last := hoists[-1])
            action = f"add a hoist like {last.name}{f' on {rail}' if rail else ''}, for {left:.10g} m .. {right:.10g} m"
            clearance = None if line.clearance_on(rail) else _pitch(line, rail, left)
            action += f", with a clearance of {clearance:.10g} m" if clearance else ""
            yield Addition(action, "hoist", tuple(h.name for h in hoists), partial(_with_hoist, line, last, clearance))


def more_baths(line: Line) -> Iterator[Addition]:
    """For each group with no closed bath, and each lone tank of one slot. A table has no times for a new place."""
    grouped = {bath for group in line.groups for bath in group.baths}
    used = dict.fromkeys(step.place for recipe in line.running for step in recipe.steps[1:-1])
    for name in used if not (line.travel or line.measured) else ():
        baths = line.members(name)
        if name in grouped or any(type(bath) is not Tank or bath.closed for bath in baths):
            continue
        last = max(baths, key=lambda bath: bath.at or 0)
        if last.name != name or last.slots == 1:
            pitch = _pitch(line, last.rail, last.at or 0)
            action = f"add a bath like {last.name} at {(last.at or 0) + pitch:.10g} m"
            if any(at > (last.at or 0) for at in _positions(line, last.rail)):
                action += f", moving all beyond by {pitch:.10g} m"
            yield Addition(action, "bath", (name,), partial(_with_bath, line, name, last, pitch))


def _positions(line: Line, rail: str | None) -> list[float]:
    return [at for place in line.places if (at := position(place, rail)) is not None]


def _pitch(line: Line, rail: str | None, at: float) -> float:
    """From here to the nearest other place."""
    return round(min((gap for other in _positions(line, rail) if (gap := abs(other - at)) >= 0.001), default=1), 9)


def _unused(line: Line, stem: str) -> str:
    parts = (line.places, line.groups, line.hoists, line.rails, line.resources, line.recipes)
    taken = {each.name.casefold() for part in parts for each in part}
    return next(name for number in count(2) if (name := f"{stem}_{number}").casefold() not in taken)


def _with_hoist(line: Line, like: Hoist, clearance: float | None) -> Line:
    hoists = list(line.hoists)
    hoists.insert(hoists.index(like) + 1, evolve(like, name=_unused(line, like.name)))
    return edited(line, hoists=hoists, clearance=clearance or line.clearance)


def _with_bath(line: Line, name: str, like: Place, pitch: float) -> Line:
    """The rail is lengthened just past `like`. A lone tank becomes a group of two."""
    rail, at = like.rail, like.at or 0
    new = evolve(like, name=_unused(line, like.name), at=round(at + pitch, 9))

    def moved(spot: float) -> float:
        return round(spot + pitch, 9) if spot > at else spot

    def place(old: Place) -> Place:
        if isinstance(old, Shuttle):
            return evolve(old, berths=[evolve(b, at=moved(b.at)) if b.rail == rail else b for b in old.berths])
        return evolve(old, at=moved(old.at)) if old.rail == rail and old.at is not None else old

    def hoist(old: Hoist) -> Hoist:
        if old.reach and old.rail == rail:
            left, right = old.reach
            old = evolve(old, reach=(moved(left), new.at or 0 if right == at else moved(right)))
        return evolve(old, serves=(*old.serves, new.name)) if old.serves and like.name in old.serves else old

    places = [place(old) for old in line.places]
    places.insert(line.places.index(like) + 1, new)
    groups = [evolve(g, baths=(*g.baths, new.name)) if g.name == name else g for g in line.groups]
    recipes = list(line.recipes)
    if name == like.name:
        groups.append(pair := Group(_unused(line, f"{name}_baths"), (name, new.name)))
        recipes = [
            evolve(r, steps=[evolve(s, place=pair.name) if s.place == name else s for s in r.steps]) for r in recipes
        ]
    return edited(line, places=places, groups=groups, recipes=recipes, hoists=[hoist(old) for old in line.hoists])
