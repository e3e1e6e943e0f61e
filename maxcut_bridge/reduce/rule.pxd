from libc.stdint cimport int64_t

from maxcut_bridge.reduce.workgraph cimport WorkGraph

cdef class Rule:
    cdef WorkGraph graph
    cdef readonly int64_t applications, vertices_removed, edges_removed
    cdef readonly double seconds
    cdef int64_t hub_effort

    cdef bint apply(self, int v) except -1
    cdef int64_t sweep(self) except -1
