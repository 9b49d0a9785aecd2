"""Fitting one carrier between what is booked, to finish as early as it can.

Going along the route, it keeps every instant at which the carrier could arrive in each bath. Then it walks back.
"""

from typing import NamedTuple

from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier, Hop, Trip
from timeway.engine.line.problem.board import Board, Shape
from timeway.engine.line.problem.problem import has_own_instant
from timeway.engine.line.problem.spans import FOREVER, Spans, merged, within, without
from timeway.engine.line.problem.timing import standing_way


class _Option(NamedTuple):
    """A way to make one move, and the starts that can be reached."""

    shape: Shape
    starts: Spans


def entered(
    board: Board, carrier: Carrier, since: int, lingers: bool = False, budget: Budget | None = None
) -> Trip | None:
    """For a carrier that is still to enter, no sooner than `since`. One that `lingers` enters early and soaks long."""
    situation = board.situation
    sources = situation.baths(carrier, 0)
    load = situation.stay(carrier, 0, sources[0]).least if sources else 0
    first = max(since, board.carrier_free(max(carrier.release, since - load)) + load)
    width = 2 * board.influence + 64
    while first < FOREVER // 4:
        lifts = {source: without([(first, first + width)], board.shut(source)) for source in sources}
        for source in sources if load else ():
            closed = board.closed(situation.pools[source], 2 * (first - load), 2 * (first + width) + 2)
            lifts[source] = without(lifts[source], [(begin // 2, end // 2 + load - 1) for begin, end in closed])
        loaded = {source: _staffed(board, carrier, 0, source, spans) for source, spans in lifts.items()}
        if has_own_instant(carrier.recipe.steps[0]):
            # Once loaded, it may wait for as long as it has its slot.
            lifts = {s: [(own[0][0], b) for a, b in lifts[s] if (own := within(loaded[s], a, b))] for s in sources}
        if trip := _Insertion(board, carrier, width, False).trip(lifts, lingers):
            ready = within(loaded[trip[0].source], first, trip[0].start)[-1][1]
            return (trip[0]._replace(early=trip[0].start - ready), *trip[1:])
        if first - load > board.horizon or (budget and budget.over):
            break
        if budget:
            budget.spend(carrier.moves * 1e-4)
        first, width = first + width + 1, width + width // 2
    return None


def _staffed(board: Board, carrier: Carrier, step: int, place: int, spans: Spans) -> Spans:
    """Of these ends of loading or starts of unloading, those for which the step's resources are free."""
    for resource, _, _, begins, _, ends, units in board.situation.claims_at(carrier, step, place):
        if spans and not resource.places:
            closed = board.closed(resource, 2 * (spans[0][0] + begins), 2 * (spans[-1][1] + ends), units=units)
            spans = without(spans, [(a // 2 - ends + 1, (b + 1) // 2 - begins - 1) for a, b in closed])
    return spans


def led_out(board: Board, carrier: Carrier, soft_steps: int) -> Trip | None:
    """For a carrier on the line. It may overstay none of its steps, the present one (1), or any (2)."""
    assert carrier.place is not None
    situation = board.situation
    ready, due = situation.way_out(carrier)
    evicted = FOREVER
    for resource, _, _, arrived, _, ends, units in situation.holding(carrier):
        closed = board.closed(resource, 2 * arrived, FOREVER, outages=False, units=units)
        evicted = min([evicted, *(begin // 2 - ends for begin, end in closed if end > 2 * arrived)])
    if carrier.hoist is not None:
        since, shape = situation.wait_begins(carrier), board.shape(carrier.hoist, standing_way(carrier.place), 1)
        evicted = min([evicted, *(a for a, b in board.barred(shape, since, FOREVER, outages=False) if b >= since)])
    for careful in (True, False) if situation.line.margin and soft_steps < 2 else (False,):
        limit = FOREVER if soft_steps else due - careful * situation.margin(carrier, carrier.step, carrier.place)
        last = min(limit, evicted, max(ready, board.horizon))
        lifts = {carrier.place: within([(ready, last)], ready, last)}
        insertion = _Insertion(board, carrier, board.horizon - situation.now, soft_steps > 1, careful)
        if trip := insertion.trip(lifts, bool(soft_steps)):
            return trip
    return None


def earliest_lift(empty: Board, carrier: Carrier) -> int:
    """For a carrier on the line: no plan lifts it sooner, as no hoist can be there."""
    assert carrier.place is not None
    situation, found = empty.situation, [FOREVER]
    ready = situation.way_out(carrier)[0]
    for target in situation.baths(carrier, carrier.step + 1):
        leg = situation.leg(carrier, carrier.step, carrier.place, target)
        if leg.holds and len(situation.line.hoists) > 1:
            return ready  # it could lift, and hold until its way is clear
        for hoist, (way,) in leg.ways.items():
            barred = empty.barred(empty.shape(hoist, way, way.ticks + leg.least_hold), ready, FOREVER)
            found += [first for first, _ in without([(ready, FOREVER)], barred)]
    return min(found)


class _Insertion:
    def __init__(self, board: Board, carrier: Carrier, patience: int, soft: bool, careful: bool = False) -> None:
        """No soak is longer than its minimum by more than `patience`. To be `careful` is to keep the margin."""
        self.board, self.situation, self.carrier = board, board.situation, carrier
        self.patience, self.soft, self.careful = patience, soft, careful

    def trip(self, lifts: dict[int, Spans], lingers: bool) -> Trip | None:
        carrier, layers = self.carrier, list[list[_Option]]()
        for step in range(carrier.step, carrier.step + carrier.moves):
            layers.append(self._options(step, layers[-1] if layers else [], lifts))
            if not layers[-1]:
                return None
        trip = self._back(layers, lingers)
        return trip if trip and self.board.keeps_clear_of_itself(carrier, trip) else None

    def _options(self, step: int, before: list[_Option], first_lifts: dict[int, Spans]) -> list[_Option]:
        situation, found, stays = self.situation, [], self.carrier.recipe.steps[step].stay
        for source in situation.baths(self.carrier, step):
            arrivals = [option for option in before if option.shape.way.target == source]
            known: dict[tuple[int | None, ...], Spans] = {}
            for target in situation.baths(self.carrier, step + 1) if arrivals or not before else ():
                leg = situation.leg(self.carrier, step, source, target)
                for hoist, (way,) in leg.ways.items():
                    shape, waiting = self.board.shape(hoist, way, way.ticks + leg.least_hold), hoist if stays else None
                    drops = [drop for drop in arrivals if drop.shape.hoist == hoist] if stays else arrivals
                    leasts = tuple(self._least(step, drop.shape, shape) for drop in drops)
                    if (key := (waiting, *leasts)) not in known and before:
                        known[key] = self._lifts(step, source, drops, leasts, waiting)
                    lifts = known[key] if before else first_lifts[source] if waiting == self.carrier.hoist else []
                    if lifts:
                        starts = without(lifts, self.board.barred(shape, lifts[0][0], lifts[-1][1]))
                        starts = self._dips(source, shape.length, starts) if source == target and starts else starts
                        found += [_Option(shape, starts)] if starts else []
        return found

    def _dips(self, place: int, length: int, starts: Spans) -> Spans:
        """Those at which the carrier can keep its slot throughout."""
        closed = self.board.closed(self.situation.pools[place], 2 * starts[0][0], 2 * (starts[-1][1] + length) + 2)
        return without(starts, [(begin // 2 - length, (end - 1) // 2) for begin, end in closed])

    def _least(self, step: int, drop: Shape, lift: Shape) -> int:
        """The shortest soak, which may be the time that the hoists need to let go and take hold."""
        offsets = self.board.clash(lift, drop)
        least = self.situation.stay(self.carrier, step, lift.way.source).least
        return max(least, offsets[1] + 1 - drop.length) if offsets else least

    def _most(self, step: int, place: int) -> int:
        stay = self.situation.stay(self.carrier, step, place)
        longest = stay.least + self.patience
        if stay.most is None or self.soft:
            return longest
        return min(longest, stay.most - (self.situation.margin(self.carrier, step, place) if self.careful else 0))

    def _lifts(
        self, step: int, place: int, drops: list[_Option], leasts: tuple[int, ...], waiting: int | None
    ) -> Spans:
        most, found = self._most(step, place), []
        for least in set(leasts):
            chosen = [drop for drop, own in zip(drops, leasts) if own == least and least <= most]
            arrivals = merged((a + d.shape.length, b + d.shape.length) for d in chosen for a, b in d.starts)
            gaps = self._gaps(step, place, waiting, arrivals[0][0], arrivals[-1][1] + most) if arrivals else []
            for opens, closes in gaps:
                found += [(a + least, min(b + most, closes)) for a, b in within(arrivals, opens, closes - least)]
        return merged(found)

    def _gaps(self, step: int, place: int, waiting: int | None, first: int, last: int) -> Spans:
        """The earliest drop and the latest lift of each period in which a soak has all that it needs."""
        board, blocks = self.board, []
        for resource, _, _, begins, _, ends, units in self.situation.claims_at(self.carrier, step, place):
            closed = board.closed(resource, 2 * (first + begins), 2 * (last + ends), units=units)
            blocks += [(begin // 2 - ends, (end + 1) // 2 - begins) for begin, end in closed]
        if waiting is not None:
            blocks += [(a, b + 1) for a, b in board.barred(board.shape(waiting, standing_way(place), 1), first, last)]
        found, opens = [], first
        for closes, reopens in sorted(blocks):
            found.append((opens, min(last, closes)))
            opens = max(opens, reopens)
        return [*found, (opens, last)]

    def _back(self, layers: list[list[_Option]], lingers: bool) -> Trip | None:
        final, hops = len(self.carrier.recipe.steps) - 1, list[Hop]()
        waits = {(end, o.shape): late for o in layers[-1] for end, late in self._unloadable(final, o)[:1]}
        choices, pick = list(waits), min
        for step in range(final - 1, self.carrier.step - 1, -1):
            if not choices:
                return None
            end = pick(end for end, _ in choices)
            shape = min((shape for at, shape in choices if at == end), key=self._awkwardness)
            start, place = end - shape.length, shape.way.source
            hops.append(
                Hop(step, place, shape.way.target, shape.hoist, start, end, 0, 0 if hops else waits[end, shape])
            )
            if step > self.carrier.step:
                waiting = shape.hoist if self.carrier.recipe.steps[step].stay else None
                gaps = self._gaps(step, place, waiting, start - self._most(step, place), start)
                opens = min(a for a, b in gaps if a <= start <= b)
                drops = (option for option in layers[step - self.carrier.step - 1] if option.shape.way.target == place)
                choices = [
                    (time + drop.length, drop)
                    for drop, starts in drops
                    if waiting in (None, drop.hoist)
                    for span in within(
                        starts, opens - drop.length, start - self._least(step, drop, shape) - drop.length
                    )
                    for time in span
                ]
                pick = min if lingers else max
        return tuple(reversed(hops))

    def _unloadable(self, final: int, option: _Option) -> list[tuple[int, int]]:
        """Ends of the last move, each with the wait until unloading can start."""
        shape, place = option.shape, option.shape.way.target
        ticks = self.situation.stay(self.carrier, final, place).least
        ends = [(a + shape.length, b + shape.length) for a, b in option.starts]
        first, last = ends[0][0], ends[-1][1]
        if may_wait := has_own_instant(self.carrier.recipe.steps[final]):
            last = max(last, self.board.horizon)
        closed = self.board.closed(self.situation.pools[place], 2 * first, 2 * (last + ticks) + 1, ends_route=True)
        full = [((a - 2 * ticks - (ticks == 0)) // 2 + 1, (b - 1) // 2) for a, b in closed]
        if not may_wait:
            return [(end, 0) for end, _ in without(ends, full)]
        return [
            (drops[0][0], starts[0][0] - drops[0][0])
            for opens, closes in without([(first, last)], full)
            if (drops := within(ends, opens, closes))
            if (starts := _staffed(self.board, self.carrier, final, place, [(drops[0][0], closes)]))
        ]

    def _awkwardness(self, shape: Shape) -> float:
        """How far a move lies from its hoist's share of the rail."""
        rail = self.situation.timing.rail_of[shape.hoist]
        spots, share = [rail.positions[place] for place in rail.places], rail.hoists.index(shape.hoist) + 0.5
        home = min(spots) + (max(spots) - min(spots)) * share / len(rail.hoists) if len(rail.hoists) > 1 else 0
        return abs(rail.positions[shape.way.source] + rail.positions[shape.way.target] - 2 * home)
