cimport cython

@cython.final
cdef class Heap:
    cdef int size
    cdef int[::1] item, place
    cdef double[::1] key

    cdef void clear(self) noexcept nogil
    @cython.locals(i=int)
    cdef void set(self, int x, double key) noexcept nogil
    cdef int pop(self) noexcept nogil
    @cython.locals(child=int, key=double)
    cdef void _settle(self, int x, int i) noexcept nogil
