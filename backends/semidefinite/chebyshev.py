"""One step of the recurrence of the Chebyshev polynomials, for a sparse matrix times eight columns. Compiled."""

from typing import Any

import cython

#: Eight doubles are one cache line.
N_COLUMNS = 8


def advance(start: Any, column: Any, entry: Any, current: Any, previous: Any) -> float:
    """Overwrite `previous` with 2 B `current` - `previous`, and return the sum of its squares. B is in CSR form."""
    total = cython.declare(cython.double[8])
    squares = cython.declare(cython.double[8])
    with cython.nogil:
        for k in range(8):
            squares[k] = 0
        for i in range(len(current)):
            for k in range(8):
                total[k] = 0
            for p in range(start[i], start[i + 1]):
                j, factor = column[p], entry[p]
                for k in range(8):
                    total[k] += factor * current[j, k]
            for k in range(8):
                total[k] = 2 * total[k] - previous[i, k]
                squares[k] += total[k] * total[k]
            for k in range(8):
                previous[i, k] = total[k]
        for k in range(1, 8):
            squares[0] += squares[k]
    return squares[0]
