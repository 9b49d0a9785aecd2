"""A move as another tool lists it, with whatever that leaves out."""

from collections.abc import Iterable, Mapping

from attrs import evolve, field, frozen

from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.line.block import Line
from timeway.importing.cells import Cell, clipped, tidy
from timeway.importing.log import Log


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


class _Spellings:
    """Case is ignored where only one name fits."""

    def __init__(self, sort: str, names: Iterable[str]) -> None:
        self._sort, self._names = sort, {name: name for name in names}
        self._loose: dict[str, list[str]] = {}
        for name in self._names:
            self._loose.setdefault(tidy(name).casefold(), []).append(name)

    def find(self, text: str) -> str | None:
        fits = self._loose.get(tidy(text).casefold(), [])
        return self._names.get(text) or (fits[0] if len(fits) == 1 else None)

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
        if text in numbered and not any(map(hoists.find, numbered)):
            log.assume("hoists are numbered from 1, left to right")
            return numbered[text]
        return hoists.of(move, "hoist", text)

    found = []
    for move in moves:
        with log.going_on():
            changes = {
                "source": place(move, "source", move.source),
                "target": place(move, "target", move.target),
                "hoist": move.hoist and hoist(move, move.hoist),
                "recipe": move.recipe and recipes.of(move, "recipe", move.recipe),
                "carrier": carriers.of(move, "carrier", move.carrier) if line.batch and move.carrier else move.carrier,
            }
            found.append(evolve(move, **changes))  # type: ignore[arg-type]
    log.stop_if_faulty()
    return found
