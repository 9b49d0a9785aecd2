cimport cython
from timeway.engine.workshop.floor.kernel.draft cimport Draft
from timeway.engine.workshop.floor.kernel.moves cimport Moves

@cython.final
cdef class Groups:
    cdef Draft draft
    cdef Moves moves
    cdef int count
    cdef int[::1] members
    cdef long long[::1] box
    cdef void propose(self, bint whole_cells) noexcept nogil
    cdef void _take(self, int body) noexcept nogil
    cdef void _take_cell(self, int cell) noexcept nogil
    cdef void _take_window(self) noexcept nogil
    cdef void _shift(self, long long x, long long y) noexcept nogil
    cdef void _mirror(self, int axis) noexcept nogil
    cdef void _turn(self) noexcept nogil
    cdef void _change_cells(self, int cell, int other) noexcept nogil
    cdef void _carry(self, int cell, int other) noexcept nogil
