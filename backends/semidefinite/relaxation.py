"""The relaxation of one subproblem: rounds of inequalities and iterations, and the bound that they certify."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.semidefinite import inequalities, mixing
from maxcut_backends.semidefinite.certificate import EPS, Matrix, cholesky_margin, is_positive_definite
from maxcut_backends.semidefinite.stiffness import Energy, Stiffness
from maxcut_backends.support.vectors import widest

loops = widest(mixing)
Inequalities = widest(inequalities).Inequalities
MAX_VERTICES = inequalities.MAX_VERTICES
RANK = 32
_MAX_MEMBERS = mixing.MAX_MEMBERS
# For each vertex and round: new triangles, tries at larger inequalities, and new ones of those.
_TRIANGLES, _TRIES, _GROWN = 2.5, 3, 2
_MIN_VIOLATION = 0.05
# One pair of vertices in so many is asked for a triangle, or more pairs in a small subproblem.
_STRIDE = 5
_N_ITERATIONS, _N_AVERAGED, _N_POLISHING = 30, 7, 9
_MOMENTUM, _POLISHING_MOMENTUM = 0.33, 0.7
# The multipliers' step shrinks whenever a round loses ground, and else grows slowly.
_MIN_STEP, _FIRST_STEP, _MAX_STEP = 0.05, 0.37, 0.72
_LEAD, _LAG, _CROWD = 7, 0.17, 10
_MAX_RESCALING = 30
_FORCE_STEP = 1.0
# A row's multiplier settles slowly if its members hardly yield to it, so its spring follows the pull that holds them.
_MIN_SPRING, _SPRING_PER_PULL, _MAX_SPRING, _USUAL_PULL = 14.0, 30.0, 200.0, 2.5

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class State:
    """Where a relaxation stood, for a subproblem to go on from. `multipliers` count in `scale`.

    `forces` has a row for each square, once there has been a round.
    """

    vectors: Floats
    codes: NDArray[np.int16]
    multipliers: Floats
    step: float
    scale: float = 1.0
    forces: Matrix | None = None
    spring: float = _MIN_SPRING

    @classmethod
    def fresh(cls, n: int, rng: np.random.Generator) -> "State":
        return cls(random_vectors(n, rng), np.zeros((0, _MAX_MEMBERS), np.int16), np.zeros(0, np.float32), _FIRST_STEP)

    @property
    def n_bytes(self) -> int:
        return self.vectors.nbytes + self.codes.nbytes + self.multipliers.nbytes


def random_vectors(n: int, rng: np.random.Generator) -> Floats:
    vectors = aligned_zeros(n, RANK)
    vectors[:] = rng.standard_normal((n, RANK), np.float32)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors


def aligned_zeros(n_rows: int, n_columns: int) -> Floats:
    """A vector that straddles two cache lines takes twice as long to load."""
    memory = np.zeros(n_rows * n_columns + 16, np.float32)
    first = -memory.ctypes.data % 64 // 4
    return memory[first : first + n_rows * n_columns].reshape(n_rows, n_columns)


class Relaxation:
    """Bounds an `Energy` over x = ±1 from below. `scale` is the unit that the iterations work in."""

    def __init__(self, n_vertices: int, seed: int) -> None:
        room = 60 * n_vertices + n_vertices**2 // 2 + 100
        self.rows = Inequalities(_padded(n_vertices), room, _MAX_MEMBERS, seed)
        self.member, self.sign = np.zeros((room, _MAX_MEMBERS), np.int16), np.zeros((room, _MAX_MEMBERS), np.float32)
        self.dual, self.origin = np.zeros((4, room), np.float32), np.zeros(room, np.int32)
        self.first = np.zeros(_MAX_MEMBERS + 2, np.int32)

    def load(self, energy: Energy, state: State, renamed: NDArray[np.int16]) -> None:
        """Vertex x of `state` is now the code `renamed[x]`."""
        self.n = n = len(energy.rest)
        self.split = split = Stiffness(energy, state.spring)
        self.scale, width = split.scale, _padded(n)
        self.weights, self.folded = aligned_zeros(width, width), aligned_zeros(width, width)
        self.products = aligned_zeros(n, width)
        self.vectors, self.polished, self.columns = (
            aligned_zeros(width, RANK),
            aligned_zeros(width, RANK),
            aligned_zeros(RANK, width),
        )
        self.weights[:n, :n] = split.mild
        np.fill_diagonal(self.weights, 0)
        self.stiff = np.empty((len(split.excess), n + 2), np.float32)
        self.stiff[:, :n], self.stiff[:, n + 1] = split.directions, _FORCE_STEP
        self.stiff[:, n] = split.excess / (split.excess + _FORCE_STEP)
        #: What the stiff directions add to the diagonal.
        self.stiff_diagonal = split.excess @ split.directions**2
        self.vectors[renamed[::-1] >> 1] = (state.vectors * (1 - 2 * (renamed[:, None] & 1)))[::-1]
        self.pull, self.load_per_vertex = np.zeros((2, n), np.float32)
        self.force = np.zeros((len(split.excess), RANK), np.float32)
        if state.forces is not None and len(self.force):
            self.force[:] = split.multipliers(self.vectors[:n].astype(np.float64), state.forces)
        # Once heavy edges are gone, the multipliers that were fitted to them are noise.
        multipliers = state.multipliers[: None if state.scale < _MAX_RESCALING * self.scale else 0]
        self.rows.load(state.codes.data, (multipliers * np.float32(state.scale / self.scale)).data, renamed.data)
        self.step, self.estimate = state.step, -math.inf
        if not len(multipliers):
            loops.mix(self.weights.data, self.vectors.data, *self._pulls(self.force), _MOMENTUM, 30)
        self.strength = np.sqrt((self.weights[:n] ** 2).sum(axis=1))

    def _pulls(self, force: Floats) -> tuple[memoryview, ...]:
        return self.pull.data, self.stiff.data, force.data

    def save(self) -> State:
        codes, multipliers = self.rows.save()
        pull = 1 / float(np.mean(1 / (self.pull + 1e-9)))
        spring = min(_MIN_SPRING + _SPRING_PER_PULL * max(pull - _USUAL_PULL, 0), _MAX_SPRING)
        return State(self.vectors[: self.n].copy(), codes, multipliers, self.step, self.scale, self.forces(), spring)

    def forces(self) -> Matrix:
        return self.split.forces(self.polished[: self.n].astype(np.float64), self.polished_force.astype(np.float64))

    def inner_products(self) -> Floats:
        loops.gram(self.vectors.data, self.columns.data, self.products.data)
        return self.products[:, : self.n]

    def tighten(self) -> float:
        """One round. Returns an estimate of what `certify` would give, which errs upwards."""
        n, rows = self.n, self.rows
        self.inner_products()
        rows.drop_idle()
        rows.add_triangles(self.products.data, min(_STRIDE, 1 + n // 16), int(_TRIANGLES * n), _MIN_VIOLATION)
        rows.add_grown(self.products.data, _TRIES * n, _GROWN * n, _MIN_VIOLATION)
        layout = self.member.data, self.sign.data, self.first.data, self.dual.data
        rows.lay_out(*layout, self.origin.data, self.strength.data, self.load_per_vertex.data, self.step, _CROWD)
        matrices = self.weights.data, self.folded.data, self.vectors.data, *self._pulls(self.force)
        loops.iterate(*matrices, *layout, _LEAD, _LAG, _MOMENTUM, _N_ITERATIONS, _N_AVERAGED)
        rows.multipliers()[self.origin[: rows.count]] = self.dual[0, : rows.count]
        self.polished[:], self.polished_force = self.vectors, self.force.copy()
        self.matrix = self.split.whole / self.scale
        loops.fold_exactly(self.matrix.data, *layout[:3], self.dual[3].data)
        self.multiplier_sum = float(self.dual[3, : rows.count].sum(dtype=np.float64))
        self.constant = self.multiplier_sum + float(self.matrix.trace())
        before = self.estimate
        self.polish(_N_POLISHING)
        if before > -math.inf:
            self.step = min(max(self.step * (1.03 if self.estimate > before else 0.8), _MIN_STEP), _MAX_STEP)
        pull = self.pull + 0.6 * self.pull.mean() + 1e-9
        self.strength = pull * (self.strength.mean() / pull.mean())
        return self.estimate

    def polish(self, n_sweeps: int) -> float:
        """Bring the estimate, and the duals of the vectors' lengths, nearer to the best for these multipliers."""
        loops.mix(
            self.folded.data, self.polished.data, *self._pulls(self.polished_force), _POLISHING_MOMENTUM, n_sweeps
        )
        vectors = self.polished[: self.n]
        self.duals = -np.einsum("ik,ik->i", self.folded[: self.n] @ self.polished, vectors).astype(np.float64)
        if len(force := self.polished_force):
            misses = self.stiff[:, :-2] @ vectors
            self.duals -= np.einsum("ri,ri->i", self.stiff[:, :-2], force @ vectors.T)
            # Without this, an error in the multipliers would count in the first order.
            self.duals -= np.vdot(force, misses - force / self.split.excess[:, None]) / self.n
        self.estimate = (self.constant - float((self.duals + self.stiff_diagonal).sum())) / 2 * self.scale
        return self.estimate

    def burdens(self) -> np.ndarray:
        """For each vertex, the sum of the multipliers of its inequalities."""
        codes, multipliers = self.rows.save()
        is_member = codes >= 0
        return np.bincount(codes[is_member] >> 1, np.repeat(multipliers, is_member.sum(axis=1)), self.n)

    def certify(self, wanted: float) -> int | None:
        """A whole energy that no cut is below and that is about `wanted`, or None if that cannot be shown.

        With multipliers g ≥ 0 and M = W - sum(g b b'), x'Wx is at least x'Mx + sum(g), because (b'x)² ≥ 1.
        """
        n = self.n
        diagonal = self.duals + self.stiff_diagonal + 2 * (self.estimate - wanted) / self.scale / n
        np.fill_diagonal(self.matrix, diagonal)
        if not is_positive_definite(self.matrix):
            return None
        trace = float(diagonal.sum())
        # An entry of the matrix is a sum of at most so many roundings, of terms whose sizes add up to at most this.
        n_roundings = 4 * (self.rows.count + len(self.split.weights) + n + 8)
        size = self.split.size / self.scale + _MAX_MEMBERS**2 * self.multiplier_sum + abs(trace)
        margin = cholesky_margin(n, trace) + n_roundings * EPS * size
        return math.ceil((self.constant - trace - margin) / 2 * self.scale)


def _padded(n: int) -> int:
    return -(-n // 32) * 32
