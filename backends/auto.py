"""Choosing a method for each block, and sharing the time among them."""

import importlib

from maxcut_backends.choosing.provers import FIRST_LOOK_SECONDS, Matching, Tree
from maxcut_backends.choosing.race import TRIAL_SECONDS, Race
from maxcut_backends.cutting.packing import pack_cycles
from maxcut_backends.heuristics.local_search import LocalSearch
from maxcut_bridge import Answer, Backend, Task

# A sure proof this quick is not worth racing against.
_CHEAP_SECONDS = 0.1


class AutoBackend(Backend):
    """For each block, the best of tree, matching, sdp, branch and cut, and search."""

    exact = True
    spreads_work = True

    def prepare(self) -> None:
        super().prepare()
        for lazy_module in ("pymatching", "scipy.linalg", "scipy.sparse.linalg"):
            importlib.import_module(lazy_module)

    def solve(self, task: Task) -> Answer:
        # The methods that know their cost go first, if that is low. The others race.
        matching, tree = Matching(task), Tree(task)
        tree.look(min(FIRST_LOOK_SECONDS, 0.1 * matching.seconds), to_beat=matching.seconds)
        if matching.seconds < tree.seconds:
            matching.run()
            if not task.should_stop() and not tree.plan:
                tree.look(FIRST_LOOK_SECONDS)
        if tree.seconds <= min(_CHEAP_SECONDS + 5e-5 * task.graph.n_vertices, task.time_left()):
            tree.run()
        if task.should_stop():
            return Answer()
        with task.crediting("cycle packing"):
            pack_cycles(task, 0.2 * min(task.time_left(), TRIAL_SECONDS))
        task.solver, search = "search", LocalSearch(task)
        search.quick_start()
        Race(task, search, tree).run()
        return Answer()
