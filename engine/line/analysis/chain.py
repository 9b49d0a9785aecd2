"""The loop of constraints that sets the cycle time of a schedule's move order, and the bottleneck in it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from attrs import frozen

from timeway.engine.line.analysis.links import Link, links_of
from timeway.engine.line.finding import Finding
from timeway.engine.line.model import Edge, Model, Solution, Why, applies, edge_applies, edges_at
from timeway.engine.line.network import Loop, earliest, least_cycle

# A loop that sets the cycle time has less slack, in ticks, than the cycles it spans.
_SLACK = 200
# Beyond this, the search for a loop among all edges could outlast a time limit.
_EDGES = 20_000


@frozen
class Chain:
    """The links add up to `seconds`, which must fit in `cycles` cycles: this order needs at least `cycle_time`."""

    links: tuple[Link, ...]
    seconds: float
    cycles: int
    cycle_time: float


@frozen
class Bottleneck:
    """`name` is that of the hoist, or of the tank, station or group."""

    kind: Literal["hoist", "tank", "carriers", "cycle_time"]
    name: str | None
    reason: str


def critical_chain(finding: Finding) -> Chain | None:
    """None if there is no schedule, or the time limit left no model to read it against."""
    plan, solution = finding.plan, finding.solution
    if plan is None or solution is None or not (loop := _loop(plan.compiled.model, solution)):
        return None
    seconds = plan.rail.seconds
    return Chain(links_of(plan, solution, loop), seconds(-loop.w), loop.h, seconds(-(loop.w // loop.h)))


def bottleneck_of(finding: Finding, chain: Chain | None) -> Bottleneck | None:
    """The required cycle time or the carriers if they bind, and otherwise whatever takes most of the chain."""
    assert finding.plan is not None and finding.solution is not None
    rail = finding.plan.rail
    every = rail.line.cycle and rail.line.cycle.every
    if every and finding.solution.cycle == rail.up(every.minimum):
        return Bottleneck("cycle_time", None, "the required cycle time: `every` allows no shorter one")
    if chain is None:
        return None
    if any(link.kind == "carrier" for link in chain.links):
        return Bottleneck("carriers", None, "the carriers: a loading waits for one to come back")
    taken: dict[tuple[Literal["hoist", "tank"], str], float] = defaultdict(float)
    for link in chain.links:
        if link.hoist is not None:
            taken["hoist", link.hoist] += link.seconds
        elif link.place is not None:
            taken["tank", link.place] += link.seconds
    (kind, name), seconds = max(taken.items(), key=lambda item: item[1])
    share = f"{round(seconds, 6):.10g} s of the chain" + f"'s {chain.seconds:.10g} s" * (seconds <= chain.seconds)
    reason = f"hoist {name}: its work takes {share}" if kind == "hoist" else f"{name}: stays there take {share}"
    return Bottleneck(kind, name, reason)


def _loop(model: Model, solution: Solution) -> Loop | None:
    times, cycle, events = solution.times, solution.cycle, len(model.starts)
    edges: list[Edge] = []
    for more in _edges(model, solution):
        edges += more
        tight = _tightest([e for e in edges if e.w + e.h * cycle - times[e.v] + times[e.u] < _SLACK])
        if isinstance(loop := earliest(events, tight, cycle - 1, times), Loop):
            return loop
    # The order would allow a shorter cycle than this schedule has.
    limit = least_cycle(events, _tightest(edges)) if len(edges) <= _EDGES else None
    return limit.loop if limit else None


def _edges(model: Model, solution: Solution) -> Iterator[list[Edge]]:
    """The rules that this order obeys, the plainest first, so that a wait for one of many slots is the last resort."""
    counted = {number for count in model.counts for number in (*count.plus, *count.minus)}
    wraps = [solution.wrap(disjunction) for disjunction in model.disjunctions]
    plain = [edge for edge in model.edges if edge.why != Why.CANONICAL and edge_applies(edge, solution.choices)]
    for number, disjunction in enumerate(model.disjunctions):
        if number not in counted and applies(disjunction, solution.choices):
            plain += edges_at(disjunction, wraps[number])
    yield plain
    full = [c for c in model.counts if sum(wraps[n] for n in c.plus) - sum(wraps[n] for n in c.minus) == c.limit]
    # No count grows while whatever left before an arrival still does, and whatever came after it still does.
    for counts in (full, model.counts) if model.counts else ():
        yield [edges_at(model.disjunctions[n], wraps[n])[0] for count in counts for n in count.minus]
    if model.counts:
        yield [edges_at(model.disjunctions[n], wraps[n])[1] for count in model.counts for n in count.plus]


def _tightest(edges: list[Edge]) -> list[Edge]:
    found: dict[tuple[int, int, int], Edge] = {}
    for edge in edges:
        key = (edge.u, edge.v, edge.h)
        if key not in found or edge.w < found[key].w:
            found[key] = edge
    return list(found.values())
