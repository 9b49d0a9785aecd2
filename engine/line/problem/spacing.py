"""What two legs need between them, for every pair of hoists that may take them."""

from typing import NamedTuple

from timeway.engine.line.problem.motion import Flank, flanks
from timeway.engine.line.problem.routes import Leg
from timeway.engine.line.problem.separation import Retreat, separation
from timeway.engine.line.problem.timing import Cautious, Timing, Way

START, END = 0, 1
_Offsets = list[tuple[Way, int]]


class Spacing(NamedTuple):
    """Either b's `b_first` instant comes `a_then_b` ticks after a's `a_last`, or the other way round.

    The instants are a leg's START or END. Only a leg that may hold is measured from its END.
    """

    a_first: int
    a_last: int
    b_first: int
    b_last: int
    a_then_b: int
    b_then_a: int


# A part of a leg whose shape does not depend on the hold: its first and last instants, and the flanks of each way.
_Outline = tuple[int, int, tuple[tuple[Flank, Flank], ...]]


class _Piece(NamedTuple):
    first: int
    last: int
    coming: list[Retreat]
    going: list[Retreat]


class Spacings:
    """What it works out is kept by the legs' figures, so like recipes and other choices of baths share it."""

    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self._kinds: dict[Leg, int] = {}
        self._kind_numbers: dict[object, int] = {}
        self._pieces: dict[tuple[int, int, int], int] = {}
        self._shapes: list[list[_Piece]] = []
        self._shape_numbers: dict[tuple[_Outline, ...], int] = {}
        self._clear: dict[tuple[int, int, float], list[Spacing]] = {}
        self._extreme_ways: dict[tuple[Leg, int], tuple[_Offsets, _Offsets]] = {}

    def kind(self, leg: Leg) -> int:
        """Legs of one kind need the same spacings."""
        if leg not in self._kinds:
            ways = tuple((hoist, leg.ticks[hoist], *own) for hoist, own in leg.ways.items())
            figures = (ways, leg.least_hold, leg.holds, leg.starts_late)
            self._kinds[leg] = self._kind_numbers.setdefault(figures, len(self._kind_numbers))
        return self._kinds[leg]

    def turn(self, hoist: int, a: Leg, b: Leg) -> int:
        """Ticks from a's last instant to b's start, when one hoist does b after a."""
        timing = self._timing
        busy = timing.delay + (0 if a.holds else a.ticks[hoist] + a.least_hold)
        firsts, seconds = a.ways[hoist], b.ways[hoist]
        if len(firsts) == len(seconds) == 1:
            empty = timing.empty_from(hoist, firsts[0].target)[seconds[0].source]
            return busy + timing.up(firsts[0].after + empty + seconds[0].before)
        leaving, arriving = self._extremes(a, hoist)[0], self._extremes(b, hoist)[1]
        return busy + max(
            timing.up(first.after + timing.empty_from(hoist, first.target)[second.source] + second.before)
            - early
            - late
            for first, early in leaving
            for second, late in arriving
        )

    def _extremes(self, leg: Leg, hoist: int) -> tuple[_Offsets, _Offsets]:
        """The slowest way to each target and from each source, with its offset. No other can set a turn."""
        if (leg, hoist) not in self._extreme_ways:
            ways = sorted(leg.ways[hoist], key=lambda way: way.ticks)
            self._extreme_ways[leg, hoist] = (
                [(way, leg.offsets(hoist, way)[1]) for way in {way.target: way for way in ways}.values()],
                [(way, leg.offsets(hoist, way)[0]) for way in {way.source: way for way in ways}.values()],
            )
        return self._extreme_ways[leg, hoist]

    def turns(self, hoist: int, legs: list[Leg]) -> list[list[int]]:
        """`turn` for every ordered pair, with a short cut for the usual legs of a single way."""
        if any(len(leg.ways[hoist]) > 1 for leg in legs):
            return [[self.turn(hoist, a, b) for b in legs] for a in legs]
        timing = self._timing
        ways = [leg.ways[hoist][0] for leg in legs]
        starts = list(dict.fromkeys([(way.source, way.before) for way in ways]))
        column = {start: number for number, start in enumerate(starts)}
        columns = [column[way.source, way.before] for way in ways]
        rows: dict[tuple[int, float, int], list[int]] = {}
        table = []
        for leg, way in zip(legs, ways):
            busy, after = timing.delay + (0 if leg.holds else way.ticks + leg.least_hold), way.after
            if (key := (way.target, after, busy)) not in rows:
                empty = timing.empty_from(hoist, way.target)
                gaps = timing.each_up([after + empty[source] + before for source, before in starts])
                rows[key] = [busy + gaps[number] for number in columns]
            table.append(rows[key][:])
        return table

    def between(self, a: Leg, hoist_a: int, b: Leg, hoist_b: int) -> list[Spacing]:
        if hoist_a == hoist_b:
            return [Spacing(START, a.holds, START, b.holds, self.turn(hoist_a, a, b), self.turn(hoist_a, b, a))]
        rail = self._timing.rail_of[hoist_a]
        if rail is not self._timing.rail_of[hoist_b]:
            return []
        side = 1 if hoist_a < hoist_b else -1
        key = (self._shape(a, hoist_a, side), self._shape(b, hoist_b, -side), abs(hoist_a - hoist_b) * rail.clearance)
        if key not in self._clear:
            pairs = ((first, second) for first in self._shapes[key[0]] for second in self._shapes[key[1]])
            found = (self._clear_of(first, second, key[2]) for first, second in pairs)
            self._clear[key] = [spacing for spacing in found if spacing]
        return self._clear[key]

    def _clear_of(self, a: _Piece, b: _Piece, distance: float) -> Spacing | None:
        a_then_b = separation(a.going, b.coming, distance)
        if a_then_b is None:
            return None
        b_then_a = separation(b.going, a.coming, distance) or 0.0
        ahead, behind = (self._timing.up(seconds) + self._timing.delay for seconds in (a_then_b, b_then_a))
        if isinstance(self._timing.line, Cautious) and a.last == b.last == START:
            ahead, behind = max(1, ahead), max(1, behind)
        return Spacing(a.first, a.last, b.first, b.last, ahead, behind)

    def _shape(self, leg: Leg, hoist: int, side: int) -> int:
        """Numbers the leg's outline, so that like hoists and like recipes share their computed gaps."""
        key = (self.kind(leg), hoist, side)
        if key not in self._pieces:
            shape = self._outline(leg, hoist, side)
            if shape not in self._shape_numbers:
                self._shape_numbers[shape] = len(self._shapes)
                self._shapes.append([_piece(*outline) for outline in shape])
            self._pieces[key] = self._shape_numbers[shape]
        return self._pieces[key]

    def _outline(self, leg: Leg, hoist: int, side: int) -> tuple[_Outline, ...]:
        timing = self._timing
        length = 0 if leg.holds else leg.ticks[hoist] + leg.least_hold
        tracks = [
            timing.track(hoist, way, late * timing.tick, (length - early) * timing.tick)
            for way in leg.ways[hoist]
            for late, early in [leg.offsets(hoist, way)]
        ]
        parts = [(START, START, tracks)]
        if leg.holds:
            standing = [t._replace(target=t.source, arrive=t.depart, done=t.depart) for t in tracks]
            parts = [(START, END, standing), (END, END, [t._replace(begin=t.depart) for t in tracks])]
        slowest = timing.rail_of[hoist].slowest
        return tuple(
            (first, last, tuple(dict.fromkeys(flanks(track, side, slowest) for track in found)))
            for first, last, found in parts
        )


def _piece(first: int, last: int, ways: tuple[tuple[Flank, Flank], ...]) -> _Piece:
    coming, going = ([Retreat(flank) for flank in dict.fromkeys(side)] for side in zip(*ways))
    return _Piece(first, last, coming, going)
