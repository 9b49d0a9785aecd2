cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset
from timeway.engine.line.solvers.kernel.matrix cimport FAR
from timeway.engine.line.solvers.kernel.memory cimport Arena, Stack
from timeway.engine.line.solvers.kernel.store cimport Store
from timeway.engine.line.solvers.kernel.workload cimport Workload
from timeway.engine.line.solvers.kernel.zones cimport CONTENT, Arc, Zones

# A zone that the moves so far may have led to, and by how much the whole round must then overrun the cycle.
cdef struct Lead:
    int zone
    float excess

@cython.final
cdef class Tour(Arena):
    cdef Workload workload
    cdef Zones zones
    cdef int moves, length, question, answer
    cdef int* laps
    cdef int* content
    cdef int* made
    cdef int* places
    cdef int* unmade
    cdef int unmade_count
    cdef int* ends
    cdef float* excesses
    cdef Stack leads
    cdef bint extend(self, Store store) noexcept nogil
    @cython.locals(move=int, tank=int, kept=int, zone=int, index=int)
    cdef bint _set_out(self, Store store) noexcept nogil
    @cython.locals(move=int, best=int, rival=int)
    cdef bint _step(self, Store store) noexcept nogil
    @cython.locals(index=int, other=int, total=float)
    cdef void _follow(self, Store store, int move) noexcept nogil
    @cython.locals(other=int)
    cdef bint _lead(self, Store store, int move, bint impose) noexcept nogil
    @cython.locals(count=int, place=int)
    cdef inline void _list_unmade(self) noexcept nogil
    cdef Lead* _at(self, int index) noexcept nogil
    cdef int _pair(self, int a, int b) noexcept nogil
    cdef int _wrap(self, int first, int second) noexcept nogil
