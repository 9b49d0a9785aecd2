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
    cells: list[list[int]] = [[] for _ in range(max(labels) + 1)]
    for machine, cell in enumerate(labels):
        cells[cell].append(machine)
    random.shuffle(cells)
    while len(cells) > max(1, min(count, max(labels) + 1) - random.choice((0, 0, 1))):
        merged = cells.pop()
        random.choice(cells).extend(merged)
    while len(cells) < count:
        (split,) = random.choices(cells, [len(cell) - 1 for cell in cells])
        random.shuffle(split)
        cut = random.randrange(1, len(split))
        cells.append(split[cut:])
        del split[cut:]
    while len(small := min(cells, key=len)) < rules.smallest or len(max(cells, key=len)) > rules.largest:
        large = max(cells, key=len)
        small.append(large.pop(random.randrange(len(large))))
    cell_of = {machine: number for number, cell in enumerate(cells) for machine in cell}
    return [cell_of[machine] for machine in range(len(labels))]
