"""Machines that must share a cell: the groups that they form, and groupings that keep each group whole."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from timeway.dsl.workshop.parts import Cells
from timeway.engine.workshop.cells.network import Rules


class Groups(NamedTuple):
    """Machines by name; the named cells come first. `obstacle` is a proof that they cannot be kept."""

    members: list[list[str]]
    obstacle: str = ""


def groups_of(wanted: Cells, largest: int) -> Groups:
    lists = [*(cell.machines for cell in wanted.named), *wanted.together]
    merged = {number: set(names) for number, names in enumerate(lists)}
    home: dict[str, int] = {}
    for number, names in enumerate(lists):
        kept, *others = sorted({number, *(home[name] for name in names if name in home)})
        if others and others[0] < len(wanted.named):
            first, second = wanted.named[kept].name, wanted.named[others[0]].name
            return Groups([], f"`together` joins machines of the cells {first} and {second}")
        for other in others:
            merged[kept] |= merged.pop(other)
        home |= dict.fromkeys(merged[kept], kept)
    members = [sorted(group) for group in merged.values()]
    for group in members:
        if len(group) > largest:
            return Groups([], f"{len(group)} machines must share a cell with {group[0]}, but `size` allows {largest}")
    return Groups(members)


def regrouped(labels: Sequence[int], rules: Rules, random: Random) -> list[int] | None:
    """A grouping near this one that keeps the groups and the sizes, if one is found at once."""
    count, moved = max(labels) + 1, list(labels)
    sizes, taken = [0] * count, set[int]()
    for number in sorted(range(len(rules.groups)), key=lambda n: (n >= rules.named, -len(rules.groups[n]))):
        group, is_named = rules.groups[number], number < rules.named
        room = [c for c in range(count) if sizes[c] + len(group) <= rules.largest and not (is_named and c in taken)]
        if not room:
            return None
        votes = Counter(labels[machine] for machine in group if random.random() < 0.8)
        cell = max(room, key=lambda cell: (votes[cell], -sizes[cell], random.random()))
        sizes[cell] += len(group)
        taken.add(cell)
        for machine in group:
            moved[machine] = cell
    free = sorted(set(range(len(labels))).difference(*rules.groups))
    if sum(max(0, rules.smallest - size) for size in sizes) > len(free):
        return None
    random.shuffle(free)
    while free:
        machine, lacking = free.pop(), sum(max(0, rules.smallest - size) for size in sizes)
        if sizes[moved[machine]] >= (rules.smallest if lacking > len(free) else rules.largest):
            moved[machine] = sizes.index(min(sizes))
        sizes[moved[machine]] += 1
    return moved


def packed(machines: int, rules: Rules) -> tuple[list[int] | None, bool]:
    """Any grouping that keeps the groups, which is bin packing; and if there is none, whether that is proved."""
    from ortools.sat.python import cp_model

    alike: dict[int, list[Sequence[int]]] = {}
    for group in (*rules.groups[rules.named :], *([m] for m in sorted(set(range(machines)).difference(*rules.groups)))):
        alike.setdefault(len(group), []).append(group)
    model, cells = cp_model.CpModel(), range(rules.most)
    takes = {size: [model.new_int_var(0, len(groups), "") for _ in cells] for size, groups in alike.items()}
    for size, groups in alike.items():
        model.add(sum(takes[size]) == len(groups))
    for cell in cells:
        used = model.new_int_var(int(cell < rules.fewest), 1, "")
        load = sum(size * takes[size][cell] for size in alike) + (len(rules.groups[cell]) if cell < rules.named else 0)
        model.add(rules.smallest * used <= load)
        model.add(rules.largest * used >= load)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, 2
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, status == cp_model.INFEASIBLE
    cell_of = {machine: cell for cell in range(rules.named) for machine in rules.groups[cell]}
    for size, groups in alike.items():
        seats = (cell for cell in cells for _ in range(solver.value(takes[size][cell])))
        cell_of |= {machine: cell for group, cell in zip(groups, seats) for machine in group}
    in_use = sorted(set(cell_of.values()))
    return [in_use.index(cell_of[machine]) for machine in range(machines)], False
