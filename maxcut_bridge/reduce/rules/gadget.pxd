cimport cython

from maxcut_bridge.reduce.workgraph cimport WorkGraph

@cython.final
cdef class Gadget:
    cdef WorkGraph graph
    cdef int[::1] boundary
    cdef long long together, ab, ac, bc

    cdef bint plan(self, long long together, long long a_apart, long long b_apart, long long c_apart, bint keep_form) except -1
    cdef bint _fits(self, int i, int j, long long amount) except -1
    cdef void insert(self)
