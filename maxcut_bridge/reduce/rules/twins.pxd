from maxcut_bridge.reduce.rules.uniform cimport UniformRule
from maxcut_bridge.reduce.workgraph cimport WorkGraph

cdef class TwinRule(UniformRule):
    cdef bint switching
    cdef int gather_twins(self, int size) except -1
    cdef void remove_switched(self, int u)

cdef class TwinClique(TwinRule):
    cdef bint has_degrees(self, int v) noexcept
    cdef bint attempt(self, int v) except -1

cdef class TwinPair(TwinRule):
    cdef bint has_degrees(self, int v) noexcept
    cdef bint is_mostly_twins(self, int v) noexcept
    cdef bint attempt(self, int v) except -1

cdef class SignedTwinPair(TwinPair):
    cdef int fewest_negative
    cdef bint has_degrees(self, int v) noexcept

cdef class TwinMerge(TwinRule):
    cdef bint has_degrees(self, int v) noexcept
    cdef bint attempt(self, int v) except -1
