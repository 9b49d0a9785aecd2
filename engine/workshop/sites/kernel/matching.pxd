cimport cython

@cython.final
cdef class Matching:
    cdef double[:, ::1] table
    cdef double[::1] row_prices, column_prices, reach
    cdef long long[::1] holder, came_from, seen
    cdef Py_ssize_t columns
    cdef public double total
    cdef public long long work

    @cython.locals(s=Py_ssize_t)
    cdef void clear(self, Py_ssize_t columns) noexcept nogil
    @cython.locals(s=Py_ssize_t, column=Py_ssize_t, before=Py_ssize_t, length=double)
    cdef void add(self, Py_ssize_t row) noexcept nogil
    @cython.locals(s=Py_ssize_t, nearest=Py_ssize_t, length=double, least=double)
    cdef Py_ssize_t _scan(self, Py_ssize_t row, Py_ssize_t via, double start) noexcept nogil
    cpdef void add_row(self, Py_ssize_t row)
    cdef inline double reduced(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil
