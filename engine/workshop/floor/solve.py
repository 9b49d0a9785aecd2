"""A workshop with a floor to its result."""

import math
from collections.abc import Mapping
from typing import Any

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor
from timeway.engine.control import Budget
from timeway.engine.workshop.floor import exact, misfit
from timeway.engine.workshop.floor.compiler import compile_floor
from timeway.engine.workshop.floor.kernel import is_compiled
from timeway.engine.workshop.floor.portfolio import Finding, cell_by_cell, ground_of, in_cells, members_of
from timeway.engine.workshop.floor.problem import Problem, Spot, Spots
from timeway.engine.workshop.floor.search import FloorSearch
from timeway.engine.workshop.result import Ground, Layout, Position, WorkshopResult
from timeway.engine.workshop.verify.floor import breaches

_NOT_COMPILED = "the search is slow because it is not compiled; install Timeway again with a C compiler at hand"


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    assert shop.floor is not None
    return _Solving(shop, shop.floor, budget).result()


class _Solving:
    def __init__(self, shop: Workshop, floor: Floor, budget: Budget) -> None:
        self.shop, self.floor, self.problem = shop, floor, compile_floor(shop, floor)
        self.budget = budget.share(0.95)  # the rest is for the verifier
        self.notes = [] if is_compiled() else [_NOT_COMPILED]
        self.members: dict[str, list[int]] = {}
        self.today = {m.name: Position(*m.at, m.turned) for m in shop.machines if m.at}

    def result(self) -> WorkshopResult:
        shop = self.shop
        if self.budget.options.solver == "cpsat" and (shop.cells or not exact.suits(self.problem)):
            cause = "has cells" if shop.cells else "is too large"
            raise error("unsupported", f"workshop {shop.name} {cause} for cpsat; leave the solver on auto", shop.span)
        if reasons := misfit.plain_reasons(shop, self.floor, self.problem):
            return self._without_layout("infeasible", "counting", *reasons)
        if not shop.cells:
            return self._of(self._find(self.problem, self.budget))
        from timeway.engine.workshop.cells import form_cells

        formed = form_cells(shop, self.budget.quiet(0.2))
        if not formed.cells:
            return self._without_layout("infeasible", "counting", formed.obstacle)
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
        best, *others = (self._layout(search, found.spots) for found in search.pool.distinct(search.wanted))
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
