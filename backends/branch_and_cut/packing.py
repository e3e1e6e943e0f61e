"""Greedy packing of frustrated cycles: a quick bound for graphs too large for an LP.

Every cut loses an edge of each such cycle. A packing is a feasible dual solution of the odd-cycle relaxation of
Barahona and Mahjoub (1986).
"""

import time

import numpy as np

from maxcut_backends.branch_and_cut.packer import CyclePacker
from maxcut_backends.branch_and_cut.tuning import PACKING_TUNING
from maxcut_backends.support.shared import degrees
from maxcut_bridge import Task


def pack_cycles(task: Task, seconds: float) -> bool:
    """Returns whether it finished in time.

    Short cycles go first, since they use up fewer edges; and so do vertices with few to choose from.
    """
    graph, tuning, deadline = task.graph, PACKING_TUNING, time.perf_counter() + seconds
    packer, trivial_bound = CyclePacker(graph), task.ceiling
    sources = np.argsort(degrees(graph), kind="stable")
    reach = tuning.initial_reach
    if tuning.seconds_per_edge * graph.n_edges > seconds:
        # With time for only a few passes, start at the hubs, where cycles are soonest found.
        sources, reach = sources[::-1].copy(), tuning.hurried_reach
    while reach < min(graph.n_edges + tuning.extra_reach, tuning.max_reach):
        before, done = packer.packed, 0
        while done < len(sources):
            if task.should_stop() or time.perf_counter() >= deadline:
                return False
            done += packer.pack(sources[done:].data, reach, tuning.steps_per_poll)
            task.prove(trivial_bound - packer.packed)
        gap = trivial_bound - packer.packed - task.value
        if reach > tuning.local_reach and packer.packed - before <= tuning.min_progress * gap:
            reach *= tuning.jump_factor
        else:
            reach += 1 + reach // tuning.growth_divisor
    return True
