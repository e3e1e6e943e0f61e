cimport cython

from maxcut_bridge.reduce.intmap cimport IntMap
from maxcut_bridge.reduce.trail cimport TrailWriter
from maxcut_bridge.reduce.worklist cimport Worklist

cdef int HUB_DEGREE, LONGEST_SCAN, DEAD, ALIVE, INDEXED

@cython.final
cdef class WorkGraph:
    cdef readonly long long offset, n_vertices, n_edges, scanned
    cdef readonly TrailWriter trail
    cdef long long used, total_weight, weight_limit
    cdef int hub_degree, epoch, last_change, blocks_at
    cdef bint any_weight, allows_negative, has_halves, sparsifying
    cdef int[:] start, degree, capacity, state, head, twin
    cdef long long[:] strength, weight
    cdef int[::1] mark, changed_at
    cdef object pool, origin
    cdef tuple known_blocks
    cdef IntMap index
    cdef Worklist worklist

    cdef void _use_pool(self, pool)
    cdef void _load(self, const int[::1] degree, const int[::1] tail, const int[::1] head,
                    const long long[::1] weight)
    cdef void _export(self, int[::1] number, int[::1] tail, int[::1] head, long long[::1] weight)
    cdef int tick(self) noexcept
    cdef tuple blocks(self)
    cdef int find(self, int u, int v) except -2
    cdef long long between(self, int u, int v)
    cdef bint fits_form(self, long long weight) noexcept
    cdef bint must_keep_form(self, int v) noexcept
    cdef bint has_room_for(self, long long weight) noexcept
    cdef void add_weight(self, int u, int v, long long amount)
    cdef void remove(self, int v)
    cdef void eliminate(self, int v)
    cdef void merge(self, int v, int u, bint opposite)
    cdef bint try_contract(self, int v, int u, bint opposite)
    cdef void _wake(self, int v) noexcept
    cdef void _link(self, int u, int v, long long weight)
    cdef void _append(self, int v, int head, int twin, long long weight)
    cdef void _unlink(self, int v, int p)
    cdef void _copy(self, int source, int target) noexcept
    cdef void _make_room(self, int v)
    cdef void _grow_pool(self, long long needed)
    cdef long long _key(self, long long u, long long v) noexcept
    cdef void _index(self, int v, int i)
