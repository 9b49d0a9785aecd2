cimport cython
from libc.math cimport exp
from timeway.engine.workshop.floor.kernel.clashes cimport Clashes
from timeway.engine.workshop.floor.kernel.costs cimport Costs
from timeway.engine.workshop.floor.kernel.draft cimport Draft

@cython.final
cdef class Moves:
    cdef Draft draft
    cdef Costs costs
    cdef Clashes clashes
    cdef int movable_count, pinned
    cdef double shortest, spread
    cdef int[::1] movable, queue
    cdef int any_machine(self) noexcept nogil
    cdef long long stride(self) noexcept nogil
    cdef void propose(self) noexcept nogil
    cdef int _any_turn(self, int body) noexcept nogil
    cdef int _partner(self, int body) noexcept nogil
    @cython.locals(least=double, distance=double)
    cdef int _neighbour(self, int body) noexcept nogil
    cdef long long _lined_up(self, int body, int turn, int other, int axis, int anchor) noexcept nogil
    cdef void _nudge(self, int body) noexcept nogil
    cdef void _slide(self, int body) noexcept nogil
    cdef void _align(self, int body) noexcept nogil
    cdef void _dock(self, int body, int other) noexcept nogil
    cdef void _replace(self, int body, int other, int turn) noexcept nogil
    cdef int _fitting_turn(self, int body, int other) noexcept nogil
    cdef void _swap(self, int body, int other) noexcept nogil
    cdef void _pass(self, int body, int other, bint both) noexcept nogil
    cdef void _jump(self, int body) noexcept nogil
    cdef void _shove(self, int body, int axis, int sign) noexcept nogil
    @cython.locals(least=double)
    cdef void _make_room(self, int body) noexcept nogil
