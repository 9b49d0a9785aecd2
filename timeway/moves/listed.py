"""A move as another tool lists it, with whatever that leaves out."""

import re
from collections.abc import Iterable, Mapping

from attrs import evolve, field, frozen

from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.line.block import Line
from timeway.importing.cells import Cell, clipped, tidy
from timeway.importing.log import Log
from timeway.importing.quantities import plain

_DEFUSED = re.compile(r"""(^|;)'(?=[\s"]*[-+=@])""")  # how a CSV file keeps a name from being a formula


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


def respelt(line: Line, moves: Iterable[Listed], log: Log) -> list[Listed]:
    """The moves with the line's own names. Raises InputError for those that it lacks."""
    places = _Spellings("tank", (place.name for place in line.places))
    hoists = _Spellings("hoist", (hoist.name for hoist in line.hoists))
    recipes = _Spellings("recipe", (recipe.name for recipe in line.recipes))
    carriers = _Spellings("carrier", line.batch.carriers if line.batch else ())
    groups = _Spellings("group", (group.name for group in line.groups))
    numbered = {str(number): hoist.name for number, hoist in enumerate(line.hoists, 1)}

    def place(move: Listed, part: str, text: str) -> str:
        if not places.find(text) and (group := groups.find(text)):
            raise move.error(part, "unknown-name", f"{group} is a group; name the bath that the move uses")
        return places.of(move, part, text)

    def hoist(move: Listed, text: str) -> str:
        if plain(text) in numbered and not any(map(hoists.find, numbered)):
            log.assume("hoists are numbered from 1, left to right")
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
