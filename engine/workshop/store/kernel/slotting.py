# cython: boundscheck=False, wraparound=False, initializedcheck=False, cpow=True
"""Items in bins, and what each costs where it stands."""

from array import array
from collections.abc import Sequence

from timeway.engine.workshop.store.model import Model


class Slotting:
    """An item with no bin, or a bin with no item, holds -1. Two items too close together cost `fine` or more."""

    def __init__(self, model: Model) -> None:
        store, bins = model.store, model.bins
        self.items, self.bins, self.aisled = len(store.items), len(bins), bool(store.aisles)
        self.across, self.along, self.up = store.across, store.along, store.up
        self.ats, self.lanes = array("d", [spot.at for spot in bins]), array("d", model.lanes)
        self.depths = array("d", [spot.depth for spot in bins])
        self.heights = array("d", [spot.height for spot in bins])
        self.popularity, self.depot = array("d", model.popularity), store.depot
        self.highest, self.deepest = array("d", model.highest), array("d", model.deepest)
        self.homes, self.moving_cost = array("i", model.homes), model.moving_cost
        self.fixed = array("i", [item.fixed for item in store.items])
        near, far = model.affinities, model.repulsions
        self.starts, self.partners, self.affinities = near.starts, near.others, near.figures
        self.foe_starts, self.foes, self.repulsions = far.starts, far.others, far.figures
        self.bin_of, self.item_in = array("i", [-1]) * self.items, array("i", [-1]) * self.bins
        self.fine, self.work, self.breaches = 0.0, 0, 0
        self.moves, self.most_moves = 0, model.most_moves

    def load(self, places: Sequence[int]) -> None:
        for place in range(self.bins):
            self.item_in[place] = -1
        self.moves = 0
        for item in range(self.items):
            self.bin_of[item] = places[item]
            self.moves += self.away(item, self.bin_of[item])
            self.item_in[self.bin_of[item]] = item

    def places(self) -> list[int]:
        return list(self.bin_of)

    def costs(self) -> tuple[dict[str, float], int]:
        """The parts of the cost, and the number of pairs that are too close and of moves past the limit."""
        self.fine, self.breaches = 0.0, 0
        access = affinity = nuisance = moving = 0.0
        for item in range(self.items):
            place = self.bin_of[item]
            access += self.access(item, place)
            affinity += self.affinity(item, place) / 2
            nuisance += self.nuisance(item, place) / 2
            moving += self.moving(item, place)
        breaches = self.breaches // 2 + max(0, self.moves - self.most_moves)
        return {"access": access, "affinity": affinity, "nuisance": nuisance, "moving": moving}, breaches

    def allows(self, item: int, place: int) -> bool:
        if self.fixed[item]:
            return place == self.homes[item]
        return self.heights[place] <= self.highest[item] and self.depths[place] <= self.deepest[item]

    def cost(self, item: int, place: int) -> float:
        """With the item in that bin, and the others where they are."""
        return (
            self.access(item, place)
            + self.affinity(item, place)
            + self.nuisance(item, place)
            + self.moving(item, place)
        )

    def access(self, item: int, place: int) -> float:
        way = self.across * abs(self.lanes[place] - self.depot) + self.along * self.depths[place]
        return self.popularity[item] * (way + self.up * self.heights[place])

    def away(self, item: int, place: int) -> int:
        return 1 if item >= 0 and 0 <= self.homes[item] != place else 0

    def moving(self, item: int, place: int) -> float:
        return self.moving_cost if 0 <= self.homes[item] != place else 0.0

    def affinity(self, item: int, place: int) -> float:
        lane, depth, height = self.lanes[place], self.depths[place], self.heights[place]
        across = along = up = 0.0
        for tie in range(self.starts[item], self.starts[item + 1]):
            other, strength = self.bin_of[self.partners[tie]], self.affinities[tie]
            if other >= 0:
                aside = abs(lane - self.lanes[other])
                side = 2 * self.aisled * (aside > 0) - 1  # the way to another aisle is by the main one
                across += strength * aside
                along += strength * abs(depth + side * self.depths[other])
                up += strength * abs(height - self.heights[other])
        self.work += 2 + self.starts[item + 1] - self.starts[item]
        return self.across * across + self.along * along + self.up * up

    def nuisance(self, item: int, place: int) -> float:
        total = 0.0
        for tie in range(self.foe_starts[item], self.foe_starts[item + 1]):
            other, clear = self.bin_of[self.foes[tie]], self.repulsions[3 * tie + 1]
            if other >= 0:
                x, y = self.ats[place] - self.ats[other], self.depths[place] - self.depths[other]
                z = self.heights[place] - self.heights[other]
                if x * x + y * y + z * z < clear * clear:
                    total += self.friction(tie, (x * x + y * y + z * z) ** 0.5)
        self.work += 2 * (self.foe_starts[item + 1] - self.foe_starts[item])
        return total

    def friction(self, tie: int, gap: float) -> float:
        least, clear, weight = self.repulsions[3 * tie], self.repulsions[3 * tie + 1], self.repulsions[3 * tie + 2]
        if gap < least - 1e-9:
            self.breaches += 1
            return weight + self.fine * (2 - gap / least)
        return weight * (clear - max(gap, least)) / (clear - least) if least < clear else 0.0
