"""Choosing a method for each block."""

import math
import time

from maxcut_backends.cutting.branch_and_cut import BranchAndCut
from maxcut_backends.cutting.packing import pack_cycles
from maxcut_backends.cutting.relaxation import Relaxation
from maxcut_backends.elimination.orders import find_plan
from maxcut_backends.heuristics.local_search import LocalSearch
from maxcut_backends.tree import MAX_BYTES, follow_plan
from maxcut_bridge import Answer, Backend, Task

_MAX_TREE_EDGES = 100_000
_MAX_LP_EDGES = 50_000
# Tables this quick are not worth racing against.
_CHEAP_TREE_SECONDS = 0.5
_MIN_ROOT_PROGRESS = 0.1
# Without a time limit, a proof counts as out of reach if it seems over an hour away after a minute's trial.
_DEFAULT_HORIZON = 3600.0
_MAX_TRIAL_SECONDS = 60.0


class AutoBackend(Backend):
    """For each block: tree decomposition, branch and cut, or annealing with a bound."""

    exact = True

    def solve(self, task: Task) -> Answer:
        plan = None
        if task.graph.n_edges <= _MAX_TREE_EDGES:
            with task.building():
                plan = find_plan(task, MAX_BYTES)
        if plan and plan.seconds > 0.7 * task.time_left():
            plan = None
        if plan and plan.seconds <= _CHEAP_TREE_SECONDS + 1e-4 * task.graph.n_vertices:
            return follow_plan(task, plan)

        task.solver = "annealing"
        search = LocalSearch(task)
        search.quick_start()
        horizon = task.time_left() if math.isfinite(task.time_left()) else _DEFAULT_HORIZON
        if plan:
            horizon = min(plan.seconds, horizon - plan.seconds) / 2
        pack_cycles(task, min(0.1 * horizon, _MAX_TRIAL_SECONDS))
        if task.graph.n_edges <= _MAX_LP_EDGES and not task.should_stop():
            task.solver = "branch and cut"
            _seek_proof(task, search, horizon)
        if task.should_stop():
            return Answer()
        if plan:
            return follow_plan(task, plan)
        task.solver = "annealing"
        return Answer(out_of_time=search.anneal())


def _seek_proof(task: Task, search: LocalSearch, horizon: float) -> None:
    """Branch and cut for as long as the gap looks like closing within `horizon` seconds.

    The bound falls by about the same amount with each doubling of the time.
    """
    began = time.perf_counter()

    def elapsed() -> float:
        return time.perf_counter() - began

    relaxation = Relaxation(task, search)
    relaxation.tighten_root(min(0.5 * horizon, _MAX_TRIAL_SECONDS), _MIN_ROOT_PROGRESS)
    tree = BranchAndCut(relaxation)
    tree.run(min(0.1 * horizon, _MAX_TRIAL_SECONDS) - elapsed())
    while tree.nodes and not task.should_stop() and elapsed() < horizon:
        before, since = tree.bound, elapsed()
        search.anneal_for(0.03 * since)
        tree.run(0.25 * since)
        pace = (before - tree.bound) / math.log(elapsed() / since)
        gap = tree.bound - task.value - max(task.step, task.tolerance)
        if 2 * pace * math.log(horizon / elapsed()) < gap:
            return
