"""Linear-time passes over a whole graph. Compiled; see docs/architecture.md for the conventions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]


def adjacency(n: int, tail: Any, head: Any) -> tuple[Ints, Ints, Ints]:
    """See `Graph.adjacency`."""
    starts = np.zeros(n + 1, np.int32)
    neighbours, edges = np.empty((2, 2 * len(tail)), np.int32)
    start, neighbour, edge = starts.data, neighbours.data, edges.data
    for e in range(len(tail)):
        start[tail[e]] += 1
        start[head[e]] += 1
    for x in range(n):
        start[x + 1] += start[x]
    for e in range(len(tail) - 1, -1, -1):
        start[head[e]] -= 1
        neighbour[start[head[e]]] = tail[e]
        edge[start[head[e]]] = e
        start[tail[e]] -= 1
        neighbour[start[tail[e]]] = head[e]
        edge[start[tail[e]]] = e
    return starts, neighbours, edges


def breadth_first_order(start: Any, neighbour: Any) -> tuple[Ints, Ints, Ints, Ints]:
    """All vertices in breadth-first order; then each edge's ends by place in that order, and its position."""
    n = len(start) - 1
    orders, rank = np.empty(n, np.int32), np.full(n, -1, np.int32).data
    tails, heads, positions = np.empty((3, len(neighbour) // 2), np.int32)
    order, tail, head, position = orders.data, tails.data, heads.data, positions.data
    found = 0
    done = 0
    e = 0
    for root in range(n):
        if rank[root] >= 0:
            continue
        rank[root] = found
        order[found] = root
        found += 1
        while done < found:
            x = order[done]
            for p in range(start[x], start[x + 1]):
                y = neighbour[p]
                if rank[y] < 0:
                    rank[y] = found
                    order[found] = y
                    found += 1
                if rank[y] > done:
                    tail[e] = done
                    head[e] = rank[y]
                    position[e] = p
                    e += 1
            done += 1
    return orders, tails, heads, positions


def biconnected_blocks(start: Any, degree: Any, neighbour: Any) -> tuple[Ints, Ints, Ints]:
    """(tops, bounds, members), by Hopcroft and Tarjan's search without recursion.

    Block b is `tops[b]` with `members[bounds[b]:bounds[b + 1]]`. A vertex is a member of at most one block,
    and that block comes after every block of which the vertex is the top.
    """
    n = len(degree)
    tops, bounds, members = np.zeros((3, n + 1), np.int32)
    top, bound, member = tops.data, bounds.data, members.data
    # `found` is indexed by vertex; the others by depth, or as a stack.
    found, path, cursor, low, pending = [row.data for row in np.zeros((5, n + 1), np.int32)]
    clock = 0
    n_blocks = 0
    n_members = 0
    n_pending = 0
    for root in range(n):
        if degree[root] == 0 or found[root]:
            continue
        clock += 1
        found[root] = clock
        depth = 0
        path[0] = root
        cursor[0] = start[root]
        while depth >= 0:
            x = path[depth]
            p = cursor[depth]
            end = start[x] + degree[x]
            while p < end and found[neighbour[p]]:
                low[depth] = min(low[depth], found[neighbour[p]])
                p += 1
            if p < end:
                y = neighbour[p]
                cursor[depth] = p + 1
                depth += 1
                clock += 1
                found[y] = clock
                low[depth] = clock
                path[depth] = y
                cursor[depth] = start[y]
                pending[n_pending] = y
                n_pending += 1
                continue
            depth -= 1
            if depth < 0:
                break
            if low[depth + 1] < found[path[depth]]:
                low[depth] = min(low[depth], low[depth + 1])
                continue
            y = -1
            while y != x:
                n_pending -= 1
                y = pending[n_pending]
                member[n_members] = y
                n_members += 1
            top[n_blocks] = path[depth]
            n_blocks += 1
            bound[n_blocks] = n_members
    return tops[:n_blocks], bounds[: n_blocks + 1], members[:n_members]


def align_blocks(top: Any, bound: Any, member: Any, side: Any) -> None:
    """Turn each member's side, given relative to its block's top, into its side in the whole graph."""
    for b in range(len(top) - 1, -1, -1):
        for i in range(bound[b], bound[b + 1]):
            side[member[i]] ^= side[top[b]]


def greedy_cut(n: int, tail: Any, head: Any, weight: Any) -> NDArray[np.int8]:
    """Place each vertex against the vertices before it. The edges are sorted as in a `Graph`."""
    sides = np.zeros(n, np.int8)
    side, gain = sides.data, np.zeros(n, np.int64).data
    e = 0
    for x in range(n):
        side[x] = gain[x] > 0
        while e < len(tail) and tail[e] == x:
            gain[head[e]] += -weight[e] if side[x] else weight[e]
            e += 1
    return sides
