"""What is known of the penalties in a graph. All of it is a hint: the graph stays the truth, and every cut legal."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.errors import LimitError
from maxcut_bridge.graph import Graph


@dataclass(frozen=True, eq=False)
class Square:
    """Adds `weight * c[i] * c[j]` to the edge between each two `members`, where c is `coefficients`.

    With spins s = ±1, that costs a cut weight * (c . s)² / 4. The members are distinct, and `weight` is positive.
    The row a . x = b over bits has c = a, and 2b - sum(a) for the anchor; b may be half a whole number.
    """

    members: NDArray[np.int64]
    coefficients: NDArray[np.int64]
    weight: int


@dataclass(frozen=True, eq=False)
class Penalties:
    """`anchor` is the vertex whose edges hold the linear terms and the right-hand sides, if there is one.

    `followers` stand for products of other vertices, or of earlier followers: each is best on its own better side.
    """

    squares: tuple[Square, ...] = ()
    anchor: int | None = None
    followers: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))

    def rest(self, graph: Graph) -> Graph:
        """The graph less the squares, exactly."""
        return subtract(graph, self.squares)


def subtract(graph: Graph, squares: Sequence[Square]) -> Graph:
    """Raises `LimitError` if the squares or what is left of the weights would not fit the engine's integers."""
    sizes = ((each.weight, np.abs(each.coefficients, dtype=np.float64)) for each in squares)
    if sum(weight * (c.sum() ** 2 - c @ c) / 2 for weight, c in sizes) > 2**62:
        raise LimitError("the squares' weights sum past 2**62")
    n, weights = graph.n_vertices, graph.weights.copy()
    # The last key is past all others, so that every search ends at an entry.
    keys = np.r_[graph.u.astype(np.int64) * n + graph.v, n * n]
    new_keys, new_weights = [], []
    for square in squares:
        order = np.argsort(square.members)
        members, c = square.members[order].astype(np.int64), square.coefficients[order]
        i, j = np.nonzero(members[:, None] < members)
        wanted, amounts = members[i] * n + members[j], square.weight * c[i] * c[j]
        places = np.searchsorted(keys, wanted)
        is_edge = keys[places] == wanted
        weights[places[is_edge]] -= amounts[is_edge]
        new_keys.append(wanted[~is_edge])
        new_weights.append(-amounts[~is_edge])
    keys, where = np.unique(np.concatenate([keys[:-1][weights != 0], *new_keys]), return_inverse=True)
    sums = np.zeros(len(keys), np.int64)
    np.add.at(sums, where, np.concatenate([weights[weights != 0], *new_weights]))
    u, v = np.divmod(keys[sums != 0], n)
    return Graph(n, u, v, sums[sums != 0])
