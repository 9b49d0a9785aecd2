cimport cython
from timeway.engine.workshop.sites.kernel.swaps cimport Swaps

@cython.locals(i=Py_ssize_t, j=Py_ssize_t, pull=double, shift=double)
cdef void shift_deltas(double[:, ::1] deltas, double[:, ::1] pulls, double[:, ::1] shifts, Py_ssize_t layer) noexcept nogil

@cython.final
cdef class Walk(Swaps):
    cdef double[:, ::1] deltas
    cdef double[::1] tolerances
    cdef long long[:, ::1] barred_until
    cdef long long state, mask, clock
    cdef double lowest

    @cython.locals(i=Py_ssize_t, total=double)
    cpdef double typical_delta(self)
    @cython.locals(i=Py_ssize_t, j=Py_ssize_t, stop=cython.longlong)
    cpdef Py_ssize_t anneal(self, Py_ssize_t first, Py_ssize_t last, double temperature, long long work)
    @cython.locals(i=Py_ssize_t)
    cpdef void begin_tabu(self)
    @cython.locals(done=cython.longlong, stop=cython.longlong)
    cpdef long long tabu(self, long long steps, long long tenure, long long work)
    @cython.locals(choice=Py_ssize_t, i=Py_ssize_t, j=Py_ssize_t, layer=Py_ssize_t)
    cdef void _tabu_step(self, long long tenure) noexcept nogil
    @cython.locals(i=Py_ssize_t, j=Py_ssize_t, choice=Py_ssize_t, least=double, delta=double)
    cdef Py_ssize_t _best_swap(self) noexcept nogil
    cdef inline bint _is_barred(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil
    @cython.locals(k=Py_ssize_t)
    cdef void _renew_deltas(self, Py_ssize_t moved) noexcept nogil
    cdef inline long long _random(self) noexcept nogil
