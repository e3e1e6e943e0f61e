cimport cython
from libc.stdint cimport int8_t

@cython.locals(field=cython.longlong[::1], change=cython.longlong, heat=double)
cpdef void sweep(const int[::1] start, const int[::1] neighbour, const long long[::1] weight, int8_t[::1] spin,
                 const double[::1] temperature, const double[::1] noise, const long long[::1] offset)

@cython.locals(parent=int[::1], size=int[::1], joined=int[::1], apart=int)
cpdef void follow_forest(const long long[::1] order, const int[:] tail, const int[:] head,
                         const int8_t[::1] is_cut, int8_t[::1] side)
