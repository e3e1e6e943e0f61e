from maxcut_bridge.reduce.rules.low_degree cimport Star
from maxcut_bridge.reduce.workgraph cimport WorkGraph

cdef class DeltaWye(Star):
    cdef bint apply(self, int v) except -1
    cdef void exchange(self, int v, int to_u, int to_x, int to_p, int to_q, long long ux)
