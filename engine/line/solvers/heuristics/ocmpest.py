"""The list algorithm: of the moves that could come next, the hoist takes the one that can start first.

A soak that would overrun delays the drop before it. If no delay helps, the last choice is taken back.

From one carrier at a time, neighbourhoods take thousands of steps to bring carriers together. A list does it at once.
"""

import contextlib
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model.constraints import Solution
from timeway.engine.line.model.cycle import Plan
from timeway.engine.line.schedule.moves import outline_of
from timeway.engine.line.schedule.stored import solution_from
from timeway.engine.line.solvers.heuristics.course import WORK, Course
from timeway.engine.line.solvers.heuristics.patterns import Patterns, Run, entry_orders
from timeway.engine.line.solvers.heuristics.record import Record
from timeway.engine.line.solvers.incumbent import Incumbent

_TRIES_PER_MOVE = 12
_MOST_FAILURES = 2


def search(record: Record) -> None:
    """A line filled greedily often jams, so each entry order runs with room for one carrier, then two, and so on."""
    patterns = Patterns(record)
    course = patterns.course
    # More than this would only queue: a carrier for each move, and one for each cycle that a trip must last.
    most_room = course.size + sum(course.least) // record.bound
    for trips in entry_orders(course):
        failures = 0
        for room in range(1, most_room + 1):
            if record.settled:
                return
            lister = Lister(course, trips, room, record)
            failures += not lister.list_moves(room // len(trips) + patterns.most_mixes + 4)
            patterns.offer(lister.longest)
            if not lister.crowded or failures >= _MOST_FAILURES:
                break


class _Candidate(NamedTuple):
    start: int
    mix: int
    move: int
    waits: list[tuple[int, int]]  # (listed move, least gap after it)


class _Undo(NamedTuple):
    linked: list[int]
    delayed: list[tuple[int, int]]
    on_line: dict[tuple[int, int], int]


class Lister:
    def __init__(self, course: Course, trips: Sequence[range], room: int, record: Record) -> None:
        self._course, self._trips, self._room, self._record = course, trips, room, record
        self._last_moves = {trip[-1] for trip in trips}
        self.longest: Run = []
        self.crowded = False  # whether `room` ever kept a carrier out
        # By place in the list: the move, its earliest start, the moves it pushes, and how to take it back.
        self._run: Run = []
        self._starts: list[int] = []
        self._pushes: list[list[tuple[int, int]]] = []
        self._undo: list[_Undo] = []
        self._entries: list[int] = []
        self._on_line: dict[tuple[int, int], int] = {}  # each carrier's next move, and the place of its last
        self._taken = [0] * len(course.slots)
        self._freed: list[list[tuple[int, int]]] = [[] for _ in course.slots]

    def list_moves(self, mixes: int) -> bool:
        """Whether that many mixes entered before the backtracking got out of hand."""
        choices = [self._candidates()]
        for _ in range(_TRIES_PER_MOVE * mixes * self._course.size):
            self._record.spend(WORK * (2 + len(self._on_line)))
            if (candidate := next(choices[-1], None)) is None:
                if len(self._run) > len(self.longest):
                    self.longest = self._run.copy()
                choices.pop()
                if not choices:
                    break
                self._take_back()
            elif not self._append(candidate):
                self._take_back()
            elif len(self._entries) > mixes * len(self._trips):
                self.longest = self._run
                return True
            else:
                choices.append(self._candidates())
        self.longest = max(self.longest, self._run, key=len)
        return False

    def _candidates(self) -> Iterator[_Candidate]:
        course = self._course
        wanted = [(mix, move, [(drop, course.least[move])]) for (mix, move), drop in self._on_line.items()]
        mix, carrier = divmod(len(self._entries), len(self._trips))
        if len(self._on_line) < self._room:
            paced = [(self._entries[-len(self._trips)], course.pace)] if mix and not carrier else []
            wanted.append((mix, self._trips[carrier][0], paced))
        found = []
        for mix, move, waits in wanted:
            if self._run:
                waits.append((len(self._run) - 1, course.turns[self._run[-1][1]][move]))
            if self._finds_slots(move, waits):
                found.append(
                    _Candidate(max([self._starts[at] + gap for at, gap in waits], default=0), mix, move, waits)
                )
        self.crowded |= len(self._on_line) >= self._room
        return iter(sorted(found))

    def _finds_slots(self, move: int, waits: list[tuple[int, int]]) -> bool:
        """With n slots, each arrival waits for the departure that is n places behind it."""
        for offset, takes, pool, _ in self._course.marks[move]:
            if takes and (behind := self._taken[pool] - self._course.slots[pool]) >= 0:
                if behind >= len(self._freed[pool]):
                    return False
                at, freed = self._freed[pool][behind]
                waits.append((at, freed - offset))
        return True

    def _append(self, candidate: _Candidate) -> bool:
        """Whether every carrier on the line can still be lifted in time."""
        course, here, (start, mix, move, waits) = self._course, len(self._run), candidate
        self._pushes.append(
            [
                (drop, (0 if lift == (mix, move) else course.turns[move][lift[1]]) - most)
                for lift, drop in self._on_line.items()
                if (most := course.most[lift[1]]) is not None
            ]
        )
        for at, gap in waits:
            self._pushes[at].append((here, gap))
        self._run.append((mix, move))
        self._starts.append(start)
        self._undo.append(_Undo([at for at, _ in waits], [], self._on_line))
        self._on_line = {lift: drop for lift, drop in self._on_line.items() if lift != (mix, move)}
        if move not in self._last_moves:
            self._on_line[mix, move + 1] = here
        if course.steps[move] == 0:
            self._entries.append(here)
        for offset, takes, pool, _ in course.marks[move]:
            self._taken[pool] += takes
            if not takes:
                self._freed[pool].append((here, offset))
        return self._delay(here)

    def _delay(self, here: int) -> bool:
        """Delays drops, and all that waits for them. That is in vain if it delays the newest move too."""
        starts, delayed, queue = self._starts, self._undo[-1].delayed, deque([here])
        while queue:
            at = queue.popleft()
            for other, gap in self._pushes[at]:
                if starts[at] + gap > starts[other]:
                    if other == here:
                        return False
                    delayed.append((other, starts[other]))
                    starts[other] = starts[at] + gap
                    queue.append(other)
        return True

    def _take_back(self) -> None:
        linked, delayed, self._on_line = self._undo.pop()
        for at, start in reversed(delayed):
            self._starts[at] = start
        for at in linked:
            self._pushes[at].pop()
        _, move = self._run.pop()
        del self._starts[-1], self._pushes[-1]
        if self._course.steps[move] == 0:
            self._entries.pop()
        for _, takes, pool, _ in self._course.marks[move]:
            self._taken[pool] -= takes
            if not takes:
                self._freed[pool].pop()


_WORK_PER_MOVE = 5e-4
_LISTED_MIXES = 5
_PATIENCE = 2  # further carriers on the line that gain nothing


def listed(plan: Plan, incumbent: Incumbent, budget: Budget) -> Solution | None:
    """A cycle of one mix that beats the standing's. The plan has a lone hoist, and no choice of baths."""
    share = budget.quiet(0.5).share(1, _WORK_PER_MOVE * len(plan.compiled.lifts))
    record = Record(plan, share, incumbent.floor, incumbent.ceiling)
    with contextlib.suppress(OutOfBudget):
        _list(record)
    if record.best is None:
        return None
    # By way of its moves, which picks the one of its equal forms that the model allows.
    return solution_from(plan, outline_of(plan.compiled, record.best), budget)


def _list(record: Record) -> None:
    patterns = Patterns(record)
    patterns.most_mixes = 1
    course = patterns.course
    for trips in entry_orders(course):
        room, barren = _least_room(course, record.ceiling), 0
        while (barren < _PATIENCE or room <= len(trips)) and not record.settled:
            lister, best = Lister(course, trips, room, record), record.best
            lister.list_moves(room // len(trips) + _LISTED_MIXES)
            patterns.offer(lister.longest)
            if not lister.crowded:
                break
            room, barren = room + 1, barren + 1 if record.best is best else 0


def _least_room(course: Course, cycle: int) -> int:
    """The carriers that must be on the line together, for a cycle this short."""
    return max(2, -(-sum(course.least) // max(1, cycle)))
