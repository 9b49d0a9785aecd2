"""The critical chain of a finished schedule, with its carriers named as in the result."""

from collections import defaultdict
from collections.abc import Iterable

from attrs import evolve, field, frozen

from timeway.engine.control import Budget, Options, OutOfBudget
from timeway.engine.line.model.cycle import Impossible, outline
from timeway.engine.line.result import Move
from timeway.engine.line.schedule.chain import Bottleneck, Chain, Link, bottleneck_of, critical_chain
from timeway.engine.line.schedule.moves import moves_of
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.stored import sizes_from, solution_from
from timeway.engine.line.solvers.cycle import FoundCycle

_SECONDS = 10
_PARTS = {"minimum": "stay", "maximum": "stay", "loading": "stay", "unloading": "stay"}


@frozen
class Critical:
    chain: Chain | None = None
    bottleneck: Bottleneck | None = None
    # Each link as a part, a carrier and a step, for every cycle of the pattern.
    marks: frozenset[tuple[str, str, int]] = field(factory=frozenset)

    def has(self, part: str, carrier: str, step: int) -> bool:
        """`part` is `stay`, `move`, or what leads up to the move: `empty` or `clearance`."""
        return (part, carrier, step) in self.marks


def critical_of(schedule: Schedule) -> Critical:
    """With no chain if this order of moves would allow a shorter cycle."""
    if (found_cycle := _finding(schedule)) is None or found_cycle.plan is None or found_cycle.solution is None:
        return Critical()
    chain = critical_chain(found_cycle)
    if chain is None or chain.cycle_time != schedule.cycle_time:
        return Critical(None, bottleneck_of(found_cycle, None))
    alike = _alike(schedule, moves_of(found_cycle.plan, found_cycle.solution)[1])
    marks = {(_PARTS.get(k.kind, k.kind), carrier, k.step) for k in chain.links for carrier in alike[k.carrier]}
    links = tuple(_renamed(link, alike[link.carrier][0]) for link in chain.links)
    return Critical(evolve(chain, links=links), bottleneck_of(found_cycle, chain), frozenset(marks))


def _finding(schedule: Schedule) -> FoundCycle | None:
    line, result, budget = schedule.line, schedule.result, Budget(Options(time_limit=_SECONDS))
    try:
        plan = outline(line)
        if line.groups:
            plan = outline(line, sizes_from(plan, result))
        plan.constrain(budget)
    except (Impossible, OutOfBudget):
        return None
    solution = solution_from(plan, result, budget)
    if solution is None or plan.timing.seconds(solution.cycle) != schedule.cycle_time:
        return None
    return FoundCycle(result.status, result.solver, (), plan=plan, solution=solution)


def _alike(schedule: Schedule, modelled: Iterable[Move]) -> dict[str, list[str]]:
    """For each of the model's carriers, those of the result. The model may count from another carrier of the cycle."""
    ours, theirs, cycle = _starts(schedule.result.moves), _starts(modelled), schedule.cycle_time
    entering = [row.move for row in schedule.timetable if row.move.step == 0]
    count = len(schedule.entry_order)

    def mismatch(turn: int) -> float:
        shift = ours[entering[turn].carrier][0][1] - theirs["1"][0][1]
        pairs = (zip(theirs[str(n + 1)], ours[entering[(n + turn) % count].carrier]) for n in range(count))
        return sum(
            cycle * (one != other) + abs((end - start - shift + cycle / 2) % cycle - cycle / 2)
            for pair in pairs
            for (one, start), (other, end) in pair
        )

    turn = min(range(count), key=mismatch)
    return {str(n + 1): [move.carrier for move in entering[(n + turn) % count :: count]] for n in range(count)}


def _starts(moves: Iterable[Move]) -> dict[str, list[tuple[str, float]]]:
    found = defaultdict(list)
    for move in sorted(moves, key=lambda move: move.step):
        found[move.carrier].append((move.recipe, move.start))
    return found


def _renamed(link: Link, carrier: str) -> Link:
    text = link.text.replace(f"{link.recipe} #{link.carrier}", f"{link.recipe} #{carrier}")
    return evolve(link, carrier=carrier, text=text)
