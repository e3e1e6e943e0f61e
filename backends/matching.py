"""Minimum-weight matching among the faces of a drawing, by PyMatching."""

import importlib

from maxcut_backends.heuristics.local_search import LocalSearch
from maxcut_backends.matchings.faces import find_faces
from maxcut_backends.matchings.matcher import Matcher
from maxcut_bridge import Answer, Backend, Task

_PATIENCE = 30


class MatchingBackend(Backend):
    """Exact on planar graphs; a cut and a bound on toroidal and nearly planar ones."""

    def prepare(self) -> None:
        super().prepare()
        importlib.import_module("pymatching")

    def solve(self, task: Task) -> Answer:
        with task.building():
            faces = find_faces(task.graph, task.should_stop)
        if faces:
            matcher = Matcher(task, faces)
            matcher.prove()
            matcher.improve(_PATIENCE)
        if not task.should_stop():
            # Where the faces miss much of the graph, a join is a poor guide to a cut.
            with task.crediting("search start"):
                LocalSearch(task).quick_start()
        return Answer()
