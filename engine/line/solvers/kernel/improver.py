"""Good schedules early: large-neighbourhood search on the kernel's own propagation.

A neighbourhood gives each move a block. Moves of one block keep their hoists and their order; block 0 is free.
Two blocks slide past each other, which is how a carrier gains or loses a cycle on its way.
"""

import math
from collections.abc import Callable
from functools import partial
from random import Random

from attrs import define

from timeway.engine.line.model.constraints import Model, Solution
from timeway.engine.line.solvers.kernel.ladder import Shared
from timeway.engine.line.solvers.kernel.search import Outcome, Search

# From a schedule and a number of moves to free: the schedule to keep to, and each move's block.
Neighbourhood = Callable[[Solution, int], tuple[Solution, list[int]]]


class Neighbourhoods:
    def __init__(self, model: Model, chance: Random) -> None:
        self._chance = chance
        self._moves = moves = model.whereabouts()
        number = {move.event: index for index, move in enumerate(moves)}
        self._owners = [number[start] for start in model.starts]
        self._choices = {event: choice for choice, event in enumerate(model.choice_events)}
        self._carriers = moves[-1].carrier + 1
        plain = [self._moment, self._stretch, self._area, self._cut, self._moment_and_stretch]
        plain += [self._own_stretch, self._own_cut] if self._carriers > 1 else []
        self.kinds: list[Neighbourhood] = [self._keeping(blocks) for blocks in plain]
        shapes: list[list[tuple[float, bool]]] = [[] for _ in range(self._carriers)]
        for owner in self._owners:
            move = moves[owner]
            shapes[move.carrier].append((move.progress, move.event in self._choices))
        if not model.monotone and all(shape == shapes[0] for shape in shapes):
            self.kinds += [self._tail_handed_on, self._part_handed_on]
        self._spacing = 2 * model.longest_gap + 1
        if model.monotone:
            self.kinds += [self._keeping(self._whole_carrier)]
        elif not model.domains and (self._spacing * len(moves) ** 2 * 4) < 1 << 31:
            self.kinds.append(self.sweeps)

        # With all orders free, and only the hoists kept. Once those are fixed, timing is easy.
        self.loose = [
            self._keeping(partial(self._hoists_only, blocks)) for blocks in (self._area, self._stretch, self._areas)
        ]

    def by_event(self, blocks: list[int]) -> list[int]:
        return blocks if len(blocks) == len(self._owners) else [blocks[owner] for owner in self._owners]

    def _keeping(self, blocks: Callable[[Solution, int], list[int]]) -> Neighbourhood:
        return lambda guide, size: (guide, blocks(guide, size))

    def _hoists_only(self, blocks: Callable[[Solution, int], list[int]], guide: Solution, size: int) -> list[int]:
        return [block and number for number, block in enumerate(blocks(guide, size), 1)]

    def _areas(self, guide: Solution, size: int) -> list[int]:
        return list(map(min, *(self._area(guide, size // 3 + 1) for _ in range(3))))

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
        events, own = len(self._owners) // self._carriers, len(guide.choices) // self._carriers
        order = sorted(range(self._carriers), key=lambda carrier: guide.times[carrier * events])
        times, choices, sign = list(guide.times), list(guide.choices), self._sign()
        for place, carrier in enumerate(order):
            laps, other = divmod(place + sign, self._carriers)
            for event, move in enumerate(self._owners[:events]):
                if first < self._moves[move].progress < last:
                    times[carrier * events + event] = guide.times[order[other] * events + event] + laps * guide.cycle
                    if (choice := self._choices.get(event)) is not None:
                        choices[carrier * own + choice] = guide.choices[order[other] * own + choice]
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


_NODES = 200  # for one neighbourhood
_WEIGHED_NODES = 1500
_DOWNHILL = 0.45  # the share of steps that ask for a shorter cycle
_HEAT = 0.003  # how much longer the others may make it, on average
_STALL = 30  # steps for each move without a record, before a fresh start
_LEAP = 0.9  # a walk goes over to a schedule from elsewhere that cuts the best cycle to this share at once
_MOST_WORK = 1 << 27


@define(eq=False)
class _Tactic:
    """A kind of neighbourhood, or with none a dive through the whole model, and how it has fared lately."""

    neighbourhood: Neighbourhood | None
    size: float = 6
    bite: float = 0.005  # the share of the cycle time that it asks to save
    gain: float = 0
    work: float = 1
    turn: float = 0
    weighs: bool = False  # whether its tree heeds the hoists' workload


class Walk:
    """One worker's walk from schedule to schedule. It may go uphill a little, and starts afresh when it stalls."""

    def __init__(self, shared: Shared, worker: int) -> None:
        self.shared = shared
        self.tree = Search(shared.model, shared.seed + 1000 + worker)
        self.tree.noise = 0.3
        self._chance = Random(shared.seed * 1024 + worker)
        self._near = Neighbourhoods(shared.model, self._chance)
        self._moves = len(set(shared.model.starts))
        self._tactics = [_Tactic(kind) for kind in (None, *self._near.kinds)]
        self._weighing = self.tree
        if shared.rounds:
            self._weighing = Search(shared.model, shared.seed + 2000 + worker)
            self._weighing.weigh(shared.rounds)
            self._tactics += [_Tactic(kind, weighs=True) for kind in self._near.loose]
        self._guide: Solution | None = None
        self._known: Solution | None = None  # the best of any worker, a step ago
        self._record = 0  # the shortest cycle since the last fresh start
        self._stalled = 0
        self._patience = 6 * self._moves

    @property
    def work_done(self) -> int:
        return self.tree.work_done + (0 if self._weighing is self.tree else self._weighing.work_done)

    def step(self) -> None:
        incumbent = self.shared.incumbent
        best, known, self._known = incumbent.best, self._known, incumbent.best
        if best and best.cycle <= self.shared.largest:
            leapt = known and best.cycle < _LEAP * min(known.cycle, self._record)
            if self._guide is None or leapt:
                self._start_from(best)
        if self._guide is None:
            self._patience += self._moves // 4
            self._start_from(self._dive(incumbent.floor, self.shared.ceiling))
        elif self._stalled > _STALL * self._moves:
            self._shake()
        else:
            self._try(min(self._tactics, key=lambda tactic: tactic.turn), self._guide)

    def _start_from(self, solution: Solution | None) -> None:
        if solution:
            self._guide, self._record, self._stalled = solution, solution.cycle, 0
            self.shared.incumbent.offer(solution)

    def _shake(self) -> None:
        """Starts again: from somewhere new if a short dive finds it, else from the best schedule of any worker."""
        best = self.shared.incumbent.best
        highest = min(2 * self._record, self.shared.model.most_cycle, self.shared.largest)
        if self._near.sweeps in self._near.kinds and best and self._chance.random() < 0.5:
            pattern, blocks = self._near.sweeps(best, 6)
            self._start_from(self._search(self._chance.randint(min(best.cycle, highest), highest), pattern, blocks)[1])
        else:
            self._start_from(self._dive(min(self._record, highest), highest))
        if self._stalled and self._chance.random() < 0.15:
            self._start_from(best)

    def _try(self, tactic: _Tactic, guide: Solution) -> None:
        before = self.work_done
        if tactic.neighbourhood:
            found = self._search_near(tactic, tactic.neighbourhood, guide)
        else:
            found = self._dive(max(self.shared.incumbent.floor, guide.cycle // 4), guide.cycle - 1)
        gain = 0.0
        self._stalled += 1
        self._guide = found or guide
        if found and found.cycle < self._record:
            gain = math.log(self._record / found.cycle)
            self._start_from(found)
        # Time goes to the tactics that have lately gained most for their work, and some to each.
        work = self.work_done - before
        tactic.gain, tactic.work = 0.9 * tactic.gain + gain, 0.9 * tactic.work + work
        leading = max(other.gain / other.work for other in self._tactics)
        tactic.turn += work / (0.1 + tactic.gain / tactic.work / (leading + 1e-11))

    def _dive(self, low: int, high: int) -> Solution | None:
        cycle = round(high * (low / high) ** self._chance.random() ** 1.5) if low < high else low
        cycle += -cycle % self.shared.model.step
        # Fixed zones leave far fewer ways to go wrong.
        self.tree.zoned = self.shared.model.zoned or (bool(self.shared.model.ranks) and self._chance.random() < 0.5)
        self.tree.start_afresh(self.shared.incumbent.floor, min(cycle, self.shared.largest))
        outcome, self.tree.zoned = self.tree.run(_MOST_WORK, self._patience), self.shared.model.zoned
        return self.tree.solution() if outcome == Outcome.FOUND else None

    def _search_near(self, tactic: _Tactic, neighbourhood: Neighbourhood, guide: Solution) -> Solution | None:
        chance = self._chance
        # While records come easily there is no need to wander.
        if chance.random() < _DOWNHILL or self._stalled < 10:
            cycle = guide.cycle - 1 - int(guide.cycle * tactic.bite * chance.expovariate(1))
        else:
            cycle = min(guide.cycle, self._record) + int(chance.expovariate(1) * _HEAT * guide.cycle)
        outcome, found = self._search(cycle, *neighbourhood(guide, int(tactic.size + chance.random())), tactic.weighs)
        if cycle < guide.cycle:
            tactic.bite = max(0.0005, min(0.05, tactic.bite * (1.5 if found else 0.85)))
        if cycle < guide.cycle and not found:
            growth = 1.05 if outcome == Outcome.EXHAUSTED else 0.9
            tactic.size = max(2, min(self._moves, tactic.size * growth))
        return found

    def _search(
        self, cycle: int, kept: Solution, blocks: list[int], weighs: bool = False
    ) -> tuple[int, Solution | None]:
        floor, cycle = self.shared.incumbent.floor, cycle - cycle % self.shared.model.step
        tree, nodes = (self._weighing, _WEIGHED_NODES) if weighs else (self.tree, _NODES + self._moves * (2 in blocks))
        tree.start_near(floor, max(floor, min(cycle, self.shared.largest)), kept, self._near.by_event(blocks))
        outcome = tree.run(_MOST_WORK, nodes)
        return outcome, tree.solution() if outcome == Outcome.FOUND else None


class Improver:
    def __init__(self, shared: Shared) -> None:
        self.shared = shared
        self.spent = 0
        self.needed = False  # whether no proof is in sight
        self._walks: dict[int, Walk] = {}
        self._fruitful_until = 0

    def weight(self, worker: int) -> float:
        if self.shared.rounds:
            # The bound is worth having even if the proof never ends.
            eager = self.spent <= 2 * self._fruitful_until + 1e9 and not self.shared.incumbent.is_behind
            return 2 if eager else 0.4
        return 12 if self.needed else 0.5 if self.spent <= 2 * self._fruitful_until else 0.1

    def step(self, worker: int, work: int) -> int:
        if worker not in self._walks:
            self._walks[worker] = Walk(self.shared, worker)
        walk, incumbent = self._walks[worker], self.shared.incumbent
        done, best = walk.work_done, incumbent.best
        while walk.work_done - done < work and not incumbent.settled:
            walk.step()
        if incumbent.best is not best:
            self._fruitful_until = self.spent + work
        return walk.work_done - done
