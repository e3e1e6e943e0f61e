cimport cython
from libc.stdint cimport int8_t

from maxcut_bridge.reduce.workgraph cimport WorkGraph

cdef int MAX_SIZE, MAX_WIDTH

@cython.final
cdef class Piece:
    cdef WorkGraph graph
    cdef int size, n_boundary
    cdef int[::1] vertex, side, width
    cdef long long[::1] link, field
    cdef int[:, ::1] frontier
    cdef int8_t[:, ::1] choice
    cdef long long[:, ::1] table

    cdef bint solve(self) noexcept
    cdef bint _eliminate(self, int step) noexcept
    cdef void _extend(self, int step, int bit, int entry) noexcept
    cdef long long place(self, int apart) noexcept
    @cython.locals(placement=int)
    cdef int _placement(self, int row) noexcept
