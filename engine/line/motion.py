"""How long a hoist takes from rest to rest, and where it is on the way."""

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

    def time_at(self, distance: float, length: float) -> float:
        """When a ride of `length`, which may be infinite, has covered `distance`."""
        if self.acceleration == math.inf:
            return distance / self.speed
        ramp = self.ramp(length)
        if distance > length - ramp:
            return self.time(length) - math.sqrt(2 * max(0.0, length - distance) / self.acceleration)
        return math.sqrt(2 * min(distance, ramp) / self.acceleration) + max(0.0, distance - ramp) / self.speed

    def squared_speed_at(self, distance: float, length: float) -> float:
        return min(self.speed * self.speed, 2 * self.acceleration * min(distance, length - distance))
