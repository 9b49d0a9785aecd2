"""Every feasible move order of a small line, each with its range of cycle times.

One order is a cyclic sequence of move starts, with each move's hoist and the lap in which it takes its carrier.
Rotations, and exchanges of like carriers, are the same order. Of moves that start together, the left hoist's is first.

Where nothing limits a stay (no maximum, no slots, no limit on carriers), a carrier could wait there for any number of
laps. Such an order is listed only if, at some cycle time, the carrier waits less than a cycle beyond its minimum.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from attrs import frozen

from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options, OutOfBudget
from timeway.engine.line.model import network
from timeway.engine.line.model.compiler import Compiled, Lift
from timeway.engine.line.model.constraints import ALWAYS, VALUES, Disjunction, Rule, Solution, most_needed
from timeway.engine.line.model.cycle import Plan, plan_of
from timeway.engine.line.problem.problem import CycleProblem, Impossible
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.solvers import exhaustive
from timeway.engine.line.verify import verify
from timeway.engine.result import EngineError

MOST_ORDERS = 5_000
_A_NOT_RIGHT_OF_B = sum(1 << (VALUES * a + b) for b in range(VALUES) for a in range(b + 1))


@frozen
class OrderedMove:
    """`carrier` numbers the cycle's carriers as they enter; this move takes the one that entered `lap` cycles ago."""

    carrier: str
    recipe: str
    step: int
    source: str
    target: str
    hoist: str
    lap: int = 0


@frozen
class MoveOrder:
    """`moves` are in the order they start, from the first carrier's entry.

    Every cycle time on the grid from `least` to `most` seconds works; `most` is None if there is no greatest. Should an
    order's cycle times have a gap, it is listed once for each side. `carriers_on_line` is the most carriers that have
    started their first move and not yet their last.
    """

    moves: tuple[OrderedMove, ...]
    least: float
    most: float | None
    carriers_on_line: int


@frozen
class _Range:
    """Cycle times in ticks, from that of `solution` up to `most`."""

    solution: Solution
    most: float


# A move's turn: its place in the endless sequence of starts, counted from the first carrier's entry.
_Turns = list[int]
_Pattern = tuple[tuple[str, int, int, int], ...]


def move_orders(line: Line, options: Options) -> list[MoveOrder]:
    """Sorted by least cycle time. Raises InputError rather than return a list that may lack an order."""
    budget = Budget(options)
    try:
        plan = plan_of(CycleProblem(line))
    except Impossible as cause:
        _refuse_restricted(cause.restrictions)
        return []
    exhaustive.check_size(plan.compiled.model)
    _refuse_restricted(plan.problem.restrictions)
    try:
        found = [span for spans in _ranges(plan, budget).values() for span in _joined(spans)]
        found.sort(key=lambda span: (span.solution.cycle, span.most, _turns(plan.compiled, span.solution)))
        return [_verified_order(plan, span, budget) for span in found]
    except OutOfBudget:
        reason = "the listing was cancelled" if budget.cancelled else "the time or work limit was reached"
        raise error("limit", f"{reason} before all move orders of {line.name} were found", line.span) from None


def _refuse_restricted(restrictions: Sequence[str]) -> None:
    if restrictions:
        raise error("unsupported", f"not every move order of this line can be listed, because {restrictions[0]}")


def _ranges(plan: Plan, budget: Budget) -> dict[_Pattern, list[_Range]]:
    compiled, model = plan.compiled, plan.compiled.model
    compiled.constrain(budget)
    _allow_long_stays(compiled)
    if model.domains:
        _order_all_starts(compiled)
    required = math.inf if plan.problem.longest is None else plan.problem.longest
    cap = int(min(required, max(model.least_cycle, most_needed(model))))
    events = len(model.starts)
    found: dict[_Pattern, list[_Range]] = {}
    for assignment in exhaustive.assignments(model, model.least_cycle, lambda: cap, budget):
        rules = [edge for edge in assignment.edges if edge.rule != Rule.CANONICAL]
        least, most = network.least_cycle(events, rules, model.least_cycle), network.greatest_cycle(events, rules)
        assert least is not None, "fewer edges allow no less"
        solution = Solution(least.cycle, least.times, assignment.solution.choices)
        span = _Range(solution, min(required, most.cycle if most else math.inf))
        found.setdefault(_pattern(compiled, solution), []).append(span)
        if len(found) > MOST_ORDERS:
            raise exhaustive.too_big(f"it has more than {MOST_ORDERS:,} move orders")
    return found


def _allow_long_stays(compiled: Compiled) -> None:
    """A stay a lap longer than needed never makes a better cycle, so the model omits it; but it is another order."""
    limited = {
        (drop.end, lift.start)
        for route, lifts in zip(compiled.routes, compiled.by_carrier)
        for stay, (drop, lift) in zip(route.stays[1:], pairwise(lifts))
        if stay.most is not None or stay.pool.slots or compiled.timing.line.carriers
    }
    model = compiled.model
    model.edges = [edge for edge in model.edges if edge.rule != Rule.CANONICAL or (edge.u, edge.v) not in limited]


def _order_all_starts(compiled: Compiled) -> None:
    """Disjunctions that forbid nothing, but whose wrap counts tell which of two hoists' moves starts first."""
    for a, b in combinations(compiled.lifts, 2):
        for gap, pairs in ((0, _A_NOT_RIGHT_OF_B), (1, _A_NOT_RIGHT_OF_B ^ (1 << VALUES**2) - 1)):
            events = (a.start, a.start, b.start, b.start)
            compiled.model.disjunctions.append(
                Disjunction(*events, gap, 1 - gap, Rule.ORDER, a.choice, b.choice, pairs)
            )


def _hoist(lift: Lift, solution: Solution) -> int:
    return 0 if lift.choice == ALWAYS else solution.choices[lift.choice]


def _turns(compiled: Compiled, solution: Solution) -> _Turns:
    instants = [VALUES * solution.times[lift.start] + _hoist(lift, solution) for lift in compiled.lifts]
    places = [divmod(instant - instants[0], VALUES * solution.cycle) for instant in instants]
    phases = sorted(phase for _, phase in places)
    return [lap * len(phases) + phases.index(phase) for lap, phase in places]


def _sequence(compiled: Compiled, solution: Solution) -> list[tuple[Lift, int, int]]:
    """One cycle's moves in order, each with its turn and that of its carrier's first move."""
    turns = _turns(compiled, solution)
    entries = {lift.carrier: turn for lift, turn in zip(compiled.lifts, turns) if lift.step == 0}
    moves = [(lift, turn, entries[lift.carrier]) for lift, turn in zip(compiled.lifts, turns)]
    return sorted(moves, key=lambda move: move[1] % len(moves))


def _pattern(compiled: Compiled, solution: Solution) -> _Pattern:
    """The same for all rotations of an order, however like carriers are numbered."""
    moves = tuple(
        (compiled.routes[lift.carrier].recipe.name, lift.step, _hoist(lift, solution), turn - entry)
        for lift, turn, entry in _sequence(compiled, solution)
    )
    return min(moves[first:] + moves[:first] for first in range(len(moves)))


def _joined(spans: list[_Range]) -> Iterator[_Range]:
    current, *rest = sorted(spans, key=lambda span: span.solution.cycle)
    for span in rest:
        if span.solution.cycle > current.most + 1:
            yield current
            current = span
        elif span.most > current.most:
            current = _Range(current.solution, span.most)
    yield current


def _verified_order(plan: Plan, span: _Range, budget: Budget) -> MoveOrder:
    budget.check()
    compiled, timing, solution = plan.compiled, plan.timing, span.solution
    if violations := verify(timing.line, result_of(compiled, solution)):
        raise EngineError(f"the verifier rejects a move order of {timing.line.name}: {violations[0]}")
    sequence = _sequence(compiled, solution)
    count, entering = len(sequence), [lift.carrier for lift, _, _ in sequence if lift.step == 0]
    moves, trips = [], []
    for lift, turn, entry in sequence:
        route = compiled.routes[lift.carrier]
        source, target = (stay.pool.name for stay in route.stays[lift.step : lift.step + 2])
        carrier, hoist = str(entering.index(lift.carrier) + 1), timing.line.hoists[_hoist(lift, solution)].name
        lap = turn // count - entry // count
        moves.append(OrderedMove(carrier, route.recipe.name, lift.step, source, target, hoist, lap))
        if lift.step == len(route.legs) - 1:
            trips.append((entry, turn))
    on_line = max(sum((now - first) // count - (now - last - 1) // count for first, last in trips) for now, _ in trips)
    most = None if span.most == math.inf else timing.seconds(int(span.most))
    return MoveOrder(tuple(moves), timing.seconds(solution.cycle), most, on_line)
