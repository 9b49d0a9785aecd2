cimport cython

@cython.final
cdef class _Slope:
    cdef double top, length, depart, arrive, flee, pace, push, speed, acceleration
    cdef double level(self, double time) noexcept

cdef double _from_rest(double time, double speed, double acceleration) noexcept

@cython.final
cdef class Timeline:
    cdef object part, instants
    cdef double[::1] times
    cdef int count
    cdef double period

    @cython.locals(levels="double[::1]")
    cpdef wall(self, list bumps, int side, double base)
    cdef void _draw(self, double[::1] curve, int index, double offset, int step, _Slope flank, _Slope other) noexcept
    cdef void _mirror(self, double[::1] curve) noexcept
    @cython.locals(levels="double[::1]", theirs="double[::1]")
    cpdef outermost(self, int side, one, other)
    @cython.locals(levels="double[::1]", least="double[::1]", most="double[::1]", start=int, index=int, turn=int, here=double)
    cpdef lazy(self, low, high, double acceleration)
    @cython.locals(peak=int)
    cdef int _peak(self, double[::1] curve) noexcept
    @cython.locals(times="double[::1]", slopes="double[::1]", kept="int[::1]", top=int, turn=int, corner=int, slope=double)
    cdef _fill(self, double[::1] curve, double half)
    @cython.locals(levels="double[::1]", index=int)
    cpdef rides(self, curve, double gap)
    cdef double _span(self, int index) noexcept
    cdef double _time(self, int index) noexcept
    @cython.locals(levels="double[::1]", last=int, final=int, index=int)
    cpdef corners(self, curve, double offset)
