"""A solve ends on shapes that make a matching slow, or overflow it.

A hang holds the interpreter, so each solve runs in a worker. The cap is generous, so that a slow machine passes.
"""

import time
from itertools import cycle, repeat

import numpy as np
import pytest

from maxcut_bridge import Graph, Worker, solve

CAP_SECONDS = 30


def lattice(rows, columns, has_diagonals=False, is_torus=False):
    """Each row is a ring."""
    at = np.arange(rows * columns).reshape(rows, columns)
    ahead, below, k = np.roll(at, 1, 1), np.roll(at, -1, 0), rows - (not is_torus)
    pairs = [(at, ahead), (at[:k], below[:k]), *[(ahead[:k], below[:k])] * has_diagonals]
    return tuple(np.concatenate([pair[end].ravel() for pair in pairs]) for end in (0, 1))


def with_hubs(rows, columns):
    """A tube whose two rims are each joined to a vertex."""
    (u, v), rim, n = lattice(rows, columns), np.arange(columns), rows * columns
    return np.r_[u, rim, n - 1 - rim], np.r_[v, np.repeat([n, n + 1], columns)]


SHAPES = {
    "tube": lambda: lattice(900, 11),
    "triangular tube": lambda: lattice(4000, 5, has_diagonals=True),
    "ring": lambda: lattice(8, 5000, has_diagonals=True),
    "long faces": lambda: lattice(2, 15_000),
    "torus": lambda: lattice(220, 220, has_diagonals=True, is_torus=True),
    "thin torus": lambda: lattice(5, 3001, is_torus=True),
    "hubs": lambda: with_hubs(3, 8001),
}
WEIGHTS = {
    "unit": lambda rng, m: np.ones(m, np.int64),
    "signed": lambda rng, m: rng.integers(1, 99, m) * rng.choice([-1, 1], m),
    "heavy": lambda rng, m: rng.integers(2**39, 2**40, m),
    "near ties": lambda rng, m: 2**30 + rng.integers(10, size=m),
}


def solve_under_the_cap(graph, backend, time_limit):
    def run():
        result = solve(graph, backend, kernelize=False, time_limit=time_limit)
        return result.value, result.upper_bound

    deadline = time.monotonic() + CAP_SECONDS + time_limit
    with Worker.borrow() as worker:
        return worker.call(run, should_stop=lambda: time.monotonic() > deadline)


@pytest.mark.parametrize(
    ("shape", "kind", "backend"),
    [
        *((shape, kind, "auto") for shape in SHAPES for kind in ("unit", "signed")),
        *zip(SHAPES, cycle(["heavy", "near ties"]), repeat("matching")),
    ],
)
def test_time_limits_hold(shape, kind, backend):
    u, v = SHAPES[shape]()
    graph = Graph.from_edges(u, v, WEIGHTS[kind](np.random.default_rng(0), len(u)))
    value, bound = solve_under_the_cap(graph, backend, 0.5)
    assert graph.weights.sum() / 2 <= value <= bound


@pytest.mark.parametrize("kind", ["unit", "heavy", "near ties"])
@pytest.mark.parametrize("columns", [5, 33])
def test_a_tube_whose_odd_faces_are_far_apart_is_proved(columns, kind):
    rows = 400
    u, v = lattice(rows, columns)
    weights = WEIGHTS[kind](np.random.default_rng(columns), len(u))
    value, bound = solve_under_the_cap(Graph.from_edges(u, v, weights), "matching", 60)
    assert value == bound
    # A cut misses an edge of each ring, and need miss no more along a straight line.
    rings = weights[: rows * columns].reshape(rows, columns)
    assert rings.min(1).sum() <= weights.sum() - value <= rings.sum(0).min()
