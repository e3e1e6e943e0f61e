"""The weights that no square has explained yet."""

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.graph import Graph
from maxcut_bridge.penalties.squares import Square

Ints = NDArray[np.int64]


class Residue:
    """A row of weights for each vertex. The anchor's edges count as 0, since they hold the objective's fields too."""

    def __init__(self, graph: Graph, anchor: int) -> None:
        self.start, self.neighbour, edge = graph.adjacency()
        self.weight = np.where((graph.u == anchor) | (graph.v == anchor), 0, graph.weights)[edge]
        self.degree = np.diff(self.start)
        self._place = np.full(graph.n_vertices, -1)

    def per_vertex(self, reduction: np.ufunc, per_entry: np.ndarray) -> np.ndarray:
        totals = np.zeros(len(self.degree), per_entry.dtype)
        totals[self.degree > 0] = reduction.reduceat(per_entry, self.start[:-1][self.degree > 0])
        return totals

    def row(self, vertex: int) -> tuple[Ints, Ints]:
        """The neighbours, and the weights to them."""
        entries = slice(self.start[vertex], self.start[vertex + 1])
        is_left = self.weight[entries] != 0
        return self.neighbour[entries][is_left].astype(np.int64), self.weight[entries][is_left]

    def table(self, vertices: Ints, others: Ints) -> Ints:
        """The weight between each of `vertices` and each of `others`."""
        entries, rows, columns = self._locate(vertices, others)
        table = np.zeros((len(vertices), len(others)), np.int64)
        table[rows, columns] = self.weight[entries]
        return table

    def peel(self, square: Square) -> None:
        """Take the square off the edges that there are."""
        entries, rows, columns = self._locate(square.members, square.members)
        self.weight[entries] -= square.weight * square.coefficients[rows] * square.coefficients[columns]

    def _locate(self, vertices: Ints, others: Ints) -> tuple[Ints, Ints, Ints]:
        counts = self.degree[vertices]
        rows = np.repeat(np.arange(len(vertices)), counts)
        entries = np.arange(len(rows)) + (self.start[vertices + 1] - np.cumsum(counts))[rows]
        self._place[others] = np.arange(len(others))
        columns = self._place[self.neighbour[entries]]
        self._place[others] = -1
        is_wanted = columns >= 0
        return entries[is_wanted], rows[is_wanted], columns[is_wanted]
