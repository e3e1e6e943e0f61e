cimport cython
from libc.stdint cimport int64_t

from maxcut_bridge.reduce.workgraph cimport WorkGraph

@cython.final
cdef class Gadget:
    cdef WorkGraph graph
    cdef int[::1] boundary
    cdef int64_t together, ab, ac, bc

    cdef bint plan(self, int64_t together, int64_t a_apart, int64_t b_apart, int64_t c_apart, bint keep_form) except -1
    cdef bint _fits(self, int i, int j, int64_t amount) except -1
    cdef void insert(self)
