"""A problem as events, edges and disjunctions: the neutral model that the exact solvers read."""
