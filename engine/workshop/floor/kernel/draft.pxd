cimport cython

@cython.final
cdef class Draft:
    cdef int machines, count, moved_count
    cdef long long step, state
    cdef long long[::1] now, kept, sizes, reach, homes
    cdef int[::1] turn, kept_turn, like, moved, is_moved, is_fixed, cell, members, first_member
    cdef double chance(self) noexcept nogil
    cdef int pick(self, int count) noexcept nogil
    cdef void touch(self, int body) noexcept nogil
    cdef void set(self, int body, long long x, long long y, int turn) noexcept nogil
    cdef void put(self, int body, long long x, long long y, int turn) noexcept nogil
    cdef long long shift(self, int body, int axis, long long distance) noexcept nogil
    cdef long long _snap(self, long long value, int at) noexcept nogil
    cdef double space_squared(self, int body, int other) noexcept nogil
    cdef void wrap(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil
