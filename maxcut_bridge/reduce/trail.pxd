cimport cython
from libc.stdint cimport int8_t

cdef int PLACE, BALANCE, TABLE

@cython.final
cdef class TrailWriter:
    cdef const int[::1] origin
    cdef Py_ssize_t size
    cdef int[::1] vertex
    cdef long long[::1] number

    cdef void open_place(self, int v)
    cdef void open_balance(self, int n_free)
    cdef void open_table(self, int n_boundary)
    cdef void add(self, int v, long long number)
    cdef void note_contraction(self, int into, bint opposite)
    cdef void _append(self, int vertex, long long number)

@cython.locals(total=cython.longlong, i=Py_ssize_t, first=Py_ssize_t, end=Py_ssize_t)
cpdef void replay(const int[::1] vertex, const long long[::1] number, int8_t[::1] side)
