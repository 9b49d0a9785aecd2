"""The best plan and bound so far, and the order in which the exact algorithm improves them."""

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.control import Budget, Progress
from timeway.engine.conveyor.result import Trips
from timeway.engine.conveyor.rules import follow, longest_wait, lower_bound
from timeway.engine.conveyor.waits import fewer_trips

_NARROW = 20  # places; the programme's work grows with the window, and few sequences gain from a wider one
_WIDTHS = (4, 32, 256, 2048, 16_384)  # the states kept at each trip, under a limit on waiting
_MOST_PLACES = 100_000_000  # width x trips x window: a cap on the memory that those states could take
_REPORT_SECONDS = 0.2
_WORK_OF_A_PALLET = 0.001


class TripSearch:
    """Starts from the best of the given rules, so there is always a plan."""

    def __init__(self, conveyor: Conveyor, budget: Budget, rules: tuple[str, ...]) -> None:
        self.conveyor, self.budget = conveyor, budget
        plans = {rule: follow(conveyor, rule) for rule in rules}
        self.rule: str | None = min(plans, key=lambda rule: len(plans[rule]))
        self.trips = plans[self.rule]
        self.bound = lower_bound(conveyor)
        self.notes: list[str] = []
        self._reported = -_REPORT_SECONDS

    @property
    def proved(self) -> bool:
        return len(self.trips) <= self.bound

    def offer(self, trips: Trips) -> None:
        limit = self.conveyor.wait
        if len(trips) < len(self.trips) and (limit is None or longest_wait(self.conveyor, trips) <= limit):
            self.trips, self.rule = trips, None

    def report(self, final: bool = False) -> None:
        progress, now = self.budget.options.progress, self.budget.elapsed
        if progress and (final or now >= self._reported + _REPORT_SECONDS):
            self._reported = now
            progress(Progress(self.conveyor.name, now, len(self.trips), self.bound))

    def step(self) -> None:
        """Raises OutOfBudget when it is time to stop."""
        self.report()
        self.budget.check()
        self.budget.spend(_WORK_OF_A_PALLET)


def by_intervals(search: TripSearch) -> None:
    """A wide window is often settled by two cheaper problems: none at all gives a bound, a narrow one a plan."""
    search.step()
    from timeway.engine.conveyor.intervals import TooLarge, least_trips

    conveyor = search.conveyor
    window = min(conveyor.window, len(conveyor.pallets))
    stages = [window] if window <= _NARROW else [None, _NARROW, window] if window > 2 * _NARROW else [None, window]
    for stage in stages:
        try:
            trips = least_trips(conveyor.pallets, min(conveyor.grip, window), stage, search.step)
        except TooLarge:
            search.notes.append("the exact algorithm reached its limit of memory")
            return
        if stage in (None, window):
            search.bound = max(search.bound, len(trips))
        if _reach(trips) <= window:
            search.offer(trips)
        if search.proved:
            return


def by_waits(search: TripSearch) -> None:
    """For when the best plan with no limit on waiting, which gave the bound, breaks the limit."""
    window = min(search.conveyor.window, len(search.conveyor.pallets))
    search.offer(follow(search.conveyor, "look-ahead", search.step))
    for width in _WIDTHS:
        if search.proved or width * len(search.trips) * window > _MOST_PLACES:
            return
        trips, whole = fewer_trips(search.conveyor, len(search.trips), width, search.step)
        if trips:
            search.offer(trips)
        if whole:
            search.bound = len(search.trips)


def _reach(trips: Trips) -> int:
    """The window needed by trips in order of last pallet."""
    gone = reach = 0
    for trip in trips:
        reach = max(reach, trip[-1] + 1 - gone)
        gone += len(trip)
    return reach
