"""A plant in two dimensions: its rails or the rows under a bridge, and the shuttles that join rails."""

import re
from itertools import pairwise

from attrs import evolve

from timeway.io.plant.choices import Choices, refusal
from timeway.io.plant.places import Crossing, Place, Places, key, stem
from timeway.io.plant.quantities import of_text
from timeway.io.plant.recipes import Recipe, Visit
from timeway.io.plant.soaks import Soak
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import Cell, Log, Source

_SHUTTLE = 'write its position, its ride and perhaps its return, as "6 m, 20 s" or "Front 6 m, Back 8 m, 20 s, 15 s"'


def lay_out(places: Places, choices: Choices, log: Log) -> None:
    """Settles each place's `rail` and `across`, and pairs the berths of shuttles."""
    fixed = [place for place in places.all if not _may_be_a_berth(place)]
    has_rails = len({key(place.rail) for place in places.all} - {""}) > 1
    has_rows = len({place.across for place in places.all} - {None}) > 1
    for place in places.all if choices.layout == "bridge" else fixed:
        if (has_rails and not place.rail) or (has_rows and place.across is None):
            lacking = "rail" if has_rails and not place.rail else "second coordinate"
            raise place.cell.error("missing", f"tank {place} has no {lacking}")
    # Beside rails, a coordinate that only tells them apart says nothing new.
    parts_a_rail = len({(key(p.rail), p.across) for p in fixed}) > len({key(p.rail) for p in fixed})
    if choices.layout == "bridge":
        if has_rails and not has_rows:
            raise refusal("layout", 'a bridge needs each tank\'s distance across; name it as in --column "NAME=y (m)"')
        has_rails &= parts_a_rail
    for place in places.all:
        place.rail = place.rail if has_rails else ""
    if choices.layout == "rails" and has_rows and (parts_a_rail or not has_rails):
        _rails_from_rows(places, fixed, log)
    elif choices.layout != "bridge":
        places.rows = {place.across: place.rail for place in fixed if has_rails and place.across is not None}
    if choices.layout != "bridge" or not has_rows:
        for place in places.all:
            place.across = None
    spelt: dict[str, str] = {}
    for place in (*fixed, *places.all):
        if place.rail and (place in fixed or not re.search("[|/]", place.rail)):
            place.rail = spelt.setdefault(key(place.rail), place.rail)
    places.rails = list(spelt.values())
    stated = [_stated(text, places) for text in choices.shuttles]
    if places.rails:
        _pair(places, next((times for berths, times in stated if not berths), None), log)
    for berths, times in (each for each in stated if each[0]):
        cell = Cell(Source("--shuttle"), 1, 1)
        _join([places.add(Place("Shuttle", "", cell, rail=rail, at=at)) for rail, at in berths.items()], times)


def _may_be_a_berth(place: Place) -> bool:
    return bool(place.crossing.ride) or vocabulary.is_shuttle(place.kind)


def _rails_from_rows(places: Places, fixed: list[Place], log: Log) -> None:
    rows = sorted({place.across or 0 for place in fixed})
    places.rows = {across: str(number) for number, across in enumerate(rows, 1)}
    for place in places.all:
        place.rail = "" if place.across is None else places.rows.get(place.across, "")
    log.assume(f"the rails are numbered from 1 by their second coordinate: {', '.join(f'{y:g} m' for y in rows)}")


def _stated(text: str, places: Places) -> tuple[dict[str, float], Crossing]:
    """The berths and times of one --shuttle. With no berths, the times are for listed shuttles that have none."""
    if not places.rails:
        raise refusal("shuttle", "the tables give one rail only; a shuttle joins two")
    spots: list[tuple[str, float]] = []
    times: list[float] = []
    for part in re.split(r"(?<!\d), ?|, |; ?", text.strip()):
        found = re.fullmatch(r"(?:(.+?) (?:at )?)?(-?)([\d.,]+ ?[a-z]*)", part)
        if found and not times and (at := of_text(found[3], "length")) is not None:
            spots.append((found[1] or "", -at if found[2] else at))
        elif (seconds := of_text(part, "time")) is not None:
            times.append(seconds)
        else:
            raise refusal("shuttle", _SHUTTLE)
    if len(times) not in (1, 2) or len(spots) > 2:
        raise refusal("shuttle", _SHUTTLE)
    if len(spots) == 1 and not spots[0][0] and len(places.rails) == 2:
        spots = [(rail, spots[0][1]) for rail in places.rails]
    berths = {rail: at for name, at in spots if (rail := places.rail_named(name))}
    if spots and len(berths) != 2:
        raise refusal("shuttle", f"name two of the rails {', '.join(places.rails)}; {_SHUTTLE}")
    return berths, Crossing(*times)


def _pair(places: Places, given: Crossing | None, log: Log) -> None:
    """Berths belong together by their group, or else their name, or else a crossing time that only they have."""
    left = [place for place in places.all if _may_be_a_berth(place)]
    for tie in ("group", "name", "stem", "time"):
        for place in list(left):
            if place.berths or not (shared := _tie(place, tie)):
                continue
            mates = [other for other in left if _tie(other, tie) == shared]
            if len(mates) == 1 and tie == "group":
                mates = [other for other in places.all if _tie(other, tie) == shared and not other.berths]
            if len(mates) == len({mate.rail for mate in mates} & {*places.rails}) == 2:
                _join(mates, _times(mates, given))
                left = [other for other in left if other not in mates]
                log.assume(f"{mates[0]} and {mates[1]} are the two berths of one shuttle", place.cell.source)
    for place in left:
        _alone(place, places, given, log)


def _tie(place: Place, tie: str) -> str:
    if tie == "time":
        return f"{place.crossing.ride:g}" if place.crossing.ride else ""
    return key({"group": place.group, "name": place.label, "stem": stem(place.label)}[tie])


def _alone(place: Place, places: Places, given: Crossing | None, log: Log) -> None:
    """A shuttle in one row names both rails, or lies between the only two."""
    rails = [places.rail_named(name) for name in re.split(" ?[|/] ?", place.rail)] if place.rail else places.rails
    if len(rails) == 1 and rails[0] and not place.crossing.ride and given is None:
        log.assume(f"{place} is on one rail and has no crossing time, so it is an ordinary tank", place.cell)
        return
    if len(rails) == 1 and places.rows:
        rails = places.rails
    if len(set(rails)) != 2 or None in rails:
        advice = "list it once on each of two rails, with one group, or name both rails as Front|Back"
        raise place.cell.error("berth", f"shuttle {place} needs two berths; {advice}")
    place.rail, other = map(str, rails)
    twin = places.add(Place(place.label, "", place.cell, rail=other, at=place.at, across=place.across))
    _join([place, twin], _times([place], given))
    log.assume(f"shuttle {place} has the same position on both rails", place.cell)


def _times(berths: list[Place], given: Crossing | None) -> Crossing:
    found = []
    for what, times in zip(("crossing", "return"), zip(*(berth.crossing for berth in berths))):
        if len({time for time in times if time}) > 1:
            message = f"{berths[0]} and {berths[1]} are one shuttle, but their {what} times differ"
            raise berths[1].cell.error("conflict", message)
        found.append(max((time for time in times if time is not None), default=None))
    ride, back = found
    if ride is not None:
        return Crossing(ride, back)
    if given is None:
        advice = 'add a Crossing time column, or give --shuttle "20 s"'
        raise berths[0].cell.error("missing", f"shuttle {berths[0]} has no crossing time; {advice}")
    return Crossing(given.ride, given.back if back is None else back)


def _join(berths: list[Place], times: Crossing) -> None:
    for berth in berths:
        berth.berths, berth.crossing, berth.use = berths, times, None
        berth.closed = any(each.closed for each in berths)


def cross(recipes: list[Recipe], places: Places, log: Log) -> None:
    """Makes each ride one step, and adds the shuttle that a route leaves out if only one fits."""
    shuttles = [place for place in places.all if place.berths and place is place.whole and not place.closed]
    for recipe in recipes:
        for step in (step for step in recipe.steps if step.baths[0].berths):
            step.soak = None if step.soak == Soak(0, 0) else step.soak
            if step.soak:
                log.assume("the time on a shuttle includes its ride", step.cell.source)
        steps = recipe.steps[:1]
        for before, step in pairwise(recipe.steps):
            here, there = before.baths[0], step.baths[0]
            if here is there and here.berths and not (steps[-1].soak and step.soak):
                steps[-1] = evolve(step, soak=steps[-1].soak or step.soak, uses=steps[-1].uses or step.uses)
                continue
            if not here.rails & there.rails:
                fitting = [car for car in shuttles if car.rails & here.rails and car.rails & there.rails]
                steps.append(Visit([_only(fitting, recipe, here, step)], step.cell))
                log.assume(f"a route that changes rail rides on {fitting[0]}, where it may stay for any time")
            steps.append(step)
        recipe.steps = steps


def _only(shuttles: list[Place], recipe: Recipe, here: Place, step: Visit) -> Place:
    if len(shuttles) == 1:
        return shuttles[0]
    there = step.baths[0]
    way = f"recipe {recipe.name} goes from {here} on rail {here.rail} to {there} on rail {there.rail}"
    if shuttles:
        raise step.cell.error("no-crossing", f"{way}; add a step that says which of {len(shuttles)} shuttles it takes")
    advice = (
        f'list one, or give its berths and its ride, as in --shuttle "{here.rail} at 6 m, {there.rail} at 6 m, 20 s"'
    )
    raise step.cell.error("no-crossing", f"{way}, but no shuttle joins them; {advice}")


def merge_berths(places: Places, log: Log) -> None:
    """From here on a shuttle is one place, with one set of times."""
    for berth in (place for place in places.all if place is not place.whole):
        whole = berth.whole
        whole.early = all(each.early for each in whole.berths if each.options.get("lid"))
        for option, value in berth.options.items():
            if whole.options.get(option) != value and option != "slots":
                log.assume(f"the berths of {whole} differ in their {option} time, so the longer holds at both")
            whole.options[option] = max(value, whole.options.get(option, 0))
    places.all = [place for place in places.all if place is place.whole]
