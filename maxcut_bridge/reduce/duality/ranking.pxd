cimport cython

from maxcut_bridge.reduce.duality.flow cimport Flow
from maxcut_bridge.reduce.duality.network cimport Network
from maxcut_bridge.reduce.watch cimport Watch

cdef int UNRANKED

@cython.final
cdef class Ranking:
    cdef Network network
    cdef Watch watch
    cdef Flow flow
    cdef int[::1] rank, found, path, cursor, low, pending
    cdef int n_pending, n_found, n_ranks

    cdef bint compute(self) except -1
    cdef int sign(self, int i) noexcept
    cdef void _search(self, int root)
    cdef void _enter(self, int x, int depth) noexcept
    cdef void _finish_component(self, int first) noexcept
