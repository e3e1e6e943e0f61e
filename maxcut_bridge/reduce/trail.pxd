cimport cython
from libc.stdint cimport int8_t, int64_t

cdef int PLACE, BALANCE, TABLE

@cython.final
cdef class TrailWriter:
    cdef const int[::1] origin
    cdef Py_ssize_t size
    cdef int[::1] vertex
    cdef int64_t[::1] number

    cdef void open_place(self, int v)
    cdef void open_balance(self, int n_free)
    cdef void open_table(self, int n_boundary)
    cdef void add(self, int v, int64_t number)
    cdef void _append(self, int vertex, int64_t number)

@cython.locals(total=int64_t, i=Py_ssize_t, first=Py_ssize_t, end=Py_ssize_t)
cpdef void replay(const int[::1] vertex, const int64_t[::1] number, int8_t[::1] side)
