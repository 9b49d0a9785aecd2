cimport cython
from timeway.engine.line.solvers.kernel.matrix cimport FAR, Matrix
from timeway.engine.line.solvers.kernel.memory cimport Arena, Stack

cdef struct Edge:
    int u, v, w, h, choice
    unsigned int values
    int now  # w + h*T, stretched over the band

cdef struct Disjunction:
    int ahead, behind  # the cells that bound the first and the second inequality
    int need_ahead, need_behind  # what those cells must allow for `most` and `least` to stay possible
    int least, most  # the wrap count's domain
    int gap_ahead, gap_behind  # the gaps, stretched over the band
    int choice_a, choice_b
    unsigned long long pairs  # a byte for each value of a or, with over 8 values, where its rows begin in `guards`
    float size, weight, failures
    int a_first, a_last, b_first, b_last, a_then_b, b_then_a

cdef enum:
    NEVER = 0
    MAYBE = 1
    SURELY = 2
    # The most work for one node. A model that needs more would overrun the time limit, and is given up.
    PATIENCE = 500000000

cdef class Store(Arena):
    cdef Matrix matrix
    cdef Stack trail
    cdef int low, high, values
    cdef int edge_count, disjunction_count, choice_count, count_count, spread_count, guarded_count, open_count
    cdef Edge* edges
    cdef Disjunction* disjunctions
    cdef int* open
    cdef int* guarded
    cdef unsigned int* domains
    cdef unsigned int* first_domains
    cdef unsigned int* guards
    cdef float* choice_failures
    cdef int* counts
    cdef int* spreads
    cdef int* ranks
    cdef int rank_count
    cdef public bint zoned
    cdef unsigned long long* rows_of
    cdef bint changed, monotone
    cdef long long work, patience

    cdef unsigned int* _bit_sets(self, object given) except NULL
    cdef int stretched(self, int w) noexcept nogil
    cdef void begin(self, int low, int high) noexcept nogil
    cdef bint close(self) noexcept nogil
    cdef bint fix(self, Disjunction* d, int least, int most) noexcept nogil
    cdef void undo(self, int mark) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    @cython.final
    cdef int applies(self, Disjunction* d) noexcept nogil
    @cython.final
    @cython.locals(some=bint, every=bint)
    cdef int _applies_by_rows(self, Disjunction* d) noexcept nogil
    @cython.final
    cdef bint restrict(self, int index, int least, int most) noexcept nogil
    @cython.final
    cdef bint keep(self, int choice, unsigned int values) noexcept nogil
    @cython.final
    cdef void _narrow(self, int index, int least, int most) noexcept nogil
    @cython.final
    cdef bint _post(self, Disjunction* d) noexcept nogil
    @cython.final
    @cython.locals(stale=bint)
    cdef bint _disjunctions(self) noexcept nogil
    @cython.final
    @cython.locals(left_a=cython.uint, left_b=cython.uint, row=cython.uint)
    cdef bint _rule_out(self, Disjunction* d) noexcept nogil
    @cython.final
    cdef bint _guarded_edges(self) noexcept nogil
    @cython.final
    @cython.locals(left=cython.uint, right=cython.uint)
    cdef bint _zones(self) noexcept nogil
    @cython.final
    cdef bint _counts(self) noexcept nogil
    @cython.final
    cdef bint _blame(self, Disjunction* d) noexcept nogil
