"""Turning whatever the caller calls a graph into a `Graph`."""

import os
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.weights import as_weights
from maxcut_bridge.io import read_graph

_ACCEPTED = "a Graph, a NetworkX graph, a symmetric matrix, an iterable of (u, v) or (u, v, w), or a path"


def as_graph(source: Any, weight: str | None = "weight") -> Graph:
    """`weight` names the edge attribute to read; None gives every edge weight 1. `source` is not changed."""
    # An object of a library's type proves that the library is loaded, so none is imported here.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx and isinstance(source, networkx.Graph):
        return _from_networkx(source, weight)
    if isinstance(source, Graph):
        graph = source
    elif isinstance(source, str | os.PathLike):
        graph = read_graph(source)
    elif isinstance(source, np.ndarray) or (sparse and sparse.issparse(source)):
        graph = _from_matrix(source)
    elif isinstance(source, Iterable) and not isinstance(source, Mapping | bytes):
        return _from_tuples(source, weight)
    else:
        raise InputError(f"cannot use a {type(source).__name__} as a graph; pass {_ACCEPTED}")
    if weight is None:
        return Graph(graph.n_vertices, graph.u, graph.v, None, graph.labels)
    return graph


def _from_networkx(source: Any, weight: str | None) -> Graph:
    if source.is_directed():
        raise InputError("Max-Cut needs an undirected graph; convert this directed one with G.to_undirected()")
    number = {label: index for index, label in enumerate(source)}
    edges = list(source.edges(data=weight, default=1) if weight is not None else source.edges())
    return Graph(
        len(number),
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        None if weight is None else [edge[2] for edge in edges],
        list(number),
    )


def _from_matrix(matrix: Any) -> Graph:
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
        i, j = rows[0], columns[0]
        raise InputError(
            f"the matrix is not symmetric: [{i}, {j}] is {checked[i, j]} and [{j}, {i}] is {checked[j, i]}; "
            "pass A + A.T for a triangular one, (A + A.T) / 2 to average, or use solve_qubo for a QUBO"
        )
    checked.eliminate_zeros()
    upper = sparse.triu(checked, k=1, format="coo")
    return Graph(matrix.shape[0], upper.row, upper.col, upper.data)


def _from_tuples(edges: Iterable[Any], weight: str | None) -> Graph:
    number: dict[Hashable, int] = {}
    tails, heads, weights = [], [], []
    for edge in edges:
        try:
            if isinstance(edge, str | bytes) or len(edge) not in (2, 3):
                raise TypeError
            tail, head, *rest = edge
            tails.append(number.setdefault(tail, len(number)))
            heads.append(number.setdefault(head, len(number)))
        except TypeError:
            raise InputError(
                f"{edge!r} is not an edge; give (u, v) or (u, v, w) with hashable labels, "
                "or a NumPy array for an adjacency matrix"
            ) from None
        amount = rest[0] if rest and weight is not None else 1
        weights.append(amount.get(weight, 1) if isinstance(amount, Mapping) else amount)
    return Graph(len(number), tails, heads, weights, list(number))
