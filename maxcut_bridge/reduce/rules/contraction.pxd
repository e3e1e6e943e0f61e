cimport cython
from libc.stdint cimport int64_t

from maxcut_bridge.reduce.intmap cimport IntMap
from maxcut_bridge.reduce.rule cimport Rule
from maxcut_bridge.reduce.workgraph cimport WorkGraph

cdef class DominatingEdge(Rule):
    cdef bint apply(self, int v) except -1

cdef class MarkingRule(Rule):
    cdef bint opposite
    cdef bint contract_partner(self, int v) except -1
    cdef int find_partner(self, int v) except -2

cdef class Pair(MarkingRule):
    cdef IntMap last_with_signature
    cdef bint apply(self, int v) except -1
    cdef int find_partner(self, int v) except -2
    cdef bint differs_by_at_most(self, int u, int v, int64_t allowance) noexcept
    @cython.locals(mixed=int64_t, total=int64_t)
    cdef int64_t signature(self, int v) noexcept
    @cython.locals(factor=int64_t, u_is_heavier=bint)
    cdef bint is_multiple(self, int u, int v) except -1

cdef class Triangle(MarkingRule):
    cdef int64_t heaviest
    @cython.locals(second=int64_t)
    cdef bint apply(self, int v) except -1
    cdef int find_partner(self, int v) except -2
    cdef bint settles(self, int v, int u, int x, int64_t vu, int64_t vx, int64_t ux) noexcept
