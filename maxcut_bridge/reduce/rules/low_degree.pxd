from maxcut_bridge.reduce.rule cimport Rule
from maxcut_bridge.reduce.rules.gadget cimport Gadget
from maxcut_bridge.reduce.workgraph cimport WorkGraph

cdef class ThreePath(Rule):
    cdef bint apply(self, int v) except -1
    cdef bint is_inner(self, int v) noexcept

cdef class Star(Rule):
    cdef Gadget gadget
    cdef bint apply(self, int v) except -1
    cdef bint replace(self, int v) except -1
    cdef bint plan(self, long long x, long long y, long long z, bint keep_form) except -1

cdef class TwoPath(Star):
    cdef bint apply(self, int v) except -1

cdef class SignedTwoPath(Star):
    cdef bint apply(self, int v) except -1
