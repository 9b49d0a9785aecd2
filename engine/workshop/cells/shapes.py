"""Starting points for annealing, as the number of each machine's cell."""

from collections.abc import Sequence
from random import Random

from timeway.engine.workshop.cells.network import Rules


def dealt(machines: int, count: int, random: Random) -> list[int]:
    """At random, with the cells as equal in size as can be."""
    labels = [machine % count for machine in range(machines)]
    random.shuffle(labels)
    return labels


def reshaped(labels: Sequence[int], count: int, rules: Rules, random: Random) -> list[int]:
    """A grouping like this one but of `count` cells, with a few of them merged and split at random."""
    cells = _cells(labels)
    random.shuffle(cells)
    left = max(1, min(count, len(cells)) - random.choice((0, 0, 1)))
    while len(cells) > left:
        merged = cells.pop()
        random.choice(cells).extend(merged)
    while len(cells) < count:
        (split,) = random.choices(cells, [len(cell) - 1 for cell in cells])
        random.shuffle(split)
        cut = random.randrange(1, len(split))
        cells.append(split[cut:])
        del split[cut:]
    return _evened(cells, rules, random)


def evened(labels: Sequence[int], rules: Rules, random: Random) -> list[int]:
    """The same grouping, but for the machines that have to move to meet the limits on size."""
    return _evened(_cells(labels), rules, random)


def _cells(labels: Sequence[int]) -> list[list[int]]:
    cells: list[list[int]] = [[] for _ in range(max(labels) + 1)]
    for machine, cell in enumerate(labels):
        cells[cell].append(machine)
    return cells


def _evened(cells: list[list[int]], rules: Rules, random: Random) -> list[int]:
    while len(small := min(cells, key=len)) < rules.smallest or len(max(cells, key=len)) > rules.largest:
        large = max(cells, key=len)
        small.append(large.pop(random.randrange(len(large))))
    cell_of = {machine: number for number, cell in enumerate(cells) for machine in cell}
    return [cell_of[machine] for machine in range(len(cell_of))]
