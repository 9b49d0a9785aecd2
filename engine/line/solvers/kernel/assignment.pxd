cimport cython
from timeway.engine.line.solvers.kernel.memory cimport Arena

@cython.final
cdef class Assignment(Arena):
    cdef int size
    cdef int* costs
    cdef int* row_of
    cdef int* column_of
    cdef int* previous
    cdef int* unreached
    cdef long long* prices
    cdef long long* distances
    cdef long long work
    cdef long long solve(self) noexcept nogil
    cdef long long solve_afresh(self) noexcept nogil
    cdef long long _complete(self) noexcept nogil
    cdef void _augment(self, int start) noexcept nogil
