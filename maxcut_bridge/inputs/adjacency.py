"""A NumPy or SciPy matrix as a graph."""

from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.weights import as_weights
from maxcut_bridge.runtime.caller import warn


def from_matrix(matrix: Any, labels: list[Any] | None = None) -> Graph:
    from scipy import sparse

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not {matrix.shape}; for an array of edges use Graph.from_edges"
        )
    if sparse.issparse(matrix):
        entries = matrix.tocoo()
        rows, columns, values = entries.row, entries.col, as_weights(entries.data)
    else:
        dense = as_weights(np.asarray(matrix))
        rows, columns = np.nonzero(dense)
        values = dense[rows, columns]
    checked = sparse.csr_array((values, (rows, columns)), shape=matrix.shape)
    rows, columns = (checked != checked.T).nonzero()
    if len(rows):
        i, j = int(rows[0]), int(columns[0])
        a, b = (i, j) if labels is None else (labels[i], labels[j])
        raise InputError(
            f"the matrix is not symmetric: [{a!r}, {b!r}] is {checked[i, j]} and [{b!r}, {a!r}] is {checked[j, i]}; "
            "for a QUBO use solve_qubo, and for a graph pass A + A.T if it is triangular, or (A + A.T) / 2 to average"
        )
    checked.eliminate_zeros()
    if checked.diagonal().any() and (checked.data != 1).any():
        warn(
            "the weights on the matrix's diagonal were left out, as no cut holds a self-loop; "
            "if this is a QUBO, call solve_qubo or kernelize_qubo instead"
        )
    upper = sparse.triu(checked, k=1, format="coo")
    return Graph(matrix.shape[0], upper.row, upper.col, upper.data, labels)
