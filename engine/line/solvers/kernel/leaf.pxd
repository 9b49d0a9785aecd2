cimport cython
from timeway.engine.line.solvers.kernel.memory cimport Arena

cdef struct Arc:
    int u, v, w, h

@cython.final
cdef class Network(Arena):
    cdef int size, arc_count
    cdef Arc* arcs
    cdef long long* times
    cdef int* parents
    cdef int* seen
    cdef long long work
    cdef void add(self, int u, int v, int w, int h) noexcept nogil
    cdef int least_cycle(self, int low, int high, int step) noexcept nogil
    cdef int _settle(self, long long cycle) noexcept nogil
    cdef int _loop(self) noexcept nogil
