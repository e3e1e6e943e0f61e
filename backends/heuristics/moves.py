"""The compiled loops of the local search."""

from typing import Any

import numpy as np


def sweep(start: Any, neighbour: Any, weight: Any, spin: Any, temperature: Any, noise: Any, offset: Any) -> None:
    """One Metropolis sweep for each temperature. Sweep s reads exponential `noise` from `offset[s]` on."""
    n = len(spin)
    field = np.zeros(n, np.int64).data
    for v in range(n):
        for p in range(start[v], start[v + 1]):
            field[v] += weight[p] * spin[neighbour[p]]
    for s in range(len(temperature)):
        heat = temperature[s]
        first = offset[s]
        for v in range(n):
            if field[v] * spin[v] + heat * noise[first + v] >= 0:
                spin[v] = -spin[v]
                change = 2 * spin[v]
                for p in range(start[v], start[v + 1]):
                    field[neighbour[p]] += change * weight[p]


def follow_forest(order: Any, tail: Any, head: Any, is_cut: Any, side: Any) -> None:
    """Fill `side` so that each edge is as `is_cut` says, unless edges before it in `order` rule that out."""
    n = len(side)
    parent, size = np.arange(n, dtype=np.int32).data, np.ones(n, np.int32).data
    joined = np.empty(n, np.int32).data
    n_joined = 0
    # Until the last loop, a side is relative to the parent's.
    for i in range(len(order)):
        a = tail[order[i]]
        b = head[order[i]]
        apart = is_cut[order[i]]
        while parent[a] != a:
            apart ^= side[a]
            a = parent[a]
        while parent[b] != b:
            apart ^= side[b]
            b = parent[b]
        if a != b:
            if size[a] > size[b]:
                a, b = b, a
            parent[a] = b
            size[b] += size[a]
            side[a] = apart
            joined[n_joined] = a
            n_joined += 1
    for i in range(n_joined - 1, -1, -1):
        side[joined[i]] ^= side[parent[joined[i]]]
