"""The least time that a lone hoist needs to finish its round of a flow line, whatever the windows.

Move `stage` takes a carrier out of tank `stage`, counted from the loading station, and `full` has bit i set while
tank i + 1 holds one. A round makes each move once for each carrier and leaves the same tanks full as it found.
"""

from typing import TYPE_CHECKING, Any

from cython.cimports.libc.string import memset
from cython.cimports.timeway.engine.line.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.kernel.memory import Arena

if TYPE_CHECKING:
    from timeway.engine.line.model import Flow


class Workload(Arena):
    def __init__(self, flow: "Flow") -> None:
        self.carriers, self.stages = flow.carriers, len(flow.turns)
        self.turns = self.filled([turn for row in flow.turns for turn in row])
        self.made = self.ints(self.stages)
        self.table = self.ints(flow.states)
        self.rounds = self.ints(1 << self.stages - 1)
        self.begun = -1
        self.work = 0

    def whole_round(self, full: int) -> int:
        """The least cycle time if these tanks are full as the first carrier enters."""
        if self.rounds[full] == 0:
            self.begin(full)
            self.rounds[full] = self.rest(full, 0, self.made)
        return self.rounds[full]

    def begin(self, full: int) -> None:
        if self.begun != full:
            self.begun = full
            size = self.carriers * self.stages << self.stages - 1
            memset(self.table, 0, 4 * size)
            self.work += size // 16

    def movable(self, full: int, made: Any) -> int:
        """A bit for each move that has a carrier to lift, an empty tank to lower it into, and is still to be made."""
        options = (full << 1 | 1) & ~full
        for stage in range(self.stages):
            if made[stage] == self.carriers:
                options &= ~(1 << stage)
        return options

    def after(self, full: int, stage: int) -> int:
        return (full ^ (3 << stage >> 1)) & ((1 << self.stages - 1) - 1)

    def rest(self, full: int, stage: int, made: Any) -> int:
        """From the start of this move to the end of the round that `begin` named. `made` counts the moves so far."""
        made[stage] += 1
        full = self.after(full, stage)
        known = self.table + (((made[0] - 1) << self.stages - 1) + full) * self.stages + stage
        if known[0] == 0:
            options = self.movable(full, made)
            least = self.turns[stage * self.stages] if options == 0 else FAR
            for following in range(self.stages):
                if options >> following & 1:
                    least = min(least, self.turns[stage * self.stages + following] + self.rest(full, following, made))
            known[0] = least
            self.work += 3 * self.stages
        made[stage] -= 1
        return known[0]
