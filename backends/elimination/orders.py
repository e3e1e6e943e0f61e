"""Searching for a cheap elimination order, for as long as that can pay."""

import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.elimination.greedy import Eliminator, grow_front
from maxcut_backends.elimination.plan import SECONDS_PER_BYTE, Plan, make_plan, narrowest_cell
from maxcut_backends.support.blas import single_threaded_blas
from maxcut_bridge import Graph

_MAX_WIDTH = 44
# Work is counted, not timed, so that a seed fixes the plan.
_SECONDS_PER_LOOKUP = 6e-9
_SECONDS_PER_TRY = 3e-5
_SEARCH_SHARE = 0.15
# How far past the limit the first orders may be, if further ones are to be tried.
# A first front is often twice as wide as the best.
_GREEDY_LEEWAY = 5
_FRONT_LEEWAY = 3.5
_N_EIGENVECTORS = 4
_EIGENVECTOR_SECONDS = 0.05

Vector = NDArray[np.float64]


def find_plan(
    graph: Graph, seed: int, max_bytes: int, should_stop: Callable[[], bool], effort: float = 3.0
) -> Plan | None:
    """The cheapest plan found that fits the memory. The search takes up to about `effort` seconds."""
    typical_weight = float(np.abs(graph.weights).mean()) if graph.n_edges else 0.0
    itemsize = np.dtype(narrowest_cell(min(graph.n_edges, 60) * typical_weight)).itemsize
    affordable = max_bytes / 3 / itemsize
    max_width = min(int(math.log2(max(affordable, 1))) + 1, _MAX_WIDTH, graph.n_vertices)
    if graph.n_edges > (graph.n_vertices - (max_width + 1) / 2) * max_width:
        return None
    search = _Search(graph, seed, max_width, itemsize, effort)
    for _ in search.tries():
        if should_stop() or search.has_spent_enough():
            break
    plan = make_plan(graph, *search.best) if search.best and not should_stop() else None
    return plan if plan and plan.n_bytes <= max_bytes else None


class _Search:
    """Minimum degree and fill suit tree-like graphs, and one moving front suits bands and lattices."""

    def __init__(self, graph: Graph, seed: int, max_width: int, itemsize: int, effort: float) -> None:
        self.graph, self.rng, self.max_width, self.effort = graph, np.random.default_rng(seed), max_width, effort
        self.eliminator = Eliminator(graph, max_width + _GREEDY_LEEWAY)
        self.seconds_per_entry = itemsize * SECONDS_PER_BYTE
        self.best: tuple[NDArray[np.int32], ...] | None = None
        self.entries, self.other_seconds, self.n_tries, self.last_gain = math.inf, 0.0, 0, 0
        self.turn = np.zeros(graph.n_vertices)

    @property
    def _budget(self) -> float:
        return min(_SEARCH_SHARE * self.entries * self.seconds_per_entry, self.effort)

    def has_spent_enough(self) -> bool:
        spent = self.eliminator.work * _SECONDS_PER_LOOKUP + self.other_seconds
        is_stuck = self.n_tries > 2 * self.last_gain + (100 if self.best else 30)
        return is_stuck or spent > self._budget

    def tries(self) -> Iterator[None]:
        n, rng = self.graph.n_vertices, self.rng
        self._try(rng.random(n), 1, 0)
        yield
        is_tree_like = n - self.eliminator.n_done < 3 * self.max_width or self.entries < math.inf
        if is_tree_like:
            self._try(rng.random(n), 0, 1)
            yield
        self.start, self.neighbour, _ = self.graph.adjacency()
        widths = []
        for _ in range(2):
            widths.append(self._try_front(rng.random(n) / n, 0.5 / n))
            yield
        is_band = min(widths) <= min(_FRONT_LEEWAY * self.max_width, n / 4)
        if not (is_band or is_tree_like):
            return
        shapes = np.zeros((0, n))
        if is_band and self._budget > _EIGENVECTOR_SECONDS:
            shapes = _smoothest_vectors(self.graph, rng)
        for shape in (*shapes, *-shapes):
            self._try(n * _ranks(shape), 0, 0)
            self._try_front(_ranks(shape), 0)
            yield
        for attempt in count():
            if attempt % 2 and self.entries < math.inf:
                self._try_near_best()
            elif is_tree_like and attempt % 4:
                self._try(rng.random(n) * rng.choice([1, 3]), rng.choice([0, 0.5, 1]), 1)
            elif len(shapes):
                mix = rng.normal(size=len(shapes)) ** 3
                self._try_front(_ranks(mix @ shapes) * rng.choice([1, 4, 16]), 0)
            else:
                self._try_front(rng.random(n) / n, rng.choice([0.5, 4]) / n)
            yield

    def _try_near_best(self) -> None:
        """The best order so far, or its reverse, as a hint of random strength to a greedy rule."""
        rng, n = self.rng, self.graph.n_vertices
        hint = self.turn if rng.random() < 0.7 else n - self.turn
        hint = (hint + rng.normal(size=n) * rng.choice([1, 4, 16])) / rng.choice([1, 4, 16, 64])
        if rng.random() < 0.3:
            self._try_front(hint / 4, 0)
        else:
            self._try(hint, *[(1, 0), (0, 0.3), (0, 0.05)][rng.integers(3)])

    def _try_front(self, key: Vector, per_step: float) -> int:
        most = int(_FRONT_LEEWAY * self.max_width)
        turns, width = grow_front(self.start.data, self.neighbour.data, key.data, per_step, most)
        self.other_seconds += 10 * _SECONDS_PER_LOOKUP * self.graph.n_edges
        if width <= most:
            self._try(turns, 0, 0)
        else:
            self.n_tries += 1
        return int(width)

    def _try(self, bias: Vector, per_degree: float, per_fill: float) -> None:
        self.n_tries += 1
        self.other_seconds += _SECONDS_PER_TRY
        entries = self.eliminator.run(bias.data, per_degree, per_fill, self.entries)
        if entries < self.entries:
            turn, start, scope = self.eliminator.result()
            self.last_gain = self.n_tries if entries < 0.9 * self.entries else self.last_gain
            self.entries, self.turn = entries, turn.astype(np.float64)
            if np.diff(start).max() <= self.max_width:
                self.best = turn, start, scope


def _ranks(values: Vector) -> Vector:
    return np.argsort(np.argsort(values)) / len(values)


def _smoothest_vectors(graph: Graph, rng: np.random.Generator) -> Vector:
    """The Laplacian's first eigenvectors after the constant one, as rows. A hub would hide the shape."""
    from scipy import sparse
    from scipy.sparse.linalg import ArpackError, eigsh

    n, degrees = graph.n_vertices, np.bincount(np.r_[graph.u, graph.v], minlength=graph.n_vertices)
    is_hub = degrees > 8 * degrees.mean()
    strength = np.where(is_hub[graph.u] | is_hub[graph.v], 1e-3 / n, 1.0)
    half = sparse.coo_array((strength, (graph.u, graph.v)), (n, n))
    laplacian = sparse.diags_array((half + half.T).sum(axis=0) + is_hub) - half - half.T
    try:
        with single_threaded_blas():
            k = min(_N_EIGENVECTORS + 1, n - 1)
            values, vectors = eigsh(laplacian.tocsc(), k, sigma=-1e-6, v0=rng.random(n), tol=1e-4, maxiter=20)
    except ArpackError:
        return np.zeros((0, n))
    return vectors.T[np.argsort(values)[1:]]
