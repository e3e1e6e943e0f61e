cimport cython
from libc.stdint cimport int8_t, int64_t

from maxcut_bridge.reduce.workgraph cimport WorkGraph

cdef int MAX_SIZE, MAX_WIDTH

@cython.final
cdef class Piece:
    cdef WorkGraph graph
    cdef int max_size, size, n_boundary
    cdef int[::1] vertex, side, width
    cdef int64_t[::1] link, field
    cdef int[:, ::1] frontier
    cdef int8_t[:, ::1] choice
    cdef int64_t[:, ::1] table

    cdef bint solve(self) noexcept
    cdef bint _eliminate(self, int step) noexcept
    cdef void _extend(self, int step, int bit, int entry) noexcept
    cdef int64_t place(self, int apart) noexcept
    cdef int _placement(self, int row) noexcept
