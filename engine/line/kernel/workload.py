"""The least time that a lone hoist needs to finish its round, from each zone.

A round runs from one entry of the first carrier to the next. A cycle, repeated for ever, walks the zones in rounds
that weigh no more than the cycle time on average. That stays true if each round also pays a price for the zone it
ends in and gets back that of the zone it starts from. Value iteration finds prices that leave no round too cheap.
"""

from cython.cimports.libc.math import INFINITY, ceil
from cython.cimports.timeway.engine.line.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.kernel.memory import Arena
from cython.cimports.timeway.engine.line.kernel.zones import LAST, Arc, Zones

import cython


class Workload(Arena):
    def __init__(self, zones: Zones) -> None:
        self.zones = zones
        self.prices = cython.cast(cython.p_double, self.zeroed(zones.count, 8))
        self.rests = cython.cast(cython.p_double, self.zeroed(zones.count, 8))
        self.swept = self.ints(zones.count)
        self.starts = self.ints(zones.count)
        for zone in range(1, zones.count):
            if self.zones.key(zone)[LAST] == 0:
                self.starts[self.start_count] = zone
                self.start_count += 1

    def refine(self, work: int) -> bool:
        """Raises `least`, the bound on the cycle time. True when the prices are good enough."""
        until = cython.declare(cython.longlong, self.work + work)
        done = cython.declare(cython.bint, False)
        with cython.nogil:
            while not done and self.work < until:
                done = self._sweep() or self.sweep > min(40, self.raised + 2 + self.raised // 3)
        return done

    def _sweep(self) -> bool:
        for index in range(self.start_count if self.sweep else 0):
            zone = self.starts[index]
            # Going only part of the way keeps the prices from swinging.
            self.prices[zone] = 0.3 * self.prices[zone] + 0.7 * self.rests[zone]
        self.sweep += 1
        least, most = FAR, 0
        for index in range(self.start_count):
            zone = self.starts[index]
            rest = self._rest(zone)
            if rest < INFINITY:
                least, most = min(least, rest - self.prices[zone]), max(most, rest - self.prices[zone])
        if least - 0.001 > self.least:
            self.least, self.raised = cython.cast(cython.int, ceil(least - 0.001)), self.sweep
        self.work += 10 * self.zones.count
        return most - least < 0.5

    def _rest(self, zone: int) -> float:
        if self.swept[zone] != self.sweep:
            self.swept[zone] = self.sweep
            least, firsts = INFINITY, self.zones.first_arcs.items + zone
            for index in range(firsts[0], firsts[1], 3):
                arc = cython.cast(cython.pointer[Arc], self.zones.arcs.items + index)
                rest = self._rest(arc.zone) if arc.move else self.prices[arc.zone]
                least = min(least, arc.weight + rest)
            self.rests[zone] = least
        return self.rests[zone]
