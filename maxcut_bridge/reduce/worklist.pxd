cimport cython
from libc.stdint cimport uint8_t

@cython.final
cdef class Worklist:
    cdef int n, n_tiers, all_tiers, tier
    cdef int[:, ::1] stack
    cdef int[::1] height, cursor
    cdef uint8_t[::1] waiting

    cdef void push(self, int v) noexcept
    cdef void push_hub(self, int v) noexcept
    cdef void discard(self, int v) noexcept
    cdef bint is_due(self, int v) noexcept
    cdef int pop(self) noexcept
    cdef bint _wake_hubs(self) noexcept
