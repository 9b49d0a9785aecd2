cimport cython
from timeway.engine.workshop.store.kernel.slotting cimport Slotting

@cython.final
cdef class Annealer(Slotting):
    cdef long long state
    cdef int scales
    cdef bint homing
    cdef double[::1] leeways

    @cython.locals(until=cython.longlong)
    cpdef long long run(self, long long steps, long long work, double temperature, double fine)
    cdef int _draw(self, int below) noexcept nogil
    @cython.locals(item=int, other=int, source=int, target=int, moves=int, before=double)
    cdef void _step(self, double leeway) noexcept nogil
    @cython.locals(ties=int, reach=int, place=int)
    cdef int _target(self, int item) noexcept nogil
    @cython.locals(total=double)
    cdef double _cost_of_both(self, int item, int other) noexcept nogil
    cdef void _put(self, int item, int place, int other, int other_place) noexcept nogil
