"""Odd-cycle inequalities: for a cycle C and an odd part F of it, sum(F) - sum(C - F) <= |F| - 1. Compiled."""

from typing import Any

import numpy as np

from maxcut_backends.cutting.finder import Finder

# Added to each edge's length, so that of two equally violated cycles the shorter is found.
TOLL = 1e-4
PER_SOURCE = 8


class CycleFinder(Finder):
    """An edge costs 1 - y in F and y outside it, and a cycle that costs under 1 is violated.

    The cheapest such cycle is two branches of a shortest-path tree and an edge between them, and neither branch
    is longer than a half. A search ends after `reach` vertices or PER_SOURCE cycles.
    """

    def __init__(self, graph: Any) -> None:
        Finder.__init__(self, graph)
        n = graph.n_vertices
        self.reach = n
        self.distance = np.zeros(n).data
        self.parent, self.via, self.branch, self.parity, self.heap = [row.data for row in np.zeros((5, n), np.int32)]
        # A vertex's place in the heap, or -1 once it is settled; valid only if `seen` holds this search's stamp.
        self.place = np.zeros(n, np.int32).data
        self.seen = np.zeros(n, np.int64).data
        self.stamp = 0
        self.size = 0

    def search(self, source: int) -> None:
        self.stamp += 1
        self.size = 0
        self._enter(source)
        self.distance[source] = 0
        self.parent[source] = -1
        self.branch[source] = source
        self.parity[source] = 0
        n_found = 0
        for _ in range(self.reach):
            if self.size == 0 or n_found >= PER_SOURCE:
                return
            x = self._pop()
            self.work += self.start[x + 1] - self.start[x]
            for p in range(self.start[x], self.start[x + 1]):
                z = self.neighbour[p]
                if self.seen[z] != self.stamp or self.place[z] >= 0:
                    self._relax(x, z, self.edge[p])
                elif n_found < PER_SOURCE and z != self.parent[x] and self.branch[z] != self.branch[x]:
                    n_found += self._close(x, z, self.edge[p])

    def _relax(self, x: int, z: int, e: int) -> None:
        distance = self.distance[x] + min(self.y[e], 1 - self.y[e]) + TOLL
        if distance >= 0.5:
            return
        if self.seen[z] != self.stamp:
            self._enter(z)
        elif distance >= self.distance[z]:
            return
        self.distance[z] = distance
        self.parent[z] = x
        self.via[z] = e
        self.branch[z] = z if self.parent[x] < 0 else self.branch[x]
        self.parity[z] = self.parity[x] ^ (1 if self.y[e] > 0.5 else 0)
        i = self.place[z]
        while i > 0 and self.distance[self.heap[(i - 1) >> 1]] > distance:
            self._put(self.heap[(i - 1) >> 1], i)
            i = (i - 1) >> 1
        self._put(z, i)

    def _close(self, x: int, z: int, e: int) -> int:
        in_f = 1 ^ self.parity[x] ^ self.parity[z]
        if self.distance[x] + self.distance[z] + (1 - self.y[e] if in_f else self.y[e]) > 1 - self.min_violation:
            return 0
        self.add_entry(e, 2 * in_f - 1)
        self.end_row(in_f + self._add_branch(x) + self._add_branch(z) - 1)
        return 1

    def _add_branch(self, x: int) -> int:
        n_in_f = 0
        while self.parent[x] >= 0:
            in_f = self.parity[x] ^ self.parity[self.parent[x]]
            self.add_entry(self.via[x], 2 * in_f - 1)
            n_in_f += in_f
            x = self.parent[x]
        return n_in_f

    def _enter(self, x: int) -> None:
        self.seen[x] = self.stamp
        self._put(x, self.size)
        self.size += 1

    def _put(self, x: int, i: int) -> None:
        self.heap[i] = x
        self.place[x] = i

    def _pop(self) -> int:
        top = self.heap[0]
        self.size -= 1
        last = self.heap[self.size]
        i = 0
        while 2 * i + 1 < self.size:
            child = 2 * i + 1
            if child + 1 < self.size and self.distance[self.heap[child + 1]] < self.distance[self.heap[child]]:
                child += 1
            if self.distance[self.heap[child]] >= self.distance[last]:
                break
            self._put(self.heap[child], i)
            i = child
        self._put(last, i)
        self.place[top] = -1
        return top
