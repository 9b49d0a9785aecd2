"""How a hoist rides from rest to rest, and how its moves look to its neighbours.

Seen from a neighbour, a move is a bump: the hoist comes near as late as it can, works, and flees as fast as it
can. If the bumps of every two moves keep the clearance, paths exist that do (see paths.py), so the condition is
pairwise. Each side of a bump is a Flank, and separation.py spaces them.
"""

import math
from typing import NamedTuple


class Drive(NamedTuple):
    """A top speed and an acceleration, which is infinite where speed changes at once."""

    speed: float
    acceleration: float

    def limited(self, other: "Drive") -> "Drive":
        return Drive(min(self.speed, other.speed), min(self.acceleration, other.acceleration))

    def ramp(self, length: float) -> float:
        """The distance over which a ride of this length speeds up, and again slows down."""
        return min(length / 2, self.speed * self.speed / (2 * self.acceleration))

    def time(self, length: float) -> float:
        if self.acceleration == math.inf:
            return length / self.speed
        ramp = self.ramp(length)
        return 2 * math.sqrt(2 * ramp / self.acceleration) + (length - 2 * ramp) / self.speed


class Track(NamedTuple):
    """A hoist stands at `source` from `begin`, rides from `depart` to `arrive`, and stands at `target` until `done`."""

    source: float
    target: float
    begin: float
    depart: float
    arrive: float
    done: float
    drive: Drive


class Flank(NamedTuple):
    """From `top`, a ride of `length` away from the neighbour starts at `depart`; the flight starts at `flee`."""

    top: float
    length: float
    depart: float
    flee: float
    loaded: Drive
    empty: Drive


def flanks(track: Track, side: int, empty: Drive) -> tuple[Flank, Flank]:
    """The coming flank, with time reversed, and the going one, as seen from the right (+1) or the left (-1)."""
    source, target, loaded = side * track.source, side * track.target, track.drive.limited(empty)

    def flank(first: float, last: float, depart: float, done: float) -> Flank:
        length = max(0.0, first - last)
        flee = max(done, depart + loaded.time(length)) if length else done
        return Flank(max(first, last), length, depart, flee, loaded, empty)

    return flank(target, source, -track.arrive, -track.begin), flank(source, target, track.depart, track.done)
