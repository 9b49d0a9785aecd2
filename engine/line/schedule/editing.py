"""A cycle with hand edits, retimed around them; or the chain that stands in their way.

The edits settle an order. Where an edited move leaves its place in that order open, the nearby places are tried.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from attrs import evolve, frozen

from timeway.dsl.line.block import Line
from timeway.engine.line.model.constraints import Disjunction, Edge, Rule, Solution, applies, edges_at
from timeway.engine.line.model.network import Loop, earliest
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.chain import Link, links_of
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.schedule.order import Order
from timeway.engine.line.schedule.rotation import peak
from timeway.engine.line.schedule.schedule import exact
from timeway.engine.line.schedule.stored import nearest_wrap, orders_of
from timeway.engine.line.verify import verify
from timeway.engine.line.verify.plant import seconds

Key = tuple[str, int]  # a carrier and a step

_ORDERS = 40  # tried from each starting point


class Edit(NamedTuple):
    """What is asked of one move. Shifts are in seconds from the start that it had."""

    label: str
    pin: float | None = None  # it starts exactly so much later
    turn: float = 0  # it takes the place in its hoist's order that lies so much later
    free: bool = False  # it may take any place in that order
    follows: str | None = None  # the label of the move that its hoist must make just before it


class Draft(NamedTuple):
    """`result` has the times before the edits, and the hoists after them. It need not be sound.

    Each move has an edit, and had a start in a table of `span` cycles. Where it names a group, `baths` are in use.
    """

    result: LineResult
    edits: Mapping[Key, Edit]
    starts: Mapping[Key, float]
    span: int = 1
    baths: frozenset[str] = frozenset()


@frozen
class Conflict:
    """Why the edits cannot all be kept. The `chain` leads through `rows`, and lacks `seconds`."""

    message: str
    rows: tuple[str, ...] = ()
    seconds: float | None = None
    chain: tuple[Link, ...] = ()


class Timed(NamedTuple):
    """A verified result, and each move's new start in the table."""

    result: LineResult
    starts: dict[Key, float]


class _Stuck(NamedTuple):
    """`loop` is too tight at `cycle`, which `grown` had asked for."""

    loop: Loop
    cycle: int
    grown: Loop | None


def retimed(line: Line, draft: Draft) -> Timed | list[Conflict]:
    conflicts: list[Conflict] = []
    timed: list[tuple[tuple[float, int], Timed]] = []
    for order, names in orders_of(line, draft.result, draft.baths):
        alike = [[draft.edits[name, lift.step] for name in names[lift.carrier]] for lift in order.compiled.lifts]
        if any(len(set(own)) > 1 and any(edit != Edit(edit.label) for edit in own) for own in alike):
            continue  # the cycles were alike, but the edits part them
        cycles = draft.result.repeats_after // len(names[0])
        editor = _Editor(order, [own[0] for own in alike], [own[0] for own in names], cycles)
        found = editor.unserved(draft.result) or editor.best()
        if isinstance(found, Solution):
            result = result_of(order.compiled, found, solver="retime")
            if not (violations := verify(line, result)):
                period = (result.objective or 0) * draft.span
                starts = {
                    key: exact(exact(draft.starts[key] + editor.timing.seconds(shift)) % period)
                    for lift, shift in zip(order.compiled.lifts, editor.shifts(found))
                    for key in ((name, lift.step) for name in names[lift.carrier])
                }
                timed.append(((period, sum(map(abs, editor.shifts(found))) * len(names[0])), Timed(result, starts)))
                if line.rotation != "free":
                    break
                continue  # timed bath by bath, it may need less
            found = [Conflict(violation.message) for violation in violations[:5]]
        conflicts = conflicts or found
    if timed:
        return min(timed, key=lambda pair: pair[0])[1]
    return conflicts or [Conflict(_misfit(line, draft.result))]


def with_baths(line: Line, draft: LineResult, baths: frozenset[str]) -> LineResult | str:
    """Moves that name groups, with these baths in rotation; or why they cannot be. It is not yet verified."""
    if not (found := next(orders_of(line, draft, baths), None)) or _out_of_reach(line, draft):
        return _misfit(line, draft)
    compiled, solution = found[0].compiled, found[0].solution
    if any(abs(move.start / line.tick - round(move.start / line.tick)) > 1e-4 for move in draft.moves):
        return f"times finer than the line's resolution of {seconds(line.tick)} need the rotation table"
    for pool, uses in compiled.places.items():
        if len(pool.places) > 1 and pool.slots and (most := peak(uses, solution)) > pool.slots:
            return f"{pool.name} would hold {most} carriers at once, but the baths in use have room for {pool.slots}"
    return result_of(compiled, solution)


def _out_of_reach(line: Line, draft: LineResult) -> str | None:
    served = {hoist.name: places for hoist, places in zip(line.hoists, line.served)}
    for move in draft.moves:
        for place in (move.source, move.target):
            if not any(bath.name in served[move.hoist] for bath in line.members(place)):
                return f"{move.hoist} does not reach {place}, for the move from {move.source} to {move.target}"
    return None


def _misfit(line: Line, draft: LineResult) -> str:
    return _out_of_reach(line, draft) or "the moves are not those of the line's cycle, with hoists that can make them"


class _Loose(Order):
    """An order whose times need not keep it. They cannot tell who goes first, so `pairs` leaves that open."""

    @cached_property
    def pairs(self) -> list[Disjunction]:
        compiled, found = self.compiled, []
        for a, b in combinations(compiled.lifts, 2):
            hoists, of_a, of_b = (self.hoist(a), self.hoist(b)), (a.start, a.end), (b.start, b.end)
            rule = Rule.HOIST if hoists[0] == hoists[1] else Rule.CLEARANCE
            for u, v, x, y, ahead, behind in compiled.spacings.between(a.leg, hoists[0], b.leg, hoists[1]):
                found.append(Disjunction(of_a[u], of_a[v], of_b[x], of_b[y], ahead, behind, rule))
        return found + [each for each in compiled.model.disjunctions if applies(each, self.solution.choices)]

    def _turns(self) -> Iterator[Edge]:
        return map(self._own_turn, self.compiled.lifts)

    def _waits(self) -> list[Edge]:
        return []


class _Editor:
    def __init__(self, order: Order, edits: Sequence[Edit], names: Sequence[str], cycles: int) -> None:
        self.compiled, self.was, self.timing = order.compiled, order.solution, order.compiled.timing
        self.names, self.cycles, self.origin = names, cycles, len(order.solution.times)
        self.edits = list(zip(self.compiled.lifts, edits))
        self.of = {event: edit for lift, edit in self.edits for event in (lift.start, lift.end, *lift.docks)}
        self.tied = {label for edit in edits if edit.follows for label in (edit.label, edit.follows)}
        every = self.timing.line.cycle and self.timing.line.cycle.every
        self.least = max(self.was.cycle, self.timing.up(every.minimum) if every and cycles == 1 else 0)
        self.longest = self.timing.down(every.maximum) if every and every.maximum is not None else None
        if cycles > 1:  # its cycles are timed one by one, so a pin could not follow a longer one
            self.longest = self.was.cycle

    def unserved(self, draft: LineResult) -> list[Conflict]:
        """The moves whose hoist cannot make them, at any time."""
        numbers = {hoist.name: number for number, hoist in enumerate(self.timing.line.hoists)}
        moves, found = {(move.carrier, move.step): move for move in draft.moves}, []
        for number, (lift, edit) in enumerate(self.edits):
            move = moves[self.names[lift.carrier], lift.step]
            if numbers[move.hoist] not in lift.leg.ways:
                able = " or ".join(name for name, hoist in numbers.items() if hoist in lift.leg.ways)
                found.append(Conflict(f"{edit.label}: {move.hoist} cannot make this move; {able} can", (edit.label,)))
            elif lift.step and lift.leg.step.stay and moves[move.carrier, move.step - 1].hoist != move.hoist:
                rows = self.edits[number - 1][1].label, edit.label
                message = f"{' and '.join(rows)} need the same hoist, since it stays with the carrier"
                found.append(Conflict(message, rows))
        return found

    def best(self) -> Solution | list[Conflict]:
        """The shortest cycle from the present one up, and then the least shifting."""
        orders = [(_Loose(self.compiled, self._shifted(pins if typed else {})), pins) for pins, typed in self._starts()]
        if self.tied:  # a move's new turn comes round in the cycle before or after, too
            orders += [(_Loose(self.compiled, self._shifted(pins, around=True)), pins) for _, pins in orders]
        for longest in dict.fromkeys((self.least, self.longest)):
            if found := [each for order, pins in orders for each in self._search(order, pins, longest)]:
                return min(found, key=self._cost)
        told = [self._conflicts(*each) for each in orders[: 1 if self.tied else 2]]
        if told[0] == told[-1]:
            return told[0]
        ways = ("if the pinned rows take their turns by their new starts", "if every row keeps its turn")
        return [evolve(each, message=f"{way}: {each.message}") for way, own in zip(ways, told) for each in own]

    def _conflicts(self, order: _Loose, pins: Mapping[int, tuple[int, int]]) -> list[Conflict]:
        stuck = self._solved(order, self._edges(order, self._wraps(order)), pins, self.longest)
        assert isinstance(stuck, _Stuck)
        grown = [self._conflict(order, stuck.grown, self.least, "")] if stuck.grown else []
        why = ", the longest that is allowed" * (stuck.cycle == self.longest) or ", which it needs" * bool(grown)
        return [*grown, self._conflict(order, stuck.loop, stuck.cycle, why)]

    def _starts(self) -> Iterator[tuple[dict[int, tuple[int, int]], bool]]:
        """Pins, as a time in the cycle and a lap; and whether the pinned moves take their turn by them, or keep it."""
        cycle, tick = self.was.cycle, self.timing.tick
        pins, nearer = {}, {}
        for lift, edit in self.edits:
            if edit.pin is not None:
                (lap, time), shift = divmod(self.was.times[lift.start], cycle), round(edit.pin / tick)
                pins[lift.start] = time + shift, lap
                # Late in one cycle is just before the next.
                nearer[lift.start] = time + shift, lap - round(shift / cycle)
        for each in (pins, nearer)[: 1 + (nearer != pins)]:
            yield each, True
            if any(edit.pin for _, edit in self.edits) and not self.tied:
                yield each, False

    def _shifted(self, pins: Mapping[int, tuple[int, int]], *, around: bool = False) -> Solution:
        times = list(self.was.times)
        for lift, edit in self.edits:
            shift = round(edit.turn / self.timing.tick)
            if around and shift:
                shift += self.was.cycle // self.cycles * (-1 if shift > 0 else 1)
            if pin := pins.get(lift.start):
                shift = pin[0] + pin[1] * self.was.cycle - times[lift.start]
            for event in {lift.start, lift.end, *lift.docks}:
                times[event] += shift
        return evolve(self.was, times=tuple(times))

    def _wraps(self, order: _Loose) -> list[int]:
        return [nearest_wrap(pair, order.solution) for pair in order.pairs]

    def _edges(self, order: _Loose, wraps: Sequence[int]) -> list[Edge]:
        return [edge for pair, wrap in zip(order.pairs, wraps) for edge in edges_at(pair, wrap)]

    def _search(self, order: _Loose, pins: Mapping[int, tuple[int, int]], longest: int | None) -> Iterator[Solution]:
        """The first order that works, where a loop that is too tight shows which two moves to swap."""
        wraps = self._wraps(order)
        first = self._edges(order, wraps)
        waiting: deque[dict[int, int]] = deque([{}])
        for _ in range(_ORDERS):
            if not waiting:
                return
            swaps, edges = waiting.popleft(), list(first)
            for number, wrap in swaps.items():
                edges[2 * number : 2 * number + 2] = edges_at(order.pairs[number], wrap)
            found = self._solved(order, edges, pins, longest)
            if isinstance(found, Solution):
                yield found
                return
            for edge in found.loop.edges:
                if self._is_open(edge) and edge in edges:
                    number, side = divmod(edges.index(edge), 2)
                    if number not in swaps:
                        waiting.append(swaps | {number: wraps[number] + (1 if side else -1)})

    def _is_open(self, edge: Edge) -> bool:
        """Whether the edits leave open which of its two moves goes first."""
        if edge.rule not in (Rule.HOIST, Rule.CLEARANCE):
            return False
        edits = self.of[edge.u], self.of[edge.v]
        if edge.rule == Rule.HOIST and any(edit.label in self.tied for edit in edits):
            return False
        return any(edit.free or edit.pin or edit.turn for edit in edits) or self._clashes(edge)

    def _clashes(self, edge: Edge) -> bool:
        """Whether the old times break it, as they do where a move has gone to another hoist."""
        return self.was.times[edge.v] - self.was.times[edge.u] > edge.w + edge.h * self.was.cycle

    def _solved(
        self, order: _Loose, turns: list[Edge], pins: Mapping[int, tuple[int, int]], longest: int | None
    ) -> Solution | _Stuck:
        """Few of the `turns` ever bind, so each is taken in only once some times have broken it."""
        pinned = [Edge(self.origin, event, time, lap, Rule.PIN) for event, (time, lap) in pins.items()]
        pinned += [Edge(edge.v, edge.u, -edge.w, -edge.h, Rule.PIN) for edge in pinned]
        edges, cycle, grown = list(order.edges), self.least, None
        while True:
            wished = self._stretched(order.solution, cycle)
            loop = earliest(self.origin + 1, edges + pinned, cycle, (*wished.times, 0))
            if isinstance(loop, Loop):
                if loop.h <= 0:
                    return _Stuck(loop, cycle, grown)
                cycle, grown = -(loop.w // loop.h), loop
                if longest is not None and cycle > longest:
                    return _Stuck(loop, longest, None)
                continue
            tight = Order(self.compiled, wished)
            tight.edges = edges
            found = tight.retimed({event: time + lap * cycle for event, (time, lap) in pins.items()}, cycle)
            assert isinstance(found, Solution)
            times = found.times
            if not (broken := [e for e in turns if times[e[1]] - times[e[0]] > e[2] + e[3] * cycle]):
                return found
            edges += broken

    def _stretched(self, solution: Solution, cycle: int) -> Solution:
        """In a longer cycle, each move would like the same time within it."""
        times, starts, more = solution.times, self.compiled.model.starts, cycle - solution.cycle
        laps = (times[start] // solution.cycle for start in starts)
        return Solution(cycle, tuple(time + lap * more for time, lap in zip(times, laps)), solution.choices)

    def shifts(self, found: Solution) -> list[int]:
        """By how many ticks each move starts later within the cycle."""
        was = self._stretched(self.was, found.cycle).times
        return [found.times[lift.start] - was[lift.start] for lift, _ in self.edits]

    def _cost(self, found: Solution) -> tuple[int, int]:
        return found.cycle, sum(map(abs, self.shifts(found)))

    def _conflict(self, order: _Loose, loop: Loop, cycle: int, why: str) -> Conflict:
        edges, told = loop.edges, self.timing.seconds
        last = next((n for n, edge in enumerate(edges) if edge.u == self.origin), 0)
        loop = Loop((*edges[last:], *edges[:last]))
        lacks, links = -loop.w - loop.h * cycle, links_of(order, self.names, loop)
        events = (edge.v for edge in reversed(loop.edges) if edge.v != self.origin)
        rows = tuple(dict.fromkeys(self.of[event].label for event in events))
        needs = -sum(edge.w for edge in loop.edges if edge.rule != Rule.PIN)
        if loop.edges[0].rule == Rule.PIN:
            first, then = self.of[loop.edges[-1].u].label, self.of[loop.edges[0].v].label
            if needs >= 0:
                message = f"{then} must start at least {seconds(told(needs))} after {first}"
            else:
                message = f"{first} must start at most {seconds(told(-needs))} after {then}"
            message += f", and their pins miss that by {seconds(told(lacks))}"
        else:
            message = f"the chain that leads through {', '.join(rows)} and back lacks {seconds(told(lacks))}"
        message += f" at a cycle time of {seconds(told(cycle // self.cycles))}{why}" * bool(loop.h)
        return Conflict(message, rows, told(lacks), links)
