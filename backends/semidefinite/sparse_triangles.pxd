cimport cython

@cython.final
cdef class TriangleSeparator:
    cdef const int[::1] start, neighbour, edge
    cdef const float[::1] y
    cdef int[::1] edge_to
    cdef int[:, ::1] found
    cdef float[::1] violation
    cdef float threshold
    cdef Py_ssize_t source, sources_left, count
    cdef long long n_scans

    cdef void _scan(self, long long max_scans, Py_ssize_t max_count) noexcept

    @cython.locals(p=Py_ssize_t, q=Py_ssize_t, middle=Py_ssize_t)
    cdef void _search(self, Py_ssize_t source) noexcept nogil

    @cython.locals(total=cython.float, violation=cython.float)
    cdef inline void _consider(self, int e, int f, int g) noexcept nogil
