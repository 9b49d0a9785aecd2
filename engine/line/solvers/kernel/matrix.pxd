cimport cython
from timeway.engine.line.solvers.kernel.memory cimport Arena, Stack

cdef extern from "rows.h":
    enum: ROW_LANES
    void relax_rows(int* cells, int stride, const int* rows, const int* offsets, int count, const int* through) noexcept nogil

cdef enum:
    FAR = 1 << 29

@cython.final
cdef class Matrix(Arena):
    cdef int size, stride
    cdef int* cells
    cdef int* rows
    cdef int* offsets
    cdef long long* saved_in
    cdef long long level, work
    cdef Stack trail
    cdef void clear(self) noexcept nogil
    cdef void note(self, int u, int v, int w) noexcept nogil
    cdef bint close(self) noexcept nogil
    cdef bint add(self, int u, int v, int w) noexcept nogil
    cdef int mark(self) noexcept nogil
    cdef void undo(self, int mark) noexcept nogil
