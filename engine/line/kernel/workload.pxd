cimport cython
from libc.math cimport INFINITY, ceil
from timeway.engine.line.kernel.matrix cimport FAR
from timeway.engine.line.kernel.memory cimport Arena
from timeway.engine.line.kernel.zones cimport LAST, Arc, Zones

@cython.final
cdef class Workload(Arena):
    cdef Zones zones
    cdef double* prices
    cdef double* rests
    cdef int* swept
    cdef int* starts
    cdef int start_count, sweep, raised
    cdef readonly int least
    cdef readonly long long work
    @cython.locals(least=double, rest=double)
    cdef double _rest(self, int zone) noexcept nogil
    @cython.locals(least=double, most=double, rest=double)
    cdef bint _sweep(self) noexcept nogil
