cimport cython

from maxcut_bridge.reduce.duality.network cimport Network
from maxcut_bridge.reduce.watch cimport Watch

@cython.final
cdef class Flow:
    cdef Network network
    cdef Watch watch
    cdef int[::1] label, cursor, active, queue
    cdef int far, first, n_active

    cdef bint maximise(self) except -1
    @cython.locals(x=int)
    cdef bint _renew_labels(self) except -1
    @cython.locals(lowest=int, amount=cython.longlong)
    cdef void _discharge(self, int x) noexcept
    cdef inline void _activate(self, int x) noexcept
