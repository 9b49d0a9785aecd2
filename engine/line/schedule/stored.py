"""A stored cycle on the events of a model: as it stands, or retimed as the start of a search."""

import contextlib
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model.compiler import Compiled, settle_docks
from timeway.engine.line.model.constraints import (
    ALWAYS,
    Disjunction,
    Edge,
    Model,
    Rule,
    Solution,
    applies,
    edge_applies,
    edges_at,
)
from timeway.engine.line.model.cycle import Plan
from timeway.engine.line.model.network import least_cycle
from timeway.engine.line.problem.baths import Baths, shares_of
from timeway.engine.line.problem.problem import CycleProblem, Impossible, Pattern
from timeway.engine.line.problem.routes import Leg, Route
from timeway.engine.line.problem.timing import Timing
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.schedule.order import Order
from timeway.engine.result import Result

_LONGEST_SECONDS = 1e15


class _Misfit(Exception):
    """The stored moves are not those of this plan."""


class _Trip(NamedTuple):
    """A stored carrier. Each of its legs is a hoist, and a planned start and end in ticks since `entry`."""

    name: str
    recipe: str
    entry: int
    legs: list[tuple[int, int, int]]
    waits: tuple[int, int]  # after loading, and before unloading


def solution_from(plan: Plan, result: Result, budget: Budget) -> Solution | None:
    """The stored order at its least cycle time, or None if it does not fit. The plan must be constrained."""
    compiled, model = plan.compiled, plan.compiled.model
    try:
        stored = _as_stored(compiled, result)
    except _Misfit:
        return None
    best = _sound(compiled, stored)
    counted = {number for count in model.counts for number in (*count.plus, *count.minus)}
    with contextlib.suppress(OutOfBudget):
        # An edit can swap a drop and a lift in a roomy tank, so the second try leaves those to fall as they may.
        for free in (set(), counted) if counted else (counted,):
            kept = (item for number, item in enumerate(model.disjunctions) if number not in free)
            retimed = _retimed(model, _order(compiled, kept, stored, budget), stored, budget)
            if retimed and (retimed := _sound(compiled, retimed)):
                return best if best and best.cycle <= retimed.cycle else retimed
    return best


def baths_from(problem: CycleProblem, result: Result, also: Collection[str] = ()) -> Baths:
    """For each pool, the baths that the result uses."""
    names = {name for move in getattr(result, "moves", ()) for name in (move.source, move.target)}
    used = {number for name, number in problem.timing.index.items() if name in names or name in also}
    return {name: used.intersection(baths) for name, baths in shares_of(problem.timing, problem.recipes)[0].items()}


def pattern_from(line: Line, result: Result) -> Pattern:
    """Its carriers as they enter, with their real baths. Empty if they are not the line's."""
    if not isinstance(result, LineResult) or not result.objective or line.cycle is None:
        return ()
    index, period = {place.name: n for n, place in enumerate(line.places)}, result.objective * result.repeats_after
    steps, carriers = {recipe.name: recipe.steps for recipe in line.recipes}, defaultdict(list)
    for move in sorted(result.moves, key=lambda move: (move.step, round(move.start % period, 6) % period)):
        carriers[move.carrier].append(move)
    found = [(own[0].recipe, [own[0].source, *(move.target for move in own)]) for own in carriers.values()]
    for recipe, stops in found:
        allowed = [{bath.name for bath in line.baths(step.place)} for step in steps.get(recipe, ())]
        if len(stops) != len(allowed) or not all(stop in names for stop, names in zip(stops, allowed)):
            return ()
    recipes, mix = [recipe for recipe, _ in found], list(line.cycle.carriers) * min(result.repeats_after, len(found))
    in_turn = any(recipes[n:] + recipes[:n] == mix for n in range(len(line.cycle.carriers)))
    if Counter(recipes) != Counter(mix) or (line.cycle.in_order and not in_turn):
        return ()
    return [(recipe, tuple(index[stop] for stop in stops)) for recipe, stops in found]


def _as_stored(compiled: Compiled, result: Result) -> Solution:
    """The stored times on the model's events. After an edit they may break its constraints."""
    if not isinstance(result, LineResult) or result.objective is None or result.repeats_after < 1:
        raise _Misfit
    cycle = _ticks(compiled.timing, result.objective)
    if cycle < 1:
        raise _Misfit
    period = cycle * result.repeats_after
    if isinstance(problem := compiled.problem, CycleProblem) and problem.pattern:
        if list(pattern_from(problem.line, result)) != list(problem.pattern):
            raise _Misfit
        trips = _in_pattern(problem, result, period)
        return _placed(compiled, [trip._replace(entry=trip.entry - trips[0].entry) for trip in trips], period)
    trips = [trip._replace(entry=trip.entry % period) for trip in _trips(compiled.timing, compiled.routes, result)]
    trips = sorted((trip for trip in trips if trip.entry < cycle), key=lambda trip: trip.entry)
    copies = len(compiled.routes) // max(1, len(trips))
    trips = [trip._replace(entry=trip.entry + copy * cycle) for copy in range(copies) for trip in trips]
    wanted = [route.recipe.name for route in compiled.routes]
    if Counter(trip.recipe for trip in trips) != Counter(wanted):
        raise _Misfit
    return _placed(compiled, _dealt(_rotated(trips, wanted, copies * cycle), wanted), copies * cycle)


def order_of(line: Line, result: LineResult) -> tuple[Order, list[list[str]]] | None:
    """A cycle's order, with its carriers' names throughout the pattern. None if the moves are not the line's.

    It covers one cycle if every cycle is timed alike, and otherwise the whole pattern.
    """
    found = orders_of(line, result)
    return next((each for each in found if not line.groups or _is_pattern(each[0]) or each[0].is_kept), None)


def _is_pattern(order: Order) -> bool:
    return isinstance(problem := order.compiled.problem, CycleProblem) and bool(problem.pattern)


def orders_of(line: Line, result: LineResult, baths: Collection[str] = ()) -> Iterator[tuple[Order, list[list[str]]]]:
    """As `order_of`, but both readings, and whether or not the times keep them.

    Moves may name a group in place of a bath, if `baths` tells which are in use.
    """
    with contextlib.suppress(Impossible, _Misfit):
        problem = CycleProblem(line)
        if line.groups:
            problem = CycleProblem(line, baths_from(problem, result, baths))
        cycle, size = _ticks(problem.timing, result.objective or 0), len(problem.routes)
        trips = list(_trips(problem.timing, problem.routes, result))
        trips = sorted((t._replace(entry=t.entry % (cycle * result.repeats_after)) for t in trips), key=_entry)
        if all((a.recipe, a.entry + cycle, a.legs, a.waits) == b[1:] for a, b in zip(trips, trips[size:])):
            alike = {trip.name: [other.name for other in trips[n::size]] for n, trip in enumerate(trips[:size])}
            routes, trips = {route.recipe.name: route for route in problem.routes}, trips[:size]
            if not problem.in_order:
                trips.sort(key=lambda trip: list(routes).index(trip.recipe))
            order = _order_on(problem, [routes[trip.recipe] for trip in trips], trips, cycle)
            yield order, [alike[trip.name] for trip in trips]
    with contextlib.suppress(Impossible, _Misfit):
        if pattern := pattern_from(line, result):
            problem = CycleProblem(line, pattern=pattern)
            period = _ticks(problem.timing, result.objective or 0) * result.repeats_after
            trips = _in_pattern(problem, result, period)
            yield _order_on(problem, problem.routes, trips, period), [[trip.name] for trip in trips]


def _entry(trip: _Trip) -> int:
    return trip.entry


def _order_on(problem: CycleProblem, routes: list[Route], trips: list[_Trip], cycle: int) -> Order:
    compiled = Compiled(problem, routes)
    compiled.constrain_routes()
    return Order(compiled, _placed(compiled, trips, cycle))


def _in_pattern(problem: CycleProblem, result: LineResult, period: int) -> list[_Trip]:
    """In the order of `pattern_from`."""
    seconds = problem.timing.seconds(period)
    entries = sorted((m for m in result.moves if m.step == 0), key=lambda m: round(m.start % seconds, 6) % seconds)
    own = (evolve(result, moves=tuple(m for m in result.moves if m.carrier == entry.carrier)) for entry in entries)
    trips = (trip for route, part in zip(problem.routes, own) for trip in _trips(problem.timing, [route], part))
    return [trip._replace(entry=trip.entry % period) for trip in trips]


def _dealt(trips: list[_Trip], wanted: list[str]) -> list[_Trip]:
    waiting: defaultdict[str, deque[_Trip]] = defaultdict(deque)
    for trip in trips:
        waiting[trip.recipe].append(trip)
    return [waiting[name].popleft() for name in wanted]


def _placed(compiled: Compiled, trips: list[_Trip], cycle: int) -> Solution:
    times, choices = [0] * len(compiled.model.starts), [0] * len(compiled.model.domains)
    for trip, lifts in zip(trips, compiled.by_carrier):
        for lift, (hoist, start, end) in zip(lifts, trip.legs):
            times[lift.end] = trip.entry + end
            times[lift.start] = trip.entry + start  # second, since the two may be one event
            if lift.choice != ALWAYS:
                choices[lift.choice] = hoist
        settle_docks(lifts, times, *trip.waits)
    return Solution(cycle, tuple(times), tuple(choices))


def _trips(timing: Timing, given: list[Route], result: LineResult) -> Iterable[_Trip]:
    routes = {route.recipe.name: route for route in given}
    carriers = defaultdict(list)
    starts = {(use.carrier, use.step): use.start for use in result.uses}
    for move in result.moves:
        carriers[move.carrier, move.recipe].append(move)
    for (name, recipe), own in carriers.items():
        own.sort(key=lambda move: move.step)
        if recipe not in routes or [move.step for move in own] != list(range(len(routes[recipe].legs))):
            raise _Misfit
        legs = [_planned(timing, leg, move) for leg, move in zip(routes[recipe].legs, own)]
        entry = legs[0][1]
        loads, unloads = starts.get((name, 0)), starts.get((name, len(own)))
        early = 0 if loads is None else entry - _ticks(timing, loads + routes[recipe].recipe.steps[0].window.minimum)
        late = 0 if unloads is None else _ticks(timing, unloads) - legs[-1][2]
        yield _Trip(
            name, recipe, entry, [(hoist, start - entry, end - entry) for hoist, start, end in legs], (early, late)
        )


def _planned(timing: Timing, leg: Leg, move: Move) -> tuple[int, int, int]:
    """A leg is planned for the slowest way among a group's baths, which the stored move need not have taken."""
    hoists = [hoist for hoist in leg.ways if len(leg.ways) == 1 or timing.line.hoists[hoist].name == move.hoist]
    if not hoists:
        raise _Misfit
    late = early = 0
    if leg.spread and move.source in timing.index and move.target in timing.index:
        way = timing.way(hoists[0], leg.step, timing.index[move.source], timing.index[move.target])
        late, early = leg.offsets(hoists[0], way)
    return hoists[0], _ticks(timing, move.start) - late, _ticks(timing, move.end) + early


def _ticks(timing: Timing, seconds: float) -> int:
    if not abs(seconds) < _LONGEST_SECONDS:
        raise _Misfit
    return round(seconds / timing.tick)


def _rotated(trips: list[_Trip], wanted: list[str], cycle: int) -> list[_Trip]:
    """Timed from a carrier of the plan's first recipe: in the plan's order if it can be, and with the widest spread."""
    twice = trips + [trip._replace(entry=trip.entry + cycle) for trip in trips]
    recipes = [trip.recipe for trip in twice]

    def merit(first: int) -> tuple[bool, int]:
        following = twice[recipes.index(wanted[0], first + 1)]
        return recipes[first : first + len(trips)] == wanted, following.entry - twice[first].entry

    first = max((number for number, trip in enumerate(trips) if trip.recipe == wanted[0]), key=merit)
    return [trip._replace(entry=trip.entry - trips[first].entry) for trip in twice[first : first + len(trips)]]


def _order(compiled: Compiled, disjunctions: Iterable[Disjunction], stored: Solution, budget: Budget) -> list[Edge]:
    """The edges that keep the stored order. A soak may outlast a cycle for now; `_sound` takes that off."""
    entries = {lifts[0].start for lifts in compiled.by_carrier}
    edges = [
        edge
        for edge in compiled.model.edges
        if edge_applies(edge, stored.choices) and (edge.rule != Rule.CANONICAL or edge.v in entries)
    ]
    for number, disjunction in enumerate(disjunctions):
        if number % 4096 == 0:
            budget.check()
        if applies(disjunction, stored.choices):
            edges += edges_at(disjunction, nearest_wrap(disjunction, stored))
    return edges


def nearest_wrap(disjunction: Disjunction, stored: Solution) -> int:
    """The wrap count that the stored times keep or, after an edit, come closest to keeping."""
    a_first, a_last, b_first, b_last, a_then_b, b_then_a, rule = disjunction[:7]
    times = stored.times
    most, least = times[b_first] - times[a_last] - a_then_b, times[b_last] - times[a_first] + b_then_a
    if rule == Rule.HOIST and not _holds(disjunction, stored):
        return (times[b_first] - times[a_first]) // stored.cycle
    return (most + least) // (2 * stored.cycle)


def _holds(disjunction: Disjunction, solution: Solution) -> bool:
    times = solution.times
    return times[disjunction.b_last] - times[disjunction.a_first] + disjunction.b_then_a <= (
        (solution.wrap(disjunction) + 1) * solution.cycle
    )


def _retimed(model: Model, edges: list[Edge], stored: Solution, budget: Budget) -> Solution | None:
    """Few of the edges ever bind, so the network takes in only the tightest one of each event at a time."""
    taken = _tightest(edges, stored, len(model.starts) * stored.cycle)
    solution = Solution(model.least_cycle, (), stored.choices)
    while True:
        budget.check()
        limit = least_cycle(len(model.starts), taken, solution.cycle, model.most_cycle, solution.times)
        if limit is None:
            return None
        solution = Solution(limit.cycle, limit.times, stored.choices)
        if not (broken := _tightest(edges, solution, 0)):
            return solution
        taken += broken


def _tightest(edges: Iterable[Edge], solution: Solution, below: int) -> list[Edge]:
    """Of each event's edges of each kind, the one with the least slack, if that is `below`."""
    times, cycle = solution.times, solution.cycle
    found: dict[tuple[int, Rule], tuple[int, Edge]] = {}
    for edge in edges:
        u, v, w, h, rule, _, _ = edge
        slack = w + h * cycle + times[u] - times[v]
        if slack < below and ((u, rule) not in found or slack < found[u, rule][0]):
            found[u, rule] = slack, edge
    return [edge for _, edge in found.values()]


def _sound(compiled: Compiled, solution: Solution) -> Solution | None:
    """The solution less any needless whole cycles of soak, if it then keeps every constraint."""
    model, cycle, times, choices = compiled.model, solution.cycle, list(solution.times), solution.choices
    for route, lifts in zip(compiled.routes, compiled.by_carrier):
        for stay, (drop, lift) in zip(route.stays[1:], pairwise(lifts)):
            spare = max(0, (times[lift.start] - times[drop.end] - drop.length - stay.least) // cycle)
            last = [] if lifts[-1].unloads is None else [lifts[-1].unloads]
            for event in (*range(lift.start, lifts[-1].end + 1), *last) if spare else ():
                times[event] -= spare * cycle
    solution = Solution(cycle, tuple(times), choices)
    sound = (
        model.least_cycle <= cycle <= model.most_cycle
        and cycle % model.step == 0
        and solution.keeps_zones(model)
        and keeps(model, model.edges, solution)
    )
    return solution if sound else None


def keeps(model: Model, edges: Iterable[Edge], solution: Solution) -> bool:
    """Whether the solution keeps these edges, and the model's disjunctions and counts."""
    choices = solution.choices

    def laps(numbers: Iterable[int]) -> int:
        return sum(solution.wrap(model.disjunctions[number]) for number in numbers)

    return (
        not _tightest((edge for edge in edges if edge_applies(edge, choices)), solution, 0)
        and all(_holds(item, solution) for item in model.disjunctions if applies(item, choices))
        and all(laps(count.plus) - laps(count.minus) <= count.limit for count in model.counts)
    )
