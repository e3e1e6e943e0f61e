cimport cython

from maxcut_backends.cutting.finder cimport Finder

cdef double TOLL
cdef int PER_SOURCE

cdef class CycleFinder(Finder):
    cdef public int reach
    cdef double[::1] distance
    cdef int[::1] parent, via, branch, parity, heap, place
    cdef long long[::1] seen
    cdef long long stamp
    cdef int size

    cdef void search(self, int source)
    @cython.locals(distance=double, i=int)
    cdef inline void _relax(self, int x, int z, int e) noexcept
    cdef inline int _close(self, int x, int z, int e) except -1
    cdef inline int _add_branch(self, int x) except -1
    cdef inline void _enter(self, int x) noexcept
    cdef inline void _put(self, int x, int i) noexcept
    @cython.locals(i=int, child=int)
    cdef inline int _pop(self) noexcept
