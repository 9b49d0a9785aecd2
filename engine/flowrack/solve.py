"""A flow rack to its verified result."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator

from attrs import evolve

from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.control import Budget, Options, Progress
from timeway.engine.flowrack.improve import improve
from timeway.engine.flowrack.machine import Machine
from timeway.engine.flowrack.result import Expiring, FlowRackResult, Retrieval
from timeway.engine.flowrack.search import Batch, Depths, RetrievalSearch
from timeway.engine.flowrack.verify import verify
from timeway.engine.result import EngineError

SOLVERS = ("auto", "prices", "cpsat", "shallowest")

Loads = dict[str | None, Counter[str]]


def solve(rack: FlowRack, options: Options) -> FlowRackResult:
    solver = "prices" if options.solver == "auto" else options.solver
    if solver not in SOLVERS:
        hint = did_you_mean(solver, SOLVERS) or f"; choose from {', '.join(SOLVERS)}"
        raise error("unknown-solver", f"a flow rack has no solver {solver}{hint}")
    budget = Budget(options)
    loads = _loads(rack) if rack.customers_in_turn else {}
    in_turn = len(loads) > 1
    # Customers in turn take at least the cycles of their merged batch, which then gives only the bound.
    share = budget.quiet(0.3) if in_turn else budget.share(0.7) if rack.oldest_first else budget
    search = _searched(rack, _merged(rack, rack.oldest_first), share, solver, _start(rack, options))
    steps = tuple(_steps_in_turn(rack, loads, budget, solver) if in_turn else _steps(rack, search))
    notes = list(_notes(search, solver, len(steps), in_turn))
    cost = None
    if rack.oldest_first and not in_turn:
        free = _searched(rack, _merged(rack, False), budget.quiet(), solver, search.depths, dates=False)
        cost = search.cycles - free.cycles if search.proved and free.proved else None
        if cost is None:
            least, most = max(0, search.bound - free.cycles), search.cycles - free.bound
            notes.append(f"`oldest first` costs between {least:,} and {most:,} cycles")
    result = evolve(_result(rack, search, steps, notes), solver=solver, oldest_first_cost=cost)
    if violations := verify(rack, result):
        raise EngineError(f"the verifier rejects the plan of {solver} for {rack.name}: {violations[0]}")
    if options.progress:
        options.progress(Progress(rack.name, budget.elapsed, len(steps), search.bound))
    return evolve(result, seconds=round(budget.elapsed, 6))


def _merged(rack: FlowRack, oldest_first: bool) -> Batch:
    return Batch([lane.items for lane in rack.lanes], rack.demand, rack.today, oldest_first)


def _start(rack: FlowRack, options: Options) -> Depths:
    start = options.start
    return start.depths if isinstance(start, FlowRackResult) and len(start.depths) == len(rack.lanes) else ()


def _searched(
    rack: FlowRack, batch: Batch, budget: Budget, solver: str, start: Depths = (), dates: bool = True
) -> RetrievalSearch:
    """Without `dates`, any plan with the fewest cycles will do."""
    if not dates:
        batch.picks = {lot: sorted(pick._replace(life=0) for pick in picks) for lot, picks in batch.picks.items()}
    search = RetrievalSearch(rack.name, batch, budget)
    if start:
        search.offer(start)
    if solver != "shallowest":
        improve(search, by_prices=solver == "prices")
    return search


def _result(rack: FlowRack, search: RetrievalSearch, steps: tuple[Retrieval, ...], notes: list[str]) -> FlowRackResult:
    delivered, cycles, taken = search.batch.served.total(), len(steps), Counter(step.lane for step in steps)
    machine = rack.simulation and Machine(rack.simulation, len(rack.lanes))
    return FlowRackResult(
        name=rack.name,
        status="optimal" if cycles == search.bound else "feasible",
        objective=cycles,
        bound=search.bound,
        notes=tuple(notes),
        depths=tuple(taken[lane] for lane in range(len(rack.lanes))),
        delivered=delivered,
        restocked=cycles - delivered,
        delivery_rate=round(delivered / cycles, 6) if cycles else None,
        shortages=dict(Counter(rack.demand) - search.batch.served),
        steps=steps,
        duration=round(sum(machine.cycle(lane) * count for lane, count in taken.items()), 6) if machine else None,
        expiring=tuple(_expiring(rack, steps)),
    )


def _notes(search: RetrievalSearch, solver: str, cycles: int, in_turn: bool) -> Iterator[str]:
    cause = "was cancelled" if search.budget.cancelled else "reached its limit"
    if solver == "shallowest":
        yield "each product is taken from its shallowest slots, with no search"
    elif in_turn:
        if cycles > search.bound:
            yield "each load is planned on what the one before leaves; the bound is that of all loads as one batch"
    elif not search.proved:
        yield f"the search {cause} before a proof"
    elif not search.settled:
        yield f"the cycles are the fewest, but the search {cause} before it proved that no equal plan has older items"
    if in_turn:
        yield "a restocked item must go back into its own lane, since a later load may count on it"


def _expiring(rack: FlowRack, steps: tuple[Retrieval, ...]) -> list[Expiring]:
    """The most urgent first."""
    gone = {(step.lane, step.slot) for step in steps if step.action == "deliver"}
    left = (
        Expiring(index, slot, item.product, (item.expires - rack.today).days)
        for index, lane in enumerate(rack.lanes)
        for slot, item in enumerate(lane.items)
        if item.expires and rack.today and (index, slot) not in gone
    )
    return sorted((item for item in left if 0 <= item.days_left <= rack.warn_ahead), key=lambda item: item.days_left)


def _allotted(rack: FlowRack) -> Iterator[tuple[str | None, str, int]]:
    """Each product goes to the orders as they are listed, so a shortage falls on the last."""
    stock = Counter(item.product for lane in rack.lanes for item in lane.items if not item.is_expired(rack.today))
    for order in rack.orders:
        for want in order.wants:
            count = min(want.count, stock[want.product])
            stock[want.product] -= count
            yield order.customer, want.product, count


def _loads(rack: FlowRack) -> Loads:
    """What each customer gets, in the order of their first mention."""
    loads: Loads = {order.customer: Counter() for order in rack.orders}
    for customer, product, count in _allotted(rack):
        loads[customer][product] += count
    return {customer: +load for customer, load in loads.items() if load.total()}


def _steps(rack: FlowRack, search: RetrievalSearch) -> Iterator[Retrieval]:
    waiting: defaultdict[str, deque[str | None]] = defaultdict(deque)
    for customer, product, count in _allotted(rack):
        waiting[product] += [customer] * count
    for lane, slot, delivers in search.cycles_in_order():
        product = rack.lanes[lane].items[slot].product
        if delivers:
            yield Retrieval(lane, slot, product, "deliver", waiting[product].popleft())
        else:
            yield Retrieval(lane, slot, product, "restock")


def _steps_in_turn(rack: FlowRack, loads: Loads, budget: Budget, solver: str) -> Iterator[Retrieval]:
    """A restocked item goes to the back of its own lane, which has room, so no load makes a later one short."""
    queues = [deque(enumerate(lane.items)) for lane in rack.lanes]
    for done, (customer, load) in enumerate(loads.items()):
        batch = Batch([[item for _, item in queue] for queue in queues], load, rack.today, rack.oldest_first)
        for lane, _, delivers in _searched(
            rack, batch, budget.quiet(1 / (len(loads) - done)), solver
        ).cycles_in_order():
            slot, item = queues[lane].popleft()
            if delivers:
                yield Retrieval(lane, slot, item.product, "deliver", customer)
            else:
                queues[lane].append((slot, item))
                yield Retrieval(lane, slot, item.product, "restock")
