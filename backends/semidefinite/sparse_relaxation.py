"""The semidefinite relaxation of Goemans and Williamson (1995) on a sparse graph, with inequalities on its own edges.

With y = (1 - X) / 2 on the edges, those are the graph's triangles and longer odd cycles (Barahona and Mahjoub 1986).
Their multipliers only change the edges' weights, so a sweep of the mixing method stays linear in the edges.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maxcut_backends.branch_and_cut.odd_cycles import OddCycleSeparator
from maxcut_backends.branch_and_cut.rows import Rows
from maxcut_backends.semidefinite.certificate import EPS, Matrix
from maxcut_backends.semidefinite.relaxation import TINY, loops, random_vectors
from maxcut_backends.semidefinite.sparse_triangles import TriangleSeparator
from maxcut_backends.semidefinite.tuning import SPARSE_TUNING as TUNING
from maxcut_backends.support.shared import adjacency, degrees
from maxcut_bridge import Graph


@dataclass(frozen=True)
class Lagrangian:
    """No cut is worth more than `constant` plus its value in `weights`. `size` is the sum of all terms' sizes."""

    weights: Matrix
    constant: float
    size: float
    n_terms: int

    def bound(self, trace: float) -> float:
        """The bound on a cut if x'Wx >= -trace for all x = ±1, with a margin for the rounding of every sum."""
        margin = 4 * self.n_terms * EPS * (self.size + abs(trace))
        return self.constant + float(self.weights.sum()) / 2 + trace / 4 + margin


class SparseRelaxation:
    """Weights count in `scale`, a power of 2. Any `multipliers` that are not negative give a valid `lagrangian`."""

    def __init__(self, graph: Graph, rng: np.random.Generator, should_stop: Callable[[], bool]) -> None:
        self.graph, self._rng, self._should_stop = graph, rng, should_stop
        self.scale = 2.0 ** int(np.abs(graph.weights).max(initial=1)).bit_length()
        self.vectors = random_vectors(graph.n_vertices, rng)
        self.rows, self.multipliers = Rows.join(), np.zeros(0, np.float32)
        self._gradient_norms = np.zeros(graph.n_vertices, np.float32)

    def lagrangian(self) -> Lagrangian:
        graph, rows = self.graph, self.rows
        weights, multipliers = graph.weights / self.scale, self.multipliers.astype(np.float64)
        size = float(np.abs(weights).sum() + 2 * multipliers @ rows.length)
        n_terms = graph.n_vertices + graph.n_edges + len(rows) + 8
        folded = weights - rows.combined(multipliers, graph.n_edges)
        return Lagrangian(folded, float(multipliers @ rows.limit), size, n_terms)

    def mix(self, n_sweeps: int) -> None:
        """Move the vectors, with the multipliers held."""
        start, neighbour, edge = adjacency(self.graph)
        weights = self.lagrangian().weights.astype(np.float32)[edge]
        for _ in self._until_stopped(n_sweeps):
            arrays = start.data, neighbour.data, weights.data, self.vectors.data, self._gradient_norms.data
            loops.mix_sparse(*arrays, TUNING.polishing_momentum)

    def tighten(self, n_rounds: int, cycle_reach: int) -> None:
        """In each round, separate and then iterate. The search for a cycle ends after `cycle_reach` vertices."""
        for number in self._until_stopped(n_rounds):
            self._separate(cycle_reach)
            part_left = 1 - (number + 0.5) / n_rounds
            if len(self.rows):
                self._iterate(TUNING.step * min(part_left / TUNING.fading_part, 1))

    @cached_property
    def _triangles(self) -> TriangleSeparator:
        return TriangleSeparator(self.graph)

    @cached_property
    def _cycles(self) -> OddCycleSeparator:
        return OddCycleSeparator(self.graph)

    def _separate(self, cycle_reach: int) -> None:
        m, is_active, y = self.graph.n_edges, self.multipliers > 0, self._edge_values()
        room = min(TUNING.max_rows_per_edge * m, TUNING.max_rows) - int(is_active.sum())
        wanted, max_scans = int(min(TUNING.triangles_per_edge * m, room)), TUNING.triangle_scans_per_edge * m
        new = [self._triangles.separate(y, wanted, TUNING.min_violation, max_scans, self._should_stop)]
        if cycle_reach:
            wanted = int(min(TUNING.cycles_per_edge * m, room - len(new[0])))
            new.append(self._separate_cycles(y.clip(0, 1).astype(np.float64), wanted, cycle_reach))
        self.rows = Rows.join([self.rows.where(is_active), *new])
        self.multipliers = np.r_[self.multipliers[is_active], np.zeros(sum(map(len, new)), np.float32)]

    def _separate_cycles(self, y: Matrix, wanted: int, reach: int) -> Rows:
        # A search meets vertices in proportion to their degrees.
        degree = degrees(self.graph).astype(np.float64)
        n_sources = math.ceil(TUNING.cycle_scans_per_edge * len(y) / (reach * (degree @ degree) / degree.sum()))
        self._cycles.reach, sources = reach, self._rng.permutation(len(degree))[:n_sources]
        rows = self._cycles.separate(y.data, sources.data, TUNING.min_violation, self._should_stop)
        return rows.most_efficacious(y, wanted)

    def _edge_values(self) -> np.ndarray:
        y = np.empty(self.graph.n_edges, np.float32)
        loops.edge_values(self.graph.u.data, self.graph.v.data, self.vectors.data, y.data)
        return y

    def _iterate(self, step: float) -> None:
        """An edge's value gives way to a change of its weight in inverse proportion to the gradients at its ends."""
        graph, rows = self.graph, self.rows
        softness = 1 / (self._gradient_norms + TUNING.gradient_smoothing * self._gradient_norms.mean() + TINY)
        compliance = (softness[graph.u] + softness[graph.v]) / np.float32(step)
        starts = np.append(rows.start, np.int32(len(rows.edge)))
        signs, limits = rows.sign.astype(np.float32), rows.limit.astype(np.float32)
        steps = 1 / rows.sums(compliance[rows.edge])
        matrix = starts.data, rows.edge.data, signs.data, limits.data, steps.data
        start, neighbour, edge = adjacency(graph)
        weights = self.lagrangian().weights.astype(np.float32)
        for _ in self._until_stopped(TUNING.n_iterations):
            before = self._edge_values()
            after = before.copy()
            loops.project(*matrix, self.multipliers.data, compliance.data, after.data)
            change = (after - before) / compliance
            weights += change
            augmented = (weights + TUNING.penalty_per_step * change).take(edge)
            arrays = start.data, neighbour.data, augmented.data, self.vectors.data, self._gradient_norms.data
            loops.mix_sparse(*arrays, TUNING.momentum)

    def _until_stopped(self, count: int) -> Iterator[int]:
        return itertools.takewhile(lambda _: not self._should_stop(), range(count))
