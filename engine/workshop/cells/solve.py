"""A workshop's cells as a result."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

from attrs import frozen

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.parts import Cells
from timeway.engine.control import Budget
from timeway.engine.workshop.cells.kernel.grouping import Grouping
from timeway.engine.workshop.cells.network import Rules, of_flows, of_visits
from timeway.engine.workshop.cells.search import CellSearch
from timeway.engine.workshop.flows import streams
from timeway.engine.workshop.result import Cell, WorkshopResult
from timeway.engine.workshop.turns import take_turns
from timeway.engine.workshop.verify.cells import grouping_violations

OUTSIDE = "Outside"


@frozen(kw_only=True)
class Formation:
    """If no grouping meets the limits, there are no `cells` and `obstacle` says why."""

    cells: tuple[Cell, ...] = ()
    objective: float | None = None
    efficacy: float | None = None
    between: float | None = None
    proved: bool = True
    obstacle: str = ""


def form_cells(shop: Workshop, budget: Budget, solver: str = "auto") -> Formation:
    """Gives cells even with no time at all."""
    wanted = shop.cells or Cells()
    rules = _rules(shop, wanted)
    if rules.fewest > rules.most:
        return Formation(obstacle=_obstacle(shop, wanted, rules))
    flows: dict[tuple[int, int], float] = defaultdict(int)
    for source, target, amount, _ in streams(shop):
        if source != target:
            flows[min(source, target), max(source, target)] += amount
    number = {machine.name: index for index, machine in enumerate(shop.machines)}
    visits = [{number[name] for name in part.route} for part in shop.parts]
    by_flow = wanted.aim == "flow" or not visits
    place = _places(len(number), list(flows) if by_flow else visits)
    if by_flow:
        network = of_flows(len(place), {(place[a], place[b]): flow for (a, b), flow in flows.items()})
    else:
        network = of_visits(len(place), [{place[machine] for machine in visited} for visited in visits])
    search = CellSearch(network, rules, solver, budget.options.seed)
    if stored := _stored(shop, budget):
        search.consider([stored[shop.machines[machine].name] for machine in place])
    whole = sum(flows.values()) if by_flow else 1

    def objective() -> float:
        return round(float(1 - search.best.share) * whole, 6)

    take_turns(shop.name, search.slices, objective, budget)
    labels = [search.best.labels[place[machine]] for machine in range(len(place))]
    efficacy, seats = _seated(labels, visits, rules)
    between = round(math.fsum(flow for (a, b), flow in flows.items() if labels[a] != labels[b]), 6)
    return Formation(
        cells=_named(shop, labels, seats),
        objective=between if by_flow else objective(),
        efficacy=None if efficacy is None else round(float(efficacy), 6),
        between=between,
        proved=search.proved,
    )


def _stored(shop: Workshop, budget: Budget) -> dict[str, int]:
    """Each machine's cell in the result to start from, if there is one and it still meets the limits."""
    start = budget.options.start
    if not isinstance(start, WorkshopResult):
        return {}
    if any(grouping_violations(shop, WorkshopResult(name=shop.name, status="feasible", cells=start.cells))):
        return {}
    staffed = (cell for cell in start.cells if cell.machines)
    return {machine: number for number, cell in enumerate(staffed) for machine in cell.machines}


def _rules(shop: Workshop, wanted: Cells) -> Rules:
    """The limits with all that they imply, so that any number of cells from `fewest` to `most` can be formed."""
    machines = len(shop.machines)
    smallest, largest = wanted.smallest or 1, min(wanted.largest or machines, machines)
    most = min(wanted.most or machines, machines // smallest)
    if shop.parts and not wanted.residual:
        most = min(most, len(shop.parts))
    return Rules(max(wanted.fewest or 1, -(-machines // largest)), most, smallest, largest, wanted.residual)


def _obstacle(shop: Workshop, wanted: Cells, rules: Rules) -> str:
    machines = len(shop.machines)
    if rules.smallest > machines:
        return f"a cell must have {rules.smallest} machines, and the workshop has only {machines}"
    need = f"at least {rules.fewest} cells are asked for"
    if rules.fewest != wanted.fewest:
        need = f"{machines} machines need {rules.fewest} cells of at most {rules.largest}"
    if rules.most == wanted.most:
        return f"{need}, but `count` allows only {rules.most}"
    if rules.most == machines // rules.smallest:
        return f"{need}, but the machines fill only {rules.most} of at least {rules.smallest}"
    return f"{need}, but there are parts for only {rules.most}; `residual` lets a cell go without"


def _places(machines: int, ties: Sequence[Collection[int]]) -> Mapping[int, int]:
    """An order in which each machine is closely tied to those before it, so that the exact search prunes early."""
    ties_of: list[list[int]] = [[] for _ in range(machines)]
    for tie, tied in enumerate(ties):
        for machine in tied:
            ties_of[machine].append(tie)
    pull = Counter({machine: len(ties_of[machine]) for machine in range(machines)})
    place: dict[int, int] = {}
    met: set[int] = set()
    while len(place) < machines:
        chosen = max((machine for machine in range(machines) if machine not in place), key=pull.__getitem__)
        place[chosen] = len(place)
        for tie in set(ties_of[chosen]) - met:
            met.add(tie)
            pull.update(dict.fromkeys(ties[tie], 2))
    return place


def _seated(labels: Sequence[int], visits: Sequence[set[int]], rules: Rules) -> tuple[Fraction | None, list[int]]:
    """The best efficacy for these cells of machines, and each part's cell."""
    if not visits:
        return None, []
    grouping = Grouping(of_visits(len(labels), visits), rules)
    grouping.load(labels)
    inside, whole, seats = grouping.best_seats()
    return Fraction(inside, whole), seats


def _named(shop: Workshop, labels: Sequence[int], seats: Sequence[int]) -> tuple[Cell, ...]:
    """Cells are numbered in the order of their first machines."""
    machines, parts = defaultdict(list), defaultdict(list)
    for machine, label in zip(shop.machines, labels):
        machines[label].append(machine.name)
    for part, seat in zip(shop.parts, seats):
        parts[seat].append(part.name)
    cells = [Cell(f"C{n}", tuple(machines[label]), tuple(parts.pop(label, ()))) for n, label in enumerate(machines, 1)]
    return (*cells, *(Cell(OUTSIDE, (), tuple(left)) for left in parts.values()))


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    solver = budget.options.solver
    formed = form_cells(shop, budget, solver=solver)
    if not formed.cells:
        return WorkshopResult(name=shop.name, status="infeasible", solver="counting", notes=(formed.obstacle,))
    if solver == "auto":
        solver = "branch-and-bound" if formed.proved and formed.objective else "annealing"
    return WorkshopResult(
        name=shop.name,
        status="optimal" if formed.proved else "feasible",
        objective=formed.objective,
        bound=formed.objective if formed.proved else None,
        solver=solver,
        cells=formed.cells,
        efficacy=formed.efficacy,
        flow_between=formed.between,
    )
