"""The least time that a lone hoist needs to finish its round, from each zone.

A round runs from one entry of the first carrier to the next. A cycle, repeated for ever, walks the zones in rounds
that weigh no more than the cycle time on average. That stays true if each round also pays a price for the zone it
ends in and gets back that of the zone it starts from. Value iteration finds prices that leave no round too cheap.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.math import INFINITY, ceil
from cython.cimports.timeway.engine.line.solvers.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena
from cython.cimports.timeway.engine.line.solvers.kernel.zones import Arc, Zones

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.workload import ALIVE, DEAD, UNSEEN, Step


class Workload(Arena):
    def __init__(self, zones: Zones) -> None:
        self.zones = zones
        self.least = 0
        self.count = zones.count
        # Each zone's least rest of a round, and then its price.
        self.rests = cython.cast(cython.p_double, self.zeroed(2 * zones.count, 8))
        self.prices = self.rests + self.count
        self.starts, self.states = self.ints(zones.count), self.ints(zones.count)
        self.steps = cython.cast(cython.pointer[Step], self.zeroed(self.zones.arcs.size // 3, cython.sizeof(Step)))
        with cython.nogil:
            self._lay_out()

    def refine(self, work: int) -> bool:
        """Raises `least`, the bound on the cycle time. True when the prices are good enough."""
        until = cython.declare(cython.longlong, self.work + work)
        done = cython.declare(cython.bint, False)
        with cython.nogil:
            while not done and self.work < until:
                done = self._sweep() or self.sweep > min(60, self.raised + 4 + self.raised // 2)
        return done

    def _lay_out(self) -> None:
        arcs = cython.cast(cython.pointer[Arc], self.zones.arcs.items)
        for index in range(self.zones.arcs.size // 3):
            if arcs[index].move == 0 and self.states[arcs[index].zone] == UNSEEN:
                self.starts[self.start_count] = arcs[index].zone
                self.start_count += 1
                self._visit(arcs[index].zone)
        self.work += 20 * self.count

    def _visit(self, zone: int) -> None:
        """Lists the arcs that can end a round, each after all that follow it."""
        first, end = self.zones.first_arcs.items[zone] // 3, self.zones.first_arcs.items[zone + 1] // 3
        arcs = cython.cast(cython.pointer[Arc], self.zones.arcs.items)
        for index in range(first, end):
            if arcs[index].move and self.states[arcs[index].zone] == UNSEEN:
                self._visit(arcs[index].zone)
        self.states[zone] = DEAD
        for index in range(first, end):
            if arcs[index].move == 0 or self.states[arcs[index].zone] == ALIVE:
                step = self.steps + self.step_count
                step.zone, step.weight = zone, arcs[index].weight
                step.onward = arcs[index].zone + (0 if arcs[index].move else self.count)
                self.states[zone] = ALIVE
                self.step_count += 1

    def _sweep(self) -> bool:
        rests, prices = self.rests, self.prices
        for index in range(self.start_count if self.sweep else 0):
            zone = self.starts[index]
            # Going only part of the way keeps the prices from swinging.
            prices[zone] = 0.3 * prices[zone] + 0.7 * rests[zone]
        self.sweep += 1
        for zone in range(self.count):
            rests[zone] = INFINITY
        for index in range(self.step_count):
            step = self.steps + index
            rests[step.zone] = min(rests[step.zone], step.weight + rests[step.onward])
        least, most = FAR, 0
        for index in range(self.start_count):
            zone = self.starts[index]
            if rests[zone] < INFINITY:
                least, most = min(least, rests[zone] - prices[zone]), max(most, rests[zone] - prices[zone])
        if least - 0.001 > self.least:
            self.least, self.raised = cython.cast(cython.int, ceil(least - 0.001)), self.sweep
        self.work += 2 * self.count
        return most - least < 0.5
