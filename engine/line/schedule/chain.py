"""The loop of constraints that sets the cycle time of a schedule's move order, and the bottleneck in it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from attrs import frozen

from timeway.engine.line.model.compiler import Lift
from timeway.engine.line.model.constraints import ALWAYS, Edge, Rule
from timeway.engine.line.model.network import Loop
from timeway.engine.line.problem.timing import Timing
from timeway.engine.line.schedule.order import Order

Kind = Literal[
    "move",
    "minimum",
    "maximum",
    "loading",
    "unloading",
    "empty",
    "clearance",
    "slot",
    "carrier",
    "order",
    "resource",
    "shuttle",
]


@frozen
class Link:
    """One stretch of a critical chain. Negative `seconds` lead back in time, as over a soak at its maximum.

    `carrier`, `recipe` and `step` name the move or the stay; for empty travel or a wait, the move that it leads to.
    """

    kind: Kind
    seconds: float
    text: str
    carrier: str
    recipe: str
    step: int
    place: str | None = None
    hoist: str | None = None


class _Instant(NamedTuple):
    lift: Lift
    at_end: bool


class _Stretch(NamedTuple):
    since: _Instant
    until: _Instant
    links: list[Link]


class _Teller:
    def __init__(self, order: Order, names: Sequence[str]) -> None:
        self.timing, self.compiled, self.solution = order.compiled.timing, order.compiled, order.solution
        self.lifts = {event: lift for lift in order.compiled.lifts for event in (lift.start, lift.end, *lift.docks)}
        self.handed = order.handed
        self.numbers = names

    def tell(self, loop: Loop) -> Iterator[Link]:
        """An edge leads in time from `v` to `u`. A move of fixed length has no edge, and is put in between."""
        stretches = [self._stretch(edge) for edge in reversed(loop.edges)]
        for stretch, following in zip(stretches, stretches[1:] + stretches[:1]):
            yield from stretch.links
            if direction := following.since.at_end - stretch.until.at_end:
                yield self._move(stretch.until.lift, direction * self._length(stretch.until.lift))

    def _stretch(self, edge: Edge) -> _Stretch:
        if edge.rule == Rule.PIN:  # its other end is the clock
            instant = _Instant(self.lifts[min(edge.u, edge.v)], False)
            return _Stretch(instant, instant, [])
        a, b = self.lifts[edge.v], self.lifts[edge.u]
        if edge in self.handed:
            return self._handover(edge, a, b)
        one_hoist = edge.rule in (Rule.HOIST, Rule.CLEARANCE) and self._hoist(a) == self._hoist(b)
        ends = edge.v not in (a.start, a.loaded), edge.u not in (b.start, b.loaded)
        if edge.rule == Rule.DOCK:
            instant = _Instant(a, edge.u == a.unloads)
            return _Stretch(instant, instant, [])
        if (one_hoist and not a.leg.holds) or edge.rule == Rule.MINIMUM:
            ends = True, ends[1]
        elif edge.rule == Rule.MAXIMUM:
            ends = False, True
        since, until = _Instant(a, ends[0]), _Instant(b, ends[1])
        ticks = self._between(edge, since, until)
        return _Stretch(since, until, [self._gap(edge.rule, a, b, ticks)])

    def _gap(self, rule: Rule, a: Lift, b: Lift, ticks: int) -> Link:
        if rule in (Rule.MOVE, Rule.HOLD):
            return self._move(a, ticks)
        if rule in (Rule.MINIMUM, Rule.MAXIMUM):
            kind: Kind = "minimum" if rule == Rule.MINIMUM else "maximum"
            step = max(a.step, b.step)
            place = self._place(a, step)
            does = "rides" if self.compiled.routes[a.carrier].stays[step].rails else "soaks in"
            text = f"{self._name(a)} {does} {place}, at its {kind}"
            return self._link(kind, ticks, text if rule == Rule.MINIMUM else f"back over: {text}", a, step, place)
        if rule == Rule.ORDER:
            return self._link("order", ticks, f"{self._name(b)} keeps its place in the entry order", b)
        hoist, here, there = self._hoist(b), self._place(a, a.step + 1), self._place(b, b.step)
        if hoist != self._hoist(a):
            text = f"{hoist}'s move from {there} keeps clear of {self._hoist(a)}'s from {self._place(a, a.step)}"
            return self._link("clearance", ticks, text, b, hoist=hoist)
        text = f"{hoist} stays at {here}" if here == there else f"{hoist} runs empty from {here} to {there}"
        return self._link("empty", ticks, text, b, hoist=hoist)

    def _handover(self, edge: Edge, a: Lift, b: Lift) -> _Stretch:
        """One carrier gives up a slot, a shuttle or a resource, or comes back empty, and the next takes over."""
        routes, (resource, old, new) = self.compiled.routes, self.handed[edge]
        unloads, loads = resource.kind == "stock" or old.step > a.step, new.step == 0
        left, taken = a.step + unloads, self._place(b, new.step)
        since, until = _Instant(a, unloads), _Instant(b, not loads)
        unloading = routes[a.carrier].stays[-1].least * unloads
        loading = routes[b.carrier].stays[0].least * loads
        wait, name, place = self._between(edge, since, until) - unloading - loading, self._name(b), self._place(a, left)
        links = [self._link("unloading", unloading, f"{self._name(a)} unloads at {place}", a, left, place)]
        if resource.kind == "stock":
            links.append(self._link("carrier", wait, f"the empty carrier is free for {name}", b))
        elif resource.kind == "place":
            links.append(self._link("slot", wait, f"a slot of {taken} comes free for {name}", b, place=taken))
        else:
            what = "is cleared, and gets to its berth" if resource.kind == "shuttle" else "comes free"
            links.append(self._link(resource.kind, wait, f"{resource.name} {what} for {name}", b, place=resource.name))
        links.append(self._link("loading", loading, f"{name} loads at {taken}", b, place=taken))
        return _Stretch(since, until, [link for link in links if link.seconds or not link.kind.endswith("loading")])

    def _between(self, edge: Edge, since: _Instant, until: _Instant) -> int:
        def past(event: int, instant: _Instant) -> int:
            return self._length(instant.lift) if instant.at_end and event == instant.lift.start else 0

        return past(edge.u, until) - past(edge.v, since) - edge.w

    def _move(self, lift: Lift, ticks: int) -> Link:
        hoist, source, target = self._hoist(lift), self._place(lift, lift.step), self._place(lift, lift.step + 1)
        text = f"{hoist} carries {self._name(lift)} from {source} to {target}"
        if hold := abs(ticks) - lift.leg.ticks[self._choice(lift)]:
            text += f", holding {self.timing.seconds(hold):.10g} s"
        return self._link("move", ticks, "back over: " * (ticks < 0) + text, lift, hoist=hoist)

    def _link(
        self,
        kind: Kind,
        ticks: int,
        text: str,
        lift: Lift,
        step: int | None = None,
        place: str | None = None,
        hoist: str | None = None,
    ) -> Link:
        carrier, recipe = self.numbers[lift.carrier], self.compiled.routes[lift.carrier].recipe.name
        step = lift.step if step is None else step
        return Link(kind, self.timing.seconds(ticks), text, carrier, recipe, step, place, hoist)

    def _choice(self, lift: Lift) -> int:
        return 0 if lift.choice == ALWAYS else self.solution.choices[lift.choice]

    def _hoist(self, lift: Lift) -> str:
        return self.timing.line.hoists[self._choice(lift)].name

    def _length(self, lift: Lift) -> int:
        return lift.leg.ticks[self._choice(lift)] + lift.leg.least_hold

    def _place(self, lift: Lift, step: int) -> str:
        return self.compiled.routes[lift.carrier].stays[step].step.place

    def _name(self, lift: Lift) -> str:
        recipe = self.compiled.routes[lift.carrier].recipe.name
        return recipe if len(self.numbers) == 1 else f"{recipe} #{self.numbers[lift.carrier]}"


@frozen
class Chain:
    """The links add up to `seconds`, which must fit in `cycles` cycles: this order needs at least `cycle_time`."""

    links: tuple[Link, ...]
    seconds: float
    cycles: int
    cycle_time: float


@frozen
class Bottleneck:
    """`name` is that of the hoist, of the tank, station, group or shuttle, or of the resource."""

    kind: Literal["hoist", "tank", "carriers", "cycle_time", "resource"]
    name: str | None
    reason: str


def links_of(order: Order, names: Sequence[str], loop: Loop) -> tuple[Link, ...]:
    """A loop of the order's edges and of pins, in the order of time."""
    return tuple(_Teller(order, names).tell(loop))


def critical_chain(order: Order, names: Sequence[str], cycles: int) -> Chain | None:
    """`names` has the name of each of the order's carriers, which enter over so many `cycles`."""
    if not (loop := order.critical_loop()):
        return None
    links, timing = links_of(order, names, loop), order.compiled.timing
    first = links.index(min(links, key=lambda k: (k.kind != "move", k.seconds < 0, k.step, len(k.carrier), k.carrier)))
    cycles *= loop.h
    return Chain((*links[first:], *links[:first]), timing.seconds(-loop.w), cycles, timing.seconds(-(loop.w // cycles)))


def bottleneck_of(timing: Timing, cycle_time: float, chain: Chain | None) -> Bottleneck | None:
    """The required cycle time or the carriers if they bind, and otherwise whatever takes most of the chain."""
    every = timing.line.cycle and timing.line.cycle.every
    if every and timing.up(cycle_time) == timing.up(every.minimum):
        return Bottleneck("cycle_time", None, "the required cycle time: `every` allows no shorter one")
    if chain is None:
        return None
    if any(link.kind == "carrier" for link in chain.links):
        return Bottleneck("carriers", None, "the carriers: a loading waits for one to come back")
    if name := next((link.place for link in chain.links if link.kind == "resource"), None):
        return Bottleneck("resource", name, f"{name}: a carrier waits for it to come free")
    taken: dict[tuple[Literal["hoist", "tank"], str], float] = defaultdict(float)
    for link in chain.links:
        if link.hoist is not None:
            taken["hoist", link.hoist] += link.seconds
        elif link.place is not None:
            taken["tank", link.place] += link.seconds
    (kind, name), seconds = max(taken.items(), key=lambda item: item[1])
    share = f"{round(seconds, 6):.10g} s of the chain" + f"'s {chain.seconds:.10g} s" * (seconds <= chain.seconds)
    reason = f"hoist {name}: its work takes {share}" if kind == "hoist" else f"{name}: stays there take {share}"
    if kind == "tank" and any(shuttle.name == name for shuttle in timing.line.shuttles):
        reason = f"shuttle {name}: its rides take {share}"
    return Bottleneck(kind, name, reason)
