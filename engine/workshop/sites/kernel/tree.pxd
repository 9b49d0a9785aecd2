cimport cython
from timeway.engine.workshop.sites.kernel.matching cimport Matching

@cython.final
cdef class Tree:
    cdef Py_ssize_t machines, sites, share, shares
    cdef public Py_ssize_t depth
    cdef double[:, :, ::1] alone
    cdef double[:, ::1] flows, distances, shortest, child_bounds
    cdef double[::1] spent
    cdef long long[:, ::1] by_flow, by_distance, children
    cdef long long[::1] place, taken, free_machines, free_sites, branched, tried, counts, kept
    cdef Matching matching
    cdef double cutoff, margin
    cdef public double kept_cost
    cdef public long long work

    @cython.locals(stop=cython.longlong)
    cpdef void search(self, double best, long long work)
    @cython.locals(depth=Py_ssize_t, machine=Py_ssize_t, child=Py_ssize_t)
    cdef void _step(self) noexcept nogil
    @cython.locals(i=Py_ssize_t, s=Py_ssize_t, depth=Py_ssize_t, to=double, back=double)
    cdef void _descend(self, Py_ssize_t machine, Py_ssize_t site) noexcept nogil
    @cython.locals(i=Py_ssize_t, rows=Py_ssize_t, columns=Py_ssize_t, bound=double, room=double)
    cdef void _open(self) noexcept nogil
    @cython.locals(i=Py_ssize_t, s=Py_ssize_t, count=Py_ssize_t)
    cdef void _list_free(self) noexcept nogil
    @cython.locals(column=Py_ssize_t, site=Py_ssize_t, other=Py_ssize_t, k=Py_ssize_t, count=Py_ssize_t)
    cdef void _sort_distances(self, Py_ssize_t rows, Py_ssize_t columns) noexcept nogil
    @cython.locals(machine=Py_ssize_t, other=Py_ssize_t, k=Py_ssize_t, count=Py_ssize_t, column=Py_ssize_t, flow=double)
    cdef void _price_row(self, Py_ssize_t row, Py_ssize_t columns) noexcept nogil
    @cython.locals(row=Py_ssize_t, column=Py_ssize_t, chosen=Py_ssize_t, most=double, gain=double)
    cdef Py_ssize_t _sharpest_row(self, Py_ssize_t rows, Py_ssize_t columns, double room) noexcept nogil
    @cython.locals(depth=Py_ssize_t, column=Py_ssize_t, site=Py_ssize_t, at=Py_ssize_t, child=double)
    cdef void _branch(self, Py_ssize_t row, Py_ssize_t columns, double bound) noexcept nogil
