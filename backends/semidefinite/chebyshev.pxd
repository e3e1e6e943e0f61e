# vectorised
cimport cython

@cython.locals(i=Py_ssize_t, j=Py_ssize_t, k=Py_ssize_t, p=Py_ssize_t, factor=double)
cpdef double advance(const int[::1] start, const int[::1] column, const double[::1] entry,
                     const double[:, ::1] current, double[:, ::1] previous) noexcept
