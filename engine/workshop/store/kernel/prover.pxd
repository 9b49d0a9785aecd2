cimport cython
from timeway.engine.workshop.store.kernel.slotting cimport Slotting

@cython.final
cdef class Prover(Slotting):
    cdef int depth
    cdef double ceiling
    cdef int[::1] order, kept
    cdef double[::1] spent

    @cython.locals(until=cython.longlong)
    cpdef bint run(self, long long work, double ceiling)
    @cython.locals(item=int, place=int)
    cdef void _step(self) noexcept nogil
    cdef bint _is_open(self, int item, int place) noexcept nogil
    @cython.locals(bound=double, enough=double, least=double, depth=int, item=int, place=int)
    cdef bint _is_hopeful(self) noexcept nogil
