"""Earliest starting time: soaks are fixed at their least, and each carrier enters as soon as it disturbs no other."""

from collections.abc import Sequence
from itertools import accumulate

from timeway.engine.line.solvers.heuristics.course import WORK, Course
from timeway.engine.line.solvers.heuristics.patterns import Patterns, Run, entry_orders
from timeway.engine.line.solvers.heuristics.record import Record

_OFFSETS = 24


def search(record: Record) -> None:
    patterns = Patterns(record, rigid=True)
    course = patterns.course
    # Enough mixes to fill the line, and then to repeat.
    filling = max(sum(course.least[move] for move in trip) for trip in course.trips) // record.bound
    for trips in entry_orders(course):
        # An early entry can block the next ones, so entries are kept apart by a gap that shrinks from run to run.
        widest = record.ceiling // len(trips)
        for offset in reversed(range(0, widest + 1, widest // _OFFSETS + 1)):
            if not record.settled and offset * len(trips) <= record.ceiling:
                patterns.offer(_Timetable(course, record).run(trips, 2 * filling + 3 * patterns.most_mixes, offset))


class _Timetable:
    def __init__(self, course: Course, record: Record) -> None:
        self._course = course
        self._record = record
        self._longest_turn = max(map(max, course.turns))
        self._longest_loading = max(route.stays[0].least for route in course.compiled.routes)
        self._moves: list[tuple[int, int]] = []  # (start, move), while they can still be in the way
        self._stays: list[list[tuple[int, int]]] = [[] for _ in course.slots]

    def run(self, trips: Sequence[range], mixes: int, offset: int) -> Run:
        course = self._course
        timed: list[tuple[int, int, int]] = []
        entry = due = 0
        for mix in range(mixes):
            entry = max(entry, due)
            for trip in trips:
                starts = dict(zip(trip, accumulate(course.least[move] for move in trip)))
                entry = self._enter(starts, entry)
                timed += [(entry + start, mix, move) for move, start in starts.items()]
                if trip[0] == 0:
                    due = entry + course.pace
                entry += offset
        return [(mix, move) for _, mix, move in sorted(timed)]

    def _enter(self, starts: dict[int, int], entry: int) -> int:
        marks = self._course.marks
        stays = [
            (mark.pool, start + mark.offset, starts[mark.partner] + end.offset)
            for move, start in starts.items()
            for mark in marks[move]
            for end in marks[mark.partner]
            if mark.takes and not end.takes and (end.pool, end.partner) == (mark.pool, move)
        ]
        self._stays = [[stay for stay in pool if stay[1] + self._longest_loading >= entry] for pool in self._stays]
        self._moves = [(start, move) for start, move in self._moves if start + self._longest_turn >= entry]
        while delay := self._wait_for_slots(stays, entry) or self._wait_for_hoist(starts, entry):
            entry += delay
            self._record.spend(WORK * len(starts))
        self._moves += [(entry + start, move) for move, start in starts.items()]
        for pool, begins, ends in stays:
            self._stays[pool].append((entry + begins, entry + ends))
        self._record.spend(WORK * len(starts))
        return entry

    def _wait_for_hoist(self, starts: dict[int, int], entry: int) -> int:
        turns = self._course.turns
        for move, start in starts.items():
            for theirs, other in self._moves:
                if -max(1, turns[move][other]) < (gap := entry + start - theirs) < max(1, turns[other][move]):
                    return max(1, turns[other][move]) - gap
        return 0

    def _wait_for_slots(self, stays: list[tuple[int, int, int]], entry: int) -> int:
        for pool, begins, ends in stays:
            met = [(first, last) for first, last in self._stays[pool] if last > entry + begins and first < entry + ends]
            for now, _ in met:
                present = [last for first, last in met if first <= now < max(last, first + 1)]
                if len(present) >= self._course.slots[pool]:
                    return min(present) - entry - begins
        return 0
