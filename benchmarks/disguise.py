"""The same problem under another numbering or switching, which a method that reads structure must not notice."""

from dataclasses import replace

import numpy as np

from maxcut_bridge import Graph, Qubo


def renumbered(problem: Graph | Qubo, seed: int) -> Graph | Qubo:
    rng = np.random.default_rng(seed)
    if isinstance(problem, Graph):
        new = rng.permutation(problem.n_vertices)
        return Graph(problem.n_vertices, new[problem.u], new[problem.v], problem.weights)
    n = len(problem.labels)
    new = np.r_[rng.permutation(n), n]
    return replace(problem, labels=range(n), rows=new[problem.rows], columns=new[problem.columns])


def switched(problem: Graph | Qubo, seed: int) -> tuple[Graph | Qubo, int | float]:
    """The problem with a random half of its vertices or variables flipped, and what to add to its values."""
    rng = np.random.default_rng(seed)
    if isinstance(problem, Graph):
        flips = rng.integers(0, 2, problem.n_vertices)
        weights = np.where(flips[problem.u] == flips[problem.v], problem.weights, -problem.weights)
        return Graph(problem.n_vertices, problem.u, problem.v, weights), problem.value(flips)
    flips = rng.integers(0, 2, len(problem.labels))
    # Each old variable is shift + sign * new, the constant x[n] too.
    shift, sign = np.r_[flips * (not problem.is_spin), 1], np.r_[1 - 2 * flips, 0]
    i, j, biases = problem.rows, problem.columns, problem.biases
    terms = np.r_[biases * sign[i] * sign[j], biases * sign[i] * shift[j], biases * shift[i] * sign[j]]
    offset = problem.offset + (biases @ (shift[i] * shift[j])).item()
    model = Qubo.of(problem.labels, np.r_[i, i, j], np.r_[j, i, j], terms, offset, problem.is_spin)
    return replace(model, maximize=problem.maximize), 0
