"""Checking cells: every machine and part in one, the limits, and the figures."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.parts import Cells
from timeway.engine.result import Violation
from timeway.engine.workshop.result import Cell, WorkshopResult
from timeway.engine.workshop.verify.figures import carried, misstated


def verify(shop: Workshop, result: WorkshopResult) -> Iterator[Violation]:
    if result.objective is None and not result.cells:
        return
    yield from grouping_violations(shop, result)
    if not any(_membership(shop, result.cells)):
        efficacy = _efficacy(shop, result.cells)
        if efficacy is None or (shop.cells and shop.cells.aim == "flow"):
            yield from misstated("objective", result.objective, _between(shop, result.cells), "the flow between cells")
        else:
            yield from misstated("objective", result.objective, 1 - efficacy, "1 - efficacy")


def grouping_violations(shop: Workshop, result: WorkshopResult) -> Iterator[Violation]:
    """All but the objective, which on a floor is the layout's cost."""
    if misplaced := list(_membership(shop, result.cells)):
        yield from misplaced
        return
    yield from _limits(shop, shop.cells or Cells(), result.cells)
    yield from misstated("flow_between", result.flow_between, _between(shop, result.cells), "the flow between cells")
    if (efficacy := _efficacy(shop, result.cells)) is not None:
        yield from misstated("efficacy", result.efficacy, efficacy, "the efficacy of these cells")
    elif result.efficacy is not None:
        yield Violation("efficacy", "the result gives an efficacy, but the workshop has no parts")


def _membership(shop: Workshop, cells: Sequence[Cell]) -> Iterator[Violation]:
    yield from _once_each("machine", [m.name for m in shop.machines], (m for cell in cells for m in cell.machines))
    yield from _once_each("part", [p.name for p in shop.parts], (p for cell in cells for p in cell.parts))
    for name, times in Counter(cell.name for cell in cells).items():
        if times > 1:
            yield Violation("duplicate", f"{times} cells are called {name}", place=name)


def _once_each(sort: str, declared: Sequence[str], listed: Iterable[str]) -> Iterator[Violation]:
    times = Counter(listed)
    for name in declared:
        if (count := times.pop(name, 0)) == 0:
            yield Violation("missing", f"{sort} {name} is in no cell")
        elif count > 1:
            yield Violation("duplicate", f"{sort} {name} is listed {count} times in the cells")
    for name in times:
        yield Violation("unknown-name", f"the workshop has no {sort} {name}")


def _limits(shop: Workshop, wanted: Cells, cells: Sequence[Cell]) -> Iterator[Violation]:
    home = {machine: cell.name for cell in cells for machine in cell.machines}
    for named in wanted.named:
        for machine in named.machines:
            if home[machine] != named.name:
                message = f"{machine} is in cell {home[machine]}, and must be in {named.name}"
                yield Violation("named-cell", message, place=named.name)
    for first, *others in wanted.together:
        for other in others:
            if home[other] != home[first]:
                yield Violation("together", f"{first} and {other} must share a cell", place=home[other])
    count = sum(bool(cell.machines) for cell in cells)
    yield from _within("cell-count", "the number of cells", count, wanted.fewest, wanted.most)
    for cell in cells:
        if cell.machines:
            subject = f"the number of machines in cell {cell.name}"
            yield from _within("cell-size", subject, len(cell.machines), wanted.smallest, wanted.largest)
        if not cell.machines and not cell.parts:
            yield Violation("empty-cell", f"cell {cell.name} is empty", place=cell.name)
        elif not wanted.residual and shop.parts and not (cell.machines and cell.parts):
            lack = "parts" if cell.machines else "machines"
            yield Violation("residual", f"cell {cell.name} has no {lack}, which needs `residual`", place=cell.name)


def _within(code: str, subject: str, value: int, least: int | None, most: int | None) -> Iterator[Violation]:
    if least is not None and value < least:
        yield Violation(code, f"{subject} is {value}, and must be at least {least}", amount=least - value)
    if most is not None and value > most:
        yield Violation(code, f"{subject} is {value}, and may be at most {most}", amount=value - most)


def _efficacy(shop: Workshop, cells: Sequence[Cell]) -> float | None:
    routes = {part.name: set(part.route) for part in shop.parts}
    if not routes:
        return None
    exceptions = voids = 0
    for cell in cells:
        for part in cell.parts:
            exceptions += len(routes[part].difference(cell.machines))
            voids += len(cell.machines) - len(routes[part].intersection(cell.machines))
    operations = sum(map(len, routes.values()))
    return (operations - exceptions) / (operations + voids)


def _between(shop: Workshop, cells: Sequence[Cell]) -> float:
    home = {machine: cell.name for cell in cells for machine in cell.machines}
    return math.fsum(amount for (source, target, _), amount in carried(shop).items() if home[source] != home[target])
