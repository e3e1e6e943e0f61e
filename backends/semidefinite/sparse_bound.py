"""A semidefinite bound for a block that is too large to branch on, in stages that each take about twice as long.

The first stage has no inequalities, the second has triangles, and the later ones have odd cycles too. Each ends with a
certificate: the duals are shifted until their matrix is semidefinite. A Cholesky factorisation shows that where it is
affordable, and otherwise the randomised test of spectrum.py does.
"""

import math
import time
from typing import TYPE_CHECKING

import numpy as np

from maxcut_backends.semidefinite.certificate import Matrix, cholesky_margin, is_sparse_positive_definite
from maxcut_backends.semidefinite.relaxation import TINY
from maxcut_backends.semidefinite.sparse_relaxation import Lagrangian, SparseRelaxation
from maxcut_backends.semidefinite.spectrum import bound_least_eigenvalue, estimate_least_eigenvalue
from maxcut_backends.semidefinite.tuning import SPARSE_TUNING as TUNING
from maxcut_backends.support.blas import single_threaded_blas
from maxcut_backends.support.shared import adjacency
from maxcut_bridge import Task

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The factor is a dense triangle of doubles, here of 0.9 GB.
MAX_FACTORISED_VERTICES = 15_000


class SparseBound:
    """`estimate` is what the latest stage would give with a perfect certificate, and `gain` is how far that fell."""

    def __init__(self, task: Task) -> None:
        self.task, self.n_stages = task, 0
        self.estimate, self.gain = float(task.ceiling), 0.0
        self._rng, self._last_seconds = np.random.default_rng(task.seed), 0.0
        self._relaxation: SparseRelaxation | None = None

    @property
    def expected_seconds(self) -> float:
        """Of the next stage. It is infinite if nothing could certify its bound."""
        graph = self.task.graph
        if self.n_stages:
            seconds = TUNING.stage_growth * self._last_seconds
        else:
            slowdown = min(max(graph.n_vertices / TUNING.cached_vertices, 1), TUNING.max_slowdown)
            seconds = slowdown * TUNING.first_stage_seconds_per_edge * (graph.n_edges + 3 * graph.n_vertices)
        return seconds if self.task.takes_randomised_bounds else seconds + self._factorising_seconds

    def is_improving(self, min_progress: float) -> bool:
        """Whether the last stage closed this part of the gap. Each kind of inequality gets a stage in any case."""
        return self.n_stages < 3 or self.gain > min_progress * (self.estimate - self.task.value)

    def run_stage(self) -> None:
        task, stage, began = self.task, self.n_stages, time.perf_counter()
        relaxation = self._relaxation = self._relaxation or SparseRelaxation(task.graph, self._rng, task.should_stop)
        self.n_stages += 1
        with single_threaded_blas():
            if stage:
                cycle_reach = TUNING.first_cycle_reach * 2 ** (stage - 2) if stage > 1 else 0
                relaxation.tighten(TUNING.first_rounds * 2 ** (stage - 1), cycle_reach)
            relaxation.mix(self._grown(TUNING.first_sweeps))
            if task.should_stop():
                return
            dual = DualMatrix(task, relaxation.lagrangian(), relaxation.vectors, relaxation.scale)
            n_steps = self._grown(TUNING.first_lanczos_steps)
            least = min(estimate_least_eigenvalue(dual.scaled, n_steps, self._rng, task.should_stop), 0)
            estimate = dual.bound(-least)
            self.estimate, self.gain = min(estimate, self.estimate), self.estimate - estimate
            self._last_seconds = time.perf_counter() - began
            if estimate < task.bound and not task.should_stop():
                self._certify(dual, least, can_settle=task.round_bound(estimate) <= task.value + task.tolerance)
        if task.takes_randomised_bounds:
            self._last_seconds = time.perf_counter() - began

    def _grown(self, first: int) -> int:
        return int(first * TUNING.certificate_growth ** (self.n_stages - 1))

    @property
    def _factorising_seconds(self) -> float:
        n = self.task.graph.n_vertices
        if n > MAX_FACTORISED_VERTICES:
            return math.inf
        return TUNING.seconds_per_flop * n**2 * (n / 3 + TUNING.flops_per_entry)

    def _certify(self, dual: "DualMatrix", least: float, can_settle: bool) -> None:
        """Only a factorisation makes a proof, so one that would is worth all the time that is left."""
        task, cost = self.task, self._factorising_seconds
        by_time_left = TUNING.factorising_share * min(task.time_left(), TUNING.usual_time_limit)
        is_affordable = cost <= max(by_time_left, TUNING.factorising_per_stage * self._last_seconds)
        if not is_affordable and task.takes_randomised_bounds:
            dual.prove_by_randomised_test(least, self._grown(TUNING.first_degree))
            if not can_settle or task.settled:
                return
        if cost < task.time_left():
            dual.prove_by_factorisation(least)


class DualMatrix:
    """The Lagrangian's weights, with the duals of diag(X) = 1 on the diagonal, which may be shifted along `direction`.

    That grows with a vertex's weights, so that a hub's error is not paid at every vertex. `scaled` has it as its unit.
    Diag(direction) less the matrix is diagonally dominant, so no eigenvalue of `scaled` is above 1.
    """

    def __init__(self, task: Task, lagrangian: Lagrangian, vectors: np.ndarray, scale: float) -> None:
        from scipy import sparse

        self._task, self._lagrangian, self._scale = task, lagrangian, scale
        n, (start, neighbour, edge) = len(vectors), adjacency(task.graph)
        weights = sparse.csr_array((lagrangian.weights[edge], neighbour, start), (n, n))
        gradients = weights.astype(np.float32) @ vectors
        self._duals: Matrix = -np.einsum("ik,ik->i", gradients, vectors).astype(np.float64)
        strengths = abs(weights).sum(axis=1)
        self._direction: Matrix = self._duals.clip(0) + strengths + TINY * strengths.mean() + TINY**2
        inverse_root = sparse.diags_array(1 / np.sqrt(self._direction), format="csr")
        self.scaled: csr_array = inverse_root @ (weights + sparse.diags_array(self._duals)) @ inverse_root

    def bound(self, shift: float) -> float:
        """The bound on a cut, if no eigenvalue of `scaled` is below -shift."""
        return self._lagrangian.bound(float(self._duals.sum() + shift * self._direction.sum())) * self._scale

    def prove_by_randomised_test(self, least: float, degree: int) -> None:
        """The stated chance of error needs numbers that no one could foresee, so they do not come from the seed."""
        task = self._task
        interval = least - TUNING.lanczos_shortfall / degree**2, 1.0
        shift = -bound_least_eigenvalue(self.scaled, interval, degree, np.random.default_rng(), task.should_stop)
        if math.isfinite(shift):
            task.prove(math.floor(self.bound(shift)), is_randomised=True)

    def prove_by_factorisation(self, least: float) -> None:
        task, graph, lagrangian = self._task, self._task.graph, self._lagrangian
        shift = TUNING.min_shift - TUNING.shift_safety * least
        while not task.should_stop():
            diagonal = self._duals + shift * self._direction
            trace = float(diagonal.sum())
            bound = lagrangian.bound(trace + cholesky_margin(len(diagonal), trace)) * self._scale
            if not bound < task.bound:
                return
            matrix = graph.u, graph.v, lagrangian.weights, diagonal
            if is_sparse_positive_definite(*matrix, TUNING.panel_width, task.should_stop):
                task.prove(math.floor(bound))
                return
            shift *= TUNING.shift_growth
