"""The choices that every strategy makes. Each shrinks towards its first or smallest value."""

from collections.abc import Sequence
from typing import TypeVar

from attrs import frozen
from hypothesis import strategies as st

T = TypeVar("T")


@frozen
class Drawing:
    draw: st.DrawFn
    features: frozenset[str]

    def number(self, least: int, most: int) -> int:
        return self.draw(st.integers(least, most))

    def size(self, least: int, most: int) -> int:
        """Leans to the large, where the faults are."""
        return max(self.number(least, most), self.number(least, most))

    def pick(self, choices: Sequence[T]) -> T:
        return self.draw(st.sampled_from(choices))

    def picks(self, choices: Sequence[T], least: int, most: int) -> list[T]:
        return self.draw(st.lists(st.sampled_from(choices), min_size=least, max_size=most))

    def shuffled(self, things: Sequence[T]) -> list[T]:
        return list(self.draw(st.permutations(things)))

    def maybe(self) -> bool:
        return self.draw(st.booleans())

    def sometimes(self, feature: str) -> bool:
        return feature in self.features and self.maybe()

    def seldom(self, feature: str) -> bool:
        return feature in self.features and self.number(0, 3) == 3

    def varied(self, feature: str, usual: T, *others: T) -> T:
        return self.pick((usual, *others)) if feature in self.features else usual
