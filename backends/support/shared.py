"""What several methods need of one block, worked out once."""

from collections.abc import Callable
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge import Graph

Owner = TypeVar("Owner")
Value = TypeVar("Value")


def once_each(function: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Keeps each result for as long as its argument lives, so a result must not refer to its argument."""
    results: WeakKeyDictionary[Owner, Value] = WeakKeyDictionary()

    @wraps(function)
    def remembered(owner: Owner) -> Value:
        if owner not in results:
            results[owner] = function(owner)
        return results[owner]

    return remembered


class Adjacency(NamedTuple):
    """As `Graph.adjacency` gives it. Nobody may write to these arrays."""

    start: NDArray[np.int32]
    neighbour: NDArray[np.int32]
    edge: NDArray[np.int32]


@once_each
def adjacency(graph: Graph) -> Adjacency:
    return Adjacency(*graph.adjacency())


def degrees(graph: Graph) -> NDArray[np.int32]:
    return np.diff(adjacency(graph).start)


def strengths(graph: Graph) -> NDArray[np.float64]:
    """The sum of |weight| at each vertex."""
    sizes, n = np.abs(graph.weights), graph.n_vertices
    return np.add(np.bincount(graph.u, sizes, n), np.bincount(graph.v, sizes, n), dtype=np.float64)
