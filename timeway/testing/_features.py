"""What each strategy can switch on. docs/reference/verification.md gives the meanings."""

from collections.abc import Mapping
from types import MappingProxyType

_LISTED = {
    "lines": "slots, revisits, dock, loading, carriers, holds, every, margin, wet, in order, resolution, handling, "
    "carry, shortcuts, speeds, acceleration, differing, reach, serves, groups, closed",
    "batches": "quantities, releases, priorities, lateness, in order, live, aloft, off the grid, positions, outages, "
    "parking",
    "conveyors": "unlimited",
    "flowracks": "dates, customers, room, shortages",
    "warehouses": "handling, extremes, sides, fixed",
    "workshops": "today, fixed, decimals, parts, transports, distances, shapes, slants, areas, clearance, points, "
    "supplies, ratings, limits, residual, aisles, rules, weights",
}
FEATURES: Mapping[str, frozenset[str]] = MappingProxyType(
    {strategy: frozenset(names.split(", ")) for strategy, names in _LISTED.items()}
)
# Kept out of FEATURES, which users' tests subtract from: a scheduler for one rail must not be handed a shuttle.
PLANT_FEATURES = frozenset(
    {"rails", "resources", "operators", "dips", "stay", "early lids", "pickups", "bridges", "measured", "rotation"}
)
# By strategy: what is drawn only if `features` or `always` names it.
BY_NAME = {
    "workshops": frozenset({"groups", "moves", "ways", "chart"}),
    "lines": PLANT_FEATURES,
    "conveyors": frozenset({"waits"}),
    "warehouses": frozenset({"acceleration", "station", "classes", "machines", "near best"}),
    "flowracks": frozenset({"lane names", "oldest first", "in turn"}),
}
