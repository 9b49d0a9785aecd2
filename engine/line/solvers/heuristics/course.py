"""One hoist's moves as plain tables, and the least cycle time of an order of them, by longest paths."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from timeway.engine.line.model import network
from timeway.engine.line.model.compiler import Compiled
from timeway.engine.line.model.constraints import Edge, Rule, Solution

# The work of handling one move once. A unit of work is roughly a second, as for the other solvers.
WORK = 5e-6


class Mark(NamedTuple):
    """`offset` ticks after its move starts, a carrier takes or frees a slot of `pool`."""

    offset: int
    takes: bool
    pool: int
    partner: int  # the move at the other end of the stay


class Order(NamedTuple):
    """The moves of one cycle as the hoist does them, from move 0. It may leave out the later steps of any route."""

    moves: tuple[int, ...]
    laps: tuple[int, ...]  # by move: how many cycles ago its carrier entered


class Course:
    """Moves are numbered carrier by carrier, and hold for their least time. All gaps run from start to start.

    A `rigid` course keeps every soak as short as it can be.
    """

    def __init__(self, compiled: Compiled, rigid: bool = False) -> None:
        self.compiled = compiled
        lifts = compiled.lifts
        self.size = len(lifts)
        self.steps = [lift.step for lift in lifts]
        self.lengths = [lift.leg.ticks[0] + lift.leg.least_hold for lift in lifts]
        entries = [move for move, step in enumerate(self.steps) if step == 0]
        self.trips = [range(first, end) for first, end in pairwise([*entries, self.size])]
        self.turns = self._turns()
        every = compiled.timing.line.cycle and compiled.timing.line.cycle.every
        self.pace = compiled.timing.up(every.minimum) if every else 0  # the least time from one mix to the next
        # By move: the least and greatest gap after its carrier's previous move.
        self.least = [0] * self.size
        self.most: list[int | None] = [None] * self.size
        # By pool: its slots, and whether the order alone tells if they suffice. The line's carriers are a pool too.
        self.slots: list[int] = []
        self.by_order: list[bool] = []
        self.marks: list[list[Mark]] = [[] for _ in lifts]
        self._note_soaks(rigid)
        self._note_pools()
        self._turn_edge, self._soak_edges = cache(self._new_turn_edge), cache(self._new_soak_edges)

    def timed(self, order: Order, least: int, most: int) -> network.Limit | None:
        """The least cycle time in least..most, with each move's start within the cycle. Tanks must have room."""
        moves, laps = order
        edges = []
        for before, move in pairwise(moves):
            edges.append(self._turn_edge(before, move))
            if self.steps[move]:
                edges += self._soak_edges(move, laps[move] - laps[move - 1])
        edges.append(self._turn_edge(moves[-1], 0))
        if not all(self.by_order):
            edges += self._slot_edges(order)
        return network.least_cycle(self.size, edges, least, most)

    def has_room(self, order: Order, pool: int) -> bool:
        """Whether a tank never holds more than its slots."""
        held, marks = self._traffic(order, pool)
        for _, mark in marks:
            held += 1 if mark.takes else -1
            if held > self.slots[pool]:
                return False
        return True

    def all_have_room(self, order: Order) -> bool:
        """`has_room` for all the tanks in one pass. The order must have every move."""
        held, peaks, carried = ([0] * len(self.slots) for _ in range(3))
        for move in order.moves:
            for _, takes, pool, partner in self.marks[move]:
                held[pool] += 1 if takes else -1
                if takes:
                    peaks[pool] = max(peaks[pool], held[pool])
                    carried[pool] += order.laps[partner] - order.laps[move]
        return all(a + b <= slots for a, b, slots, told in zip(peaks, carried, self.slots, self.by_order) if told)

    def solution(self, order: Order, timed: network.Limit) -> Solution:
        times = [0] * len(self.compiled.model.starts)
        for lift, phase, lap, length in zip(self.compiled.lifts, timed.times, order.laps, self.lengths):
            times[lift.start] = phase + lap * timed.cycle
            times[lift.end] = times[lift.start] + length - lift.length
        return Solution(timed.cycle, tuple(times), ())

    def _turns(self) -> list[list[int]]:
        lifts = self.compiled.lifts
        legs = list(dict.fromkeys(lift.leg for lift in lifts))
        rows = {}
        for leg, turns in zip(legs, self.compiled.spacings.turns(0, legs)):
            busy, towards = leg.ticks[0] + leg.least_hold if leg.holds else 0, dict(zip(legs, turns))
            rows[leg] = [busy + towards[lift.leg] for lift in lifts]
        return [rows[lift.leg] for lift in lifts]

    def _note_soaks(self, rigid: bool) -> None:
        for route, trip in zip(self.compiled.routes, self.trips):
            for stay, (drop, lift) in zip(route.stays[1:], pairwise(trip)):
                self.least[lift] = self.lengths[drop] + stay.least
                most = None if stay.most is None else self.lengths[drop] + stay.most
                if rigid:
                    self.least[lift] = shortest = max(self.least[lift], self.turns[drop][lift])
                    most = shortest if most is None else min(most, shortest)
                self.most[lift] = most

    def _note_pools(self) -> None:
        moves = {event: move for move, lift in enumerate(self.compiled.lifts) for event in (lift.start, lift.end)}

        def mark(event: int, ticks: int) -> tuple[int, int]:
            move = moves[event]
            return move, ticks + self.lengths[move] * (event != self.compiled.lifts[move].start)

        for pool, uses in self.compiled.uses.items():
            if pool.slots is None:
                continue
            soaks_only = all(0 < use.step < len(self.trips[use.carrier]) for use in uses)
            self.slots.append(pool.slots)
            self.by_order.append(soaks_only and min(self.lengths) > 0)
            for use in uses:
                # Among several slots, an unloading of no length could seem to make room for itself.
                first, begins = mark(use.first, use.begins)
                last, ends = mark(use.last, use.ends + (use.instant and pool.slots > 1))
                self.marks[first].append(Mark(begins, True, len(self.slots) - 1, last))
                self.marks[last].append(Mark(ends, False, len(self.slots) - 1, first))

    def _new_turn_edge(self, before: int, move: int) -> Edge:
        return Edge(move, before, -self.turns[before][move], int(move == 0), Rule.HOIST)

    def _new_soak_edges(self, move: int, laps: int) -> list[Edge]:
        edges, most = [Edge(move, move - 1, -self.least[move], laps, Rule.MINIMUM)], self.most[move]
        return edges if most is None else [*edges, Edge(move - 1, move, most, -laps, Rule.MAXIMUM)]

    def _traffic(self, order: Order, pool: int) -> tuple[int, list[tuple[int, Mark]]]:
        """What the pool holds as the cycle starts, and its marks in order."""
        present, laps = set(order.moves), order.laps
        marks = [(m, mark) for m in order.moves for mark in self.marks[m] if mark.pool == pool]
        marks = [(move, mark) for move, mark in marks if mark.partner in present]
        return sum(laps[mark.partner] - laps[move] for move, mark in marks if mark.takes), marks

    def _slot_edges(self, order: Order) -> Iterator[Edge]:
        """With n slots, each arrival waits for the departure that is n places behind it."""
        for pool, slots in enumerate(self.slots):
            if self.by_order[pool]:
                continue
            held, marks = self._traffic(order, pool)
            departures = [pair for pair in marks if not pair[1].takes]
            for number, (move, mark) in enumerate(pair for pair in marks if pair[1].takes):
                lap, index = divmod(held + number - slots, len(departures))
                other, freed = departures[index]
                yield Edge(move, other, mark.offset - freed.offset, -lap, Rule.SLOT)
