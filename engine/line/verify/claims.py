"""What a result says of itself: status, bound, cycle time, mix and entry order."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle
from timeway.engine.line.result import LineResult
from timeway.engine.line.verify.figures import INSTANT, is_number, on_grid, quoted, seconds
from timeway.engine.line.verify.legs import Trip
from timeway.engine.result import Violation


def status(line: Line, result: LineResult) -> Iterator[Violation]:
    objective, bound = result.objective, result.bound
    aim = "finishing time" if line.batch else "cycle time"
    if result.status in ("infeasible", "unknown"):
        if result.moves or objective is not None:
            yield Violation("status", f"the status is {result.status}, yet the result has moves or a {aim}")
    elif result.status not in ("optimal", "feasible"):
        yield Violation("status", f"{quoted(result.status)} is not a status")
    elif not result.moves and not line.batch:
        yield Violation("status", f"the status is {result.status}, yet the result has no moves")
    if bound is not None and not is_number(bound):
        yield Violation("number", f"the bound, {quoted(bound)}, is not a usable time")
    elif bound is not None and is_number(objective):
        if bound > objective + INSTANT:
            message = f"the bound, {seconds(bound)}, is above the {aim}, {seconds(objective)}"
            yield Violation("bound", message, amount=bound - objective)
        elif result.status == "optimal" and bound < objective - INSTANT:
            message = f"the {aim}, {seconds(objective)}, is called optimal, but its bound is {seconds(bound)}"
            yield Violation("bound", message, amount=objective - bound)


def period(result: LineResult) -> Iterator[Violation]:
    """Nothing can be replayed unless these two figures are sound."""
    objective, repeats = result.objective, result.repeats_after
    if not is_number(objective) or objective <= INSTANT:
        yield Violation("number", f"the cycle time, {quoted(objective)}, is not a usable time above 0 s")
    elif not isinstance(repeats, int) or not is_number(repeats) or repeats < 1 or not is_number(repeats * objective):
        yield Violation("number", f"repeats_after, {quoted(repeats)}, is not a usable number of cycles")


def cycle(line: Line, result: LineResult, trips: Sequence[Trip]) -> Iterator[Violation]:
    assert line.cycle and result.objective
    time, every = result.objective, line.cycle.every
    if not on_grid(time, line.tick):
        message = f"the cycle time, {seconds(time)}, is not a multiple of the resolution, {seconds(line.tick)}"
        yield Violation("grid", message)
    if every and (miss := max(every.minimum - time, 0 if every.maximum is None else time - every.maximum)) > INSTANT:
        message = f"the cycle time, {seconds(time)}, misses the required {every} s by {seconds(miss)}"
        yield Violation("every", message, amount=miss)
    wrong_mix = list(_mix(line.cycle, result.repeats_after, trips))
    yield from wrong_mix
    if line.cycle.in_order and not wrong_mix and all(trip.legs for trip in trips):
        yield from _order(line.cycle.carriers, trips, time * result.repeats_after)


def _mix(cycle: Cycle, repeats: int, trips: Sequence[Trip]) -> Iterator[Violation]:
    wanted: dict[str, int] = {}
    for recipe, count in cycle.mix:
        wanted[recipe] = wanted.get(recipe, 0) + count * repeats
    listed = dict.fromkeys(wanted, 0)
    for trip in trips:
        listed[trip.recipe] = listed.get(trip.recipe, 0) + 1
    for recipe, count in listed.items():
        if count != (due := wanted.get(recipe, 0)):
            cycles = "a cycle" if repeats == 1 else f"{repeats} cycles"
            message = f"carriers of {recipe} in {cycles}: the mix asks for {due}, the result has {count}"
            yield Violation("mix", message, amount=abs(count - due))


def _order(listed: Sequence[str], trips: Sequence[Trip], period: float) -> Iterator[Violation]:
    return in_rotation(listed, [((trip.legs[0].move.start + INSTANT) % period, trip.recipe) for trip in trips])


def in_rotation(listed: Sequence[str], entering: Sequence[tuple[float, str]]) -> Iterator[Violation]:
    """Takes (time, recipe) pairs. Carriers that enter at the same instant may count in either order."""
    entries = sorted((round(time, 5), recipe) for time, recipe in entering)
    together = [[recipe for _, recipe in group] for _, group in groupby(entries, key=lambda entry: entry[0])]
    endless = list(listed) * (len(entries) // len(listed) + 2)
    for at in range(len(listed)):
        for recipes in together:
            if sorted(endless[at : (at := at + len(recipes))]) != recipes:
                break
        else:
            return
    actual = ", ".join(recipe for _, recipe in entries)
    yield Violation("order", f"carriers enter as {actual}, but the cycle's order is {', '.join(listed)}")
