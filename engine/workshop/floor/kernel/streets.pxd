cimport cython

@cython.final
cdef class Streets:
    cdef int columns, rows, size, visit
    cdef readonly long long work
    cdef long long[::1] xs, ys, length, keys
    cdef int[::1] shut, seen, heap, district
    @cython.locals(bits=int)
    cdef void _shut(self, int left, int bottom, int right, int top, int heading) noexcept nogil
    cdef int _next(self, int node, int heading) noexcept nogil
    @cython.locals(across=cython.longlong, along=cython.longlong)
    cdef long long _ahead(self, int node, long long x, long long y) noexcept nogil
    @cython.locals(at=int)
    cdef void _push(self, int node, long long key) noexcept nogil
    @cython.locals(at=int, child=int)
    cdef int _pop(self) noexcept nogil
    @cython.locals(length=cython.longlong)
    cdef void _expand(self, int node, long long x, long long y) noexcept nogil
    cdef void _flood(self, int start) noexcept nogil
