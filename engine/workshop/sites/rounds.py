"""Work is done in short rounds, on every thread at once. Threads meet between rounds, so that runs repeat."""

from importlib.machinery import EXTENSION_SUFFIXES

from timeway.engine.workshop.sites.kernel import walk

COMPILED = str(walk.__file__).endswith(tuple(EXTENSION_SUFFIXES))
OPERATIONS = 10**9 if COMPILED else 4 * 10**6  # in one unit of work, which takes about a second
ROUND = OPERATIONS // 40
