"""The order of attack: first the fewest cycles, then the oldest items.

Prices and local search settle most batches. What they leave is tried in full if it is little, and else goes to CP-SAT.
Each is imported only if it is needed.
"""

import contextlib
import itertools
import math

from timeway.engine.control import OutOfBudget
from timeway.engine.flowrack.batch import Choices
from timeway.engine.flowrack.search import Search

_LONGEST_LIFE = 0.5  # what it costs, in cycles, while the oldest items are sought
_LITTLE = 200_000  # plans times lanes


def improve(search: Search, by_prices: bool = True) -> None:
    with contextlib.suppress(OutOfBudget):
        if not search.settled:
            search.step()
            (_by_prices if by_prices else _by_cpsat)(search)


def _by_prices(search: Search) -> None:
    from timeway.engine.flowrack.local import LocalSearch
    from timeway.engine.flowrack.prices import best_prices
    from timeway.engine.flowrack.stops import Stops

    stops = Stops(search.batch)
    prices = best_prices(search, stops)
    if not search.proved:
        LocalSearch(search, stops, prices, guide=prices).run()
    if search.settled or _tried_in_full(search, choices := stops.by_lane(prices.allow(search.cycles))):
        return
    if not search.proved:
        from timeway.engine.flowrack.cpsat import fewest_cycles

        fewest_cycles(search, choices)
    if search.proved and not search.settled:
        guide = best_prices(search, stops, day=_LONGEST_LIFE / max(1, stops.life.max()))
        LocalSearch(search, stops, prices, guide).run()
    if search.proved and not search.settled:
        from timeway.engine.flowrack.cpsat import oldest_first

        oldest_first(search, stops.by_lane(prices.allow(search.cycles)))


def _tried_in_full(search: Search, choices: Choices) -> bool:
    if len(choices) * math.prod(map(len, choices)) > _LITTLE:
        return False
    for depths in itertools.product(*choices):
        if search.bound <= sum(depths) <= search.cycles:
            search.step(1e-6 * len(depths))
            search.offer(depths)
    search.bound, search.life_bound = search.cycles, search.life
    return True


def _by_cpsat(search: Search) -> None:
    from timeway.engine.flowrack.cpsat import fewest_cycles, oldest_first
    from timeway.engine.flowrack.stops import Stops

    stops = Stops(search.batch)
    choices = stops.by_lane(stops.depth >= 0)
    if not search.proved:
        fewest_cycles(search, choices)
    if search.proved and not search.settled:
        oldest_first(search, choices)
