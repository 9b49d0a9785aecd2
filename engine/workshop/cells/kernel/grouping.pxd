cimport cython

cdef class Grouping:
    cdef int named
    cdef int[::1] group_of
    cdef int machines, parts, nodes, count, smallest, largest, residual
    cdef long long total, reward, penalty
    cdef readonly long long inside
    cdef public long long work
    cdef int[::1] starts, others, cell_of, seats, anchored, previous, reached
    cdef long long[::1] weights, links, sizes, families, gains, prices, slacks, cell_prices

    @cython.locals(node=int)
    cpdef clear(self)
    @cython.locals(inside=cython.longlong, whole=cython.longlong, link=cython.longlong, part=int)
    cpdef tuple best_seats(self)
    @cython.final
    @cython.locals(row=int, edge=int)
    cdef void enter(self, int node, int cell) noexcept nogil
    @cython.final
    @cython.locals(row=int, edge=int, cell=int)
    cdef void leave(self, int node) noexcept nogil
    @cython.final
    cdef long long gain(self, int part, int cell) noexcept nogil
    @cython.final
    @cython.locals(total=cython.longlong, most=cython.longlong, best=int, part=int, cell=int)
    cdef long long seat(self) noexcept nogil
    @cython.final
    @cython.locals(root=int, last=int, part=int)
    cdef void _anchor(self, int cell) noexcept nogil
    @cython.final
    @cython.locals(cell=int, nearest=int, part=int, loss=cython.longlong, step=cython.longlong)
    cdef int _reach_from(self, int last) noexcept nogil
