"""A flow rack to its verified result."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator

from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.control import Budget, Options
from timeway.engine.flowrack.improve import improve
from timeway.engine.flowrack.result import FlowRackResult, Retrieval
from timeway.engine.flowrack.search import Batch, RetrievalSearch
from timeway.engine.flowrack.verify import verify
from timeway.engine.result import EngineError

SOLVERS = ("auto", "prices", "cpsat", "shallowest")


def solve(rack: FlowRack, options: Options) -> FlowRackResult:
    solver = "prices" if options.solver == "auto" else options.solver
    if solver not in SOLVERS:
        hint = did_you_mean(solver, SOLVERS) or f"; choose from {', '.join(SOLVERS)}"
        raise error("unknown-solver", f"a flow rack has no solver {solver}{hint}")
    budget = Budget(options)
    search = RetrievalSearch(rack.name, Batch([lane.items for lane in rack.lanes], rack.demand, rack.today), budget)
    if isinstance(start := options.start, FlowRackResult) and len(start.depths) == len(rack.lanes):
        search.offer(start.depths)
    if solver != "shallowest":
        improve(search, by_prices=solver == "prices")
    result = _result(rack, search, solver)
    if violations := verify(rack, result):
        raise EngineError(f"the verifier rejects the plan of {solver} for {rack.name}: {violations[0]}")
    search.report(final=True)
    return result


def _result(rack: FlowRack, search: RetrievalSearch, solver: str) -> FlowRackResult:
    delivered = search.batch.due.total()
    return FlowRackResult(
        name=rack.name,
        status="optimal" if search.proved else "feasible",
        objective=search.cycles,
        bound=search.bound,
        solver=solver,
        notes=tuple(_notes(search, solver)),
        depths=search.depths,
        delivered=delivered,
        restocked=search.cycles - delivered,
        delivery_rate=round(delivered / search.cycles, 6) if search.cycles else None,
        shortages=dict(Counter(rack.demand) - search.batch.due),
        steps=tuple(_steps(rack, search)),
        seconds=round(search.budget.elapsed, 6),
    )


def _notes(search: RetrievalSearch, solver: str) -> Iterator[str]:
    cause = "was cancelled" if search.budget.cancelled else "reached its limit"
    if solver == "shallowest":
        yield "each product is taken from its shallowest slots, with no search"
    elif not search.proved:
        yield f"the search {cause} before a proof"
    elif not search.settled:
        yield f"the cycles are the fewest, but the search {cause} before it proved that no equal plan has older items"


def _steps(rack: FlowRack, search: RetrievalSearch) -> Iterator[Retrieval]:
    """Lane by lane. Each product goes to the orders as they are listed, so a shortage falls on the last."""
    waiting: defaultdict[str, deque[str | None]] = defaultdict(deque)
    for order in rack.orders:
        for want in order.wants:
            queue = waiting[want.product]
            queue += [order.customer] * min(want.count, search.batch.due[want.product] - len(queue))
    delivered = {(pick.lane, pick.depth - 1) for pick in search.batch.deliveries(search.depths)}
    for lane, depth in enumerate(search.depths):
        for slot, item in enumerate(rack.lanes[lane].items[:depth]):
            if (lane, slot) in delivered:
                yield Retrieval(lane, slot, item.product, "deliver", waiting[item.product].popleft())
            else:
                yield Retrieval(lane, slot, item.product, "restock")
