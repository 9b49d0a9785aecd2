"""Simulated shifts of a line, for programs."""

from collections.abc import Iterable, Sequence

from attrs import field, frozen

from timeway.dsl.faults import error
from timeway.dsl.fields import each, in_range
from timeway.dsl.line.block import Line
from timeway.engine.line.live import simulation
from timeway.engine.line.live.floor import Conditions
from timeway.engine.line.live.simulation import Drawn, Simulation

_MOST_DELAYS = 50


@frozen
class Trials:
    delay: tuple[float, ...] = field(validator=each(in_range(0, 3_600)))
    seeds: int = field(validator=in_range(1, 1_000, whole=True))
    seed: int = field(validator=in_range(-(2**63), 2**64, whole=True))

    def __attrs_post_init__(self) -> None:
        if not 1 <= len(self.delay) <= _MOST_DELAYS:
            raise error("option", f"give from 1 to {_MOST_DELAYS} delays, not {len(self.delay):,}")

    def run(self, line: Line, conditions: Conditions) -> tuple[Simulation, Drawn]:
        return simulation.simulate(line, conditions, self.delay, range(self.seed, self.seed + self.seeds))


def simulate(
    line: Line,
    *,
    hours: float = 8,
    arrivals: float | None = None,
    late: float = 0,
    delay: float | Sequence[float] | None = None,
    breakdowns: float = 0,
    repair: float = 600,
    due: float | None = None,
    seeds: int = 3,
    seed: int = 0,
) -> Simulation:
    """Runs shifts of a line's cycle through the dispatcher, with each `delay` (by default, `late`) and each seed.

    Every move ends up to `late` seconds late. `arrivals` and `breakdowns` are an hour; without `arrivals` there is
    always a backlog. A breakdown lasts about `repair` seconds, and a job is `due` so long after it arrives.
    Raises InputError for a line without a cycle, or a figure out of range.
    """
    if not isinstance(line, Line):
        raise TypeError(f"simulate takes a Line, not {type(line).__name__}")
    conditions = Conditions(hours=hours, arrivals=arrivals, late=late, breakdowns=breakdowns, repair=repair, due=due)
    delays = tuple(delay) if isinstance(delay, Iterable) else (late if delay is None else delay,)
    return Trials(delays, seeds, seed).run(line, conditions)[0]
