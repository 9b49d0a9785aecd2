"""What all strategies share: their choices, their features, and printing a failing block as .hsp text."""

from collections.abc import Sequence
from typing import Any, TypeVar

from attrs import frozen
from hypothesis import strategies as st

from timeway.dsl.reading import Block
from timeway.kinds import KINDS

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


def print_as_text(kind: str) -> None:
    KINDS[kind].block_class._repr_pretty_ = _as_text  # type: ignore[attr-defined]


def _as_text(block: Block, printer: Any, _is_recursive: bool) -> None:
    from timeway.formatting import dumps

    text = dumps(block).replace("\\", "\\\\").replace("'''", r"\'\'\'")
    printer.text("timeway.parse('''")
    for line in (*text.splitlines(), "''')[0]"):
        printer.break_()
        printer.text(line)
