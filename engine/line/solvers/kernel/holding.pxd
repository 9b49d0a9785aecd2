cimport cython
from timeway.engine.line.solvers.kernel.assignment cimport Assignment
from timeway.engine.line.solvers.kernel.memory cimport Arena
from timeway.engine.line.solvers.kernel.store cimport Store

cdef struct Hold:
    int start, end, choice
    int[32] ticks

@cython.final
cdef class Holding(Arena):
    cdef int count
    cdef Hold* holds
    cdef Assignment assignment
    cdef long long least(self, Store store) noexcept nogil
    cdef bint limit(self, Store store, long long most) noexcept nogil
    cdef void settle(self, Store store) noexcept nogil
    cdef int _ticks(self, Store store, Hold* hold) noexcept nogil
