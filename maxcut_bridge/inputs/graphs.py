"""Turning whatever the caller calls a graph into a `Graph`."""

import os
import sys
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.inputs.adjacency import from_matrix
from maxcut_bridge.inputs.frames import from_frame
from maxcut_bridge.inputs.libraries import from_igraph, from_networkx, from_rustworkx, read_weights
from maxcut_bridge.inputs.models import is_model
from maxcut_bridge.inputs.polynomials import are_plainly_pauli_terms
from maxcut_bridge.io import read_graph
from maxcut_bridge.io.text.options import shown
from maxcut_bridge.runtime.caller import warn

_ACCEPTED = (
    "a Graph, a NetworkX, igraph or rustworkx graph, a symmetric matrix, a pandas frame, "
    "an iterable of (u, v) or (u, v, w), or a path"
)
_LIBRARIES = {
    ("networkx", "Graph"): from_networkx,
    ("igraph", "Graph"): from_igraph,
    ("rustworkx", "PyGraph"): from_rustworkx,
    ("rustworkx", "PyDiGraph"): from_rustworkx,
    ("pandas", "DataFrame"): from_frame,
}
_CALL_INSTEAD = "call solve_qubo or kernelize_qubo instead"
_PAULI = f"these are Pauli terms, and hardly edges; {_CALL_INSTEAD}, or if they are edges, give each a weight"


def as_graph(source: Any, weight: str | None = "weight") -> Graph:
    """`weight` names the edge attribute to read; None gives every edge weight 1. `source` is not changed."""
    for (library, kind), convert in _LIBRARIES.items():
        if _is_instance(source, library, kind):
            return convert(source, weight)
    sparse = sys.modules.get("scipy.sparse")
    if isinstance(source, Graph):
        graph = source
    elif isinstance(source, str | os.PathLike):
        graph = read_graph(source)
    elif isinstance(source, np.ndarray) or (sparse and sparse.issparse(source)):
        graph = from_matrix(source)
    elif message := _as_a_model(source):
        raise InputError(message)
    elif hasattr(source, "to_pandas") and hasattr(source, "columns"):
        # Such a table iterates over its columns, which could pass for edges.
        raise InputError(f"cannot use this {type(source).__name__} as a graph; convert it with .to_pandas()")
    elif isinstance(source, Iterable) and not isinstance(source, Mapping | bytes):
        return _from_tuples(source, weight)
    else:
        raise InputError(f"cannot use a {type(source).__name__} as a graph; pass {_ACCEPTED}")
    if weight is None:
        return Graph(graph.n_vertices, graph.u, graph.v, None, graph.labels)
    return graph


def _is_instance(source: Any, library: str, kind: str) -> bool:
    # An object of a library's type proves that the library is loaded, so none is imported here.
    return isinstance(source, getattr(sys.modules.get(library), kind, ()))


def _as_a_model(source: Any) -> str | None:
    """What to do instead, if the source is a QUBO or an Ising model."""
    # The class belongs to a later layer.
    if type(source).__name__ == "QuboKernel":
        return "a QuboKernel is a model, not a graph; call solve_qubo instead"
    # dimod and PyQUBO return (Q, offset).
    terms = source[0] if isinstance(source, tuple) and len(source) == 2 else source
    if isinstance(terms, Mapping) and len(terms) and all(isinstance(key, tuple) and len(key) == 2 for key in terms):
        return (
            f"a dictionary of pairs is a QUBO, not a graph; {_CALL_INSTEAD}, "
            "or if it holds edges, pass [(u, v, w) for (u, v), w in edges.items()]"
        )
    if are_plainly_pauli_terms(source):
        return _PAULI
    if is_model(source):
        return f"this {type(source).__name__} is a model, not a graph; {_CALL_INSTEAD}"
    return None


def _from_tuples(edges: Iterable[Any], weight: str | None) -> Graph:
    number: dict[Hashable, int] = {}
    tails, heads, amounts, first_rows = [], [], [], []
    for edge in edges:
        try:
            if isinstance(edge, str | bytes | dict) or len(edge) not in (2, 3):
                raise TypeError
            tail, head, *rest = edge
            tails.append(number.setdefault(tail, len(number)))
            heads.append(number.setdefault(head, len(number)))
        except TypeError:
            raise InputError(
                f"{shown(edge)} is not an edge; give (u, v) or (u, v, w) with hashable labels, "
                "or a NumPy array for an adjacency matrix"
            ) from None
        amounts.append(rest[0] if rest else 1)
        if len(tails) < 4:
            first_rows.append(edge)
    if are_plainly_pauli_terms(first_rows):
        raise InputError(_PAULI)
    if len(tails) in (2, 3):
        _check_for_matrix(first_rows)
    return Graph(len(number), tails, heads, read_weights(amounts, weight), list(number))


def _check_for_matrix(rows: list[Any]) -> None:
    """Two pairs or three triples are also a square, and may have been meant as one."""
    n, cells = len(rows), [list(row) for row in rows]
    if not all(len(row) == n and all(isinstance(cell, Real) for cell in row) for row in cells):
        return
    matrix = np.array(cells, object)
    is_hollow, has_tuples = not matrix.diagonal().any(), all(isinstance(row, tuple) for row in rows)
    is_triangular = is_hollow and not has_tuples and not (np.triu(matrix).any() and np.tril(matrix).any())
    if not ((matrix == matrix.T).all() or is_triangular) or not matrix.any() or cells == [[0, 1], [1, 0]]:
        return
    remedy = "pass numpy.array(rows) for a matrix, or Graph.from_edges(*zip(*rows)) for edges"
    # As edges, a symmetric 3 x 3 with a zero diagonal lists one pair twice and gives another no weight.
    if n == 3 and is_hollow and not has_tuples:
        raise InputError(f"these rows are an adjacency matrix, and hardly three edges; {remedy}")
    if is_hollow or (n == 3 and not has_tuples):
        warn(f"these rows were read as {n} edges, but they are also an adjacency matrix; {remedy}")
