cimport cython
from timeway.engine.line.solvers.kernel.holding cimport Holding
from timeway.engine.line.solvers.kernel.leaf cimport Network
from timeway.engine.line.solvers.kernel.matrix cimport FAR
from timeway.engine.line.solvers.kernel.memory cimport Stack
from timeway.engine.line.solvers.kernel.ratings cimport Ratings
from timeway.engine.line.solvers.kernel.store cimport PATIENCE, SURELY, Disjunction, Store
from timeway.engine.line.solvers.kernel.successors cimport Successors
from timeway.engine.line.solvers.kernel.tour cimport Tour

# A wrap count's range, or for `what` < 0 the values (in `least`) of choice -1 - what.
cdef struct Decision:
    int what, least, most

cdef struct Frame:
    Decision taken, other
    int has_other, matrix_mark, trail_mark, open_count, toured, split
    float spare  # of the fullest hoists' time, before the decision

cpdef enum Outcome:
    EXHAUSTED, FOUND, PAUSED, GAVE_UP

@cython.final
cdef class Search(Store):
    cdef Network network
    cdef Holding holding
    cdef Stack frames
    cdef object path
    cdef bint alive, least_hold
    cdef int found_cycle, floor, step
    cdef int* found_times
    cdef int* choice_events
    cdef int* blocks
    cdef int* guide_times
    cdef int* guide_choices
    cdef int guide_cycle
    cdef unsigned long long random_state
    cdef public long long nodes, misses, cutoff
    cdef public float noise
    cdef Tour tour
    cdef Successors successors
    cdef Ratings ratings
    cdef bint _try(self, Frame* frame) noexcept nogil
    cdef void _enter(self, Frame* frame) noexcept nogil
    cdef int _tightest(self) noexcept nogil
    cdef int _most_failed(self) noexcept nogil

    cdef Outcome _run(self, long long work, long long nodes) noexcept nogil
    cdef long long _work(self) noexcept nogil
    cdef bint _take(self, Decision decision) noexcept nogil
    cdef bint _settle(self) noexcept nogil
    cdef bint _backtrack(self) noexcept nogil
    cdef bint _branch(self) noexcept nogil
    cdef void _split_wrap(self, int index, Frame* frame) noexcept nogil
    cdef void _split_choice(self, int choice, int value, Frame* frame) noexcept nogil
    cdef bint _widen(self, int* sides, int count, int slack, bint freezing) noexcept nogil
    cdef bint _leaf(self) noexcept nogil
    cdef Frame* _frame(self, Py_ssize_t depth) noexcept nogil
    cdef Py_ssize_t _depth(self) noexcept nogil
    cdef float _random(self) noexcept nogil
    cdef bint _keep_blocks(self) noexcept nogil
