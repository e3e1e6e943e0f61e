"""Annealing in exact integers: cuts for the exact methods to start from, prune with and fall back on."""

import math

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.heuristics.moves import follow_forest, sweep
from maxcut_backends.heuristics.restarts import lengthening_runs
from maxcut_bridge import Graph, Task

# Compiled loops hold the interpreter, so they return after about this many edge visits.
_CHUNK = 4_000_000
_NOISE_OFFSETS = 1 << 13
_EDGE_VISITS_PER_SECOND = 3e8
# Annealing ends early once this many ever longer runs have found the same best value.
PATIENCE = 12


def temperatures(graph: Graph) -> tuple[float, float]:
    """(hot, cold), in units of cut value: where a typical vertex still moves, and where a light edge freezes."""
    sizes = np.abs(graph.weights[graph.weights != 0]).astype(np.float64)
    if not len(sizes):
        return 1.0, 1.0
    hot = 0.6 * float(np.sqrt(2 * (sizes**2).sum() / graph.n_vertices))
    return hot, min(0.12 * float(np.quantile(sizes, 0.1)), hot / 8)


def default_sweeps(task: Task) -> float:
    """How long to anneal: up to the time limit, or without one for about a second, and longer on a large graph."""
    return math.inf if math.isfinite(task.time_left()) else max(300, 1e8 / (task.graph.n_edges + 100))


class LocalSearch:
    """Offers its cuts to the task. The same seed gives the same cuts, unless time runs out."""

    def __init__(self, task: Task) -> None:
        self.task, graph = task, task.graph
        self.start, self.neighbour, edge = graph.adjacency()
        self.weight = graph.weights[edge]
        self.rng = np.random.default_rng(task.seed)
        self.noise = self.rng.exponential(size=graph.n_vertices + _NOISE_OFFSETS)
        self.hot, self.cold = temperatures(graph)

    def quick_start(self) -> None:
        """A cut for an exact method to start from, in a small part of the time that the method will take."""
        self.anneal_for(min(0.1 * self.task.time_left(), 0.05 + 2e-5 * len(self.weight)), patience=4)

    def anneal_for(self, seconds: float, patience: int = PATIENCE) -> None:
        """The time is reckoned from the work, not read from a clock, so that a seed fixes the cut."""
        n_sweeps = _EDGE_VISITS_PER_SECOND * seconds / (len(self.weight) + 16)
        lengthening_runs(self.task, self._restart, n_sweeps, patience)

    def anneal(self) -> bool:
        """Spend the rest of the time, and return whether more would help."""
        return lengthening_runs(self.task, self._restart, default_sweeps(self.task), PATIENCE)

    def _restart(self, n_sweeps: int) -> int:
        return self._cool(self.task.sides, self.hot, n_sweeps)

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
                self.start.data,
                self.neighbour.data,
                self.weight.data,
                spins.data,
                part.data,
                self.noise.data,
                offsets.data,
            )
            if self.task.should_stop():
                break
        return self.task.offer(spins)
