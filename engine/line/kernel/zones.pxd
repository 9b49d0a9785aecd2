cimport cython
from libc.string cimport memcmp, memcpy, memset
from timeway.engine.line.kernel.matrix cimport FAR
from timeway.engine.line.kernel.memory cimport Arena, Stack

cdef struct Move:
    int source, target  # one-slot tanks, counted from 1; 0 is outside the line
    int length, stretch  # its least duration, and how much longer it may hold
    int least, most  # the soak that follows
    int following  # for a carrier's entry: the next entry

cdef struct Arc:
    int move, weight, zone

# Where a stored zone has its parts; the bounds of its full tanks come last.
cdef enum:
    LAST, ENTRY, CONTENT

@cython.final
cdef class Zones(Arena):
    cdef int width, move_count, horizon, expanded
    cdef readonly int count
    cdef readonly long long work
    cdef Move* moves
    cdef int* gaps
    cdef int* before
    cdef int* after
    cdef int* packed
    cdef int* tanks
    cdef int* table
    cdef int mask
    cdef Stack keys, offsets, arcs, first_arcs
    cdef bint _expand(self) noexcept nogil
    @cython.locals(row=int, column=int, tank=int)
    cdef void _unpack(self, int* key) noexcept nogil
    @cython.locals(row=int, column=int, tank=int, full=int, reach=int, size=int, index=int, other=int, bound=int)
    cdef void _make(self, int* key, int number) noexcept nogil
    @cython.locals(slot=cython.uint, code=cython.ulonglong)
    cdef unsigned int _slot(self, int* key, int size) noexcept nogil
    cdef int _number(self, int size) noexcept nogil
    cdef int* key(self, int zone) noexcept nogil
    cdef Arc* first_arc(self, int zone) noexcept nogil
