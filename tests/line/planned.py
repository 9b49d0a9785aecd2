"""Solving a generated batch."""

from hypothesis import assume

import timeway


def planned(line, **options):
    """Drawn hoists may be bound to collide, which shows only once their moves are timed."""
    try:
        return timeway.solve(line, workers=1, **options)
    except timeway.InputError as refusal:
        assume(refusal.faults[0].code != "no-room")
        raise
