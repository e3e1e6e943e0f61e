# vectorised
cimport cython
from libc.stdint cimport int16_t

cdef extern from *:
    """
    #ifdef __AVX512F__
    #define SPAN 32
    #else
    #define SPAN 16
    #endif
    """
    Py_ssize_t SPAN

@cython.locals(j=Py_ssize_t, k=Py_ssize_t, wa=cython.float, wb=cython.float, wc=cython.float, wd=cython.float,
               x=cython.float)
cdef void _gradients(const float[:, ::1] weights, const float[:, ::1] vectors, Py_ssize_t i, Py_ssize_t n,
                     Py_ssize_t low, float* to_a, float* to_b, float* to_c, float* to_d) noexcept nogil

@cython.locals(k=Py_ssize_t, squares=cython.float, length=cython.float, away=cython.float, back=cython.float,
               floor=cython.float, along=cython.float, half=cython.float)
cdef float _move(float[:, ::1] vectors, Py_ssize_t i, float* gradient, float momentum) noexcept nogil

@cython.locals(j=Py_ssize_t, k=Py_ssize_t, w=cython.float)
cdef void _update_vertex(const float[:, ::1] weights, float[:, ::1] vectors, float[::1] gradient_norm,
                         const float[:, ::1] direction, float[:, ::1] multiplier, float momentum, Py_ssize_t i,
                         float* total) noexcept nogil

@cython.locals(i=Py_ssize_t, j=Py_ssize_t, k=Py_ssize_t, n=Py_ssize_t, wa=cython.float, wb=cython.float)
cdef void _mix(const float[:, ::1] weights, float[:, ::1] vectors, float[::1] gradient_norm,
               const float[:, ::1] direction, float[:, ::1] multiplier, float momentum) noexcept nogil

cpdef void mix(const float[:, ::1] weights, float[:, ::1] vectors, float[::1] gradient_norm,
               const float[:, ::1] direction, float[:, ::1] multiplier, float momentum, int n_sweeps) noexcept

@cython.locals(i=Py_ssize_t, j=Py_ssize_t, p=Py_ssize_t, k=Py_ssize_t, w=cython.float)
cpdef void mix_sparse(const int[::1] start, const int[::1] neighbour, const float[::1] weight, float[:, ::1] vectors,
                      float[::1] gradient_norm, float momentum) noexcept

@cython.locals(e=Py_ssize_t, i=Py_ssize_t, j=Py_ssize_t, k=Py_ssize_t, product=cython.float, half=cython.float)
cpdef void edge_values(const int[::1] u, const int[::1] v, const float[:, ::1] vectors, float[::1] y) noexcept

@cython.locals(r=Py_ssize_t, p=Py_ssize_t, violation=cython.float, change=cython.float)
cpdef void project(const int[::1] start, const int[::1] edge, const float[::1] sign, const float[::1] limit,
                   const float[::1] step, float[::1] multiplier, const float[::1] compliance, float[::1] y) noexcept

@cython.locals(a=Py_ssize_t, b=Py_ssize_t, signed_amount=cython.float)
cdef void _fold(float[:, ::1] folded, const int16_t[:, ::1] member, const float[:, ::1] sign, Py_ssize_t r,
                Py_ssize_t size, float amount) noexcept nogil

@cython.locals(start=Py_ssize_t, count=Py_ssize_t, r=Py_ssize_t, a=Py_ssize_t, k=Py_ssize_t, x=Py_ssize_t,
               n_moved=Py_ssize_t, s=cython.float, change=cython.float, zero=cython.float, one=cython.float)
cdef void _dual_step(float[:, ::1] folded, const float[:, ::1] vectors, const int16_t[:, ::1] member,
                     const float[:, ::1] sign, float[:, ::1] dual, const int[::1] first, Py_ssize_t size, float penalty,
                     float tolerance) noexcept nogil

@cython.locals(iteration=int, r=Py_ssize_t, size=Py_ssize_t, n=Py_ssize_t, n_rows=Py_ssize_t, i=Py_ssize_t,
               j=Py_ssize_t, share=cython.float)
cpdef void iterate(const float[:, ::1] weights, float[:, ::1] folded, float[:, ::1] vectors, float[::1] gradient_norm,
                   const float[:, ::1] direction, float[:, ::1] multiplier,
                   const int16_t[:, ::1] member, const float[:, ::1] sign, const int[::1] first, float[:, ::1] dual,
                   float penalty, float tolerance, float momentum, int n_iterations, int n_averaged) noexcept

@cython.locals(r=Py_ssize_t, size=Py_ssize_t, a=Py_ssize_t, b=Py_ssize_t, amount=double)
cpdef void fold_exactly(double[:, ::1] matrix, const int16_t[:, ::1] member, const float[:, ::1] sign,
                        const int[::1] first, const float[::1] multiplier) noexcept

@cython.locals(i=Py_ssize_t, j=Py_ssize_t, k=Py_ssize_t, block=Py_ssize_t, w=cython.float)
cpdef void gram(const float[:, ::1] vectors, float[:, ::1] columns, float[:, ::1] products) noexcept
