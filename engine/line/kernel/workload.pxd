cimport cython
from libc.string cimport memset
from timeway.engine.line.kernel.matrix cimport FAR
from timeway.engine.line.kernel.memory cimport Arena

@cython.final
cdef class Workload(Arena):
    cdef int carriers, stages, begun
    cdef int* turns
    cdef int* made
    cdef int* table
    cdef int* rounds
    cdef long long work
    cdef int whole_round(self, int full) noexcept nogil
    cdef void begin(self, int full) noexcept nogil
    cdef int movable(self, int full, int* made) noexcept nogil
    cdef int after(self, int full, int stage) noexcept nogil
    @cython.locals(least=int, options=int, following=int)
    cdef int rest(self, int full, int stage, int* made) noexcept nogil
