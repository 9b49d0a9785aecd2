cimport cython
from libc.math cimport log
from timeway.engine.workshop.floor.kernel.clashes cimport Clashes
from timeway.engine.workshop.floor.kernel.costs cimport Costs
from timeway.engine.workshop.floor.kernel.draft cimport Draft
from timeway.engine.workshop.floor.kernel.groups cimport Groups
from timeway.engine.workshop.floor.kernel.moves cimport Moves

@cython.final
cdef class Annealer:
    cdef readonly Draft draft
    cdef readonly Costs costs
    cdef readonly Clashes clashes
    cdef Moves moves
    cdef Groups groups
    cdef public double temperature, pressure, rise, fall, together
    cdef public bint whole_cells
    cdef readonly double best
    cdef long long[::1] best_spots
    cdef long long tried, period
    cpdef long long run(self, long long work)
    cdef void _try(self) noexcept nogil
    cdef void _keep(self) noexcept nogil
