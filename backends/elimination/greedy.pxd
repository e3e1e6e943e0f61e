cimport cython

from maxcut_backends.support.heap cimport Heap

cdef double NEVER

@cython.final
cdef class Eliminator:
    cdef int n, max_width, n_half_edges
    cdef long long bucket_mask
    cdef readonly long long work
    cdef readonly int n_done
    cdef double per_degree, per_fill
    cdef const int[:] tail, head
    cdef const double[::1] bias
    cdef int[::1] first, degree, following, target, bucket, chained, around, turn, scope_start, scope
    cdef Heap heap

    @cython.locals(cost=double)
    cpdef double run(self, const double[::1] bias, double per_degree, double per_fill, double limit)
    @cython.locals(cost=double, v=int, i=int, j=int, e=int, first=int, width=int)
    cdef double _run(self, double limit) noexcept nogil
    @cython.locals(i=int, j=int, missing=int)
    cdef double _priority(self, int v) noexcept nogil
    @cython.locals(p=int, count=int, previous=int)
    cdef int _gather(self, int v, int[::1] into, int at) noexcept nogil
    cdef long long _slot(self, long long x, long long y) noexcept nogil
    cdef bint _has_edge(self, int x, int y) noexcept nogil
    cdef void _link(self, int x, int y) noexcept nogil

@cython.locals(state=int[::1], unseen=int[::1], turn=double[::1], heap=Heap, x=int, y=int, z=int, p=int, q=int,
               width=int, widest=int, step=int, age=double[::1])
cpdef tuple grow_front(const int[::1] start, const int[::1] neighbour, const double[::1] key, double per_step,
                       int most)
