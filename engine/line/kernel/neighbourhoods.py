"""Which moves of a schedule to plan afresh.

A neighbourhood gives each move a block. Moves of one block keep their hoists and their order; block 0 is free.
Two blocks slide past each other, which is how a carrier gains or loses a cycle on its way.
"""

from collections.abc import Callable
from random import Random

from timeway.engine.line.model import Model, Solution

# From a schedule and a number of moves to free: the schedule to keep to, and each move's block.
Neighbourhood = Callable[[Solution, int], tuple[Solution, list[int]]]


class Neighbourhoods:
    def __init__(self, model: Model, chance: Random) -> None:
        self._chance = chance
        self._moves = moves = model.whereabouts()
        number = {move.event: index for index, move in enumerate(moves)}
        self._owners = [number[start] for start in model.starts]
        self._carriers = moves[-1].carrier + 1
        plain = [self._moment, self._stretch, self._area, self._cut, self._moment_and_stretch]
        plain += [self._own_stretch, self._own_cut] if self._carriers > 1 else []
        self.kinds: list[Neighbourhood] = [self._keeping(blocks) for blocks in plain]
        shapes: list[list[float]] = [[] for _ in range(self._carriers)]
        for owner in self._owners:
            shapes[moves[owner].carrier].append(moves[owner].progress)
        if not model.monotone and all(shape == shapes[0] for shape in shapes):
            self.kinds += [self._tail_handed_on, self._part_handed_on]
        self._spacing = 2 * model.longest_gap + 1
        if model.monotone:
            self.kinds += [self._keeping(self._whole_carrier)]
        elif not model.domains and (self._spacing * len(moves) ** 2 * 4) < 1 << 31:
            self.kinds.append(self.sweeps)

    def by_event(self, blocks: list[int]) -> list[int]:
        return blocks if len(blocks) == len(self._owners) else [blocks[owner] for owner in self._owners]

    def _keeping(self, blocks: Callable[[Solution, int], list[int]]) -> Neighbourhood:
        return lambda guide, size: (guide, blocks(guide, size))

    def _moment(self, guide: Solution, size: int) -> list[int]:
        since = self._chance.randrange(guide.cycle)
        return _free_least([(guide.times[move.event] - since) % guide.cycle for move in self._moves], size)

    def _area(self, guide: Solution, size: int) -> list[int]:
        centre = self._chance.choice(self._moves).position
        return _free_least([abs(move.position - centre) for move in self._moves], size)

    def _stretch(self, guide: Solution, size: int) -> list[int]:
        return self._around(self._chance.random(), size)

    def _around(self, centre: float, size: int) -> list[int]:
        return _free_least([abs(move.progress - centre) for move in self._moves], size)

    def _whole_carrier(self, guide: Solution, size: int) -> list[int]:
        """And some moves close in time to one of its own."""
        freed = self._chance.choice(self._moves)
        near = _free_least([abs(guide.times[move.event] - guide.times[freed.event]) for move in self._moves], size)
        return [0 if move.carrier == freed.carrier else block for block, move in zip(near, self._moves)]

    def _own_stretch(self, guide: Solution, size: int) -> list[int]:
        return [min(1, block) for block in self._own_cut(guide, size)]

    def _moment_and_stretch(self, guide: Solution, size: int) -> list[int]:
        return list(map(min, self._moment(guide, size // 2 + 1), self._stretch(guide, size // 2 + 1)))

    def _cut(self, guide: Solution, size: int) -> list[int]:
        centre = self._chance.random()
        return [b and 1 + (move.progress > centre) for b, move in zip(self._around(centre, size), self._moves)]

    def _own_cut(self, guide: Solution, size: int) -> list[int]:
        carrier, centre, side = self._chance.randrange(self._carriers), self._chance.random(), self._sign()
        blocks = _free_least([abs(m.progress - centre) if m.carrier == carrier else 2 for m in self._moves], size)
        slides = (move.carrier == carrier and side * (move.progress - centre) > 0 for move in self._moves)
        return [block and 1 + sliding for block, sliding in zip(blocks, slides)]

    def _tail_handed_on(self, guide: Solution, size: int) -> tuple[Solution, list[int]]:
        """One carrier more or fewer on the line, while the hoists do the same on both sides of a cut."""
        centre = self._chance.random()
        return self._handed_on(guide, centre, 1), self._around(centre, size)

    def _part_handed_on(self, guide: Solution, size: int) -> tuple[Solution, list[int]]:
        first, last = sorted((self._chance.random(), self._chance.random()))
        blocks = map(min, self._around(first, size // 2 + 1), self._around(last, size // 2 + 1))
        return self._handed_on(guide, first, last), list(blocks)

    def _handed_on(self, guide: Solution, first: float, last: float) -> Solution:
        """Along part of the route, each carrier takes the times and hoists of the next one in, or the one before."""
        events, moves = len(self._owners) // self._carriers, len(self._moves) // self._carriers
        order = sorted(range(self._carriers), key=lambda carrier: guide.times[carrier * events])
        times, choices, sign = list(guide.times), list(guide.choices), self._sign()
        for place, carrier in enumerate(order):
            laps, other = divmod(place + sign, self._carriers)
            for event, move in enumerate(self._owners[:events]):
                if first < self._moves[move].progress < last:
                    times[carrier * events + event] = guide.times[order[other] * events + event] + laps * guide.cycle
                    if choices:
                        choices[carrier * moves + move] = guide.choices[order[other] * moves + move]
        return Solution(guide.cycle, tuple(times), tuple(choices))

    def sweeps(self, guide: Solution, size: int) -> tuple[Solution, list[int]]:
        """A fresh pattern for a lone hoist: to the end of the line and back once for each carrier.

        Taking every second move on the way out wastes least travel, where the soaks may be that long.
        """
        chance, moves = self._chance, self._moves
        outwards = chance.choice(((0, 1), (0, 1), (0, 1), (0,), (0, 0, 1), (0, 1, 1), (0, 1, 1, 1)))
        shift = chance.randrange(len(outwards))
        ranks = {position: rank for rank, position in enumerate(sorted({move.position for move in moves}))}
        firsts = {move.carrier: move.event for move in reversed(moves)}
        order = sorted(firsts, key=lambda carrier: guide.times[firsts[carrier]])
        trip, slots = 2 * len(ranks), [0] * len(moves)
        for index, move in enumerate(moves):
            rank = ranks[move.position]
            slot = rank if outwards[(rank + shift) % len(outwards)] else trip - 1 - rank
            if move.event == firsts[move.carrier]:
                slots[index] = slot + trip * order.index(move.carrier)
            else:
                slots[index] = slots[index - 1] + 1 + (slot - slots[index - 1] - 1) % trip
        times = tuple((slots[owner] - slots[0]) * self._spacing for owner in self._owners)
        blocks = list(map(min, self._around(0, size // 2), self._around(1, size // 2)))
        return Solution(trip * self._carriers * self._spacing, times, ()), blocks

    def _sign(self) -> int:
        return self._chance.choice((-1, 1))


def _free_least(keys: list[float], size: int) -> list[int]:
    blocks = [1] * len(keys)
    for move in sorted(range(len(keys)), key=keys.__getitem__)[:size]:
        blocks[move] = 0
    return blocks
