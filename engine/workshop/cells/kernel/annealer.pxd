cimport cython
from timeway.engine.workshop.cells.kernel.grouping cimport Grouping

@cython.final
cdef class Annealer(Grouping):
    cdef long long state, area
    cdef double record, ratio
    cdef double[::1] tolerances
    cdef int[::1] kept

    @cython.locals(_step=int)
    cpdef run(self, int steps, double temperature)
    cdef int _draw(self, int below) noexcept nogil
    @cython.locals(node=int, source=int, target=int, least=double)
    cdef void _step(self, double temperature) noexcept nogil
    @cython.locals(degree=int, pick=int, cell=int)
    cdef int _target(self, int node) noexcept nogil
    cdef bint _may_move(self, int node, int source, int target) noexcept nogil
    @cython.locals(inside=cython.longlong)
    cdef double _profit(self, int node, int source, int target) noexcept nogil
    cdef long long _growth(self, int node, int source, int target) noexcept nogil
    @cython.locals(other=int, profit=double, edge=int)
    cdef void _swap(self, int node, int source, int target, double least) noexcept nogil
    @cython.locals(first=int, end=int, node=int)
    cdef int _member(self, int cell, bint is_machine) noexcept nogil
    cdef void _move(self, int node, int target) noexcept nogil
    @cython.locals(value=double, machine=int)
    cdef void _keep(self) noexcept nogil
