"""The semidefinite relaxation of one node, in the low-rank form X = V V' of Burer and Monteiro (2003).

Each round separates triangle and hypermetric inequalities, and then iterates on their augmented Lagrangian: a step of
the multipliers, and a sweep of the mixing method over the rows of V. The multipliers then certify a bound.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.semidefinite import inequalities, mixing
from maxcut_backends.semidefinite.augmented_lagrangian import AugmentedLagrangian, NodeEnergy
from maxcut_backends.semidefinite.certificate import EPS, Matrix, cholesky_margin, is_positive_definite
from maxcut_backends.semidefinite.mixing import MAX_MEMBERS
from maxcut_backends.semidefinite.tuning import TUNING
from maxcut_backends.support.vectors import aligned_zeros, widest

loops = widest(mixing)
InequalityPool = widest(inequalities).InequalityPool
MAX_VERTICES = inequalities.MAX_VERTICES
# The columns of V, for which the loops in mixing.py are written.
RANK = 32
# Keeps a divisor or a factor from being 0.
TINY = 1e-9

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class SdpWarmStart:
    """Where a relaxation stood, for a node to go on from.

    `codes` and `multipliers` are the inequalities', and the latter count in `scale`. `row_multipliers` has a vector for
    each square, once there has been a round, and `row_penalty` is their penalty parameter.
    """

    vectors: Floats
    codes: NDArray[np.int16]
    multipliers: Floats
    step: float = TUNING.initial_step
    scale: float = 1.0
    row_multipliers: Matrix | None = None
    row_penalty: float = TUNING.min_row_penalty

    @classmethod
    def random(cls, n: int, rng: np.random.Generator) -> "SdpWarmStart":
        return cls(random_vectors(n, rng), np.zeros((0, MAX_MEMBERS), np.int16), np.zeros(0, np.float32))

    @property
    def n_bytes(self) -> int:
        return self.vectors.nbytes + self.codes.nbytes + self.multipliers.nbytes


def random_vectors(n: int, rng: np.random.Generator) -> Floats:
    vectors = aligned_zeros(n, RANK)
    vectors[:] = rng.standard_normal((n, RANK), np.float32)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors


class SdpRelaxation:
    """Bounds a `NodeEnergy` over x = ±1 from below. `scale` is the unit that the iterations work in.

    `member`, `sign`, `first` and `dual` hold the inequalities as `mixing.iterate` takes them. `polished` is a copy of
    the vectors that goes on with the multipliers held, and `duals` are those of the constraints diag(X) = 1.
    """

    def __init__(self, n_vertices: int, seed: int) -> None:
        size = TUNING.pool_size_per_vertex * n_vertices + n_vertices**2 // 2 + TUNING.pool_size_extra
        self.pool = InequalityPool(_padded(n_vertices), size, MAX_MEMBERS, seed)
        self.member, self.sign = np.zeros((size, MAX_MEMBERS), np.int16), np.zeros((size, MAX_MEMBERS), np.float32)
        self.dual, self.origin = np.zeros((4, size), np.float32), np.zeros(size, np.int32)
        self.first = np.zeros(MAX_MEMBERS + 2, np.int32)

    def load(self, energy: NodeEnergy, start: SdpWarmStart, start_code: NDArray[np.int16]) -> None:
        """Vertex x of `start` now has the code `start_code[x]`."""
        self.n = n = len(energy.rest)
        self.lagrangian = lagrangian = AugmentedLagrangian(energy, start.row_penalty)
        self.scale, width = lagrangian.scale, _padded(n)
        self.weights, self.folded = aligned_zeros(width, width), aligned_zeros(width, width)
        self.vectors, self.polished = aligned_zeros(width, RANK), aligned_zeros(width, RANK)
        self.products, self.columns = aligned_zeros(n, width), aligned_zeros(RANK, width)
        self.gradient_norms, self.degrees = np.zeros((2, n), np.float32)
        self.weights[:n, :n] = lagrangian.augmented
        np.fill_diagonal(self.weights, 0)
        # In reverse, so that of two contracted vertices the first keeps its vector.
        switched = start.vectors * (1 - 2 * (start_code[:, None] & 1))
        self.vectors[start_code[::-1] >> 1] = switched[::-1]
        self._load_directions(start.row_multipliers)

        # Once heavy edges are gone, the multipliers that were fitted to them are noise.
        is_like_scale = start.scale < TUNING.max_rescaling * self.scale
        multipliers = start.multipliers if is_like_scale else start.multipliers[:0]
        self.pool.load(start.codes.data, (multipliers * np.float32(start.scale / self.scale)).data, start_code.data)
        self.step, self.estimate = start.step, -math.inf
        if not len(multipliers):
            self._mix(self.weights, self.vectors, self.direction_multipliers, TUNING.momentum, TUNING.n_initial_sweeps)
        #: How firmly each vector is held in place, to which the multipliers' steps are in proportion.
        self.step_scales = np.sqrt((self.weights[:n] ** 2).sum(axis=1))

    def _load_directions(self, row_multipliers: Matrix | None) -> None:
        n, lagrangian = self.n, self.lagrangian
        self.directions = np.empty((len(lagrangian.excess), n + 2), np.float32)
        self.directions[:, :n] = lagrangian.directions
        self.directions[:, n] = lagrangian.excess / (lagrangian.excess + TUNING.row_step)
        self.directions[:, n + 1] = TUNING.row_step
        #: What the directions add to the diagonal.
        self.direction_diagonal = lagrangian.excess @ lagrangian.directions**2
        self.direction_multipliers = np.zeros((len(lagrangian.excess), RANK), np.float32)
        if row_multipliers is not None and len(self.directions):
            vectors = self.vectors[:n].astype(np.float64)
            self.direction_multipliers[:] = lagrangian.direction_multipliers(vectors, row_multipliers)

    def _mix(self, weights: Floats, vectors: Floats, multipliers: Floats, momentum: float, n_sweeps: int) -> None:
        arrays = weights.data, vectors.data, self.gradient_norms.data, self.directions.data, multipliers.data
        loops.mix(*arrays, momentum, n_sweeps)

    def save(self) -> SdpWarmStart:
        codes, multipliers = self.pool.save()
        row_multipliers = self.lagrangian.row_multipliers(
            self.polished[: self.n].astype(np.float64), self.polished_multipliers.astype(np.float64)
        )
        harmonic_mean = 1 / float(np.mean(1 / (self.gradient_norms + TINY)))
        rise = TUNING.row_penalty_per_gradient * max(harmonic_mean - TUNING.usual_gradient_norm, 0)
        row_penalty = min(TUNING.min_row_penalty + rise, TUNING.max_row_penalty)
        vectors = self.vectors[: self.n].copy()
        return SdpWarmStart(vectors, codes, multipliers, self.step, self.scale, row_multipliers, row_penalty)

    def inner_products(self) -> Floats:
        """The matrix X."""
        loops.gram(self.vectors.data, self.columns.data, self.products.data)
        return self.products[:, : self.n]

    def tighten(self) -> float:
        """One round. Returns an estimate of what `certify` would give, which errs upwards."""
        before = self.estimate
        self._separate()
        self._iterate()
        self.polished[:], self.polished_multipliers = self.vectors, self.direction_multipliers.copy()
        self.polish(TUNING.n_polishing_sweeps)
        if before > -math.inf:
            factor = TUNING.step_growth if self.estimate > before else TUNING.step_shrinkage
            self.step = min(max(self.step * factor, TUNING.min_step), TUNING.max_step)
        smoothed = self.gradient_norms + TUNING.gradient_smoothing * self.gradient_norms.mean() + TINY
        self.step_scales = smoothed * (self.step_scales.mean() / smoothed.mean())
        return self.estimate

    def _separate(self) -> None:
        n, pool, products = self.n, self.pool, self.products.data
        self.inner_products()
        pool.drop_inactive()
        stride = min(TUNING.max_pair_stride, 1 + n // TUNING.vertices_per_stride)
        pool.separate_triangles(products, stride, int(TUNING.triangles_per_vertex * n), TUNING.min_violation)
        n_attempts = TUNING.hypermetric_attempts_per_vertex * n
        pool.separate_hypermetrics(products, n_attempts, TUNING.hypermetrics_per_vertex * n, TUNING.min_violation)

    def _iterate(self) -> None:
        """Move the multipliers and the vectors, and form the Lagrangian's matrix in doubles for the certificate."""
        pool, rows = self.pool, (self.member.data, self.sign.data, self.first.data)
        step_data = self.step_scales.data, self.degrees.data, self.step, TUNING.degree_offset
        pool.lay_out(*rows, self.dual.data, self.origin.data, *step_data)
        loops.iterate(
            self.weights.data,
            self.folded.data,
            self.vectors.data,
            self.gradient_norms.data,
            self.directions.data,
            self.direction_multipliers.data,
            *rows,
            self.dual.data,
            TUNING.penalty_per_step,
            TUNING.refold_tolerance,
            TUNING.momentum,
            TUNING.n_iterations,
            TUNING.n_averaged,
        )
        latest, _, _, averaged = self.dual
        pool.multipliers()[self.origin[: pool.count]] = latest[: pool.count]
        self.matrix = self.lagrangian.full / self.scale
        loops.fold_exactly(self.matrix.data, *rows, averaged.data)
        self.multiplier_sum = float(averaged[: pool.count].sum(dtype=np.float64))
        self.constant = self.multiplier_sum + float(self.matrix.trace())

    def polish(self, n_sweeps: int) -> float:
        """Bring the estimate and the `duals` nearer to the best for the inequalities' present multipliers."""
        multipliers = self.polished_multipliers
        self._mix(self.folded, self.polished, multipliers, TUNING.polishing_momentum, n_sweeps)
        vectors = self.polished[: self.n]
        self.duals = -np.einsum("ik,ik->i", self.folded[: self.n] @ self.polished, vectors).astype(np.float64)
        if len(multipliers):
            directions = self.directions[:, :-2]
            self.duals -= np.einsum("ri,ri->i", directions, multipliers @ vectors.T)
            # Without this, an error in the multipliers would count in the first order.
            residuals = directions @ vectors - multipliers / self.lagrangian.excess[:, None]
            self.duals -= np.vdot(multipliers, residuals) / self.n
        self.estimate = (self.constant - float((self.duals + self.direction_diagonal).sum())) / 2 * self.scale
        return self.estimate

    def multiplier_sums(self) -> np.ndarray:
        """For each vertex, the sum of the multipliers of its inequalities."""
        codes, multipliers = self.pool.save()
        is_member = codes >= 0
        return np.bincount(codes[is_member] >> 1, np.repeat(multipliers, is_member.sum(axis=1)), self.n)

    def certify(self, wanted: float) -> int | None:
        """A whole energy that no cut is below and that is about `wanted`, or None if that cannot be shown.

        With multipliers g ≥ 0 and M = W - sum(g b b'), x'Wx is at least x'Mx + sum(g), because (b'x)² ≥ 1.
        """
        n = self.n
        diagonal = self.duals + self.direction_diagonal + 2 * (self.estimate - wanted) / self.scale / n
        np.fill_diagonal(self.matrix, diagonal)
        if not is_positive_definite(self.matrix):
            return None
        trace = float(diagonal.sum())
        # An entry of the matrix is a sum of at most so many roundings, of terms whose sizes add up to at most this.
        n_roundings = 4 * (self.pool.count + len(self.lagrangian.weights) + n + 8)
        size = self.lagrangian.size / self.scale + MAX_MEMBERS**2 * self.multiplier_sum + abs(trace)
        margin = cholesky_margin(n, trace) + n_roundings * EPS * size
        return math.ceil((self.constant - trace - margin) / 2 * self.scale)


def _padded(n: int) -> int:
    return 32 * math.ceil(n / 32)
