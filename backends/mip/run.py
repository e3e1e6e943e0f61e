"""One solver's turn at one program."""

import math
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from maxcut_backends.mip.program import Program
from maxcut_bridge import Task

# If our own helpers have settled a block, the solver has this long to reach the proof on its own.
_CONFIRMATION_SECONDS = 1.0


class Run:
    """The program's objective is the cut here. A subclass may give it another meaning, and less time."""

    def __init__(self, task: Task, program: Program) -> None:
        self.task, self.program = task, program
        self.options = solver_options(task.options)
        self._earliest_end = time.perf_counter() + _CONFIRMATION_SECONDS * task.settled

    def time_left(self) -> float:
        return self.task.time_left()

    def should_stop(self) -> bool:
        return self.time_left() <= 0 or (self.task.settled and time.perf_counter() >= self._earliest_end)

    @property
    def value(self) -> int:
        """The best cut so far, as a value of the objective."""
        return self.task.value

    def absolute_gap(self, margin: float) -> float:
        """A bound this near the best cut settles the task, even when raised by `margin`."""
        step = self.task.step
        return max(0.0, (self.task.tolerance // step + 1) * step - 0.5 - margin)

    def offer(self, bits: Any) -> None:
        self.task.offer(np.asarray(bits, np.int8))

    def report(self, bound: int | float) -> None:
        """A bound on the way, which some solvers give before it means anything."""
        if self.value <= bound < math.inf:
            self.task.prove(math.ceil(bound))


def solver_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name != "formulation"}
