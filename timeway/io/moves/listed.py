"""Moves as another tool lists them, with whatever that leaves out, and which belong to one carrier."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

from attrs import evolve, field, frozen

from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.line.block import Line
from timeway.io.plant.quantities import plain
from timeway.io.sheets.cells import Cell, Log, clipped, tidy

_DEFUSED = re.compile(r"""(^|;)'(?=[\s"]*[-+=@])""")  # how a CSV file keeps a name from being a formula

_BY_TIME = attrgetter("start")


@frozen(eq=False)
class Listed:
    """`label` is its row, or its place in a list. `cells` are those of its row, by field."""

    label: str
    source: str
    target: str
    start: float
    end: float | None = None
    hoist: str | None = None
    carrier: str | None = None
    recipe: str | None = None
    step: int | None = None
    cells: Mapping[str, Cell] = field(factory=dict)

    def error(self, part: str, code: str, message: str) -> InputError:
        cell = self.cells.get(part) or self.cells.get("source")
        return cell.error(code, message) if cell else error(code, f"{self.label}: {message}")


def loosely(name: str) -> str:
    """A name without its case, and in the width of a Western keyboard."""
    return _DEFUSED.sub(r"\1", plain(tidy(name))).casefold()


class _Spellings:
    """Case and width are ignored where only one name fits."""

    def __init__(self, sort: str, names: Iterable[str]) -> None:
        self._sort, self._names = sort, {name: name for name in names}
        self._loose: dict[str, list[str]] = {}
        for name in self._names:
            self._loose.setdefault(loosely(name), []).append(name)

    def find(self, text: str) -> str | None:
        if text in self._names:
            return text
        fits = self._loose.get(loosely(text), [])
        return fits[0] if len(fits) == 1 else None

    def of(self, move: Listed, part: str, text: str) -> str:
        if name := self.find(text):
            return name
        hint = did_you_mean(text, self._names) or f"; the line has {clipped(', '.join(self._names))}"
        raise move.error(part, "unknown-name", f'unknown {self._sort} "{clipped(text)}"{hint}')


def respelt(line: Line, moves: Iterable[Listed], log: Log, *, with_groups: bool = False) -> list[Listed]:
    """The moves with the line's own names. Raises InputError for those that it lacks."""
    places = _Spellings("tank", (place.name for place in line.places))
    hoists = _Spellings("hoist", (hoist.name for hoist in line.hoists))
    recipes = _Spellings("recipe", (recipe.name for recipe in line.recipes))
    carriers = _Spellings("carrier", line.batch.carriers if line.batch else ())
    groups = _Spellings("group", (group.name for group in line.groups))
    numbered = {str(number): hoist.name for number, hoist in enumerate(line.hoists, 1)}

    def place(move: Listed, part: str, text: str) -> str:
        if not places.find(text) and (group := groups.find(text)):
            if with_groups:
                return group
            raise move.error(part, "unknown-name", f"{group} is a group; name the bath that the move uses")
        return places.of(move, part, text)

    def hoist(move: Listed, text: str) -> str:
        if plain(text) in numbered and not any(map(hoists.find, numbered)):
            log.assume("hoists are numbered from 1, left to right" + ", rail after rail" * (len(line.rails) > 1))
            return numbered[plain(text)]
        return hoists.of(move, "hoist", text)

    def carrier(move: Listed, text: str) -> str:
        return carriers.of(move, "carrier", text) if line.batch else plain(text)

    found = []
    for move in moves:
        with log.going_on():
            changes = {
                "source": move.source and place(move, "source", move.source),
                "target": move.target and place(move, "target", move.target),
                "hoist": move.hoist and hoist(move, move.hoist),
                "recipe": move.recipe and recipes.of(move, "recipe", move.recipe),
                "carrier": move.carrier and carrier(move, move.carrier),
            }
            found.append(evolve(move, **changes))  # type: ignore[arg-type]
    log.stop_if_faulty()
    return found


def by_carrier(line: Line, moves: Sequence[Listed], wrapped: bool) -> dict[str, list[Listed]]:
    """Each carrier's moves. Carriers without names are numbered as they enter."""
    unnamed = [move for move in moves if move.carrier is None]
    if not unnamed:
        found = defaultdict(list)
        for move in moves:
            found[str(move.carrier)].append(move)
        return found
    if len(unnamed) < len(moves):
        raise unnamed[0].error("carrier", "missing", "this move names no carrier, though others do")
    if line.batch is None:
        return {str(number): chain for number, chain in enumerate(_chains(line, moves, wrapped), 1)}
    if len(line.batch.carriers) > 1:
        raise moves[0].error("carrier", "missing", "in a batch, each move must name its carrier")
    return {name: list(moves) for name in line.batch.carriers}


def _chains(line: Line, moves: Sequence[Listed], wrapped: bool) -> list[list[Listed]]:
    assert line.cycle
    if len(line.cycle.carriers) == 1 and len(moves) < len(line.running[0].steps):
        return [list(moves)]
    following = _following(line, moves, wrapped)
    later = set(following.values())
    left = dict.fromkeys(sorted(moves, key=lambda move: (move in later, move.start)))
    chains = []
    for first in list(left):
        chain, move = [], first
        while move in left:
            del left[move]
            chain.append(move)
            move = following.get(move, move)
        chains += [chain] if chain else []
    return chains


def _following(line: Line, moves: Sequence[Listed], wrapped: bool) -> dict[Listed, Listed]:
    """What is lowered into a tank with one slot is the next thing to be lifted from it."""
    slots = {place.name: place.slots for place in line.places}
    midway = {bath.name for recipe in line.running for step in recipe.steps[1:-1] for bath in line.members(step.place)}
    ends = {bath.name for recipe in line.running for at in (0, -1) for bath in line.members(recipe.steps[at].place)}
    visits: dict[tuple[str, str | None], tuple[list[Listed], list[Listed]]] = defaultdict(lambda: ([], []))
    for move in sorted(moves, key=_BY_TIME):
        visits[move.target, move.recipe][0].append(move)
        visits[move.source, move.recipe][1].append(move)
    following: dict[Listed, Listed] = {}
    for (place, _), (drops, lifts) in visits.items():
        if place not in midway or not (drops and lifts):
            continue
        if place in ends or (slots[place] != 1 and len(drops) + len(lifts) > 2):
            message = f"nothing tells which carrier is lifted from {place}; give each move its carrier"
            raise lifts[0].error("source", "ambiguous", message)
        turn = sum(lift.start < _landing(drops[0]) for lift in lifts) if wrapped else 0
        following.update(zip(drops, lifts[turn:] + lifts[:turn]))
    return following


def _landing(move: Listed) -> float:
    return move.start if move.end is None else max(move.start, move.end)
