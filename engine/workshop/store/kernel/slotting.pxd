cimport cython

cdef class Slotting:
    cdef int items, bins
    cdef int aisled, moves, most_moves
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
    cdef int away(self, int item, int place) noexcept nogil
    @cython.final
    cdef double moving(self, int item, int place) noexcept nogil
    @cython.final
    @cython.locals(tie=int, other=int, side=int, strength=double, aside=double)
    @cython.locals(lane=double, depth=double, height=double, across=double, along=double, up=double)
    cdef double affinity(self, int item, int place) noexcept nogil
    @cython.final
    @cython.locals(total=double, tie=int, other=int, clear=double, x=double, y=double, z=double)
    cdef double nuisance(self, int item, int place) noexcept nogil
    @cython.final
    @cython.locals(least=double, clear=double, weight=double)
    cdef double friction(self, int tie, double gap) noexcept nogil
