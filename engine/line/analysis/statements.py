"""The statements of a line that can be eased or left out. Routes, the mix, travel and clearance always stay."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, Literal

from attrs import frozen

from timeway.dsl.faults import Span
from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import position
from timeway.dsl.line.parts import Recipe
from timeway.dsl.window import Window

Kind = Literal[
    "minimum",
    "maximum",
    "hold_minimum",
    "hold_maximum",
    "every_minimum",
    "every_maximum",
    "margin",
    "slots",
    "carriers",
    "in_order",
    "closed",
    "reach",
    "serves",
    "count",
    "uses",
    "stay",
    "ride",
    "return",
]


@frozen
class Statement:
    """One thing that the description requires. `file`, `line` and `text` are None where nothing is written."""

    kind: Kind
    meaning: str
    value: float | None = None
    recipe: str | None = None
    step: int | None = None
    place: str | None = None
    hoist: str | None = None
    file: str | None = None
    line: int | None = None
    text: str | None = None
    resource: str | None = None

    @property
    def is_count(self) -> bool:
        return self.kind in ("slots", "carriers", "count")

    @property
    def eases_downward(self) -> bool:
        return self.kind.endswith("minimum") or self.kind in ("margin", "ride", "return")


def statements_of(line: Line) -> list[Statement]:
    steps = (found for recipe in line.running for found in _steps(line, recipe))
    return [*_rail(line), *_places(line), *_shuttles(line), *steps, *_resources(line), *_settings(line)]


def whole_rail(line: Line, rail: str | None) -> tuple[float, float]:
    """A reach with which any hoist of a rail gets to any place on it, while the others wait beyond the ends."""
    hoists = [hoist for hoist in line.hoists if hoist.rail == rail]
    room = (len(hoists) - 1) * (line.clearance_on(rail) or 0)
    ends = [end for hoist in hoists for end in line.reach(hoist)]
    ends += [at + side for place in line.places if (at := position(place, rail)) is not None for side in (-room, room)]
    return min(ends), max(ends)


def _stated(kind: Kind, meaning: str, span: Span | None, value: float | None = None, **about: Any) -> Statement:
    source = {"file": span.file, "line": span.line, "text": span.text} if span else {}
    return Statement(kind, meaning, value, **about, **source)  # type: ignore[arg-type]


def _steps(line: Line, recipe: Recipe) -> Iterator[Statement]:
    last, shuttles = len(recipe.steps) - 1, {shuttle.name for shuttle in line.shuttles}
    for number, step in enumerate(recipe.steps):
        about: dict[str, Any] = {"recipe": recipe.name, "step": number, "place": step.place}
        least, most = step.window.minimum, step.window.maximum
        visits = [index for index in range(1, last) if recipe.steps[index].place == step.place]
        where = step.place + (f" (visit {visits.index(number) + 1})" if number in visits and len(visits) > 1 else "")
        stays = "is on" if step.place in shuttles else "soaks in"
        if least:
            doing = {0: "loads at", last: "unloads at"}.get(number, stays)
            meaning = f"{recipe.name} {doing} {where} for {'at least ' * (0 < number < last)}{least:.10g} s"
            yield _stated("minimum", meaning, step.span, least, **about)
        if most is not None and 0 < number < last:
            meaning = f"{recipe.name} {stays} {where} for at most {most:.10g} s"
            yield _stated("maximum", meaning, step.span, most, **about)
        if step.hold:
            yield from _holds(step.hold, f" with {recipe.name} above {where}", step.span, **about)
        if step.stay:
            yield _stated("stay", f"the hoist stays with {recipe.name} over {where}", step.span, **about)
        for name, units in Counter(step.uses).items():
            meaning = f"{recipe.name} uses {f'{units} of ' * (units > 1)}{name} at {where}"
            yield _stated("uses", meaning, step.span, resource=name, **about)


def _holds(hold: Window, where: str, span: Span | None, **about: Any) -> Iterator[Statement]:
    if hold.minimum:
        meaning = f"a loaded hoist waits at least {hold.minimum:.10g} s{where}"
        yield _stated("hold_minimum", meaning, span, hold.minimum, **about)
    if hold.maximum is not None:
        waits = f"waits at most {hold.maximum:.10g} s" if hold.maximum else "never waits"
        yield _stated("hold_maximum", f"a loaded hoist {waits}{where}", span, hold.maximum, **about)


def _places(line: Line) -> Iterator[Statement]:
    used = {step.place for recipe in line.running for step in recipe.steps}
    members = {bath for group in line.groups if group.name in used for bath in group.baths}
    used -= {shuttle.name for shuttle in line.shuttles}  # a shuttle can have no other number of slots
    for place in line.places:
        if place.closed and place.name in members:
            yield _stated("closed", f"{place.name} is closed", place.span, place=place.name)
    for name, span in [*((p.name, p.span) for p in line.places), *((g.name, g.span) for g in line.groups)]:
        if name in used and all(bath.slots for bath in line.baths(name)):
            slots = sum(bath.slots or 0 for bath in line.baths(name))
            yield _stated("slots", f"{name} holds {_carriers(slots)} at a time", span, slots, place=name)


def _shuttles(line: Line) -> Iterator[Statement]:
    used = {step.place for recipe in line.running for step in recipe.steps}
    for shuttle in (shuttle for shuttle in line.shuttles if shuttle.name in used):
        name, span = shuttle.name, shuttle.span
        if ride := shuttle.ride:
            yield _stated("ride", f"{name} takes {ride:.10g} s to cross with a carrier", span, ride, place=name)
        if back := shuttle.return_time:
            yield _stated("return", f"{name} takes {back:.10g} s to return empty", span, back, place=name)


def _resources(line: Line) -> Iterator[Statement]:
    used = {name for recipe in line.running for step in recipe.steps for name in step.uses}
    for each in (each for each in line.resources if each.name in used):
        meaning = f"there {'is' if each.count == 1 else 'are'} only {each.count} of {each.name}"
        yield _stated("count", meaning, each.span, each.count, resource=each.name)


def _rail(line: Line) -> Iterator[Statement]:
    for hoist in line.hoists if not line.travel else ():
        left, right = line.reach(hoist)
        if (left, right) != whole_rail(line, hoist.rail):
            meaning = f"{hoist.name} stays between {left:.10g} m and {right:.10g} m"
            yield _stated("reach", meaning, hoist.spans.get("reach"), hoist=hoist.name)
        if hoist.serves is not None:
            meaning = f"{hoist.name} serves only {', '.join(hoist.serves)}"
            yield _stated("serves", meaning, hoist.spans.get("serves"), hoist=hoist.name)


def _settings(line: Line) -> Iterator[Statement]:
    cycle = line.cycle
    assert cycle is not None
    if any(step.hold is None for recipe in line.running for step in recipe.steps[:-1]):
        yield from _holds(line.hold, "", line.spans.get("hold"))
    if line.margin:
        meaning = f"every soak stays {line.margin:.10g} s inside its window"
        yield _stated("margin", meaning, line.spans.get("margin"), line.margin)
    if line.carriers:
        yield _stated("carriers", f"the line has {_carriers(line.carriers)}", line.spans.get("carriers"), line.carriers)
    if cycle.in_order:
        yield _stated("in_order", "carriers enter in the listed order", cycle.span)
    least, most = (cycle.every.minimum, cycle.every.maximum) if cycle.every else (0, None)
    if least:
        yield _stated("every_minimum", f"a cycle lasts at least {least:.10g} s", cycle.span, least)
    if most is not None:
        yield _stated("every_maximum", f"a cycle lasts at most {most:.10g} s", cycle.span, most)


def _carriers(count: int) -> str:
    return f"{count} carrier{'s' * (count != 1)}"
