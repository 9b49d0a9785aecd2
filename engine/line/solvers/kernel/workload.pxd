cimport cython
from libc.math cimport INFINITY, ceil
from timeway.engine.line.solvers.kernel.matrix cimport FAR
from timeway.engine.line.solvers.kernel.memory cimport Arena
from timeway.engine.line.solvers.kernel.zones cimport Arc, Zones

cdef struct Step:
    int zone, weight, onward

cdef enum:
    UNSEEN, DEAD, ALIVE

@cython.final
cdef class Workload(Arena):
    cdef Zones zones
    cdef double* prices
    cdef double* rests
    cdef int* states
    cdef Step* steps
    cdef int* starts
    cdef int count, start_count, step_count, sweep, raised
    cdef readonly int least
    cdef readonly long long work
    cdef void _lay_out(self) noexcept nogil
    @cython.locals(first=int, end=int, index=int)
    cdef void _visit(self, int zone) noexcept nogil
    @cython.locals(least=double, most=double, zone=int, index=int)
    cdef bint _sweep(self) noexcept nogil
