"""The relaxation without inequalities, for graphs too large to branch on."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from maxcut_backends.semidefinite.certificate import EPS, cholesky_margin, is_sparse_positive_definite
from maxcut_backends.semidefinite.relaxation import loops, random_vectors
from maxcut_backends.support.blas import single_threaded_blas
from maxcut_backends.support.shared import adjacency
from maxcut_bridge import Graph, Task

# The certificate is a dense triangle of doubles, here of 0.9 GB.
MAX_VERTICES = 15_000
_SECONDS_PER_FLOP = 2.2e-11
_SECONDS_PER_VISIT = 2e-9
_MOMENTUM = 0.85
_N_SWEEPS = 600
_SWEEPS_PER_CALL = 20


def expected_seconds(graph: Graph) -> float:
    n = graph.n_vertices
    mixing = _N_SWEEPS * _SECONDS_PER_VISIT * (2 * graph.n_edges + 12 * n)
    return mixing + _SECONDS_PER_FLOP * n**2 * (n / 3 + 1000) if n <= MAX_VERTICES else math.inf


def prove_plain_bound(task: Task, should_stop: Callable[[], bool]) -> None:
    """Mix, estimate how far the duals are from feasible, and raise them by ever more until that is certified."""
    from scipy import sparse

    graph, n = task.graph, task.graph.n_vertices
    scale = 2.0 ** int(np.abs(graph.weights).max(initial=1)).bit_length()
    weights = graph.weights / scale
    start, neighbour, edge = adjacency(graph)
    matrix = sparse.csr_array((weights[edge], neighbour, start), (n, n))
    vectors, pull = random_vectors(n, np.random.default_rng(task.seed)), np.zeros(n, np.float32)
    arrays = start.data, neighbour.data, weights[edge].astype(np.float32).data, vectors.data, pull.data
    for _ in range(_N_SWEEPS // _SWEEPS_PER_CALL):
        if should_stop():
            return
        loops.mix_sparse(*arrays, _MOMENTUM, _SWEEPS_PER_CALL)
    with single_threaded_blas():
        duals = -np.einsum("ik,ik->i", matrix @ vectors, vectors)
        total, size = int(graph.weights.sum()), float(np.abs(weights).sum())
        # Raising each dual by its own share keeps a hub's error from being paid at every vertex.
        share = np.maximum(duals, 0) + 0.1 * np.abs(duals).mean() + 1e-9
        raised = 1.5 * _shortfall(matrix + sparse.diags_array(duals), share, vectors) + 2e-5
        while not should_stop():
            diagonal = duals + raised * share
            trace = float(diagonal.sum())
            energy = -(trace + cholesky_margin(n, trace) + 4 * n * EPS * (size + abs(trace))) / 2 * scale
            if (bound := (total - math.ceil(energy)) // 2) >= task.bound:
                return
            if is_sparse_positive_definite(graph.u, graph.v, weights, diagonal, should_stop):
                task.prove(bound)
                return
            raised *= 4


def _shortfall(matrix: Any, share: np.ndarray, vectors: np.ndarray) -> float:
    """An estimate of the least multiple of `share` that makes `matrix` semidefinite, from near the vectors' span."""
    root = np.sqrt(share)[:, None]

    def times(block: np.ndarray) -> np.ndarray:
        return matrix @ (block / root) / root

    block = np.linalg.qr(vectors * root)[0]
    width = block.shape[1]
    for _ in range(4):
        basis = np.linalg.qr(np.hstack([block, moved := times(block), times(moved)]))[0]
        values, mixes = np.linalg.eigh(basis.T @ times(basis))
        block = basis @ mixes[:, :width]
    return max(-float(values[0]), 0.0)
