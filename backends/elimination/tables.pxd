cimport cython

cdef int RUN_BITS

@cython.locals(low_index=cython.longlong[:, ::1], sums=cython.longlong[:, ::1], operand=cython.longlong[::1],
               total=cython.longlong, high=cython.longlong, on_0=cython.longlong, on_1=cython.longlong,
               n_bits=int, low_bits=int, run=int, half=int, i=int, j=int, c=int,
               block=cython.longlong, base=cython.longlong)
cpdef void fill(const long long[::1] weight, const long long[:, ::1] masks, list operands, long long[::1] best,
                unsigned char[::1] choice, long long first, long long last)
