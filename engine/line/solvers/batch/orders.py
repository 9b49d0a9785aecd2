"""Promising orders of entry, by annealing on a sketch of the line: its busy tanks, and no hoists.

Insertion cannot move what is booked, so it misjudges an order by more than good orders differ. The exact solvers
time an order well, but seldom leave it.
"""

import math
from bisect import insort
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier
from timeway.engine.line.problem.finish import Relaxation
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.solvers.batch.admission import admissible

_BUSY = 0.12  # of the busiest tank's load; less than that is left out
_HEAT = 0.012  # of the finish, at the start
_WORK_PER_CARRIER = 2e-5

Step = tuple[Carrier, int]


class _Soak(NamedTuple):
    tank: int
    step: int
    least: int
    most: int
    # From the lift before, or from the entry, to the drop.
    least_way: int
    most_way: int


class _State(NamedTuple):
    """After some carriers have entered."""

    entry: int
    finish: int
    stays: list[list[tuple[int, int]]]  # by tank, each with its hand-over
    drops: Sequence[int] = ()  # of the last carrier
    lifts: Sequence[int] = ()


class Draft(NamedTuple):
    """What a sketch says of a plan."""

    finish: int
    order: list[Carrier]
    baths: dict[Step, int]
    turns: list[tuple[Step, Step]]  # the one soak ends before the other begins


class Sketch:
    def __init__(self, relaxation: Relaxation) -> None:
        self._situation, self._paces = relaxation.situation, relaxation.paces
        busiest = max((tank.load for tank in relaxation.tanks), default=0)
        self._tanks = [tank for tank in relaxation.tanks if tank.load >= _BUSY * busiest]
        where = {(v.carrier, v.step): number for number, tank in enumerate(self._tanks) for v in tank.visits}
        self._routes = {carrier: self._route(carrier, where) for carrier in self._situation.waiting}
        self._live = [
            sorted((v.head, v.head + v.length) for v in tank.visits if v.carrier.place is not None)
            for tank in self._tanks
        ]
        moves = [drop - lift for pace in self._paces.values() for lift, drop in zip(pace.lifts, pace.drops)]
        self._move = sum(moves) / len(moves)
        self._pace = relaxation.hoist_work // len(self._paces)
        self._gaps: list[int] = []
        self._alike: dict[tuple[str, int], list[Carrier]] = {}
        for carrier in sorted(self._routes, key=lambda carrier: carrier.release):
            self._alike.setdefault((carrier.recipe.name, carrier.job.priority), []).append(carrier)

    def _route(self, carrier: Carrier, where: dict[tuple[Carrier, int], int]) -> tuple[list[_Soak], int]:
        """Its soaks in the busy tanks, and the time from the last to its end."""
        situation, (lifts, drops, _) = self._situation, self._paces[carrier]
        soaks, left, slack = [], lifts[0], 0
        for step in range(1, carrier.moves):
            least = lifts[step] - drops[step - 1]
            mosts = [situation.stay(carrier, step, bath).most for bath in situation.baths(carrier, step)]
            most = max([least, *(FOREVER if most is None else most for most in mosts)])
            if (carrier, step) in where:
                way = drops[step - 1] - left
                soaks.append(_Soak(where[carrier, step], step, least, most, way, way + slack))
                left, slack = lifts[step], 0
            else:
                slack += most - least
        return soaks, drops[-1] - left

    def annealed(self, order: list[Carrier], steps: int, padding: float, chance: Random, budget: Budget) -> Draft:
        """`padding` is how many moves' time a hand-over is taken to lose by waiting for a hoist."""
        self._gaps = [tank.gap + round(padding * self._move) for tank in self._tanks]
        order = self._allowed(order)
        states = self._run(order, [_State(-FOREVER, 0, self._live)], math.inf, budget)
        best = order, states
        least = cost = self._cost(states[-1])
        for step in range(steps):
            if budget.over:
                break
            other, (a, b) = order.copy(), chance.sample(range(len(order)), 2)
            if chance.random() < 0.5:
                other[a], other[b] = other[b], other[a]
            else:
                other.insert(b, other.pop(a))
            other = self._allowed(other)
            same = next((index for index, carrier in enumerate(other) if carrier is not order[index]), len(order))
            limit = cost + chance.expovariate(1) * _HEAT * (1 - step / steps) * (cost - self._situation.now)
            tried = self._run(other, states[: same + 1], limit, budget)
            if len(tried) == len(states) and self._cost(tried[-1]) <= limit:
                order, states, cost = other, tried, self._cost(tried[-1])
                if cost < least:
                    best, least = (order, states), cost
        return self._draft(*best)

    def _draft(self, order: list[Carrier], states: list[_State]) -> Draft:
        """Each soak takes the slot that has been free longest."""
        draft, soaks = Draft(states[-1].finish, order, {}, []), []
        for carrier, state in zip(order, states[1:]):
            for soak, drop, lift in zip(self._routes[carrier][0], state.drops, state.lifts):
                soaks.append((drop, lift, soak.tank, (carrier, soak.step)))
        slots: dict[int, list[tuple[int, Step | None]]] = {}
        for _, lift, _, (carrier, step) in sorted(soaks, key=lambda soak: soak[0]):
            baths = self._situation.baths(carrier, step)
            for bath in baths:
                slots.setdefault(bath, [(0, None)] * min(len(order), self._situation.pools[bath].slots or 1))
            _, bath, slot = min((free, bath, slot) for bath in baths for slot, (free, _) in enumerate(slots[bath]))
            if (before := slots[bath][slot][1]) and before[0] is not carrier:
                draft.turns.append((before, (carrier, step)))
            slots[bath][slot], draft.baths[carrier, step] = (lift, (carrier, step)), bath
        return draft

    def _allowed(self, order: list[Carrier]) -> list[Carrier]:
        """Like carriers take turns, as in the model."""
        turns = {kind: iter(own) for kind, own in self._alike.items()}
        return admissible(self._situation, [next(turns[c.recipe.name, c.job.priority]) for c in order])

    def _cost(self, state: _State) -> float:
        """The last entry breaks ties."""
        return state.finish + 0.02 * state.entry

    def _run(self, order: list[Carrier], states: list[_State], limit: float, budget: Budget) -> list[_State]:
        known = len(states)
        for carrier in order[known - 1 :]:
            states.append(self._entered(states[-1], carrier))
            if states[-1].finish > limit:
                break
        budget.spend((len(states) - known + 1) * _WORK_PER_CARRIER)
        return states

    def _entered(self, state: _State, carrier: Carrier) -> _State:
        """Everything as early as it can be. Where a tank is full the drop is put off, and with it what leads there."""
        soaks, tail = self._routes[carrier]
        entry = max(self._paces[carrier].lifts[0], state.entry + self._pace)
        drops, lifts, index = [0] * len(soaks), [entry] + [0] * len(soaks), 0
        while index < len(soaks):
            tank, _, least, most, least_way, most_way = soaks[index]
            lift = lifts[index + 1]
            drop = max(drops[index], lifts[index] + least_way, lift - most)
            slots, gap, stays = self._tanks[tank].slots, self._gaps[tank], state.stays[tank]
            while True:
                until = max(lift, drop + least) + gap
                met = [stay for stay in stays if stay[1] > drop and stay[0] < until]
                if len(met) < slots or (slots > 1 and not _fills(met, slots)):
                    break
                drop = min(end for _, end in met)
            drops[index], lifts[index + 1] = drop, until - gap
            if drop - most_way > lifts[index]:
                lifts[index] = drop - most_way
                index = max(0, index - 1)
            else:
                index += 1
        entry, stays_after = lifts[0], state.stays.copy()
        for (tank, *_), drop, lift in zip(soaks, drops, lifts[1:]):
            own = stays_after[tank] = [stay for stay in stays_after[tank] if stay[1] > entry]
            insort(own, (drop, lift + self._gaps[tank]))
        return _State(entry, max(state.finish, lifts[-1] + tail), stays_after, drops, lifts[1:])


def _fills(stays: list[tuple[int, int]], slots: int) -> bool:
    """Whether that many of these sorted stays overlap."""
    ends = sorted([end for _, end in stays])
    return any(begin < end for (begin, _), end in zip(stays[slots - 1 :], ends))
