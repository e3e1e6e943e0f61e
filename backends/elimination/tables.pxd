# vectorised
cimport cython
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t

ctypedef fused cell:
    int8_t
    int16_t
    int32_t
    int64_t

@cython.locals(n_bits=int, low_bits=int, run=Py_ssize_t, n_operands=Py_ssize_t, i=Py_ssize_t, j=int, c=Py_ssize_t,
               half=Py_ssize_t, block=int64_t, changed=int64_t, high=int64_t, p=Py_ssize_t, q=Py_ssize_t,
               base=Py_ssize_t, a=cell, b=cell, lift_0=cell, lift_1=cell, drop=cell, offset=Py_ssize_t)
cpdef void eliminate(cell[::1] out, cell[::1] main, cell[::1] rest, const int64_t[:, ::1] plan, cell[:, ::1] sums,
                     int64_t[:, ::1] index, int64_t shift, int64_t first, int64_t last) noexcept

@cython.locals(block=int64_t, source=int64_t, target=int64_t, j=Py_ssize_t, i=Py_ssize_t, row=Py_ssize_t,
               are_lines=bint, base=Py_ssize_t)
cpdef void rearrange(cell[::1] out, cell[::1] table, int64_t origin, const int64_t[:, ::1] outer,
                     const int64_t[:, ::1] inner, cell[::1] tile, cell[::1] other, int64_t first,
                     int64_t last) noexcept
