"""A workshop with a floor to its result, and the order in which the solvers have their turns at it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor, is_chart
from timeway.dsl.workshop.ratings import meanings
from timeway.engine.control import Budget
from timeway.engine.workshop.floor import exact, misfit, rows
from timeway.engine.workshop.floor.compiler import compile_floor
from timeway.engine.workshop.floor.kernel import is_compiled
from timeway.engine.workshop.floor.problem import (
    ANYWHERE,
    CITY,
    MOVED,
    NEAREST_CITY,
    NO_CELL,
    Box,
    Problem,
    Spot,
    Spots,
    bounds_of,
)
from timeway.engine.workshop.floor.search import FloorSearch, Oven
from timeway.engine.workshop.result import Cell, Ground, Layout, Position, WorkshopResult
from timeway.engine.workshop.verify.floor import breaches, shortcut, unreached

# In movable machines: how far CP-SAT is likely to prove a cost, and to settle whether they fit.
_SMALL, _PACKABLE = 8, 30
_NOT_COMPILED = "the search is slow because it is not compiled; install Timeway again with a C compiler at hand"


def members_of(problem: Problem, cells: Sequence[Cell]) -> dict[str, list[int]]:
    """A fixed machine stays where it is, inside its cell's ground or not."""
    number = {problem.bodies[index].name: index for index in problem.movable}
    members = {cell.name: [number[name] for name in cell.machines if name in number] for cell in cells}
    return {name: bodies for name, bodies in members.items() if bodies}


def in_cells(problem: Problem, members: Sequence[Sequence[int]]) -> Problem:
    cell_of = {body: cell for cell, bodies in enumerate(members) for body in bodies}
    bodies = (evolve(body, cell=cell_of.get(index, NO_CELL)) for index, body in enumerate(problem.bodies))
    return evolve(problem, bodies=tuple(bodies))


def ground_of(problem: Problem, bodies: Sequence[int], spots: Spots) -> Box:
    boxes = [Box(0, 0, *problem.bodies[b].stances[spots[b].turn][:2]).shifted(spots[b].x, spots[b].y) for b in bodies]
    return bounds_of([end for box in boxes for end in (box[:2], box[2:])])


def cell_by_cell(search: FloorSearch, members: Sequence[Sequence[int]], budget: Budget) -> Spots:
    """A start for the search, which may still have clashes to mend."""
    problem = search.problem
    spots = list(Oven(problem, str(search.seed), budget).scattered())
    for cell, bodies in enumerate(members):
        alone = FloorSearch(search.name, in_cells(problem.only(bodies), []), search.seed)
        alone.run(budget.quiet(1 / (len(members) - cell + 1)), until=1)
        for body, spot in zip(bodies, alone.pool.found[0].spots if alone.pool.found else ()):
            spots[body] = spot
    oven = Oven(problem, str(search.seed), budget)
    for work in oven.place_cells(tuple(spots), 0.25):
        budget.spend(work)
        if budget.over:
            break
    return oven.found() or oven.current()


class Finding:
    """What is known of a floor: the layouts and the bound in `search`, or else the `reason` why there is none."""

    def __init__(self, search: FloorSearch) -> None:
        self.search, self.problem = search, search.problem
        self.solver, self.reason = "annealing", ""

    def automatically(self, budget: Budget, starts: Sequence[Spots]) -> None:
        search, small = self.search, len(self.problem.movable) <= _SMALL
        starts = [*self._in_a_row(budget.share(0.5), ordered=True), *starts]
        search.pack(budget)
        if small or not search.pool.found:
            search.run(budget.share(0.4), starts, until=4)
            starts = []
        if not search.pool.found:
            self._doubt(budget.share(0.5 if len(self.problem.movable) <= _PACKABLE else 0.1))
        if search.pool.found and small and not search.proved:
            self.prove(budget.share(0.5, work=_proof_work(self.problem)))
        if not self.reason:
            search.run(budget, starts)

    def by_annealing(self, budget: Budget, starts: Sequence[Spots]) -> None:
        self.search.pack(budget)
        self.search.run(budget, [*self._in_a_row(budget, ordered=False), *starts])

    def prove(self, budget: Budget) -> None:
        if exact.suits(self.problem):
            spots, bound = exact.best_layout(self.problem, budget, self.search.pool.cost)
            self.search.bound = max(self.search.bound, bound)
            if bound == math.inf:
                self._explain(self.problem.movable, budget)
            elif self.search.pool.offer(spots) or self.search.proved:
                self.solver = "cpsat"

    def _in_a_row(self, budget: Budget, ordered: bool) -> list[Spots]:
        problem, axis = self.problem, rows.axis_of(self.problem)
        if axis is None:
            return []
        order = list(range(len(problem.bodies)))
        if ordered:
            from timeway.engine.workshop.floor.rows import order_of

            order, self.search.bound = order_of(problem, axis, budget)
        row = rows.in_order(problem, axis, order)
        if self.search.consider(row) and self.search.proved:
            self.solver = "row"
        return [row]

    def _doubt(self, budget: Budget) -> None:
        """Annealing has found nothing. A few machines that cannot fit are far easier to prove than all of them."""
        problem = self.problem
        fixed = [index for index, body in enumerate(problem.bodies) if body.fixed]
        for among in _suspects(problem, self.search.clashing):
            if budget.over:
                return
            trial, whole = problem.only(sorted([*among, *fixed])), len(among) == len(problem.movable)
            if exact.suits(trial):
                spots, bound = exact.any_layout(trial, budget.share(0.7) if whole else budget.share(0.1, work=1))
                if bound:
                    self._explain(among, budget)
                    return
                if whole and spots and self.search.consider(spots):
                    self.solver = "cpsat"

    def _explain(self, among: Sequence[int], budget: Budget) -> None:
        self.solver, self.reason = "cpsat", misfit.conflict(self.problem, among, budget)


def _proof_work(problem: Problem) -> float:
    """Little is spent where a proof is unlikely."""
    if not all(term.measure in (CITY, NEAREST_CITY, MOVED) for term in problem.terms):
        return 0.05
    return 3 if len(problem.movable) <= 6 else 0.5


def _suspects(problem: Problem, clashing: Sequence[tuple[int, int]]) -> list[tuple[int, ...]]:
    """Each pair that still clashed, the machines of each zone, the largest few, and last of all every one."""
    movable = problem.movable
    groups = [[body for body in movable if body in pair] for pair in clashing[:10]]
    zones = sorted({problem.bodies[body].zone for body in movable} - {ANYWHERE})
    groups += [[body for body in movable if problem.bodies[body].zone == zone] for zone in zones]
    groups.append(sorted(sorted(movable, key=lambda body: -problem.bodies[body].area)[:6]))
    return [*dict.fromkeys(tuple(group) for group in groups if 0 < len(group) < len(movable)), tuple(movable)]


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    assert shop.floor is not None
    return _Solving(shop, shop.floor, budget).result()


class _Solving:
    def __init__(self, shop: Workshop, floor: Floor, budget: Budget) -> None:
        self.shop, self.floor, self.problem = shop, floor, compile_floor(shop, floor)
        self.budget = budget.share(0.95)  # the rest is for the verifier
        self.has_traffic, self.whole_budget = bool(floor.ways or floor.crossing_cost), self.budget
        if self.has_traffic:
            self.budget = self.budget.quiet(0.25)  # the rest is for refining
        self.notes = [] if is_compiled() else [_NOT_COMPILED]
        self.members: dict[str, list[int]] = {}
        self.today = {m.name: Position(*m.at, m.turned) for m in shop.machines if m.at}

    def result(self) -> WorkshopResult:
        shop = self.shop
        if self.budget.options.solver == "cpsat" and (shop.cells or self.has_traffic or not exact.suits(self.problem)):
            cause = (
                "has cells" if shop.cells else "has ways or a crossing cost, which are not" if self.has_traffic else ""
            )
            cause = cause or "is too large"
            raise error("unsupported", f"workshop {shop.name} {cause} for cpsat; leave the solver on auto", shop.span)
        if reasons := misfit.plain_reasons(shop, self.floor, self.problem):
            return self._without_layout("infeasible", "counting", *reasons)
        if not shop.cells:
            return self._of(self._find(self.problem, self.budget))
        from timeway.engine.workshop.cells import form_cells

        formed = form_cells(shop, self.budget.quiet(0.2))
        if not formed.cells:
            return self._without_layout(formed.failure, "counting", formed.obstacle)
        result = self._of(self._in_cells(members_of(self.problem, formed.cells)))
        if result.objective is None:
            return result
        return evolve(result, cells=formed.cells, efficacy=formed.efficacy, flow_between=formed.between)

    def _search(self, problem: Problem) -> FloorSearch:
        return FloorSearch(self.shop.name, problem, self.budget.options.seed, 1 + self.shop.alternatives)

    def _starts(self, search: FloorSearch) -> list[Spots]:
        """Today's layout comes first, so that nothing moves without a gain."""
        stored = getattr(self.budget.options.start, "positions", {})
        fixed = {m.name: self.today[m.name] for m in self.shop.machines if m.fixed}
        known = [self.today] if len(self.today) > len(fixed) or not search.problem.movable else []
        starts = [self._spots(positions) for positions in known + [{**stored, **fixed}] * bool(stored)]
        for start in starts:
            search.consider(start)
        return starts

    def _find(self, problem: Problem, budget: Budget) -> Finding:
        search, solver = self._search(problem), budget.options.solver
        finding, starts = Finding(search), self._starts(search)
        if not problem.movable:
            finding.solver, search.bound = "counting", search.pool.cost
        elif solver == "cpsat":
            finding.solver = solver
            finding.prove(budget)
        else:
            method = finding.by_annealing if solver == "annealing" else finding.automatically
            method(budget.share(0.7 if self.shop.alternatives else 1), starts)
            if self.shop.alternatives and search.pool.found:
                search.vary(budget)
        return finding

    def _in_cells(self, members: dict[str, list[int]]) -> Finding:
        if len(members) > 1:
            groups = list(members.values())
            search = self._search(in_cells(self.problem, groups))
            starts = [*self._starts(search), cell_by_cell(search, groups, self.budget.quiet(0.25))]
            search.run(self.budget.share(0.4), starts, until=4)
            if search.pool.found:
                search.run(self.budget.share(0.7 if self.shop.alternatives else 1))
                if self.shop.alternatives:
                    search.vary(self.budget)
                self.members = members
                return Finding(search)
        finding = self._find(self.problem, self.budget)
        if len(members) <= 1:
            self.members = members
        elif finding.search.pool.found:
            self.notes.append("no layout was found that gives each cell a rectangle of its own, so the cells mingle")
        return finding

    def _of(self, finding: Finding) -> WorkshopResult:
        search = finding.search
        if finding.reason:
            return self._without_layout("infeasible", finding.solver, finding.reason)
        if not search.pool.found:
            return self._without_layout("unknown", finding.solver, *self._difficulty(search))
        if self.has_traffic and (lack := self._refine(finding)):
            return self._without_layout("unknown", finding.solver, lack)
        best, *others = (self._layout(search, found.spots) for found in search.pool.distinct(search.wanted))
        self.notes[:0] = self._cautions(best)
        if len(others) < self.shop.alternatives:
            self.notes.append(
                f"only {len(others)} of the {self.shop.alternatives} alternatives asked for could be found"
            )
        present = self._present(search)
        return WorkshopResult(
            **self._common("optimal" if search.proved else "feasible", finding.solver),
            objective=best.objective,
            bound=best.objective if search.proved else math.floor(search.bound * 1e6) / 1e6 or None,
            positions=best.positions,
            grounds=best.grounds,
            costs=best.costs,
            present=present,
            saving=None if present is None else _tidy(present - best.objective),
            alternatives=tuple(others),
        )

    def _refine(self, finding: Finding) -> str:
        """What is lacking, if no layout has all its ways."""
        from timeway.engine.workshop.floor.refining import Refining
        from timeway.engine.workshop.floor.traffic import Traffic

        search, given = finding.search, self._starts(finding.search)
        refining = Refining(search, Traffic(self.shop, self.floor, search.problem))
        refining.run(self.whole_budget, given)
        if search.problem.movable and not search.proved:
            finding.solver = "annealing"
        if search.pool.found:
            return ""
        nearest = self._layout(search, min(refining.starts, key=refining.starts.__getitem__))
        lack = next(unreached(self.shop, self.floor, nearest.positions)).message
        return f"the machines fit, but no layout was found with all its ways; in the nearest, {lack}"

    def _cautions(self, best: Layout) -> list[str]:
        shop, notes = self.shop, []
        if not self.floor.ways and (through := shortcut(shop, self.floor, best.positions)):
            notes.append(f"{through}; `ways 1 m` in the floor counts the way round")
        if shop.proximities and is_chart(shop.ratings, shop.proximities):
            used = {pair.rating for pair in shop.proximities}
            weights = (f"{name} {rating.weight:.4g}" for name, rating in meanings(shop).items() if name in used)
            notes.append(f"the chart's weights for each metre are {', '.join(weights)}")
        return notes

    def _without_layout(self, status: str, solver: str, *reasons: str) -> WorkshopResult:
        self.notes += reasons
        return WorkshopResult(**self._common(status, solver))

    def _common(self, status: str, solver: str) -> dict[str, Any]:
        grid = self._metres(self.problem.step)
        return {"name": self.shop.name, "status": status, "solver": solver, "notes": tuple(self.notes), "grid": grid}

    def _difficulty(self, search: FloorSearch) -> list[str]:
        notes = [
            f"no legal layout was found; the machines would fill {misfit.fill(self.problem):.0%} of the free floor"
        ]
        if names := [self.problem.bodies[body].name for body in sorted({b for pair in search.clashing for b in pair})]:
            notes.append(f"in the last attempt there was no room for {misfit.listed(names)}")
        return notes

    def _layout(self, search: FloorSearch, spots: Spots) -> Layout:
        costs, metres = search.pool.costs_of(spots), self._metres
        boxes = {name: ground_of(self.problem, bodies, spots) for name, bodies in self.members.items()}
        return Layout(
            objective=_tidy(math.fsum(costs.values())),
            positions={
                body.name: Position(metres(x), metres(y), 90 * turn)
                for body, (x, y, turn) in zip(self.problem.bodies, spots)
            },
            grounds={
                name: Ground(*map(metres, (x, y, right - x, top - y))) for name, (x, y, right, top) in boxes.items()
            },
            costs={heading: _tidy(cost) for heading, cost in costs.items()},
        )

    def _present(self, search: FloorSearch) -> float | None:
        machines = self.shop.machines
        if homeless := [machine.name for machine in machines if machine.at is None]:
            if any(machine.at and not machine.fixed for machine in machines):
                self.notes.append(f"today's layout is not scored, since {homeless[0]} has no place in it")
            return None
        if broken := list(breaches(self.shop, self.floor, self.today)):
            more = f" (and {len(broken) - 1:,} more)" * (len(broken) > 1)
            self.notes.append(f"today's layout breaks a rule: {broken[0]}{more}")
        if lack := next(unreached(self.shop, self.floor, self.today), None):
            self.notes.append(f"today's layout is not scored, since {lack.message}")
            return None
        costs = search.pool.costs_of(self._spots(self.today))
        return _tidy(math.fsum(cost for heading, cost in costs.items() if heading != "moving"))

    def _spots(self, positions: Mapping[str, Position]) -> Spots:
        """A machine that has no position starts in the middle of the floor."""
        left, bottom, right, top = self.problem.bounds
        metre, spots = self.problem.micrometres / 1e6, []
        for body in self.problem.bodies:
            at = positions.get(body.name)
            if at and max(abs(at.x), abs(at.y)) < 1e6:
                spots.append(Spot(round(at.x / metre), round(at.y / metre), int(at.turned) // 90 % 4))
            else:
                spots.append(Spot((left + right) // 2, (bottom + top) // 2, 0))
        return tuple(spots)

    def _metres(self, units: int) -> float:
        metres = self.problem.metres(units)
        return int(metres) if metres.is_integer() else metres


def _tidy(cost: float) -> float:
    rounded = round(float(cost), 6)
    return int(rounded) if rounded.is_integer() else rounded
