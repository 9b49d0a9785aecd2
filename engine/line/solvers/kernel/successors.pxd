cimport cython
from timeway.engine.line.solvers.kernel.assignment cimport Assignment
from timeway.engine.line.solvers.kernel.memory cimport Arena
from timeway.engine.line.solvers.kernel.store cimport Store

@cython.final
cdef class Successors(Arena):
    cdef int count, team_count
    cdef int* starts
    cdef int* choices
    cdef int* turns
    cdef int* costs
    cdef int* members
    cdef unsigned int* teams
    cdef int* sizes
    cdef long long* prices
    cdef Assignment assignment
    cdef float fullest
    cdef bint fit(self, Store store) noexcept nogil
    cdef void _price(self, Store store) noexcept nogil
    @cython.locals(team=cython.uint)
    cdef long long _least(self, Store store, int number) noexcept nogil
