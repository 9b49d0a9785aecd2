"""A store's best slotting as a result, beside today's."""

from collections.abc import Sequence

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.engine.control import Budget
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.store.kernel.slotting import Slotting
from timeway.engine.workshop.store.model import Misfit, Model, first_fit, model_of, toward_today
from timeway.engine.workshop.store.search import SlottingSearch
from timeway.engine.workshop.turns import take_turns
from timeway.engine.workshop.verify.store import verify


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    assert shop.store
    model = model_of(shop.store, shop.moving_cost)
    try:
        start = toward_today(model, first_fit(model))
    except Misfit as misfit:
        return WorkshopResult(name=shop.name, status="infeasible", solver="counting", notes=(str(misfit),))
    known = min(model.homes) >= 0
    strays = sum(not model.allows(item, home) for item, home in enumerate(model.homes)) if known else 0
    # Scoring and verifying the answer take longer than building the model did.
    budget = evolve(budget, seconds=budget.seconds - 2 * budget.elapsed)
    search = SlottingSearch(model, model.homes if known and not strays else start, budget)
    if stored := _stored(shop, model, budget):
        search.consider(stored)
    take_turns(shop.name, search.slices, search.objective, budget)
    result = WorkshopResult(
        name=shop.name, status="unknown", solver="branch-and-bound" if search.proved else "annealing"
    )
    if search.best.breaches:
        if search.proved:
            return evolve(result, status="infeasible", notes=("no slotting meets every `apart` and the other rules",))
        return evolve(result, notes=(f"the best slotting found has {_pairs(search.best.breaches)} too close",))
    result = _with_slotting(result, model, search.best.places, search.proved)
    return _with_today(result, model, strays) if known else result


def _stored(shop: Workshop, model: Model, budget: Budget) -> list[int]:
    """The slotting to start from, if there is one and it still meets the rules."""
    start = budget.options.start
    if not isinstance(start, WorkshopResult) or not start.placement:
        return []
    if any(verify(shop, WorkshopResult(name=shop.name, status="feasible", placement=start.placement))):
        return []
    number = {spot.name: place for place, spot in enumerate(model.bins)}
    return [number[start.placement[item.name]] for item in model.store.items]


def _with_slotting(result: WorkshopResult, model: Model, places: Sequence[int], proved: bool) -> WorkshopResult:
    costs, _ = _costs(model, places)
    objective = round(sum(costs.values()), 6)
    return evolve(
        result,
        status="optimal" if proved else "feasible",
        objective=objective,
        bound=objective if proved else None,
        placement={item.name: model.bins[place].name for item, place in zip(model.store.items, places)},
        costs={name: round(cost, 6) for name, cost in costs.items() if cost},
        walk=_walk(model, places),
    )


def _with_today(result: WorkshopResult, model: Model, strays: int) -> WorkshopResult:
    costs, breaches = _costs(model, model.homes)
    present = round(sum(costs.values()), 6)
    broken = [f"{strays:,} item{'s' * (strays > 1)} too high or too deep"] * bool(strays)
    broken += [f"{_pairs(breaches)} too close"] * bool(breaches)
    return evolve(
        result,
        present=present,
        saving=round(present - (result.objective or 0), 6),
        present_walk=_walk(model, model.homes),
        notes=(f"today's slotting breaks the rules: it has {' and '.join(broken)}",) if broken else (),
    )


def _pairs(count: int) -> str:
    return f"{count:,} pair{'s' * (count > 1)} of items"


def _costs(model: Model, places: Sequence[int]) -> tuple[dict[str, float], int]:
    slotting = Slotting(model)
    slotting.load(places)
    return slotting.costs()


def _walk(model: Model, places: Sequence[int]) -> float | None:
    """The mean shortest tour of an order: into each aisle as far as its deepest item, and back."""
    if not model.store.aisles:
        return None
    total = 0.0
    for items, times in model.orders.items():
        deepest = {model.store.depot: 0.0}
        for item in items:
            lane = model.lanes[places[item]]
            deepest[lane] = max(deepest.get(lane, 0), model.bins[places[item]].depth)
        total += 2 * times * (max(deepest) - min(deepest) + sum(deepest.values()))
    return round(total / sum(model.orders.values()), 6)
