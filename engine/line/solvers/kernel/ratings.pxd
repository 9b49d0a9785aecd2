cimport cython
from timeway.engine.line.solvers.kernel.memory cimport Arena
from timeway.engine.line.solvers.kernel.store cimport SURELY, Store

cdef enum:
    DEPTHS = 1024

@cython.final
cdef class Ratings(Arena):
    cdef int wraps, values
    cdef float* ratings
    cdef float* usual
    cdef int of_split(self, int choice, int value) noexcept nogil
    cdef bint prefers_upper(self, int split) noexcept nogil
    cdef void note(self, int split, int side, int depth, float room) noexcept nogil
    @cython.locals(domain=cython.uint)
    cdef int best(self, Store store) noexcept nogil
