cimport cython

cdef class Swaps:
    cdef Py_ssize_t machines, sites, layers
    cdef double[:, :, ::1] flows, distances
    cdef double[:, ::1] alone, both_flows, both_ways, costs, pulls, shifts
    cdef double[::1] change
    cdef long long[:, ::1] avoided
    cdef long long[::1] place, kept
    cdef Py_ssize_t apart
    cdef double cost
    cdef public double kept_cost
    cdef public long long work

    @cython.locals(layer=Py_ssize_t, i=Py_ssize_t, s=Py_ssize_t)
    cpdef void settle(self, Py_ssize_t machine)
    @cython.final
    @cython.locals(here=Py_ssize_t, there=Py_ssize_t, delta=double)
    cdef inline double delta(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil
    @cython.locals(layer=Py_ssize_t, k=Py_ssize_t, here=Py_ssize_t, there=Py_ssize_t, pull=double)
    cdef void swap(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil
    @cython.final
    @cython.locals(s=Py_ssize_t)
    cdef inline void _add_change(self, Py_ssize_t machine, double flow) noexcept nogil
    @cython.locals(k=Py_ssize_t)
    cdef void keep_if_best(self) noexcept nogil
    @cython.locals(i=Py_ssize_t, j=Py_ssize_t, moved=Py_ssize_t, distance=double)
    cdef bint resembles(self, Py_ssize_t other) noexcept nogil
