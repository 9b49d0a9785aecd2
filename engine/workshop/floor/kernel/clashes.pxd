cimport cython
from libc.math cimport sqrt
from timeway.engine.workshop.floor.kernel.draft cimport Draft

@cython.final
cdef class Clashes:
    cdef Draft draft
    cdef int barrier_count, row, near_count
    cdef readonly int count
    cdef long long clearance, work
    cdef bint edge_to_edge
    cdef int[::1] room, is_solid
    cdef double grain, bulk
    cdef long long[::1] parts, barriers
    cdef int[::1] first_part, barrier_zone, zone, is_plain, first_apart, apart_from, near, clash_count
    cdef double[::1] slants, apart, depths, weights, loads
    cdef inline double _depth(self, long long across, long long along) noexcept nogil
    cdef long long edge(self, int body, int part, int side) noexcept nogil
    cdef void gather(self, int body) noexcept nogil
    cdef double _between(self, int body, int other) noexcept nogil
    cdef double _of_parts(self, int body, int other) noexcept nogil
    cdef double _crowding(self, int body, int other) noexcept nogil
    cdef double _barred(self, int body) noexcept nogil
    cdef double _into(self, int body, int part, int barrier) noexcept nogil
    cdef double relief(self) noexcept nogil
    cdef bint within(self, double allowed) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void _note(self, int body, int other, double depth) noexcept nogil
    cdef void reweigh(self, double least, double rise, double fall) noexcept nogil
