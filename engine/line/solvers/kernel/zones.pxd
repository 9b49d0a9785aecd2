cimport cython
from libc.string cimport memcmp, memcpy
from timeway.engine.line.solvers.kernel.matrix cimport FAR
from timeway.engine.line.solvers.kernel.memory cimport Arena, Stack

cdef struct Move:
    int source, target  # one-slot tanks, counted from 1; 0 is outside the line
    int length, stretch  # its least duration, and how much longer it may hold
    int least, most  # the soak that follows
    bint tied  # whether the soak before it has a maximum
    int following  # for a carrier's entry: the next entry

cdef struct Column:
    int gap, length  # of the move out of a full tank: from now, and its own
    int blocker, unblocked  # the full tank that it goes to, or 0, and the gap from the move out of that

cdef struct Arc:
    int move, weight, zone

# Where a stored zone has its parts; the bounds of its full tanks come last.
cdef enum:
    LAST, ENTRY, CONTENT

@cython.final
cdef class Zones(Arena):
    cdef int width, move_count, expanded, full_count, row_count
    cdef readonly int count
    cdef readonly long long work
    cdef Move* moves
    cdef int* gaps
    cdef int* before
    cdef int* nothing
    cdef int* rows
    cdef int* cleared
    cdef Column* columns
    cdef int* packed
    cdef int* tanks
    cdef int* choices
    cdef int* table
    cdef int* salts
    cdef int mask
    cdef Stack keys, offsets, arcs, first_arcs
    @cython.locals(count=int, index=int, tank=int, number=int)
    cdef bint _expand(self) noexcept nogil
    @cython.locals(rows=int, full=int)
    cdef inline int _cost(self, int number) noexcept nogil
    @cython.locals(latest=int, arrival=int)
    cdef inline bint _leaves_time(self, int* key, int number) noexcept nogil
    @cython.locals(full=int, rows=int, tank=int)
    cdef inline void _list_tanks(self, int* content) noexcept nogil
    cdef void _unpack(self, int* key) noexcept nogil
    cdef void _make(self, int* key, int number) noexcept nogil
    cdef inline void _look_ahead(self, int number) noexcept nogil
    @cython.locals(now=int, start=int, other=int, bound=int, soonest=int, target=int, soaked=int)
    cdef inline bint _advance(self, int row, Move* move, int gap, int* new) noexcept nogil
    @cython.locals(slot=cython.uint, code=cython.uint)
    cdef unsigned int _slot(self, int* key, int size) noexcept nogil
    cdef int _number(self, int size) noexcept nogil
    cdef int* key(self, int zone) noexcept nogil
    cdef Arc* first_arc(self, int zone) noexcept nogil
