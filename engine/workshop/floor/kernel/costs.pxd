cimport cython
from libc.math cimport atan2, fabs, sqrt
from timeway.engine.workshop.floor.kernel.draft cimport Draft

@cython.final
cdef class Costs:
    cdef Draft draft
    cdef int changed_count
    cdef readonly double total
    cdef long long work
    cdef int[::1] ends, links, first_link, changed
    cdef double[::1] figures, offsets, targets, values, fresh
    cdef double point(self, int term, int end, int axis) noexcept nogil
    cdef inline double value(self, int term) noexcept nogil
    cdef double _unusual(self, int term, double x, double y) noexcept nogil
    cdef double _nearest(self, int term, double x, double y) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef void keep(self) noexcept nogil
