"""The methods that bound a cut. Each says when it expects to have a proof, and can be run for a while."""

import math
import sys
import time
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from maxcut_backends.cutting.branch_and_cut import BranchAndCut
from maxcut_backends.cutting.relaxation import Relaxation
from maxcut_backends.elimination.orders import find_plan
from maxcut_backends.elimination.passes import MAX_BYTES, follow_plan
from maxcut_backends.elimination.plan import SECONDS_PER_VERTEX, Plan
from maxcut_backends.heuristics.local_search import LocalSearch
from maxcut_backends.matchings.faces import find_faces
from maxcut_backends.matchings.matcher import Matcher
from maxcut_backends.semidefinite.branch_and_bound import BranchAndBound
from maxcut_backends.semidefinite.relaxation import MAX_VERTICES
from maxcut_bridge import Task

FIRST_LOOK_SECONDS = 0.04
_MAX_TREE_EDGES = 200_000
_MAX_LP_EDGES = 50_000
_MIN_ROOT_PROGRESS = 0.1
# Any smaller block is quicker to solve by the tree than to draw.
_MIN_DRAWN_VERTICES = 50
_IMPORT_SECONDS = 0.4
# Faces that leave more cycles unwatched than this part of all give a weak bound.
_NEARLY_PLANAR = 0.02


class Tree:
    """Knows its cost in advance, and gives nothing until it is done."""

    def __init__(self, task: Task) -> None:
        self.task, self.n_searches, self.effort = task, 0, 0.0
        self.plan: Plan | None = None

    @property
    def seconds(self) -> float:
        return self.plan.seconds if self.plan else math.inf

    def look(self, effort: float, to_beat: float = math.inf) -> None:
        """Spend up to `effort` seconds on finding a plan, unless none could be faster than `to_beat`."""
        task, self.effort = self.task, self.effort + effort
        if task.graph.n_edges <= _MAX_TREE_EDGES and 2 * SECONDS_PER_VERTEX * task.graph.n_vertices < to_beat:
            with task.building():
                plan = find_plan(task.graph, task.seed + self.n_searches, MAX_BYTES, task.should_stop, effort)
            self.plan = plan if plan and plan.seconds < self.seconds else self.plan
            self.n_searches += 1

    def run(self) -> None:
        assert self.plan
        follow_plan(self.task, self.plan, MAX_BYTES)


class Matching:
    """Proves a planar block, and comes near on a nearly planar one."""

    def __init__(self, task: Task) -> None:
        self.task, graph = task, task.graph
        with task.building():
            self.faces = faces = (
                find_faces(graph, task.should_stop) if graph.n_vertices >= _MIN_DRAWN_VERTICES else None
            )
        fits = faces and faces.n_unwatched <= 2 + _NEARLY_PLANAR * (graph.n_edges - graph.n_vertices)
        self.seconds = (
            4e-6 * graph.n_edges + 2e-3 + _IMPORT_SECONDS * ("pymatching" not in sys.modules) if fits else math.inf
        )

    def run(self) -> None:
        assert self.faces
        self.task.solver = "matching"
        matcher = Matcher(self.task, self.faces)
        matcher.prove()
        matcher.improve(patience=2 + self.task.graph.n_edges // 2000, seconds=0.7 * self.task.time_left())


class Brancher(ABC):
    """Narrows a bound of its own step by step. `head_start` says how likely it is to be the best for the block."""

    name: str
    head_start: float

    def __init__(self, task: Task) -> None:
        self.task, self.spent = task, 0.0
        self.bound = int(task.graph.weights.clip(0).sum())
        self._history: list[tuple[float, int]] = []

    @abstractmethod
    def _advance(self, seconds: float) -> int:
        """Work for about this long, and return the bound."""

    def run(self, seconds: float) -> None:
        began, self.task.solver = time.perf_counter(), self.name
        self.bound = min(self.bound, self._advance(seconds))
        self.spent += time.perf_counter() - began
        self._history.append((self.spent, self.bound))

    @property
    def gap(self) -> int:
        return max(self.bound - self.task.value - self.task.tolerance, 0)

    @property
    def seconds(self) -> float:
        """The time that a proof may still take. The bound falls by about as much with each doubling of the time."""
        earlier = [moment for moment in self._history if 2.5 * moment[0] <= self.spent]
        if not earlier:
            return self.spent
        since, bound = earlier[-1]
        pace = max(bound - self.bound, self.task.step) / math.log(self.spent / since)
        return self.spent * math.expm1(min(0.7 * self.gap / pace, 50))


class Cutting(Brancher):
    """For sparse blocks."""

    name = "branch and cut"

    def __init__(self, task: Task, search: LocalSearch) -> None:
        super().__init__(task)
        self.search, self.head_start = search, float(task.graph.n_edges <= _MAX_LP_EDGES)
        self._tree: BranchAndCut | None = None

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.task, self.search)

    def _advance(self, seconds: float) -> int:
        if self._tree:
            self._tree.run(seconds)
            return math.floor(self._tree.bound)
        if self._relaxation.tighten_root(seconds, _MIN_ROOT_PROGRESS):
            self._tree = BranchAndCut(self._relaxation)
        return math.floor(self._relaxation.bound)


class Semidefinite(Brancher):
    """For dense blocks, and small ones. A step costs the square of the vertices, however few the edges."""

    name = "sdp"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        # The edges of a hub that carries fields do not make a block dense.
        n, m = task.graph.n_vertices, task.graph.n_edges - int(np.bincount(np.r_[task.graph.u, task.graph.v]).max())
        self.head_start = ((m + 1) / n / 3) ** 4 * (190 / n) ** 2 * (n <= MAX_VERTICES)

    @cached_property
    def _tree(self) -> BranchAndBound:
        return BranchAndBound(self.task)

    def _advance(self, seconds: float) -> int:
        self._tree.run(seconds)
        return self._tree.bound
