"""Taking the squares out of a subproblem's matrix, so that the iterations see the objective and not the penalties.

The matrix is split exactly into a mild part and a few stiff directions. Each of those gets a multiplier, a vector that
stands for the force with which its square would pull. Nothing here needs to be accurate: the certificate is checked on
the whole matrix.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# The most that a square may weigh, in units of the scale. Past that, the certificate would lose more to rounding than
# the bound gains.
_FIRM = 1e7

Matrix = NDArray[np.float64]


@dataclass(frozen=True)
class Energy:
    """Half of x' rest x, and of weight * (c . x)² for each row c of `vectors`. Any lower weight will do."""

    rest: NDArray[np.int64]
    vectors: Matrix
    weights: Matrix


class Stiffness:
    """`whole`, over `scale`, is `mild` + U' diag(excess) U, where U is `directions`.

    `weights` are those of the squares in `whole`, and `size` bounds the sum of the sizes of its terms. `spring` is what
    stays of each stiff direction in `mild`.
    """

    def __init__(self, energy: Energy, spring: float) -> None:
        self.spring = spring
        self.rest, self.vectors = rest, c = energy.rest.astype(np.float64), energy.vectors
        n, self.weights, self.size = len(rest), energy.weights, float(np.abs(rest).sum())
        self.basis, self.stiffness = np.zeros((n, 0)), np.zeros(0)
        self.directions = self.basis.T
        if not c.any():
            self.whole, self.scale = rest, _scale(rest)
            self.mild = rest / self.scale
            return
        # A vertex with a large coefficient, like the anchor, counts as a long vector with an ordinary one.
        sizes = np.abs(c[c.any(axis=1)])
        lengths = np.maximum((sizes / np.nanmedian(np.where(sizes, sizes, np.nan), axis=1)[:, None]).max(axis=0), 1)
        span, spread, _ = np.linalg.svd((c / lengths).T, full_matrices=False)
        span, shortened = span[:, spread > 1e-9 * spread[0]], rest / np.outer(lengths, lengths)
        shortened -= span @ (span.T @ shortened)
        self.scale = max(_scale(shortened - (shortened @ span) @ span.T), 1e-3 * _scale(rest))
        self.weights = np.floor(np.minimum(energy.weights, _FIRM * self.scale / np.maximum((c * c).sum(axis=1), 1) + 1))
        self.whole = rest + c.T @ (self.weights[:, None] * c)
        self.size += float(self.weights @ np.abs(c).sum(axis=1) ** 2)
        basis = span / lengths[:, None]
        stiffness, turn = np.linalg.eigh(basis.T @ self.whole @ basis / self.scale)
        self.basis, self.stiffness = basis @ turn[:, stiffness > 2 * spring], stiffness[stiffness > 2 * spring]
        self.directions = (self.whole @ self.basis / self.scale / self.stiffness).T * spring**0.5
        self.mild = self.whole / self.scale - self.directions.T @ (self.excess[:, None] * self.directions)

    @property
    def excess(self) -> Matrix:
        return self.stiffness / self.spring - 1

    def multipliers(self, vectors: Matrix, forces: Matrix) -> Matrix:
        """Those under which the squares pull on these vectors with `forces`."""
        pulls = self.basis.T @ (self.rest @ vectors + self.vectors.T @ forces) / self.scale
        return pulls * ((1 - self.spring / self.stiffness) / self.spring**0.5)[:, None]

    def forces(self, vectors: Matrix, multipliers: Matrix) -> Matrix:
        """Each square's weight times the sum of its members' vectors, if they stood where the multipliers say."""
        misses = (multipliers / self.excess[:, None] - self.directions @ vectors) / self.spring**0.5
        return self.weights[:, None] * (self.vectors @ (vectors + self.basis @ misses))


def _scale(matrix: Matrix) -> float:
    return float(np.sqrt(np.vdot(matrix, matrix) / 2 / len(matrix))) or 1.0
