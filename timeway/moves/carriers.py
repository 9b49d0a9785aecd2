"""Which moves belong to one carrier."""

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter

from timeway.dsl.line.block import Line
from timeway.moves.listed import Listed

_BY_TIME = attrgetter("start")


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
