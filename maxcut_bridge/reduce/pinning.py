"""Fixed vertices, contracted into one before any rule runs."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.pins import Pins
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.graph.weights import Scale
from maxcut_bridge.reduce import trail
from maxcut_bridge.reduce.records import Reduction


def pinned(graph: Graph, weights: NDArray[np.int64], scale: Scale, pins: Pins | None) -> Reduction:
    """The reduction that applies no rule. Its cuts lift to exactly those that respect the pins."""
    if pins is None:
        return Reduction.identity(graph, weights, scale)
    n, merged = graph.n_vertices, pins.vertices[:-1]
    is_kept, opposes = np.ones(n, bool), np.zeros(n, bool)
    is_kept[merged], opposes[pins.vertices] = False, pins.sides != pins.sides[-1]
    number = np.cumsum(is_kept) - 1
    number[merged] = number[pins.root]
    switched = opposes[graph.u] != opposes[graph.v]
    left = Graph(n - len(merged), number[graph.u], number[graph.v], np.where(switched, -weights, weights))
    steps = trail.merges(merged, pins.root, opposes[merged])
    kept = np.flatnonzero(is_kept).astype(np.int32)
    return Reduction(left, int(weights[switched].sum()), scale, kept, *steps, pins)


def unpinned(reduction: Reduction, cuts: Sides) -> Sides:
    """`lift` for a reduction that `pinned` made, of a cut in each row."""
    if not (pins := reduction.pins):
        return cuts
    lifted = np.empty((len(cuts), len(reduction.vertices) + len(pins.vertices) - 1), np.int8)
    lifted[:, reduction.vertices] = cuts
    lifted = pins.oriented(lifted)
    lifted[:, pins.vertices] = pins.sides
    return lifted


def chained(first: Reduction, second: Reduction) -> Reduction:
    """`second` is a reduction of `first.graph`, in the same integers."""
    vertices, numbers = trail.renumbered(second.trail_vertices, second.trail_numbers, first.vertices)
    return replace(
        first,
        graph=second.graph,
        offset=first.offset + second.offset,
        vertices=first.vertices[second.vertices],
        trail_vertices=np.r_[first.trail_vertices, vertices],
        trail_numbers=np.r_[first.trail_numbers, numbers],
    )
