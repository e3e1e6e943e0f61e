cimport cython
from libc.stdint cimport int8_t

@cython.locals(start=int[::1], neighbour=int[::1], edge=int[::1])
cpdef tuple adjacency(int n, const int[:] tail, const int[:] head)

@cython.locals(order=int[::1], rank=int[::1], tail=int[::1], head=int[::1], position=int[::1])
cpdef tuple breadth_first_order(const int[::1] start, const int[::1] neighbour)

@cython.locals(top=int[::1], bound=int[::1], member=int[::1], found=int[::1], path=int[::1],
               cursor=int[::1], low=int[::1], pending=int[::1])
cpdef tuple biconnected_blocks(const int[:] start, const int[:] degree, const int[:] neighbour)

cpdef void align_blocks(const int[:] top, const int[:] bound, const int[:] member, int8_t[:] side)

@cython.locals(side=int8_t[::1], gain=cython.longlong[::1])
cpdef greedy_cut(int n, const int[:] tail, const int[:] head, const long long[:] weight)
