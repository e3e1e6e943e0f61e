"""A quick bound for graphs too large for an LP."""

import time

import numpy as np

from maxcut_backends.cutting.odd_cycles import CycleFinder, pack
from maxcut_bridge import Task

_BATCHES = 8


def pack_cycles(task: Task, seconds: float) -> None:
    """A cycle with an odd number of positive edges has one that a cut gets wrong. Pack those, short ones first."""
    graph, deadline = task.graph, time.perf_counter() + seconds

    def should_stop() -> bool:
        return task.should_stop() or time.perf_counter() >= deadline

    finder, room = CycleFinder(graph), np.abs(graph.weights)
    bound = int(graph.weights[graph.weights > 0].sum())
    sources = np.random.default_rng(task.seed).permutation(graph.n_vertices)
    finder.reach = 4
    while finder.reach < 4 * min(graph.n_vertices, 1000):
        before = bound
        for batch in np.array_split(sources, _BATCHES):
            if should_stop():
                return
            # The search does not cross an edge at a half.
            wished = np.where(room > 0, graph.weights > 0, 0.5)
            cycles = finder.find(wished.data, batch.data, 0.75, should_stop)
            bound -= int(pack(cycles.length.data, cycles.edge.data, room.data))
            task.prove(bound)
        if before - bound <= 0.02 * (bound - task.value):
            finder.reach *= 4
