"""Carriers on their routes to the neutral model: one method for each family of constraints."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import combinations, islice, pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

from attrs import define

from timeway.dsl.line.parts import Recipe
from timeway.engine.control import Budget
from timeway.engine.line.model.constraints import (
    ALWAYS,
    VALUES,
    Count,
    Disjunction,
    Edge,
    Flow,
    Hold,
    Model,
    Rule,
    Spread,
    Whereabouts,
    disjunction_of,
    edge_of,
)
from timeway.engine.line.problem.problem import FIXED, LOADED, Claim, Problem, has_own_instant
from timeway.engine.line.problem.routes import Leg, Resource, Route, waiting_leg
from timeway.engine.line.problem.spacing import Spacing, Spacings
from timeway.engine.line.problem.timing import Timing

_RULES = {"place": Rule.SLOT, "stock": Rule.CARRIERS, "shuttle": Rule.SHUTTLE, "resource": Rule.RESOURCE}
_SURELY = (ALWAYS, ALWAYS, 0)  # no guard
_AT_ONCE = 10_000  # disjunctions between looks at the budget
_Needs = list[tuple[Spacing, Rule, int | None]]
# By the kinds of two legs, for all the models of a line.
_KNOWN: WeakKeyDictionary[Spacings, dict[tuple[int, int], _Needs]] = WeakKeyDictionary()


@define
class Lift:
    """One carrier's leg in the model. It ends `length` ticks after event `end`, which may be `start` itself."""

    carrier: int
    step: int
    leg: Leg
    start: int
    end: int
    length: int
    choice: int
    # On a route's first and last moves, where these take a resource: the end of loading, the start of unloading.
    loaded: int | None = None
    unloads: int | None = None

    @property
    def docks(self) -> list[int]:
        return [event for event in (self.loaded, self.unloads) if event is not None]


class Wait(NamedTuple):
    """A hoist stands over a tank, from `begins` ticks after event `first` until `lift`. `drop` brought the carrier."""

    drop: Lift | None
    lift: Lift
    first: int
    begins: int
    late: int = 0


class Use(NamedTuple):
    """A claim in the model: from x[first] + begins, up to but not including x[last] + ends."""

    carrier: int
    step: int
    first: int
    begins: int
    last: int
    ends: int

    @property
    def instant(self) -> bool:
        """An unloading time of 0 holds nothing, but the drop still needs a free slot."""
        return (self.first, self.begins) == (self.last, self.ends)


class Compiled:
    """A model, with what is needed to read its solutions."""

    def __init__(self, problem: Problem, routes: list[Route]) -> None:
        self.problem, self.timing, self.spacings = problem, problem.timing, problem.spacings
        self.routes = routes
        self.model = Model()
        self.lifts: list[Lift] = []
        self.by_carrier: list[list[Lift]] = []
        self.uses: dict[Resource, list[Use]] = {}
        self.waits: list[Wait] = []
        claims: dict[Route, list[Claim]] = {}
        for carrier, route in enumerate(routes):
            lifts = self._trip(carrier, route.recipe, 0, route.legs, True)
            self.waits += [
                Wait(drop, lift, drop.end, drop.length - stay.early, stay.late)
                for drop, lift, stay in zip(lifts, lifts[1:], route.stays[1:])
                if stay.step.stay
            ]
            self.lifts += lifts
            self.by_carrier.append(lifts)
            if route not in claims:
                stays = enumerate(route.stays)
                claims[route] = [claim for step, stay in stays for claim in problem.claims(route.recipe, step, stay)]
            self._note_uses(carrier, lifts, claims[route])
        for carrier, route in enumerate(routes if problem.stock.slots else ()):
            self._note_uses(carrier, self.by_carrier[carrier], [problem.stock_claim(route.recipe)])

    @property
    def places(self) -> dict[Resource, list[Use]]:
        """The uses of tanks, stations and groups."""
        return {resource: uses for resource, uses in self.uses.items() if resource.kind == "place"}

    def constrain(self, budget: Budget) -> None:
        self.constrain_routes()
        self.model.whereabouts = partial(_whereabouts, self.timing, self.routes, self.by_carrier)
        self._share(budget)
        self.model.longest_gap += sum(map(self.problem.return_of, self.problem.berths))
        self.model.longest_gap += max(route.stays[0].least + route.stays[-1].least for route in self.routes)

    def constrain_routes(self) -> None:
        """All but the sharing of hoists and resources."""
        for route, lifts in zip(self.routes, self.by_carrier):
            self._soaks(route, lifts)
        self._entry_order()
        self._waits()

    def rule_of(self, resource: Resource) -> Rule:
        return _RULES[resource.kind]

    def _share(self, budget: Budget) -> None:
        if self.lifts:
            (self._one_hoist if len(self.timing.line.hoists) == 1 else self._shared_rail)(budget)
        for resource, uses in self.uses.items():
            if len(uses) > 16:
                budget.check()
            self._capacity(uses, resource)

    def _trip(self, carrier: int, recipe: Recipe, first: int, legs: list[Leg], loads: bool) -> list[Lift]:
        lifts: list[Lift] = []
        for step, leg in enumerate(legs, first):
            lifts.append(self._lift(carrier, step, leg, lifts[-1].choice if lifts and leg.step.stay else ALWAYS))
        if loads and has_own_instant(recipe.steps[0]):
            lifts[0].loaded = self._dock(lifts[0].start, 0, -1)
        if lifts and has_own_instant(recipe.steps[-1]):
            lifts[-1].unloads = self._dock(lifts[-1].end, lifts[-1].length, 1)
        return lifts

    def _dock(self, beside: int, ticks: int, side: int) -> int:
        """An event before or after an instant. To wait a whole cycle gains nothing."""
        self.model.starts.append(event := len(self.model.starts))
        sooner, later = (beside, event)[::side]
        self.model.edges += [
            Edge(later, sooner, -ticks, 0, Rule.DOCK),
            Edge(sooner, later, ticks - 1, 1, Rule.CANONICAL),
        ]
        return event

    def _lift(self, carrier: int, step: int, leg: Leg, choice: int = ALWAYS) -> Lift:
        """Given a `choice`, it has the hoist of an earlier move."""
        model = self.model
        start = len(model.starts)
        model.starts.append(start)
        if len(self.timing.line.hoists) > 1:
            if choice == ALWAYS:
                choice = len(model.domains)
                model.domains.append(-1)
                model.choice_events.append(start)
            model.domains[choice] &= sum(1 << hoist for hoist in leg.ways)
        lengths = set(leg.ticks.values())
        if len(lengths) == 1 and not leg.holds:
            return Lift(carrier, step, leg, start, start, lengths.pop() + leg.least_hold, choice)
        model.starts.append(start)
        self._duration(leg, start, start + 1, choice)
        return Lift(carrier, step, leg, start, start + 1, 0, choice)

    def _duration(self, leg: Leg, start: int, end: int, choice: int) -> None:
        edges, lengths = self.model.edges, sorted(set(leg.ticks.values()))
        for ticks in lengths:
            slower = sum(1 << hoist for hoist, own in leg.ticks.items() if own >= ticks)
            guard = choice if ticks > lengths[0] else ALWAYS
            edges.append(Edge(end, start, -ticks - leg.least_hold, 0, Rule.MOVE, guard, slower))
            if leg.most_hold is not None:
                quicker = sum(1 << hoist for hoist, own in leg.ticks.items() if own <= ticks)
                guard = choice if ticks < lengths[-1] else ALWAYS
                edges.append(Edge(start, end, ticks + leg.most_hold, 0, Rule.HOLD, guard, quicker))
        if leg.holds:
            edges.append(Edge(start, end, leg.spread, 1, Rule.HOIST))
            self.model.holds.append(
                Hold(start, end, choice, tuple(leg.ticks.get(h, 0) for h in range(len(self.timing.served))))
            )

    def _note_uses(self, carrier: int, lifts: list[Lift], claims: list[Claim], origin: int = 0) -> list[Use]:
        """`origin` is the time of event 0."""
        found = []
        for resource, step, first, begins, last, ends, units in claims:
            use = Use(carrier, step, *_instant(lifts, first, begins, origin), *_instant(lifts, last, ends, origin))
            self.uses.setdefault(resource, []).extend([use] * units)
            found.append(use)
        return found

    def _soaks(self, route: Route, lifts: list[Lift]) -> None:
        edges, minimum, maximum, canonical = self.model.edges, Rule.MINIMUM, Rule.MAXIMUM, Rule.CANONICAL
        for stay, drop, lift in zip(route.stays[1:], lifts, lifts[1:]):
            edges.append(edge_of((lift.start, drop.end, -drop.length - stay.least, 0, minimum, ALWAYS, 0)))
            if stay.most is not None:
                edges.append(edge_of((drop.end, lift.start, drop.length + stay.most, 0, maximum, ALWAYS, 0)))
            # A soak a whole cycle longer than needed can drop that cycle, and nothing else changes.
            edges.append(edge_of((drop.end, lift.start, drop.length + stay.least - 1, 1, canonical, ALWAYS, 0)))

    def _waits(self) -> None:
        """A hoist that stays over a tank makes no move meanwhile, and its neighbours keep clear of it."""
        standing = {leg: waiting_leg(leg) for leg in dict.fromkeys(wait.lift.leg for wait in self.waits)}
        others = [(b.leg, b.choice, ((b.start, 0), (b.end, 0)), b) for b in self.lifts if self.waits]
        for drop, lift, first, begins, late in self.waits:
            leg, of_a = standing[lift.leg], ((first, begins), (lift.start, late))
            for other, choice, of_b, b in others:
                if other is b.leg and (b is drop or b is lift):
                    continue
                for need, rule, pairs in self._needs(leg, other):
                    (u, at_u), (v, at_v) = of_a[need.a_first], of_a[need.a_last]
                    (x, at_x), (y, at_y) = of_b[need.b_first], of_b[need.b_last]
                    guard = _SURELY if pairs is None else (lift.choice, choice, pairs)
                    gaps = need.a_then_b + at_v - at_x, need.b_then_a + at_y - at_u
                    self.model.disjunctions.append(Disjunction(u, v, x, y, *gaps, rule, *guard))
            others.append((leg, lift.choice, of_a, lift))
            for hoist in drop.leg.ways.keys() & lift.leg.ways.keys() if drop else ():
                assert drop
                last, turn = lift.end if lift.leg.holds else lift.start, self.spacings.turn(hoist, lift.leg, drop.leg)
                self.model.edges.append(Edge(drop.start, last, -turn, 1, Rule.HOIST, lift.choice, 1 << hoist))

    def _entry_order(self) -> None:
        """Every carrier enters within one cycle of the first, and like carriers enter in turn."""
        in_order, edges = self.problem.in_order, self.model.edges
        entries = [lifts[0].start for lifts in self.by_carrier]
        previous: dict[Route | None, int] = {}
        for route, entry in zip(self.routes, entries):
            kind = None if in_order else route
            if entry:
                edges.append(Edge(entry, previous.get(kind, 0), 0, 0, Rule.ORDER if in_order else Rule.CANONICAL))
                edges.append(Edge(0, entry, 0, 1, Rule.ORDER if in_order else Rule.CANONICAL))
            previous[kind] = entry
        alike = [entry for route, entry in zip(self.routes, entries) if route is self.routes[0]]
        if len(alike) > 1 and (not in_order or len(Counter(self.routes)) == 1):
            self.model.spreads.append(Spread(0, alike[1], len(alike)))

    def _one_hoist(self, budget: Budget) -> None:
        legs = list(dict.fromkeys(lift.leg for lift in self.lifts))
        turns = self.spacings.turns(0, legs)
        number = {leg: index for index, leg in enumerate(legs)}
        lifts = [(lift.start, lift.end, number[lift.leg]) for lift in self.lifts]
        rule, model = Rule.HOIST, self.model
        model.edges += [edge_of((start, end, -turns[a][a], 1, rule, ALWAYS, 0)) for start, end, a in lifts]
        pairs = combinations(lifts, 2)
        while some := [
            (start, end, first, last, turns[a][b], turns[b][a], rule, ALWAYS, ALWAYS, 0)
            for (start, end, a), (first, last, b) in islice(pairs, _AT_ONCE)
        ]:
            model.disjunctions += map(disjunction_of, some)
            if len(some) == _AT_ONCE:
                budget.check()
        model.longest_gap = max(map(max, turns))
        model.flow = self._flow(turns, [leg for _, _, leg in lifts])

    def _flow(self, turns: list[list[int]], moves: list[int]) -> Flow | None:
        routes = dict.fromkeys(self.routes)
        pools = dict.fromkeys(stay.pool for route in routes for stay in route.stays[1:-1])
        dips = any(a.step.place == b.step.place for route in routes for a, b in pairwise(route.stays))
        docks = any(lifts[0].docks or lifts[-1].docks for lifts in self.by_carrier if lifts)
        if dips or docks or self.waits or any(pool.slots != 1 for pool in pools):
            return None
        numbers = {pool: number for number, pool in enumerate(pools, 1)}
        legs: list[tuple[int, int, int, int | None, int, int | None]] = []
        gaps = []
        for route in routes:
            tanks = [0, *(numbers[stay.pool] for stay in route.stays[1:-1]), 0]
            for leg, stay, source, target in zip(route.legs, route.stays[1:], tanks, tanks[1:]):
                length, row = leg.ticks[0] + leg.least_hold, turns[len(legs)]
                stretch = None if leg.most_hold is None else leg.most_hold - leg.least_hold
                legs.append((source, target, length, stretch, stay.least, stay.most))
                gaps.append(row if leg.holds else [turn - length for turn in row])
        return Flow(len(pools), legs, gaps, moves, self.problem.in_order)

    def _shared_rail(self, budget: Budget) -> None:
        longest = max(max(lift.leg.ticks.values()) + lift.leg.least_hold for lift in self.lifts)
        self.model.longest_gap = longest + self.timing.longest_influence()
        legs = {self.spacings.kind(lift.leg): lift.leg for lift in self.lifts}
        lifts = [((lift.start, lift.end), lift.choice, self.spacings.kind(lift.leg)) for lift in self.lifts]
        rows: dict[int, dict[int, _Needs]] = {}
        for index, (of_a, choice, kind) in enumerate(lifts):
            leg, later = legs[kind], lifts[index + 1 :]
            for hoist in leg.ways:
                turn = self.spacings.turn(hoist, leg, leg)
                self.model.edges.append(Edge(of_a[0], of_a[leg.holds], -turn, 1, Rule.HOIST, choice, 1 << hoist))
            if kind not in rows:
                budget.check()
                rows[kind] = {other: self._needs(leg, legs[other]) for other in {other for _, _, other in later}}
            row = rows[kind]
            self.model.disjunctions += [
                disjunction_of(
                    (of_a[u], of_a[v], of_b[x], of_b[y], ahead, behind, rule, ALWAYS, ALWAYS, 0)
                    if pairs is None
                    else (of_a[u], of_a[v], of_b[x], of_b[y], ahead, behind, rule, choice, theirs, pairs)
                )
                for of_b, theirs, other in later
                for (u, v, x, y, ahead, behind), rule, pairs in row[other]
            ]

    def _needs(self, a: Leg, b: Leg) -> _Needs:
        known, kinds = _KNOWN.setdefault(self.spacings, {}), (self.spacings.kind(a), self.spacings.kind(b))
        if kinds not in known:
            known[kinds] = self._guarded_spacings(a, b)
        return known[kinds]

    def _guarded_spacings(self, a: Leg, b: Leg) -> _Needs:
        """Each distinct spacing, with the pairs of hoists that need at least as much; None stands for all pairs."""
        needs: dict[Spacing, int] = {}
        reasons: dict[Spacing, Rule] = {}
        every_pair = 0
        for hoist_a in a.ways:
            for hoist_b in b.ways:
                every_pair |= (bit := 1 << (VALUES * hoist_a + hoist_b))
                for spacing in self.spacings.between(a, hoist_a, b, hoist_b):
                    needs[spacing] = needs.get(spacing, 0) | bit
                    reasons.setdefault(spacing, Rule.HOIST if hoist_a == hoist_b else Rule.CLEARANCE)
        found = []
        for spacing in needs:
            pairs = 0
            for other, theirs in needs.items():
                if other[4] >= spacing[4] and other[5] >= spacing[5] and other[:4] == spacing[:4]:
                    pairs |= theirs
            found.append((spacing, reasons[spacing], None if pairs == every_pair else pairs))
        return found

    def _capacity(self, uses: list[Use], resource: Resource) -> None:
        model, slots, rule = self.model, resource.slots, self.rule_of(resource)
        # A soak of no length takes no resource, so it may even lie within another's use.
        if slots == 1 and resource not in self.problem.fleeting:
            model.edges += [edge_of((use.first, use.last, use.begins - use.ends, 1, rule, ALWAYS, 0)) for use in uses]
            model.disjunctions += [
                disjunction_of((a.first, a.last, b.first, b.last, a.ends - b.begins, b.ends - a.begins, rule, *_SURELY))
                for a, b in combinations(uses, 2)
            ]
        elif slots is not None:
            # The count peaks at an arrival: it is the copies of each use begun by then, less those ended.
            model.edges += [Edge(use.first, use.last, use.begins - use.ends, slots, rule) for use in uses]
            lasting = [use for use in uses if not use.instant]
            for now in dict.fromkeys(uses):
                others = list(lasting)
                if not now.instant:
                    others.remove(now)
                # A loading that starts at the instant of a drop starts after it.
                begun = (self._laps(now, u.first, u.begins + (now.instant and u.step == 0), rule) for u in others)
                ended = (self._laps(now, u.last, u.ends, rule) for u in lasting)
                model.counts.append(Count(tuple(begun), tuple(ended), slots - now.instant, resource.name))

    def _laps(self, now: Use, event: int, offset: int, rule: Rule) -> int:
        """A disjunction that forbids nothing: its wrap count is the whole cycles from x[event] + offset to `now`."""
        gap = offset - now.begins
        self.model.disjunctions.append(Disjunction(event, event, now.first, now.first, gap, 1 - gap, rule))
        return len(self.model.disjunctions) - 1


def settle_docks(lifts: list[Lift], times: list[int], early: int = 0, late: int = 0) -> None:
    """Loading ends `early` ticks before the first move, and unloading starts `late` ticks after the last."""
    if lifts and lifts[0].loaded is not None:
        times[lifts[0].loaded] = times[lifts[0].start] - early
    if lifts and lifts[-1].unloads is not None:
        times[lifts[-1].unloads] = times[lifts[-1].end] + lifts[-1].length + late


def dock_waits(lift: Lift, times: Sequence[int]) -> tuple[int, int]:
    """The `early` and `late` of `settle_docks`, as far as they concern this move."""
    early = 0 if lift.loaded is None else times[lift.start] - times[lift.loaded]
    return early, 0 if lift.unloads is None else times[lift.unloads] - times[lift.end] - lift.length


def _instant(lifts: list[Lift], instant: int, ticks: int, origin: int) -> tuple[int, int]:
    """As an event, and the ticks after it."""
    if instant == FIXED:
        return 0, ticks - origin
    if instant < FIXED:
        return (lifts[0].docks[0] if instant == LOADED else lifts[-1].docks[-1]), ticks
    lift = lifts[instant // 2 - lifts[0].step]
    return (lift.end, lift.length + ticks) if instant % 2 else (lift.start, ticks)


def _whereabouts(timing: Timing, routes: list[Route], by_carrier: list[list[Lift]]) -> list[Whereabouts]:
    found = []
    for route, lifts in zip(routes, by_carrier):
        found += whereabouts_of(timing, lifts, [stay.pool.places[0] for stay in route.stays], len(route.legs))
    return found


def whereabouts_of(timing: Timing, lifts: list[Lift], places: Sequence[int], steps: int) -> list[Whereabouts]:
    """One carrier's moves, and then its loading and unloading. It is in `places` in turn."""
    moves = [
        Whereabouts(lift.start, lift.carrier, (lift.step + 0.5) / steps, timing.middle(min(lift.leg.ways), *ends))
        for lift, ends in zip(lifts, pairwise(places))
    ]
    return moves + [move._replace(event=event) for lift, move in zip(lifts, moves) for event in lift.docks]
