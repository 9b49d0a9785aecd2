cimport cython
from timeway.engine.workshop.cells.kernel.grouping cimport Grouping

@cython.final
cdef class Prover(Grouping):
    cdef int fewest, most, first, depth
    cdef long long target
    cdef readonly bint finished
    cdef long long[::1] dolls
    cdef int[::1] kept

    @cython.locals(until=cython.longlong)
    cpdef run(self, long long work)
    cdef void _next_doll(self) noexcept nogil
    @cython.locals(bound=cython.longlong)
    cdef void _step(self) noexcept nogil
    @cython.locals(cell=int)
    cdef bint _advance(self, int machine) noexcept nogil
    @cython.locals(wanted=cython.longlong, cell=int)
    cdef bint _can_fill(self) noexcept nogil
    @cython.locals(total=cython.longlong, most=cython.longlong, first=int, node=int, cell=int)
    cdef long long _bound(self) noexcept nogil
    @cython.locals(machine=int)
    cdef void _leaf(self, long long gain) noexcept nogil
    @cython.locals(group=int, machine=int, other=int, shares=cython.bint)
    cdef bint _keeps_groups(self) noexcept nogil
