cimport cython

cdef class Slotting:
    cdef int items, bins
    cdef bint aisled
    cdef double across, along, up, depot, moving_cost, fine
    cdef long long breaches
    cdef public long long work
    cdef double[::1] ats, lanes, depths, heights, popularity, highest, deepest, affinities, repulsions
    cdef int[::1] homes, fixed, starts, partners, foe_starts, foes, bin_of, item_in

    @cython.final
    cdef bint allows(self, int item, int place) noexcept nogil
    @cython.final
    cdef double cost(self, int item, int place) noexcept nogil
    @cython.final
    @cython.locals(way=double)
    cdef double access(self, int item, int place) noexcept nogil
    @cython.final
    cdef double moving(self, int item, int place) noexcept nogil
    @cython.final
    @cython.locals(total=double, tie=int, other=int)
    cdef double affinity(self, int item, int place) noexcept nogil
    @cython.final
    @cython.locals(aside=double, behind=double, rise=double)
    cdef double travel(self, int place, int other) noexcept nogil
    @cython.final
    @cython.locals(total=double, tie=int, other=int, least=double, clear=double, weight=double, gap=double)
    cdef double nuisance(self, int item, int place) noexcept nogil
    @cython.final
    @cython.locals(x=double, y=double, z=double)
    cdef double gap(self, int place, int other) noexcept nogil
