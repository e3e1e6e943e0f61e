"""Quick cuts for the exact methods to start from and to prune with."""

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.moves import follow_forest, sweep
from maxcut_bridge import Graph, Task

# Compiled loops hold the interpreter, so they return after about this many edge visits.
_CHUNK = 4_000_000
_NOISE_OFFSETS = 1 << 13


def temperatures(graph: Graph) -> tuple[float, float]:
    """(hot, cold), in units of cut value: where a typical vertex still moves, and where a light edge freezes."""
    sizes = np.abs(graph.weights[graph.weights != 0]).astype(np.float64)
    if not len(sizes):
        return 1.0, 1.0
    hot = 0.6 * float(np.sqrt(2 * (sizes**2).sum() / graph.n_vertices))
    return hot, min(0.12 * float(np.quantile(sizes, 0.1)), hot / 8)


class LocalSearch:
    """Offers its cuts to the task. The same seed gives the same cuts, unless time runs out."""

    def __init__(self, task: Task) -> None:
        self.task, graph = task, task.graph
        self.start, self.neighbour, edge = graph.adjacency()
        self.weight = graph.weights[edge]
        self.rng = np.random.default_rng(task.seed)
        self.noise = self.rng.exponential(size=graph.n_vertices + _NOISE_OFFSETS)
        self.hot, self.cold = temperatures(graph)

    def restarts(self, effort: float) -> None:
        """Anneal in ever longer runs, for about `effort` edge visits, or until the best cut keeps coming back."""
        n_sweeps, n_repeats = 8.0, 0
        while n_repeats < 4 and not self.task.should_stop():
            best = self.task.value
            value = self._cool(self.task.sides, self.hot, round(n_sweeps))
            n_repeats = 0 if value > best else n_repeats + (value == best)
            effort -= n_sweeps * (len(self.weight) + 16)
            n_sweeps *= 1.5
            if effort < n_sweeps * len(self.weight):
                return

    def round(self, edge_values: NDArray[np.float64]) -> None:
        """Follow the edges that a relaxation is surest of, then polish."""
        sides = self.follow(np.argsort(-np.abs(edge_values - 0.5), kind="stable"), edge_values > 0.5)
        self.task.offer(sides)
        self._cool(sides, np.sqrt(self.hot * self.cold) * self.rng.uniform(0.3, 1), 20)

    def follow(self, order: NDArray[np.intp], is_cut: NDArray[np.bool_]) -> NDArray[np.int8]:
        graph = self.task.graph
        sides = np.zeros(graph.n_vertices, np.int8)
        follow_forest(order.data, graph.u.data, graph.v.data, is_cut.view(np.int8).data, sides.data)
        return sides

    def _cool(self, sides: NDArray[np.int8], hot: float, n_sweeps: int) -> int:
        spins = (2 * sides - 1).astype(np.int8)
        schedule = np.r_[np.geomspace(hot, self.cold, n_sweeps), 0, 0, 0]
        stride = max(2, _CHUNK // (len(self.weight) + 1))
        for first in range(0, len(schedule), stride):
            part = schedule[first : first + stride]
            offsets = self.rng.integers(_NOISE_OFFSETS, size=len(part))
            sweep(
                self.start.data, self.neighbour.data, self.weight.data, spins.data, part.data, self.noise.data, offsets.data
            )
            if self.task.should_stop():
                break
        return self.task.offer(spins)
