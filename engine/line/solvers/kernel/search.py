"""Depth-first search over wrap counts and choices. It runs in slices of work, without the GIL."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.timeway.engine.line.solvers.kernel.holding import Holding
from cython.cimports.timeway.engine.line.solvers.kernel.leaf import Network
from cython.cimports.timeway.engine.line.solvers.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Stack
from cython.cimports.timeway.engine.line.solvers.kernel.ratings import Ratings
from cython.cimports.timeway.engine.line.solvers.kernel.store import PATIENCE, SURELY, Store
from cython.cimports.timeway.engine.line.solvers.kernel.successors import Successors
from cython.cimports.timeway.engine.line.solvers.kernel.tour import Tour

from timeway.engine.line.model.constraints import Model, Rounds, Solution

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.search import Decision, Frame
    from cython.cimports.timeway.engine.line.solvers.kernel.search import Outcome as Outcome

# The decisions that lead to a part of the tree. They mean the same in every band.
Path = tuple[tuple[int, int, int], ...]


class Search(Store):
    def __init__(self, model: Model, seed: int = 0, least_hold: bool = False) -> None:
        """With `least_hold`, bands must be single cycle times, and each solution holds less than `cutoff`."""
        Store.__init__(self, model)
        events = len(model.starts)
        self.network = Network(events, self.edge_count + 2 * self.disjunction_count)
        self.holding = Holding(model)
        self.frames = Stack()
        self.least_hold, self.step = least_hold, model.step
        self.cutoff = 1 << 60
        self.found_times = self.ints(events)
        self.guide_times = self.ints(events)
        self.guide_choices = self.ints(self.choice_count)
        self.blocks = self.ints(events)
        self.choice_events = self.filled(model.choice_events)
        self.random_state = (seed * 0x9E3779B97F4A7C15 + 0x1234567) % (1 << 64) | 1
        self.nodes = self.patience = 0
        self.misses = 0  # leaves that only the band's stretch let through
        self.tour: Any = None
        self.noise = 0.0
        self.successors: Any = None
        self.ratings: Any = None

    def weigh(self, rounds: Rounds) -> None:
        """From the next start, it heeds the hoists' workload, and branches on whatever has failed soonest."""
        self.successors, self.ratings = (
            Successors(rounds),
            Ratings(self.disjunction_count, self.choice_count, self.values),
        )

    def start(self, low: int, high: int, path: Path = (), tour: Tour | None = None) -> None:
        """Prepares to search cycle times from `low` to `high`, below the decisions of `path`.

        With a `tour`, moves are placed in the order of time, and `path` must first fix the tour's entry order.
        """
        self.path, self.tour, self.floor = path, tour, low
        self.frames.size = 0
        self.begin(low, high)
        if self.tour is not None:
            self.tour.length = 0
        # Tours take one entry order of each rotation, which may not be the rotation that the spreads pick.
        for index in range(self.spread_count if tour is None else 0):
            spread = self.spreads + 3 * index
            self.matrix.note(spread[1], spread[0], -(self.high // spread[2]))
        with cython.nogil:
            self.alive = self.close() and self._settle()
        decision = cython.declare(Decision)
        for decision.what, decision.least, decision.most in path:
            self.alive = self.alive and self._take(decision)

    def narrow(self, low: int, high: int) -> None:
        """Narrows the band, and goes on from the same place in the tree."""
        depth = self._depth()
        self.start(low, high, self.path, self.tour)
        for level in range(depth):
            if self.alive:
                self.frames.size += cython.sizeof(Frame) // 4
                self._enter(self._frame(level))

    def start_afresh(self, floor: int, cycle: int) -> None:
        """Searches one cycle time only. A solution then takes the least one from `floor` up that its order allows."""
        self.start(cycle, cycle)
        self.floor = floor

    def start_near(self, floor: int, cycle: int, guide: Solution, blocks: Sequence[int]) -> None:
        """Like `start_afresh`, but events that share a block other than 0 keep their hoists and order from `guide`."""
        self.path, self.tour, self.floor = (), None, floor
        self.frames.size = 0
        self.guide_cycle = guide.cycle
        times, choices = guide.times, guide.choices
        for event in range(self.matrix.size):
            self.guide_times[event], self.blocks[event] = times[event], blocks[event]
        for choice in range(self.choice_count):
            self.guide_choices[choice] = choices[choice]
        self.begin(cycle, cycle)
        self.work += 10000 + 100 * self.matrix.size  # choosing the blocks
        with cython.nogil:
            self.alive = self._keep_blocks() and self.close() and self._settle()

    def _keep_blocks(self) -> bool:
        for choice in range(self.choice_count):
            if self.blocks[self.choice_events[choice]]:
                self.domains[choice] = cython.cast(cython.uint, 1) << self.guide_choices[choice]
        for index in range(self.disjunction_count):
            d = self.disjunctions + index
            block = self.blocks[d.a_last]
            if block == 0 or self.blocks[d.a_first] != block or self.blocks[d.b_last] != block:
                continue
            if self.blocks[d.b_first] == block and self.applies(d) == SURELY:
                ahead = self.guide_times[d.b_first] - self.guide_times[d.a_last] - d.a_then_b
                wrap = ahead // self.guide_cycle - cython.cast(cython.int, ahead % self.guide_cycle < 0)
                self.fix(d, wrap, wrap)
        return True

    def centred(
        self, guide: Solution, kept: Sequence[tuple[int, int]], sides: Sequence[tuple[int, int, int, int]]
    ) -> Solution:
        """The guide's order and hoists, with the most slack: the least as great as it can be, then the next, and so on.

        A side (u, v, w, most) is x[v] - x[u] <= w, which wants up to `most` of slack. `kept` pairs keep their distance.
        """
        self.start_near(guide.cycle, guide.cycle, guide, [1] * self.matrix.size)
        for u, v in kept:
            self.alive = self.alive and self.matrix.add(u, v, self.guide_times[v] - self.guide_times[u])
        if not self.alive:
            return guide
        numbers, count = self.filled([number for side in sides for number in side]), len(sides)
        most = cython.declare(cython.int, max([side[3] for side in sides], default=0))
        slack, step = 0, 1
        while slack < most:
            mark = self.matrix.mark()
            if self._widen(numbers, count, slack + step, step == 1) or step == 1:
                slack, step = slack + step, 2 * step
            else:
                self.matrix.undo(mark)
                step = max(1, step // 4)
        times = [-self.matrix.cells[event * self.matrix.stride] for event in range(self.matrix.size)]
        return guide if self.matrix.trail.overflowed else Solution(guide.cycle, tuple(times), guide.choices)

    def _widen(self, sides: Any, count: int, slack: int, freezing: bool) -> bool:
        """False if a side cannot have that much. If `freezing`, it keeps what it has, and the others go on."""
        whole = True
        for index in range(count):
            side = sides + 4 * index
            if side[3] > 0 and not self.matrix.add(side[0], side[1], side[2] - min(slack, side[3])):
                if not freezing:
                    return False
                side[3], whole = 0, False
        return whole

    def run(self, work: int, nodes: int = 1 << 60) -> int:
        """Searches on for about this much work or this many nodes, and returns an Outcome."""
        until = cython.declare(cython.longlong, self._work() + work)
        last = cython.declare(cython.longlong, self.nodes + nodes)
        with cython.nogil:
            outcome = self._run(until, last)
        return cython.cast(cython.int, outcome)

    @property
    def work_done(self) -> int:
        return self._work()

    def solution(self) -> Solution:
        times = [self.found_times[event] for event in range(self.matrix.size)]
        choices = [int(self.domains[choice]).bit_length() - 1 for choice in range(self.choice_count)]
        return Solution(self.found_cycle, tuple(times), tuple(choices))

    def split(self) -> Path | None:
        """Gives away the largest part of the tree that is still unvisited."""
        path = list(self.path)
        for depth in range(self._depth()):
            frame = self._frame(depth)
            if frame.has_other:
                frame.has_other = False
                return (*path, (frame.other.what, frame.other.least, frame.other.most))
            path.append((frame.taken.what, frame.taken.least, frame.taken.most))
        return None

    def _run(self, work: int, nodes: int) -> Any:
        while True:
            if self.trail.overflowed or self.matrix.trail.overflowed or self.frames.overflowed:
                return Outcome.GAVE_UP
            if self.matrix.work > self.patience:
                return Outcome.GAVE_UP
            if self._work() >= work or self.nodes >= nodes:
                return Outcome.PAUSED
            self.patience = self.matrix.work + PATIENCE
            if not self.alive:
                if not self._backtrack():
                    return Outcome.EXHAUSTED
            elif not self._branch():
                self.alive = False
                if self._leaf():
                    return Outcome.FOUND
                self.misses += 1
                if self.misses % 8 == 0:
                    return Outcome.PAUSED

    def _work(self) -> int:
        return self.work + self.matrix.work + self.network.work + self.holding.assignment.work

    def _take(self, decision: Any) -> bool:
        self.nodes += 1
        self.work += 50
        if decision.what < 0:
            return self.keep(-1 - decision.what, decision.least) and self._settle()
        return self.restrict(decision.what, decision.least, decision.most) and self._settle()

    def _settle(self) -> bool:
        while self.propagate():
            if self.tour is not None and not self.tour.extend(self):
                return False
            if self.least_hold and not self.holding.limit(self, self.cutoff - 1):
                return False
            if self.successors is not None and not self.successors.fit(self):
                return False
            if not self.changed:
                return not self.least_hold or self.holding.least(self) < self.cutoff
        return False

    def _backtrack(self) -> bool:
        while self.frames.size:
            frame = self._frame(self._depth() - 1)
            if frame.has_other:
                self.matrix.undo(frame.matrix_mark)
                self.undo(frame.trail_mark)
                self.open_count = frame.open_count
                if self.tour is not None:
                    self.tour.length = frame.toured
                frame.taken, frame.has_other = frame.other, False
                self.alive = self._try(frame)
                return True
            self.frames.size -= cython.sizeof(Frame) // 4
        return False

    def _branch(self) -> bool:
        """Takes half of an open decision: a wrap count that surely matters, else a hoist. False at a leaf."""
        asked = -1 if self.tour is None else self.tour.question
        split, value = -1, 0
        if self.ratings is None:
            index = asked if asked >= 0 else self._tightest()
            choice = self._most_failed() if index < 0 else -1
            while choice >= 0 and self.domains[choice] >> value & 1 == 0:
                value += 1
        else:
            index, choice = self.ratings.best(self), -1
            split = index
            if index >= self.disjunction_count:
                choice, value = (
                    (index - self.disjunction_count) // self.values,
                    (index - self.disjunction_count) % self.values,
                )
        if index < 0 and choice < 0:
            return False
        frame = cython.cast(cython.pointer[Frame], self.frames.grow(cython.sizeof(Frame) // 4))
        if choice >= 0:
            self._split_choice(choice, value, frame)
        else:
            self._split_wrap(index, frame)
            if asked >= 0 and self.tour.answer < FAR and not frame.taken.least <= self.tour.answer <= frame.taken.most:
                frame.taken, frame.other = frame.other, frame.taken
        if self.ratings is not None and self.ratings.prefers_upper(split) != (frame.taken.most == FAR):
            frame.taken, frame.other = frame.other, frame.taken
        frame.has_other, frame.split = True, split
        frame.spare = 1 if self.successors is None else 1.001 - self.successors.fullest
        self._enter(frame)
        return True

    def _enter(self, frame: Any) -> None:
        frame.open_count, frame.matrix_mark, frame.trail_mark = self.open_count, self.matrix.mark(), self.trail.size
        frame.toured = 0 if self.tour is None else self.tour.length
        self.alive = self._try(frame)

    def _try(self, frame: Any) -> bool:
        alive = self._take(frame.taken)
        if self.ratings is not None:
            upper = 1 if frame.taken.most == FAR else 0
            room = 1 + max(0, 1 - self.successors.fullest) / frame.spare if alive else 0
            self.ratings.note(frame.split, upper, self._depth(), room)
        return alive

    def _tightest(self) -> int:
        """The open disjunction with the least room for its size and its failures."""
        cells, cycle = self.matrix.cells, self.high
        tightest, least = -1, cython.cast(cython.float, 1e30)
        for position in range(self.open_count):
            d = self.disjunctions + self.open[position]
            room = cells[d.ahead] + cells[d.behind] - d.gap_ahead - d.gap_behind + (d.most - d.least) * cycle
            score = (room + d.size) * d.weight
            if self.noise:
                score *= 1 + self.noise * self._random()
            if score < least and d.least < d.most and (d.choice_a < 0 or self.applies(d) == SURELY):
                tightest, least = self.open[position], score
        self.work += 2 * self.open_count
        return tightest

    def _most_failed(self) -> int:
        choice, most_failed = -1, cython.cast(cython.float, -1)
        for candidate in range(self.choice_count):
            domain = self.domains[candidate]
            if domain & (domain - 1):
                failed = (1 + self.choice_failures[candidate]) * (1 + self.noise * self._random())
                if failed > most_failed:
                    choice, most_failed = candidate, failed
        return choice

    def _split_wrap(self, index: int, frame: Any) -> None:
        d = self.disjunctions + index
        middle = (d.least + d.most) >> 1
        room_above = self.matrix.cells[d.ahead] - d.gap_ahead - (middle + 1) * self.high
        room_below = self.matrix.cells[d.behind] - d.gap_behind + (middle + 1) * self.high
        frame.taken.what, frame.taken.least, frame.taken.most = index, -FAR, middle
        frame.other.what, frame.other.least, frame.other.most = index, middle + 1, FAR
        if room_above * (1 + self.noise * self._random()) > room_below * (1 + self.noise * self._random()):
            frame.taken, frame.other = frame.other, frame.taken

    def _split_choice(self, choice: int, value: int, frame: Any) -> None:
        domain = self.domains[choice]
        lowest = domain & ((cython.cast(cython.uint, 2) << value) - 1)
        frame.taken.what, frame.taken.least, frame.taken.most = -1 - choice, lowest, 0
        frame.other.what, frame.other.least, frame.other.most = -1 - choice, domain & ~lowest, FAR
        if self._random() < 0.5:
            frame.taken, frame.other = frame.other, frame.taken

    def _leaf(self) -> bool:
        if self.least_hold:
            self.cutoff = self.holding.least(self)
            self.holding.settle(self)
            self.found_cycle = self.high
            for event in range(self.matrix.size):
                self.found_times[event] = -self.matrix.cells[event * self.matrix.stride]
            return True

        self.network.arc_count = 0
        for index in range(self.edge_count):
            edge = self.edges + index
            if edge.choice < 0 or self.domains[edge.choice] & edge.values:
                self.network.add(edge.u, edge.v, edge.w, edge.h)
        for index in range(self.disjunction_count):
            d = self.disjunctions + index
            if d.choice_a < 0 or self.applies(d) == SURELY:
                arc = self.network.arcs + self.network.arc_count
                arc[0].u, arc[0].v, arc[0].w, arc[0].h = d.b_first, d.a_last, -d.a_then_b, -d.least
                arc[1].u, arc[1].v, arc[1].w, arc[1].h = d.a_first, d.b_last, -d.b_then_a, d.least + 1
                self.network.arc_count += 2
        self.found_cycle = self.network.least_cycle(self.floor, self.high, self.step)
        for event in range(self.matrix.size):
            self.found_times[event] = self.network.times[event]
        return self.found_cycle >= 0

    def _frame(self, depth: int) -> Any:
        return cython.cast(cython.pointer[Frame], self.frames.items) + depth

    def _depth(self) -> int:
        return self.frames.size // (cython.sizeof(Frame) // 4)

    def _random(self) -> float:
        """Xorshift, from 0 up to 1."""
        self.random_state ^= self.random_state << 13
        self.random_state ^= self.random_state >> 7
        self.random_state ^= self.random_state << 17
        return (self.random_state >> 40) / 16777216.0
