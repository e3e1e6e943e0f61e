cimport cython

@cython.final
cdef class IntMap:
    cdef int bits
    cdef long long size
    cdef long long[::1] keys
    cdef int[::1] values

    cdef void _allocate(self, int bits)
    @cython.locals(mixed=cython.longlong, slot=cython.longlong)
    cdef long long _slot(self, long long key) noexcept
    cdef int get(self, long long key) noexcept
    cdef void put(self, long long key, int value)
    cdef void _grow(self)
