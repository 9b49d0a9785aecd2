"""A workshop with given sites to its result."""

import math
from concurrent.futures import Executor, ThreadPoolExecutor

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.workshop.block import Workshop
from timeway.engine.control import Budget, Progress
from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.engine.workshop.sites.problem import Place, Tables
from timeway.engine.workshop.sites.search import COMPILED, PROVABLE_MACHINES, SiteSearch, lower_bound

_REPORT_SECONDS = 0.2
_NOT_COMPILED = "the search is slow because it is not compiled; install Timeway again with a C compiler at hand"


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    if len(shop.machines) > len(shop.sites):
        note = f"{len(shop.machines):,} machines need as many sites, and there are only {len(shop.sites):,}"
        return WorkshopResult(name=shop.name, status="infeasible", solver="counting", notes=(note,))
    tables = Tables(shop)
    if budget.options.solver == "branch-and-bound" and len(tables.machines) > PROVABLE_MACHINES:
        raise error("limit", f"branch-and-bound takes {PROVABLE_MACHINES} movable machines at most", shop.span)
    with ThreadPoolExecutor(budget.options.threads) as pool:
        return _Solving(tables, budget, pool).result()


class _Solving:
    def __init__(self, tables: Tables, budget: Budget, pool: Executor) -> None:
        self.shop, self.tables, self.problem, self.budget, self.pool = tables.shop, tables, tables.problem, budget, pool
        self.notes = [] if COMPILED else [_NOT_COMPILED]
        self._reported = -_REPORT_SECONDS

    def result(self) -> WorkshopResult:
        place, bound, solver = self._best()
        layouts = [self._layout(place) for place in self._with_alternatives(place)]
        best, *alternatives = sorted(layouts, key=lambda layout: layout.objective)
        bound = min(bound, best.objective)
        self._tell(best.objective, bound)
        present = self._present()
        return WorkshopResult(
            name=self.shop.name,
            status="optimal" if bound == best.objective else "feasible",
            objective=best.objective,
            bound=bound,
            solver=solver,
            notes=tuple(self.notes),
            placement=best.placement,
            costs=best.costs,
            present=present,
            saving=None if present is None else _tidy(present - best.objective),
            alternatives=tuple(alternatives),
        )

    def _best(self) -> tuple[Place, float, str]:
        """The best layout, a bound that is infinite if it is proved, and the solver that had the last word."""
        solver, starts = self.budget.options.solver, self._starts()
        if not self.tables.machines:
            return starts[0], math.inf, "counting"
        budget = self.budget.share(0.6 if self.shop.alternatives else 1)
        search = SiteSearch(self.problem, starts, budget, self.pool, self._report)
        search.bound = lower_bound(self.problem, budget.share(0.2))
        search.run(solver)
        if solver == "auto":
            solver = "branch-and-bound" if search.proved and len(self.tables.machines) <= PROVABLE_MACHINES else "tabu"
        if not search.proved and not budget.over:
            self.notes.append("the search ended early, having long found nothing better")
        return search.best.place, self._bound(search), solver

    def _starts(self) -> list[Place]:
        """Today's layout comes first, so that nothing moves without a gain."""
        today = {machine.name: machine.site for machine in self.shop.machines if machine.site}
        stored = getattr(self.budget.options.start, "placement", None)
        return [self.tables.place_of(placement) for placement in (today, *filter(None, [stored]))]

    def _with_alternatives(self, best: Place) -> list[Place]:
        places, wanted = [best], self.shop.alternatives
        while self.tables.machines and len(places) <= wanted and not self.budget.over:
            problem, budget = (
                evolve(self.problem, avoided=tuple(places)),
                self.budget.share(1 / (wanted + 1 - len(places))),
            )
            search = SiteSearch(problem, places, budget, self.pool, lambda _: None)
            search.run("tabu")
            if search.best.cost == math.inf:
                break
            places.append(search.best.place)
        if len(places) <= wanted:
            self.notes.append(f"only {len(places) - 1} of the {wanted} alternatives asked for could be found")
        return places

    def _layout(self, place: Place) -> Layout:
        sites = self.tables.sites_of(place)
        costs = self.tables.costs(sites)
        return Layout(
            objective=_tidy(sum(costs.values())),
            placement={machine.name: self.shop.sites[site].name for machine, site in zip(self.shop.machines, sites)},
            costs={name: _tidy(cost) for name, cost in costs.items()},
        )

    def _present(self) -> float | None:
        today, machines = self.tables.today, self.shop.machines
        if len(today) == len(machines):
            return _tidy(self.tables.costs(list(today.values()))["handling"])
        if len(today) > len(self.tables.fixed):
            homeless = next(machine.name for machine in machines if machine.site is None)
            self.notes.append(f"today's layout is not scored, since {homeless} has no site in it")
        return None

    def _bound(self, search: SiteSearch) -> float:
        """Rounded up to a cost that a layout could have."""
        if search.proved:
            return math.inf
        step = self.problem.step
        return _tidy(math.ceil(search.bound / step - 0.25) * step if step else math.floor(search.bound * 1e6) / 1e6)

    def _report(self, search: SiteSearch) -> None:
        if self.budget.elapsed >= self._reported + _REPORT_SECONDS:
            self._tell(_tidy(search.best.cost), min(self._bound(search), _tidy(search.best.cost)))

    def _tell(self, objective: float, bound: float) -> None:
        self._reported = self.budget.elapsed
        if self.budget.options.progress:
            self.budget.options.progress(Progress(self.shop.name, self._reported, objective, bound))


def _tidy(cost: float) -> float:
    rounded = round(float(cost), 6)
    return int(rounded) if rounded.is_integer() else rounded
