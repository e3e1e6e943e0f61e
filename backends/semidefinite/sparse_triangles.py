"""Separation of the triangle inequalities whose three edges are all in the graph. Compiled.

Each edge points to its end of higher degree, as in Chiba and Nishizeki (1985), so a triangle is met once, and a hub is
never searched from. Triangles are not stored: only the most violated are, so memory is linear in the edges.
"""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np

from maxcut_backends.branch_and_cut.rows import Rows
from maxcut_backends.support.shared import adjacency

# About ten milliseconds.
SCANS_PER_POLL = 1 << 22


class TriangleSeparator:
    """Of the values y of a triangle's edges, none is above the other two together, and all three add up to at most 2.

    The first `count` rows of `found` are the edges of triangles that violate that by more than `threshold`.
    """

    def __init__(self, graph: Any) -> None:
        start, neighbour, edge = adjacency(graph)
        n, degree = graph.n_vertices, np.diff(start)
        rank, tail = np.argsort(np.argsort(degree, kind="stable")), np.repeat(np.arange(n), degree)
        points_up = rank[neighbour] > rank[tail]
        self.start = np.searchsorted(tail[points_up], np.arange(n + 1)).astype(np.int32).data
        self.neighbour, self.edge = neighbour[points_up].data, edge[points_up].data
        self.edge_to = np.full(n, -1, np.int32).data
        self.source = 0

    def separate(
        self, y: Any, wanted: int, min_violation: float, max_scans: int, should_stop: Callable[[], bool]
    ) -> Rows:
        """The `wanted` most violated. It ends after `max_scans` pairs of edges, where the next call goes on."""
        # The triangles at one source differ in the edge opposite to it, so they are fewer than the edges.
        found = np.empty((2 * wanted + len(self.edge), 3), np.int32)
        violation = np.empty(len(found), np.float32)
        self.found, self.violation, self.y = found.data, violation.data, y.data
        self.count, self.threshold, self.n_scans, self.sources_left = 0, min_violation, 0, len(self.edge_to)
        while self.sources_left and self.n_scans < max_scans and not should_stop():
            self._scan(min(self.n_scans + SCANS_PER_POLL, max_scans), 2 * wanted)
            if self.count > wanted:
                kept = np.sort(np.argpartition(-violation[: self.count], wanted)[:wanted])
                found[:wanted], violation[:wanted] = found[kept], violation[kept]
                self.count, self.threshold = wanted, violation[:wanted].min(initial=1)
        return _most_violated_rows(found[: self.count], y)

    def _scan(self, max_scans: int, max_count: int) -> None:
        with cython.nogil:
            while self.sources_left and self.n_scans < max_scans and self.count <= max_count:
                self._search(self.source)
                self.source = self.source + 1 if self.source + 1 < len(self.edge_to) else 0
                self.sources_left -= 1

    def _search(self, source: int) -> None:
        for p in range(self.start[source], self.start[source + 1]):
            self.edge_to[self.neighbour[p]] = self.edge[p]
        for p in range(self.start[source], self.start[source + 1]):
            middle = self.neighbour[p]
            self.n_scans += self.start[middle + 1] - self.start[middle]
            for q in range(self.start[middle], self.start[middle + 1]):
                if self.edge_to[self.neighbour[q]] >= 0:
                    self._consider(self.edge[p], self.edge[q], self.edge_to[self.neighbour[q]])
        for p in range(self.start[source], self.start[source + 1]):
            self.edge_to[self.neighbour[p]] = -1

    def _consider(self, e: int, f: int, g: int) -> None:
        total = self.y[e] + self.y[f] + self.y[g]
        violation = max(total - 2, 2 * max(self.y[e], self.y[f], self.y[g]) - total)
        if violation > self.threshold:
            self.found[self.count, 0], self.found[self.count, 1], self.found[self.count, 2] = e, f, g
            self.violation[self.count] = violation
            self.count += 1


def _most_violated_rows(triangles: Any, y: Any) -> Rows:
    """For each triangle, one of its four inequalities."""
    signs, limits = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], np.int32), np.array([2, 0, 0, 0])
    chosen = (y[triangles] @ signs.T.astype(y.dtype) - limits).argmax(axis=1)
    lengths = np.full(len(triangles), 3, np.int32)
    return Rows(lengths, triangles.flatten(), signs[chosen].ravel(), limits[chosen].astype(np.int32))
