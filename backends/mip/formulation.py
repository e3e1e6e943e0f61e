"""The model that every MIP and CP-SAT backend poses: a binary x per vertex, and y per edge for "is cut"."""

import time
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.cutting.relaxation import Relaxation
from maxcut_backends.cutting.rows import Rows
from maxcut_backends.heuristics.local_search import LocalSearch
from maxcut_bridge import Answer, Backend, InputError, Task

_ROOT_SHARE = 0.5
_MIN_ROOT_PROGRESS = 0.05
# If the root has settled a block, the solver has this long to reach the proof on its own.
_CONFIRMATION_SECONDS = 1.0


@dataclass(frozen=True)
class Formulation:
    """`anchor` is fixed on side 0. The textbook model has no anchor, no rows and no start."""

    rows: Rows
    anchor: int | None = None
    start: NDArray[np.int8] | None = None


def strengthen(task: Task) -> Formulation:
    graph, search = task.graph, LocalSearch(task)
    with task.crediting("search start"):
        search.quick_start()
    rows = Rows.join()
    if not task.should_stop():
        relaxation = Relaxation(task, search)
        with task.crediting("root LP"):
            relaxation.tighten_root(_ROOT_SHARE * task.time_left(), _MIN_ROOT_PROGRESS)
        rows = relaxation.tight_rows()
    anchor = int(np.bincount(np.r_[graph.u, graph.v], np.tile(np.abs(graph.weights), 2)).argmax())
    return Formulation(rows, anchor, task.sides ^ task.sides[anchor])


class Run:
    """One solver's turn at a task."""

    def __init__(self, task: Task, formulation: Formulation) -> None:
        self.task, self.formulation = task, formulation
        self.options = solver_options(task.options)
        self._earliest_end = time.perf_counter() + _CONFIRMATION_SECONDS * task.settled

    def should_stop(self) -> bool:
        return self.task.time_left() <= 0 or (self.task.settled and time.perf_counter() >= self._earliest_end)

    def absolute_gap(self, margin: float) -> float:
        """A bound this near the best cut settles the task, even when raised by `margin`."""
        step = self.task.step
        return max(0.0, (self.task.tolerance // step + 1) * step - 0.5 - margin)


class ModelBackend(Backend):
    exact = True

    def check_options(self, options: Mapping[str, Any]) -> None:
        if (kind := options.get("formulation", "strong")) not in ("strong", "textbook"):
            raise InputError(f"unknown formulation {kind!r}; choose from strong, textbook")
        self.check_solver_options(solver_options(options))

    def solve(self, task: Task) -> Answer:
        with task.building():
            is_textbook = task.options.get("formulation") == "textbook"
            formulation = Formulation(Rows.join()) if is_textbook else strengthen(task)
        return self.run_solver(Run(task, formulation))

    @abstractmethod
    def check_solver_options(self, options: dict[str, Any]) -> None: ...

    @abstractmethod
    def run_solver(self, run: Run) -> Answer: ...


def solver_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name != "formulation"}
