"""Edited copies of a line. Each keeps the original's time grid and source spans, and is checked like any line."""

from typing import Any

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.dsl.window import Window


def edited(line: Line, **changes: Any) -> Line:
    """The grid is pinned, since an edit could otherwise change it, and every cycle time with it."""
    return evolve(line, **{"resolution": line.tick, **changes})


def rewritten(window: Window | None, minimum: float, maximum: float | None) -> Window:
    """Other ends in the same place of the source. Any nominal time is dropped, as it no longer describes them."""
    return Window(
        round(minimum, 9), None if maximum is None else round(maximum, 9), span=window.span if window else None
    )


def with_step(line: Line, recipe: str, step: int, **changes: Any) -> Line:
    recipes = [
        evolve(r, steps=[*r.steps[:step], evolve(r.steps[step], **changes), *r.steps[step + 1 :]])
        if r.name == recipe
        else r
        for r in line.recipes
    ]
    return edited(line, recipes=recipes)


def with_window(line: Line, recipe: str, step: int, minimum: float, maximum: float | None) -> Line:
    window = next(r for r in line.recipes if r.name == recipe).steps[step].window
    return with_step(line, recipe, step, window=rewritten(window, minimum, maximum))


def with_place(line: Line, name: str, **changes: Any) -> Line:
    return edited(line, places=[evolve(place, **changes) if place.name == name else place for place in line.places])


def with_cycle(line: Line, **changes: Any) -> Line:
    assert line.cycle is not None
    return edited(line, cycle=evolve(line.cycle, **changes))


def with_every(line: Line, minimum: float, maximum: float | None) -> Line:
    return with_cycle(line, every=rewritten(line.cycle.every if line.cycle else None, minimum, maximum))
