"""A workshop's best cells: many short annealing runs, with an exact search beside them on small shops."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from random import Random
from typing import Literal, NamedTuple

import numpy as np
from attrs import evolve, frozen

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.parts import Cells
from timeway.engine.control import Budget
from timeway.engine.workshop.cells.groups import groups_of, packed, regrouped
from timeway.engine.workshop.cells.kernel.annealer import Annealer
from timeway.engine.workshop.cells.kernel.grouping import Grouping
from timeway.engine.workshop.cells.kernel.prover import Prover
from timeway.engine.workshop.cells.network import Network, Rules, of_flows, of_visits
from timeway.engine.workshop.flows import streams
from timeway.engine.workshop.result import Cell, WorkshopResult
from timeway.engine.workshop.turns import take_turns
from timeway.engine.workshop.verify.cells import grouping_violations

_SPACING = 1.12  # between the numbers of cells that are tried
_WORK_PER_UNIT = 1e8
_SLICE = 20_000  # steps
_PROOF_SLICE = 200_000  # work
_PROVABLE = 50  # machines
_LARGE = 2_000  # machines x parts
_STAGES = 10
_PATIENCE = 600  # runs with no gain
OUTSIDE = "Outside"


def clusterings(network: Network, fewest: int, most: int) -> Iterator[list[int]]:
    """Each machine's cell, for a falling series of numbers of cells. Limits on size are ignored."""
    visits = np.zeros((network.machines, network.parts), np.float32)
    for machine in range(network.machines):
        visits[machine, [node - network.machines for node in network.neighbours(machine)]] = 1
    shared, loads = (visits @ visits.T).astype(float), visits.sum(axis=1)
    likeness = shared / np.maximum(1, loads[:, None] + loads - shared)
    np.fill_diagonal(likeness, -np.inf)
    labels, sizes, wanted = np.arange(network.machines), np.ones(network.machines), float(most)
    for count in range(network.machines, fewest - 1, -1):
        if count <= wanted or count == fewest:
            wanted = count / _SPACING
            yield np.unique(labels, return_inverse=True)[1].tolist()
        kept, gone = divmod(int(likeness.argmax()), network.machines)
        merged = (sizes[kept] * likeness[kept] + sizes[gone] * likeness[gone]) / (sizes[kept] + sizes[gone])
        likeness[kept] = likeness[:, kept] = merged
        likeness[gone] = likeness[:, gone] = -np.inf
        sizes[kept] += sizes[gone]
        labels[labels == gone] = kept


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


class Found(NamedTuple):
    """`share` is the efficacy, or the share of the flow that stays inside cells."""

    share: Fraction
    labels: Sequence[int]


class CellSearch:
    """What the workers share: the best grouping so far for each number of cells."""

    def __init__(self, network: Network, rules: Rules, solver: str, seed: int, first: Sequence[int]) -> None:
        self.network, self.rules, self.solver, self.seed = network, rules, solver, seed
        self.lock = threading.Lock()
        self.runs = self.last_gain = 0
        self.best = self._judged(first, Grouping(network, rules))
        self.elite = {max(first) + 1: self.best}
        self.proved = self.best.share == 1 or not network.total

    def consider(self, labels: Sequence[int]) -> None:
        self._offer(self._judged(labels, Grouping(self.network, self.rules)))

    def slices(self, worker: int) -> Iterator[float]:
        random = Random(f"{self.seed} {worker}")
        annealing = self._annealing(random)
        if not worker and self.network.machines * self.network.parts > _LARGE:
            annealing = chain(self._clustering(random), annealing)
        insists = self.solver == "branch-and-bound"
        proves = not worker and (insists or (self.solver == "auto" and self.network.machines <= _PROVABLE))
        proof, lead = self._proof(), 0.0
        while not self.proved:
            stalled = self.runs - self.last_gain > _PATIENCE + self.last_gain
            if proves and (insists if stalled else lead > 0):
                work = next(proof, 0)
                lead -= work
            elif stalled:
                return
            else:
                work = next(annealing)
                lead += work
            yield work / _WORK_PER_UNIT

    def _clustering(self, random: Random) -> Iterator[int]:

        judge = Grouping(self.network, self.rules)
        for labels in clusterings(self.network, self.rules.fewest, self.rules.most):
            judge.work = 0
            self._offer(self._judged(self._whole(evened(labels, self.rules, random), random), judge))
            yield judge.work

    def _annealing(self, random: Random) -> Iterator[int]:
        annealer = Annealer(self.network, self.rules, random.getrandbits(31))
        judge = Grouping(self.network, self.rules)
        nodes = self.network.machines + self.network.parts
        while True:
            labels, hot, cold = self._start(random)
            annealer.begin(self._whole(labels, random), float(self.best.share) if self.network.parts else 0.0)
            steps = nodes * min(5 + self.runs, 60)
            for stage in range(_STAGES):
                for done in range(0, steps, _SLICE):
                    annealer.run(min(_SLICE, steps - done), hot * (cold / hot) ** (stage / (_STAGES - 1)))
                    if annealer.work > 8 * _SLICE:
                        yield annealer.work
                        annealer.work = 0
            self._offer(self._judged(annealer.best(), judge))
            yield annealer.work + judge.work
            annealer.work = judge.work = 0

    def _whole(self, labels: Sequence[int], random: Random) -> Sequence[int]:
        """With no group split. Where that takes some packing, the best so far stands in."""
        return (regrouped(labels, self.rules, random) or self.best.labels) if self.rules.groups else labels

    def _start(self, random: Random) -> tuple[list[int], float, float]:
        """A grouping, new or near a good one, and the first and last temperature for it."""
        network, rules = self.network, self.rules
        with self.lock:
            ranked = sorted(self.elite.items(), key=lambda entry: -entry[1].share)
        count, parent = ranked[min(int(random.expovariate(0.6)), len(ranked) - 1)]
        reach = max(1, round(count * random.random() ** 3 / 2))
        count = min(max(count + random.choice((-reach, 0, reach)), rules.fewest), rules.most)
        edge = 2 * network.total / len(network.others)
        degree = len(network.others) / (network.machines + network.parts)
        cold = edge * (0.15 if network.parts else 0.02)
        hot = edge * 0.25 * (2 * degree) ** (random.random() * 0.7)
        if random.random() < 0.3:
            return dealt(network.machines, count, random), max(hot, edge * 0.5), cold
        return reshaped(parent.labels, count, rules, random), hot, cold

    def _proof(self) -> Iterator[int]:
        """Dinkelbach's method: no grouping has a positive gain once voids are priced at the best efficacy."""
        network = self.network
        while not self.proved:
            share = self.best.share
            reward, penalty = (share.numerator + share.denominator, share.numerator) if network.parts else (1, 0)
            target = penalty * network.total if network.parts else int(share * network.total)
            prover = Prover(network, self.rules, reward, penalty, target)
            while not prover.finished and self.best.share == share:
                prover.work = 0
                prover.run(_PROOF_SLICE)
                if better := prover.better():
                    self.consider(better)
                elif prover.finished:
                    self.proved = True
                yield prover.work

    def _judged(self, labels: Sequence[int], judge: Grouping) -> Found:
        judge.load(labels)
        inside, whole = judge.best_seats()[:2] if self.network.parts else (judge.inside, self.network.total or 1)
        return Found(Fraction(inside, whole), labels)

    def _offer(self, found: Found) -> None:
        count = max(found.labels) + 1
        with self.lock:
            self.runs += 1
            if count not in self.elite or found.share >= self.elite[count].share:
                self.elite[count] = found
            if found.share > self.best.share:
                self.best, self.last_gain = found, self.runs
                self.proved |= found.share == 1


@frozen(kw_only=True)
class Formation:
    """If no grouping meets the limits, there are no `cells` and `obstacle` says why."""

    cells: tuple[Cell, ...] = ()
    objective: float | None = None
    efficacy: float | None = None
    between: float | None = None
    proved: bool = True
    obstacle: str = ""

    @property
    def failure(self) -> Literal["infeasible", "unknown"]:
        return "infeasible" if self.proved else "unknown"


def form_cells(shop: Workshop, budget: Budget, solver: str = "auto") -> Formation:
    """Gives cells even with no time at all."""
    wanted = shop.cells or Cells()
    rules = _rules(shop, wanted)
    if rules.fewest > rules.most:
        return Formation(obstacle=_obstacle(shop, wanted, rules))
    groups = groups_of(wanted, rules.largest)
    if groups.obstacle:
        return Formation(obstacle=groups.obstacle)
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
    members = [[place[number[name]] for name in group] for group in groups.members]
    rules = evolve(rules, groups=members, named=len(wanted.named))
    first, is_hopeless = _first(network, rules, Random(budget.options.seed))
    if first is None:
        lack = "no cells keep" if is_hopeless else "no cells were found that keep"
        return Formation(obstacle=f"{lack} to `cell` and `together` within `count` and `size`", proved=is_hopeless)
    search = CellSearch(network, rules, solver, budget.options.seed, first)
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


def _first(network: Network, rules: Rules, random: Random) -> tuple[list[int] | None, bool]:
    """A grouping within the rules; and if there is none, whether that is proved."""
    count = min(max(round(math.sqrt(network.machines)) if network.parts else 1, rules.fewest), rules.most)
    labels = dealt(network.machines, count, random)
    found = regrouped(labels, rules, random) if rules.groups else labels
    return (found, False) if found else packed(network.machines, rules)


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
    return Rules(
        max(wanted.fewest or 1, len(wanted.named), -(-machines // largest)), most, smallest, largest, wanted.residual
    )


def _obstacle(shop: Workshop, wanted: Cells, rules: Rules) -> str:
    machines = len(shop.machines)
    if rules.smallest > machines:
        return f"a cell must have {rules.smallest} machines, and the workshop has only {machines}"
    need = f"at least {rules.fewest} cells are asked for"
    if rules.fewest == len(wanted.named):
        need = f"{rules.fewest} cells are named"
    elif rules.fewest != wanted.fewest:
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
    """Cells with no name of their own are numbered in the order of their first machines."""
    machines, parts = defaultdict(list), defaultdict(list)
    for machine, label in zip(shop.machines, labels):
        machines[label].append(machine.name)
    for part, seat in zip(shop.parts, seats):
        parts[seat].append(part.name)
    given = {cell.machines[0]: cell.name for cell in (shop.cells.named if shop.cells else ())}
    names = {label: given[machine.name] for machine, label in zip(shop.machines, labels) if machine.name in given}
    spare = (f"C{n}" for n in range(1, 2 * len(machines) + 1) if f"C{n}" not in given.values())
    cells = [Cell(names.get(c) or next(spare), tuple(machines[c]), tuple(parts.pop(c, ()))) for c in machines]
    return (*cells, *(Cell(OUTSIDE, (), tuple(left)) for left in parts.values()))


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    solver = budget.options.solver
    formed = form_cells(shop, budget, solver=solver)
    if not formed.cells:
        return WorkshopResult(name=shop.name, status=formed.failure, solver="counting", notes=(formed.obstacle,))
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
