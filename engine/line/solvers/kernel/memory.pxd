cimport cython

cdef extern from "fence.h":
    void fence(size_t start, size_t size) noexcept nogil

@cython.final
cdef class Stack:
    cdef int* items
    cdef Py_ssize_t size, capacity
    cdef bint overflowed
    cdef int* grow(self, Py_ssize_t count) noexcept nogil

cdef class Arena:
    cdef list blocks
    cdef void* zeroed(self, Py_ssize_t count, Py_ssize_t size) except NULL
    cdef int* ints(self, Py_ssize_t count) except NULL
    cdef int* filled(self, object values) except NULL
