"""Replays a result's trips on the conveyor. It shares nothing with the solvers."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.conveyor.result import ConveyorResult
from timeway.engine.result import Violation


def verify(conveyor: Conveyor, result: ConveyorResult) -> list[Violation]:
    if not _is_list(result.trips) or not all(map(_is_list, result.trips)):
        return [Violation("shape", "`trips` must be a list of lists of places")]
    if not all(figure is None or isinstance(figure, int | float) for figure in (result.objective, result.bound)):
        return [Violation("shape", "the objective and the bound must be numbers")]
    if result.status == "unknown" and result.objective is None and not result.trips:
        return []
    return [*_replay(conveyor, result.trips), *_claims(result)]


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def _replay(conveyor: Conveyor, trips: Sequence[Sequence[int]]) -> Iterator[Violation]:
    waiting = list(range(len(conveyor.pallets)))
    seen: list[int] = []  # by pallet: the first trip that could reach it
    for number, trip in enumerate(trips, 1):
        if waiting:
            seen += [number] * (waiting[min(conveyor.window, len(waiting)) - 1] + 1 - len(seen))
        positions: dict[int, int] = {}
        for place in trip:
            if type(place) is not int or not 0 <= place < len(conveyor.pallets):
                last = len(conveyor.pallets) - 1
                yield Violation("unknown-pallet", f"trip {number} takes pallet {place!r}; places run from 0 to {last}")
            elif place in positions or waiting[(at := bisect_left(waiting, place)) : at + 1] != [place]:
                yield Violation("taken-twice", f"trip {number} takes pallet {place}, which is already taken")
            else:
                positions[place] = at
        if not trip:
            yield Violation("empty-trip", f"trip {number} takes no pallet")
        if positions:
            yield from _pick(conveyor, f"trip {number}", positions)
            oldest = min(positions)
            if conveyor.wait is not None and oldest < len(seen) and (waited := number - seen[oldest]) > conveyor.wait:
                message = f"pallet {oldest} waits {waited} trips in the window; the limit is {conveyor.wait}"
                yield Violation("wait", message, amount=waited - conveyor.wait)
        for at in sorted(positions.values(), reverse=True):
            del waiting[at]
    if waiting:
        listed = ", ".join(map(str, waiting[:10])) + ", ..." * (len(waiting) > 10)
        yield Violation("left-behind", f"no trip takes pallet{'s' * (len(waiting) > 1)} {listed}", amount=len(waiting))


def _pick(conveyor: Conveyor, trip: str, positions: dict[int, int]) -> Iterator[Violation]:
    """`positions` says how many pallets are ahead of each one taken."""
    count, front, back = len(positions), min(positions.values()), max(positions.values())
    if count > conveyor.grip:
        yield Violation(
            "grip", f"{trip} takes {count} pallets; the grip is {conveyor.grip}", amount=count - conveyor.grip
        )
    if len(destinations := sorted({conveyor.pallets[place] for place in positions})) > 1:
        yield Violation("mixed-destinations", f"{trip} mixes pallets for {' and '.join(destinations)}")
    if between := back + 1 - front - count:
        yield Violation("not-adjacent", f"{trip} takes pallets with {between} more between them", amount=between)
    if back >= conveyor.window:
        message = f"{trip} takes pallet {max(positions)} at position {back + 1}; the window is {conveyor.window}"
        yield Violation("window", message, amount=back + 1 - conveyor.window)


def _claims(result: ConveyorResult) -> Iterator[Violation]:
    count, bound = len(result.trips), result.bound
    if result.status not in ("optimal", "feasible"):
        yield Violation("status", f"the status cannot be {result.status}: a conveyor can always be emptied")
    if result.objective != count:
        yield Violation("objective", f"the objective is {result.objective}, but the trips number {count}")
    if bound is not None and bound > count:
        yield Violation("bound", f"the bound of {bound} is above the number of trips, {count}")
    elif bound is not None and bound < count and result.status == "optimal":
        yield Violation("status", f"the status is optimal, but the bound of {bound} is below the {count} trips")
