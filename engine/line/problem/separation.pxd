cimport cython

cdef double _TOUCHING, _ENDLESS

@cython.final
cdef class _Ride:
    cdef double start, origin, length, speed, acceleration, ramp, duration
    cdef double time_at(self, double distance) noexcept
    cdef double squared_speed_at(self, double distance) noexcept

@cython.final
cdef class Retreat:
    cdef double top
    cdef _Ride loaded, flight
    cdef _Ride ride_at(self, double depth)

@cython.locals(going=Retreat, coming=Retreat, worst=double)
cpdef separation(list goings, list comings, double distance)
@cython.locals(worst=double, low=double, high=double)
cdef double _shared_out(Retreat going, Retreat coming, double overlap) noexcept
@cython.locals(worst=double, here=double, there=double, lead=double, next_lead=double)
cdef double _worst(_Ride a, _Ride b, double end, double low, double high) noexcept
cdef double _next(double after, double bend, double nearest) noexcept
cdef double _lead(_Ride a, _Ride b, double end, double depth) noexcept
cdef double _both(_Ride a, _Ride b, double end, double depth) noexcept
