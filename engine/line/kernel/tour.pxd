cimport cython
from libc.string cimport memcpy, memset
from timeway.engine.line.kernel.matrix cimport FAR
from timeway.engine.line.kernel.memory cimport Arena
from timeway.engine.line.kernel.store cimport Store
from timeway.engine.line.kernel.workload cimport Workload

@cython.final
cdef class Tour(Arena):
    cdef Workload workload
    cdef int carriers, stages, moves, length, question, answer
    cdef int* events
    cdef int* laps
    cdef int* ranks
    cdef int* queues
    cdef int* full
    cdef int* made
    cdef bint extend(self, Store store) noexcept nogil
    @cython.locals(carrier=int, other=int, stage=int, move=int)
    cdef bint _is_anchored(self, Store store) noexcept nogil
    @cython.locals(carrier=int, other=int, stage=int, first=int, previous=int, full=int, late=bint)
    cdef bint _set_out(self, Store store) noexcept nogil
    @cython.locals(stage=int, other=int, best=int, rival=int, best_end=int, best_rest=int)
    cdef bint _step(self, Store store) noexcept nogil
    cdef void _advance(self, int stage) noexcept nogil
    cdef int _next(self, int stage) noexcept nogil
    @cython.locals(other=int)
    cdef bint _may_lead(self, Store store, int move, int options) noexcept nogil
    cdef int _pair(self, int a, int b) noexcept nogil
    cdef int _wrap(self, int first, int second) noexcept nogil
