"""Which moves of a schedule to plan afresh.

A neighbourhood gives each move a block. Moves of one block keep their hoists and their order; block 0 is free.
Two blocks slide past each other, which is how a carrier gains or loses a cycle on its way.
"""

from collections.abc import Callable
from random import Random

from timeway.engine.line.model import Model, Solution


class Neighbourhoods:
    def __init__(self, model: Model, chance: Random) -> None:
        self._chance = chance
        self._events = [move.event for move in model.moves]
        self._moves = model.moves
        number = {event: index for index, event in enumerate(self._events)}
        self._owners = [number[start] for start in model.starts]
        self._carriers = model.moves[-1].carrier + 1
        self.kinds: list[Callable[[Solution, int], list[int]]] = [self._moment, self._stretch, self._cut, self._area]
        self.kinds += [self._two_cuts, self._moment_and_stretch]
        if self._carriers > 1:
            self.kinds += [self._own_stretch, self._own_cut]

    def blocks(self, kind: int, guide: Solution, size: int) -> list[int]:
        """By event, for about `size` free moves."""
        blocks = self.kinds[kind](guide, size)
        return blocks if len(blocks) == len(self._owners) else [blocks[owner] for owner in self._owners]

    def _moment(self, guide: Solution, size: int) -> list[int]:
        since = self._chance.randrange(guide.cycle)
        return _free_least([(guide.times[event] - since) % guide.cycle for event in self._events], size)

    def _area(self, guide: Solution, size: int) -> list[int]:
        centre = self._chance.choice(self._moves).position
        return _free_least([abs(move.position - centre) for move in self._moves], size)

    def _stretch(self, guide: Solution, size: int) -> list[int]:
        return [min(1, block) for block in self._cut(guide, size)]

    def _own_stretch(self, guide: Solution, size: int) -> list[int]:
        return [min(1, block) for block in self._own_cut(guide, size)]

    def _moment_and_stretch(self, guide: Solution, size: int) -> list[int]:
        return list(map(min, self._moment(guide, size // 2 + 1), self._stretch(guide, size // 2 + 1)))

    def _cut(self, guide: Solution, size: int) -> list[int]:
        centre = self._chance.random()
        blocks = _free_least([abs(move.progress - centre) for move in self._moves], size)
        return [block and 1 + (move.progress > centre) for block, move in zip(blocks, self._moves)]

    def _two_cuts(self, guide: Solution, size: int) -> list[int]:
        """The part between them slides."""
        first, second = self._cut(guide, size // 2), self._cut(guide, size // 2)
        return [a and b and 1 + (a != b) for a, b in zip(first, second)]

    def _own_cut(self, guide: Solution, size: int) -> list[int]:
        carrier, centre = self._chance.randrange(self._carriers), self._chance.random()
        blocks = _free_least([abs(m.progress - centre) if m.carrier == carrier else 2 for m in self._moves], size)
        side = self._chance.choice((-1, 1))
        return [
            b and 1 + (m.carrier == carrier and side * (m.progress - centre) > 0) for b, m in zip(blocks, self._moves)
        ]


def _free_least(keys: list[float], size: int) -> list[int]:
    blocks = [1] * len(keys)
    for move in sorted(range(len(keys)), key=keys.__getitem__)[:size]:
        blocks[move] = 0
    return blocks
