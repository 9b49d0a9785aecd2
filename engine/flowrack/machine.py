"""The times of a rack's machines."""

import math

from timeway.dsl.flowrack.block import Simulation


class Machine:
    """Its station is a column before the first lane. Both axes move at once."""

    def __init__(self, setting: Simulation, lanes: int) -> None:
        self._setting = setting
        columns = setting.columns or math.ceil(math.sqrt(lanes))
        places = (divmod(lane, columns) for lane in range(lanes))
        self._ways = [max((column + 1) * setting.across, level * setting.up) for level, column in places]

    def cycle(self, lane: int) -> float:
        """To the lane and back, with the handling."""
        return 2 * self._ways[lane] + self._setting.handling

    @property
    def period(self) -> float:
        """As stated, or by Hachemi and Alla's formula (section 3.3.1): qg (tm + tlu) + tc."""
        setting = self._setting
        if setting.batch is None:
            return setting.period
        return setting.batch * (max(self._ways) + setting.handling) + setting.computing
