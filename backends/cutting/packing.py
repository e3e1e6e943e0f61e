"""A quick bound for graphs too large for an LP."""

import time

import numpy as np

from maxcut_backends.cutting.packer import Packer
from maxcut_bridge import Task

_STEPS_PER_CALL = 1_000_000


def pack_cycles(task: Task, seconds: float) -> None:
    """Short cycles go first, since they use up fewer edges; and so do hubs, where most cycles are."""
    graph, deadline = task.graph, time.perf_counter() + seconds
    packer, ideal = Packer(graph), int(graph.weights.clip(0).sum())
    sources = np.argsort(-np.bincount(np.r_[graph.u, graph.v]), kind="stable")
    reach = 8
    while reach < 8 * min(graph.n_edges + 8, 2**12):
        before, done = packer.packed, 0
        while done < len(sources):
            if task.should_stop() or time.perf_counter() >= deadline:
                return
            done += packer.pack(sources[done:].data, reach, _STEPS_PER_CALL)
            task.prove(ideal - packer.packed)
        if packer.packed - before <= 0.05 * (ideal - packer.packed - task.value):
            reach *= 8
