"""The least eigenvalue of a large sparse symmetric matrix: an estimate, and a bound by a randomised test.

**The test.** Map an interval that should hold the spectrum onto [-1, 1], with its lower end at 1, and call the mapped
matrix B. Let t = cosh(a) >= 1 be B's largest eigenvalue, q its unit vector, and G have eight Gaussian columns. The
Chebyshev polynomial T of degree k is at most 1 on the interval, but |T(B) G| >= cosh(k a) |q'G|. So unless q'G happens
to be tiny, the norm of T(B) G bounds t. A wrong interval only weakens that bound.

**Rounding.** The recurrence Y[j+1] = 2 B Y[j] - Y[j-1] is computed with an error E[j]. Along q, that has grown by
step k to at most sinh((k - j) a) / sinh(a) |E[j]|, which is at most cosh(k a) times exp(-j a) / sinh(a) |E[j]|. So the
errors act as if |q'G| were smaller by the sum of the latter over j, and that sum falls as `a` grows.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from maxcut_backends.semidefinite import chebyshev
from maxcut_backends.semidefinite.certificate import EPS, Matrix
from maxcut_backends.support.vectors import aligned_zeros, widest

if TYPE_CHECKING:
    from scipy.sparse import csr_array

#: |q'G| is below this with a chance under (MIN_OVERLAP² / 2)⁴ / 4!, which is 2^-122. So the chance that any of four
#: million tests is wrong is still under 2^-100.
MIN_OVERLAP = 5e-5
# An entry of the given matrix may be off by this many roundings, and the mapping adds some more.
_ENTRY_ROUNDINGS = 16
# Past this, the sum of squares could overflow within a few steps, and further steps gain little.
_MAX_NORM = 1e100

_advance = widest(chebyshev).advance


def estimate_least_eigenvalue(
    matrix: "csr_array", n_steps: int, rng: np.random.Generator, should_stop: Callable[[], bool]
) -> float:
    """By Lanczos's method, from above. SciPy's `eigsh` cannot be stopped, and gives nothing unless it converges."""
    from scipy.linalg import eigvalsh_tridiagonal

    current = rng.standard_normal(matrix.shape[0])
    current /= np.linalg.norm(current)
    previous, diagonal, beside = np.zeros_like(current), list[float](), [0.0]
    for _ in range(n_steps):
        following = matrix @ current - beside[-1] * previous
        diagonal.append(following @ current)
        following -= diagonal[-1] * current
        beside.append(float(np.linalg.norm(following)))
        if beside[-1] < math.sqrt(EPS) or should_stop():
            break
        previous, current = current, following / beside[-1]
    return float(eigvalsh_tridiagonal(diagonal, beside[1:-1], select="i", select_range=(0, 0))[0])


def bound_least_eigenvalue(
    matrix: "csr_array",
    interval: tuple[float, float],
    degree: int,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> float:
    """A number that no eigenvalue is below, but for the chance of `MIN_OVERLAP`. It may be minus infinity.

    It is about (8 / degree)² of the interval's width below the interval, if that holds the spectrum. `rng` must have
    had no part in making the matrix. When told to stop, it gives the bound of the degree that it has reached.
    """
    from scipy import sparse

    n, (low, high) = matrix.shape[0], interval
    centre, radius = (high + low) / 2, (high - low) / 2
    shift = sparse.diags_array(np.full(n, centre), format="csr")
    norms = _chebyshev_norms((shift - matrix) / radius, degree, rng, should_stop)

    # In any order of summation, a row's error is within its number of roundings times the sizes of its terms. By
    # Cauchy and Schwarz, those are at most the norm of the row times that of the column.
    sizes = (abs(shift) + abs(matrix)) / radius
    n_roundings = np.diff(sizes.indptr) + float(_ENTRY_ROUNDINGS)
    product_error = 2 * EPS * math.sqrt(n_roundings**2 @ (sizes * sizes).sum(axis=1))
    errors = product_error * norms[:-1] + EPS * n_roundings.max() * np.r_[0, norms[:-2]]

    angle = _least_excluded_angle(norms[-1], errors)
    eigenvalue = centre - radius * math.cosh(angle)
    return eigenvalue - 8 * EPS * (abs(centre) + abs(eigenvalue))


def _chebyshev_norms(
    mapped: "csr_array", degree: int, rng: np.random.Generator, should_stop: Callable[[], bool]
) -> Matrix:
    """The Frobenius norm of T(B) G for each degree from 0, and at least up to 1."""
    current, previous = (aligned_zeros(mapped.shape[0], chebyshev.N_COLUMNS, np.float64) for _ in range(2))
    rng.standard_normal(out=current)
    arrays = mapped.indptr.astype(np.int32).data, mapped.indices.astype(np.int32).data, mapped.data.data
    # The first step has no factor of 2.
    norms = [float(np.linalg.norm(current)), math.sqrt(_advance(*arrays, current.data, previous.data)) / 2]
    previous /= 2
    while len(norms) <= degree and norms[-1] < _MAX_NORM and not should_stop():
        current, previous = previous, current
        norms.append(math.sqrt(_advance(*arrays, current.data, previous.data)))
    return np.array(norms)


def _least_excluded_angle(last_norm: float, errors: Matrix) -> float:
    """About the least `a` at which an eigenvalue cosh(a), or any larger one, would have made `last_norm` larger."""
    steps = np.arange(len(errors))

    def is_excluded(angle: float) -> bool:
        # cosh(x) >= exp(x) / 2. The hundredth that is kept back covers the rounding of the norms and of this line.
        overlap = 2 * last_norm * math.exp(-len(errors) * angle) + errors @ np.exp(-steps * angle) / math.sinh(angle)
        return bool(overlap <= 0.99 * MIN_OVERLAP)

    allowed, excluded = 0.0, 4.0
    if not is_excluded(excluded):
        return math.inf
    for _ in range(30):
        middle = (allowed + excluded) / 2
        allowed, excluded = (allowed, middle) if is_excluded(middle) else (middle, excluded)
    return excluded
