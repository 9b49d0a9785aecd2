"""A schedule's order of moves, as the few edges that keep it."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property

from timeway.engine.line.model.compiler import Compiled, Lift, Use
from timeway.engine.line.model.constraints import ALWAYS, Edge, Rule, Solution, applies, edge_applies, edges_at
from timeway.engine.line.model.network import Loop, earliest, least_cycle
from timeway.engine.line.problem.routes import Leg, Resource
from timeway.engine.line.schedule.rotation import handovers

# A loop that sets the cycle time has less slack, in ticks, than the cycles it spans.
_SLACK = 200
# Beyond this, the search for a loop among all edges could outlast a time limit.
_EDGES = 20_000


class Order:
    """`compiled` has its routes constrained, but not the sharing of hoists and resources: `solution` settles that."""

    def __init__(self, compiled: Compiled, solution: Solution) -> None:
        self.compiled, self.solution = compiled, solution
        self._events = len(compiled.model.starts)
        self.handed: dict[
            Edge, tuple[Resource, Use, Use]
        ] = {}  # what each edge from a departure to an arrival is about

    def hoist(self, lift: Lift) -> int:
        return 0 if lift.choice == ALWAYS else self.solution.choices[lift.choice]

    @cached_property
    def edges(self) -> list[Edge]:
        return [*self._plain, *self._crowded]

    @property
    def is_kept(self) -> bool:
        """Whether the solution's own times keep every edge."""
        times, cycle = self.solution.times, self.solution.cycle
        return all(times[v] - times[u] <= w + h * cycle for u, v, w, h, *_ in self.edges)

    def critical_loop(self) -> Loop | None:
        """The loop that sets this order's least cycle time. A wait for one of many slots is the last resort."""
        times, cycle = self.solution.times, self.solution.cycle
        for edges in (self._plain, self.edges):
            tight = _tightest([e for e in edges if e.w + e.h * cycle - times[e.v] + times[e.u] < _SLACK])
            if isinstance(loop := earliest(self._events, tight, cycle - 1, times), Loop):
                return loop
        # The order would allow a shorter cycle than this schedule has.
        limit = least_cycle(self._events, _tightest(self.edges)) if len(self.edges) <= _EDGES else None
        return limit.loop if limit else None

    def retimed(self, pins: Mapping[int, int], longest: int | None = None) -> Solution | Loop:
        """Pins events to times, and moves the others as little as it must. The cycle may grow to `longest`.

        If the order cannot be kept so, it gives the loop that prevents it.
        """
        cycle, origin = self.solution.cycle, self._events
        edges = [*self.edges, *(e for event, time in pins.items() for e in _pinned(origin, event, time))]
        # With time reversed, the earliest times are the latest that are not after the present ones.
        backwards = [edge._replace(u=edge.v, v=edge.u) for edge in edges]
        while isinstance(found := earliest(origin + 1, edges, cycle, (*self.solution.times, 0)), Loop):
            if found.h <= 0 or (longest is not None and -(found.w // found.h) > longest):
                return found
            cycle = -(found.w // found.h)
        latest = _pushed(backwards, cycle, {origin: 0}, origin + 1)
        start = {
            event: time if latest[event] is None else min(time, -(latest[event] or 0))
            for event, time in enumerate((*self.solution.times, 0))
        }
        times = _pushed(edges, cycle, start, origin + 1)
        return Solution(cycle, tuple(time or 0 for time in times[:origin]), self.solution.choices)

    @cached_property
    def _plain(self) -> list[Edge]:
        model, solution = self.compiled.model, self.solution
        edges = [e for e in model.edges if e.rule != Rule.CANONICAL and edge_applies(e, solution.choices)]
        shared = [*self._turns(), *(e for r in self.compiled.uses if r.slots == 1 for e in self._handovers(r))]
        edges += sorted(shared, key=lambda e: (e.u != e.v, e.rule > Rule.CLEARANCE, min(e.u, e.v), max(e.u, e.v), -e.u))
        return edges + self._waits()

    def _waits(self) -> list[Edge]:
        fixed = (d for d in self.compiled.model.disjunctions if applies(d, self.solution.choices))
        return [edge for disjunction in fixed for edge in edges_at(disjunction, self.solution.wrap(disjunction))]

    def _own_turn(self, a: Lift) -> Edge:
        """A move must be over before it comes round again."""
        turn = self.compiled.spacings.turn(self.hoist(a), a.leg, a.leg)
        return Edge(a.start, a.end if a.leg.holds else a.start, -turn, 1, Rule.HOIST)

    @cached_property
    def _crowded(self) -> list[Edge]:
        return [edge for pool in self.compiled.uses if (pool.slots or 0) > 1 for edge in self._handovers(pool)]

    def _handovers(self, resource: Resource) -> Iterator[Edge]:
        uses: list[Use] = self.compiled.uses[resource]
        for old, new, laps in handovers(uses, self.solution, resource.slots or 0, bool(resource.places)):
            # Among several slots, a drop takes its own from the very instant at which another only touches one.
            touch = old.instant and not new.instant and new.step > 0 and resource.slots != 1
            edge = Edge(new.first, old.last, new.begins - old.ends - touch, laps, self.compiled.rule_of(resource))
            self.handed[edge] = resource, old, new
            yield edge

    def _turns(self) -> Iterator[Edge]:
        """From each move to the next few of each hoist that it could meet. Those behind them keep clear anyway."""
        lifts, times, cycle = self.compiled.lifts, self.solution.times, self.solution.cycle
        spacings, timing = self.compiled.spacings, self.compiled.timing
        in_turn: dict[int, list[Lift]] = {}
        for lift in sorted(lifts, key=lambda lift: (times[lift.start] % cycle, times[lift.end] + lift.length)):
            in_turn.setdefault(self.hoist(lift), []).append(lift)
        met: dict[tuple[Leg, int, int], list[Lift]] = {}
        for a in lifts:
            own = self.hoist(a)
            yield self._own_turn(a)
            for hoist, others in in_turn.items():
                if timing.rail_of[hoist] is not timing.rail_of[own]:
                    continue
                if hoist != own and (a.leg, own, hoist) not in met:
                    met[a.leg, own, hoist] = [b for b in others if spacings.between(a.leg, own, b.leg, hoist)]
                near = others if hoist == own else met[a.leg, own, hoist]
                # A move that holds may be passed by one that started before it, or the other way round.
                first = bisect_left(near, times[a.start] % cycle, key=lambda lift: times[lift.start] % cycle) - 1
                left = 2 * timing.longest_influence() + 2 * (times[a.end] + a.length - times[a.start])
                for number in range(len(near)):
                    if (b := near[(first + number) % len(near)]) is not a:
                        yield from self._apart(a, b)
                        left -= (b.leg.ticks[hoist] + b.leg.least_hold) * (number > 0)
                    if left < 0:
                        break

    def _apart(self, a: Lift, b: Lift) -> Iterator[Edge]:
        times, hoists = self.solution.times, (self.hoist(a), self.hoist(b))
        rule = Rule.HOIST if hoists[0] == hoists[1] else Rule.CLEARANCE
        for need in self.compiled.spacings.between(a.leg, hoists[0], b.leg, hoists[1]):
            last, first = (a.start, a.end)[need.a_last], (b.start, b.end)[need.b_first]
            yield Edge(
                first,
                last,
                -need.a_then_b,
                -((times[first] - times[last] - need.a_then_b) // self.solution.cycle),
                rule,
            )


def _pinned(origin: int, event: int, time: int) -> tuple[Edge, Edge]:
    return Edge(origin, event, time, 0, Rule.PIN), Edge(event, origin, -time, 0, Rule.PIN)


def _pushed(edges: list[Edge], cycle: int, start: Mapping[int, int], events: int) -> list[int | None]:
    """The least times from `start` on that keep the edges, which have no loop that is too tight."""
    times = [start.get(event) for event in range(events)]
    pushes: list[list[tuple[int, int]]] = [[] for _ in times]
    for u, v, w, h, *_ in edges:
        pushes[v].append((u, w + h * cycle))
    moved = dict.fromkeys(start)
    while moved:
        pushing, moved = moved, {}
        for v in pushing:
            for u, most in pushes[v]:
                if (time := times[u]) is None or (times[v] or 0) - most > time:
                    times[u], moved[u] = (times[v] or 0) - most, None
    return times


def _tightest(edges: list[Edge]) -> list[Edge]:
    found: dict[tuple[int, int, int], Edge] = {}
    for edge in edges:
        key = (edge.u, edge.v, edge.h)
        if key not in found or edge.w < found[key].w:
            found[key] = edge
    return list(found.values())
