cimport cython
from libc.stdint cimport int64_t

@cython.final
cdef class IntMap:
    cdef int bits
    cdef int64_t size
    cdef int64_t[::1] keys
    cdef int[::1] values

    cdef void _allocate(self, int bits)
    @cython.locals(mixed=int64_t, slot=int64_t)
    cdef int64_t _slot(self, int64_t key) noexcept
    cdef int get(self, int64_t key) noexcept
    cdef void put(self, int64_t key, int value)
    cdef void _grow(self)
