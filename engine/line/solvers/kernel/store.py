"""The state of a search, and propagation to a fixpoint.

The matrix is kept for T = `high`, with every positive edge stretched by high/low. Any schedule with a cycle time
in that band scales to a solution of this one problem with the same wrap counts, so one search refutes the band.
"""

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libc.math import sqrtf
from cython.cimports.timeway.engine.line.solvers.kernel.matrix import FAR, Matrix
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena, Stack

from timeway.engine.line.model.constraints import VALUES

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.store import (
        MAYBE,
        NEVER,
        PATIENCE,
        SURELY,
        Disjunction,
        Edge,
    )

    from timeway.engine.line.model.constraints import Model


class Store(Arena):
    def __init__(self, model: "Model") -> None:
        self.matrix = Matrix(len(model.starts))
        self.trail = Stack()
        self.work = 0
        self.monotone = model.monotone
        self.choice_count = len(model.domains)
        self.values = max(model.domains, default=1).bit_length()
        self.first_domains = self._bit_sets(model.domains)
        self.domains = self._bit_sets(model.domains)
        self.choice_failures = cython.cast(cython.p_float, self.zeroed(self.choice_count, 4))
        self.spread_count = len(model.spreads)
        self.spreads = self.filled([number for spread in model.spreads for number in spread])
        self.rank_count, self.zoned = len(model.ranks), model.zoned
        self.ranks = self.filled([choice for pair in model.ranks for choice in pair])
        self.count_count = len(model.counts)
        self.counts = self.filled(
            [n for c in model.counts for n in (c.limit, len(c.plus), len(c.minus), *c.plus, *c.minus)]
        )
        self._load_edges(model)
        self._load_disjunctions(model)
        # rows_of[a] * b is the set of pairs that the domains a and b allow.
        self.rows_of = cython.cast(cython.p_ulonglong, self.zeroed(256, 8))
        for domain in range(1, 256):
            self.rows_of[domain] = self.rows_of[domain >> 1] << 8 | domain & 1

    def _bit_sets(self, given: list[int]) -> Any:
        return cython.cast(cython.p_uint, self.filled([bits - (bits >> 31 << 32) for bits in given]))

    def _load_edges(self, model: "Model") -> None:
        self.edge_count = len(model.edges)
        self.edges = cython.cast(cython.pointer[Edge], self.zeroed(self.edge_count, cython.sizeof(Edge)))
        self.guarded = self.ints(self.edge_count)
        self.guarded_count = 0
        for index in range(self.edge_count):
            edge = self.edges + index
            edge.u, edge.v, w, edge.h, _, edge.choice, edge.values = model.edges[index]
            edge.w = min(w, FAR)
            if edge.choice >= 0:
                self.guarded[self.guarded_count] = index
                self.guarded_count += 1

    def _load_disjunctions(self, model: "Model") -> None:
        self.disjunction_count = len(model.disjunctions)
        memory = self.zeroed(self.disjunction_count, cython.sizeof(Disjunction))
        self.disjunctions = cython.cast(cython.pointer[Disjunction], memory)
        self.open = self.ints(self.disjunction_count)
        given, known, rows = model.disjunctions, {0: 0}, [0] * self.values
        for index in range(self.disjunction_count):
            d = self.disjunctions + index
            fields = given[index][:]  # a plain tuple unpacks quickest
            d.a_first, d.a_last, d.b_first, d.b_last, d.a_then_b, d.b_then_a, _, d.choice_a, d.choice_b, pairs = fields
            if pairs not in known:
                known[pairs] = _guard(pairs, self.values, rows)
            d.pairs = known[pairs]
            d.ahead = d.a_last * self.matrix.stride + d.b_first
            d.behind = d.b_last * self.matrix.stride + d.a_first
            d.failures = 1
        self.guards = self._bit_sets(rows)

    def stretched(self, w: int) -> int:
        if w <= 0 or self.monotone:
            return w
        return (cython.cast(cython.longlong, w) * self.high + self.low - 1) // self.low

    def begin(self, low: int, high: int) -> None:
        """Starts a band afresh. `fix` may follow, and `close` must."""
        self.low, self.high = low, high
        self.trail.size = 0
        self.trail.overflowed = False
        self.matrix.clear()
        self.patience = self.matrix.work + PATIENCE
        for choice in range(self.choice_count):
            self.domains[choice] = self.first_domains[choice]
        for index in range(self.edge_count):
            edge = self.edges + index
            edge.now = min(self.stretched(edge.w) + cython.cast(cython.longlong, edge.h) * high, FAR)
            if edge.choice < 0:
                self.matrix.note(edge.u, edge.v, edge.now)
        for index in range(self.disjunction_count):
            d = self.disjunctions + index
            d.gap_ahead, d.gap_behind = -self.stretched(-d.a_then_b), -self.stretched(-d.b_then_a)
            d.least, d.most = -FAR, FAR
        self.work += 4 * self.disjunction_count

    def fix(self, d: Any, least: int, most: int) -> bool:
        """Narrows a wrap count before `close`: far cheaper than `restrict` when there are many."""
        d.least, d.most = least, most
        self.matrix.note(d.b_first, d.a_last, -d.gap_ahead - least * self.high)
        self.matrix.note(d.a_first, d.b_last, -d.gap_behind + (most + 1) * self.high)
        return True

    def close(self) -> bool:
        if not self.matrix.close():
            return False
        cells, stride, cycle = self.matrix.cells, self.matrix.stride, self.high
        self.open_count = 0
        for index in range(self.disjunction_count):
            d = self.disjunctions + index
            if d.least == d.most:
                continue
            d.most = _floor(cells[d.ahead] - d.gap_ahead, cycle)
            d.least = -_floor(cells[d.behind] - d.gap_behind, cycle) - 1
            d.need_ahead, d.need_behind = d.gap_ahead + d.most * cycle, d.gap_behind - (d.least + 1) * cycle
            lengths = -cells[d.a_last * stride + d.a_first] - cells[d.b_last * stride + d.b_first]
            d.size = max(1, d.a_then_b + d.b_then_a + lengths)
            d.weight = 1 / (d.size * sqrtf(d.failures))
            self.open[self.open_count] = index
            self.open_count += 1
        self.work += 8 * self.open_count
        for position in range(self.open_count):
            d = self.disjunctions + self.open[position]
            if d.choice_a < 0 and (d.least > d.most or not self._post(d)):
                return False
        return True

    def undo(self, mark: int) -> None:
        while self.trail.size > mark:
            self.trail.size -= 3
            saved = self.trail.items + self.trail.size
            if saved[0] < 0:
                self.domains[-1 - saved[0]] = saved[1]
            else:
                d = self.disjunctions + saved[0]
                d.least, d.most = saved[1], saved[2]
                d.need_ahead = d.gap_ahead + d.most * self.high
                d.need_behind = d.gap_behind - (d.least + 1) * self.high

    def propagate(self) -> bool:
        self.changed = True
        while self.changed:
            self.changed = False
            if not (self._zones() and self._guarded_edges() and self._disjunctions() and self._counts()):
                return False
        return True

    def applies(self, d: Any) -> int:
        if d.choice_a < 0:
            return SURELY
        if self.values > 8:
            return self._applies_by_rows(d)
        possible = self.rows_of[self.domains[d.choice_a]] * self.domains[d.choice_b]
        return NEVER if possible & d.pairs == 0 else SURELY if possible & ~d.pairs == 0 else MAYBE

    def _applies_by_rows(self, d: Any) -> int:
        some, every = False, True
        for value in range(self.values):
            if self.domains[d.choice_a] >> value & 1:
                some |= self.domains[d.choice_b] & self.guards[d.pairs + value] != 0
                every &= self.domains[d.choice_b] & ~self.guards[d.pairs + value] == 0
        return NEVER if not some else SURELY if every else MAYBE

    def restrict(self, index: int, least: int, most: int) -> bool:
        """Narrows the wrap count of a disjunction that surely applies."""
        d = self.disjunctions + index
        least, most = max(least, d.least), min(most, d.most)
        if least > most:
            return self._blame(d)
        if least > d.least or most < d.most:
            self._narrow(index, least, most)
            self.changed = True
        return self._post(d) or self._blame(d)

    def keep(self, choice: int, values: int) -> bool:
        left = self.domains[choice] & values
        if left != self.domains[choice] and left != 0:
            saved = self.trail.grow(3)
            saved[0], saved[1] = -1 - choice, self.domains[choice]
            self.domains[choice] = left
            self.changed = True
        return left != 0

    def _narrow(self, index: int, least: int, most: int) -> None:
        d = self.disjunctions + index
        saved = self.trail.grow(3)
        saved[0], saved[1], saved[2] = index, d.least, d.most
        d.least, d.most = least, most
        d.need_ahead, d.need_behind = d.gap_ahead + most * self.high, d.gap_behind - (least + 1) * self.high

    def _post(self, d: Any) -> bool:
        """Tightens the matrix to the two ends of the wrap count's domain."""
        cells, stride = self.matrix.cells, self.matrix.stride
        ahead, behind = -d.gap_ahead - d.least * self.high, -d.gap_behind + (d.most + 1) * self.high
        if self.matrix.work > self.patience:
            return False
        if cells[d.b_first * stride + d.a_last] > ahead:
            self.changed = True
            if not self.matrix.add(d.b_first, d.a_last, ahead):
                return False
        if cells[d.a_first * stride + d.b_last] > behind:
            self.changed = True
            return self.matrix.add(d.a_first, d.b_last, behind)
        return True

    def _disjunctions(self) -> bool:
        """Reads each open wrap count off the matrix, and drops those that have nothing more to say."""
        cells, cycle = self.matrix.cells, self.high
        self.work += self.open_count
        for position in range(self.open_count - 1, -1, -1):
            index = self.open[position]
            d = self.disjunctions + index
            stale = cells[d.ahead] < d.need_ahead or cells[d.behind] < d.need_behind
            if d.choice_a < 0 and not stale and d.least < d.most:
                continue
            applies = self.applies(d)
            if applies != NEVER:
                if stale and d.least <= d.most:
                    least, most = d.least, d.most
                    while most >= least and cells[d.ahead] < d.gap_ahead + most * cycle:
                        most -= 1
                    while most >= least and cells[d.behind] < d.gap_behind - (least + 1) * cycle:
                        least += 1
                    self._narrow(index, least, most)
                    self.changed |= self.count_count > 0
                if d.least > d.most:
                    if applies == SURELY or not self._rule_out(d):
                        return self._blame(d)
                    continue
                if applies == MAYBE:
                    continue
                if not self._post(d):
                    return self._blame(d)
                if d.least < d.most:
                    continue
            self.open_count -= 1
            self.open[position], self.open[self.open_count] = self.open[self.open_count], index
        return True

    def _rule_out(self, d: Any) -> bool:
        """The disjunction cannot hold, so its two choices must avoid the pairs that call for it."""
        left_a, left_b = 0, 0
        for value in range(self.values):
            if self.domains[d.choice_a] >> value & 1:
                row = self.guards[d.pairs + value] if self.values > 8 else d.pairs >> 8 * value & 255
                partners = self.domains[d.choice_b] & ~row
                left_a |= cython.cast(cython.uint, partners != 0) << value
                left_b |= partners
        return self.keep(d.choice_a, left_a) and self.keep(d.choice_b, left_b)

    def _zones(self) -> bool:
        """From left to right, no move's hoist is to the left of the one before; and then back again."""
        for index in range(self.rank_count if self.zoned else 0):
            left = self.domains[self.ranks[2 * index]]
            if not self.keep(self.ranks[2 * index + 1], ~((left & (~left + 1)) - 1)):
                return False
        for index in range(self.rank_count - 1 if self.zoned else -1, -1, -1):
            right = self.domains[self.ranks[2 * index + 1]]
            for shift in range(5):
                right |= right >> (1 << shift)
            if not self.keep(self.ranks[2 * index], right):
                return False
        return True

    def _guarded_edges(self) -> bool:
        cells, stride = self.matrix.cells, self.matrix.stride
        for index in range(self.guarded_count):
            edge = self.edges + self.guarded[index]
            if cells[edge.u * stride + edge.v] <= edge.now:
                continue
            if cells[edge.v * stride + edge.u] + edge.now < 0:
                if not self.keep(edge.choice, ~edge.values):
                    return False
            elif self.domains[edge.choice] & ~edge.values == 0:
                self.changed = True
                self.matrix.add(edge.u, edge.v, edge.now)
        return True

    def _counts(self) -> bool:
        count = self.counts
        for _ in range(self.count_count):
            slack, plus, terms = count[0], count[1], count[1] + count[2]
            count += 3
            for term in range(terms):
                d = self.disjunctions + count[term]
                slack += -d.least if term < plus else d.most
            for term in range(terms):
                d = self.disjunctions + count[term]
                if d.most - d.least > slack:
                    least, most = (d.least, d.least + slack) if term < plus else (d.most - slack, d.most)
                    if not self.restrict(count[term], least, most):
                        return False
            count += terms
            self.work += 2 * terms
        return True

    def _blame(self, d: Any) -> bool:
        """Counts a failure, so that branching comes back to what fails. Always False."""
        d.failures += 1
        d.weight = 1 / (d.size * sqrtf(d.failures))
        if d.choice_a >= 0:
            self.choice_failures[d.choice_a] += 1
            self.choice_failures[d.choice_b] += 1
        return False


def _guard(pairs: int, values: int, rows: list[int]) -> int:
    """A disjunction's `pairs` in the kernel's form. Rows that do not fit one word are added to `rows`."""
    own = [pairs >> VALUES * value & (1 << values) - 1 for value in range(values)]
    if values <= 8:
        return int.from_bytes(bytes(own), "little")
    rows.extend(own)
    return len(rows) - values


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
@cython.locals(a=cython.int, b=cython.int)
@cython.returns(cython.int)
def _floor(a: int, b: int) -> int:
    """C division rounds towards zero."""
    return a // b - (a % b < 0)
