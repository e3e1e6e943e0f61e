"""Running a backend on one block, so that neither it nor its solver can hold up the caller."""

import atexit
import contextvars
import os
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from maxcut_bridge.backend import Answer, Backend, Settings, Task
from maxcut_bridge.errors import BackendError, MaxCutError, one_line
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.penalties.squares import Penalties
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.credit import Credit
from maxcut_bridge.solving.boards import Board, Correspondent

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.3
_THREAD_NAME = "maxcut-bridge backend"


@dataclass(frozen=True)
class Notices:
    """Warnings for the process `caller`. If they were raised in another, they are issued as they arrive."""

    caller: int = 0
    raised: tuple[tuple[str, type[Warning]], ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for message, category in self.raised if os.getpid() == self.caller else ():
            try:
                warnings.warn(message, category, stacklevel=1)
            except Warning:
                # A filter has made it an error, which here would break the executor's own thread.
                warnings.showwarning(message, category, __file__, 0)


class Glimpse(NamedTuple):
    """A job while it runs."""

    value: int
    bound: int
    credit: Credit
    method: str | None


@dataclass(frozen=True)
class Outcome:
    sides: Sides
    value: int
    bound: int
    has_proved_bound: bool
    solver: str
    out_of_time: bool
    seconds: float
    build_seconds: float
    notices: Notices = Notices()
    credit: Credit = field(default_factory=Credit)
    n_penalties: int = 0


@dataclass(frozen=True)
class Job:
    """Picklable, for executors. `deadline` is wall-clock time, which other processes share.

    The job takes `share` of the time that is left when it starts. On an executor it has a `board`, where it
    posts as block `b`.
    """

    backend: Backend
    settings: Settings
    graph: Graph
    sides: Sides
    tolerance: int
    unit: float
    deadline: float
    share: float
    clock: Clock
    penalties: Penalties | None = None
    enough: int | None = None
    floor: int | None = None
    caller: int = field(default_factory=os.getpid)
    board: Board | None = None
    b: int = 0

    def run(self, watch: Callable[[Glimpse], None] | None = None) -> Outcome:
        """`watch` is called from the calling thread."""
        if os.getpid() == self.caller:
            outcome, messages = self._run(watch)
            for message in messages:
                warnings.warn(message, RuntimeWarning, stacklevel=1)
            return outcome
        # Catching is process-wide, so it is unsafe where an executor runs jobs in several threads.
        is_alone = threading.current_thread() is threading.main_thread()
        with warnings.catch_warnings(record=True) if is_alone else nullcontext([]) as caught:
            outcome, messages = self._run(watch)
        raised = [(str(warning.message), _builtin(warning.category)) for warning in caught]
        raised += [(message, RuntimeWarning) for message in messages]
        return replace(outcome, notices=Notices(self.caller, tuple(raised)))

    def _run(self, watch: Callable[[Glimpse], None] | None) -> tuple[Outcome, list[str]]:
        began = time.perf_counter()
        seconds = max(0.0, self.deadline - time.time()) * self.share
        terms = self.tolerance, self.unit, self.penalties, self.enough, self.floor
        task = Task(self.graph, self.sides, self.settings, seconds, *terms)
        task.solver = self.backend.name
        correspondent = Correspondent(self.board, self.b, task) if self.board else None
        replies: list[Answer | BaseException] = []
        # Solvers stay out of Python for long stretches. In a thread of their own they cannot delay Ctrl-C
        # or the time limit; and HiGHS, which fixes its thread count once per calling thread, starts afresh.
        # The caller's context goes along, since from Python 3.14 it may hold the warning filters.
        thread = threading.Thread(
            target=contextvars.copy_context().run, args=(self._solve, task, replies), name=_THREAD_NAME, daemon=True
        )
        try:
            thread.start()
            while thread.is_alive() and task.time_left() > 0 and not self.clock.is_called_off:
                thread.join(min(POLL_SECONDS, task.time_left()))
                if watch:
                    watch(Glimpse(*task.best()[1:], task.credit, task.method))
                if correspondent:
                    correspondent.visit()
            out_of_time = thread.is_alive() or task.time_left() <= 0
        finally:
            task.stop()
        thread.join(GRACE_SECONDS)
        answer = replies[0] if replies else Answer()
        if isinstance(answer, MaxCutError | KeyboardInterrupt):
            raise answer
        if isinstance(answer, BaseException):
            raise BackendError(f"backend {self.backend.name!r} failed: {one_line(answer)}") from answer
        was_stopped = self.clock.is_called_off or time.perf_counter() - began < seconds
        if not (replies or task.has_offered_cut or task.settled or was_stopped):
            task.warn(f"{self.backend.name} did not answer in time, so its answer is lost; raise time_limit")
        has_proved_bound = task.has_proved_bound
        outcome = Outcome(
            *task.best(),
            has_proved_bound,
            answer.solver or task.solver or self.backend.name,
            out_of_time or answer.out_of_time,
            time.perf_counter() - began,
            task.build_seconds,
            credit=task.credit,
            n_penalties=task.n_penalties,
        )
        return outcome, list(task.warnings)

    def _solve(self, task: Task, replies: list[Answer | BaseException]) -> None:
        try:
            answer = self.backend.solve(task)
            if not isinstance(answer, Answer):
                raise BackendError(f"backend {self.backend.name!r} returned a {type(answer).__name__}, not an Answer")
            task.solver = answer.solver or task.solver
            if answer.sides is not None:
                task.offer(answer.sides)
            if answer.bound is not None:
                task.prove(answer.bound)
            replies.append(answer)
        except BaseException as error:
            replies.append(error)


def _builtin(category: type[Warning]) -> type[Warning]:
    """The nearest class that every process can unpickle."""
    return next(base for base in category.__mro__ if base.__module__ == "builtins" and issubclass(base, Warning))


def wait_for_backends(seconds: float) -> bool:
    """Wait for the backends that jobs have left behind, and return whether all have ended."""
    patience = Clock(min(seconds, threading.TIMEOUT_MAX))
    threads = [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]
    for thread in threads:
        thread.join(patience.left())
    return not any(thread.is_alive() for thread in threads)


# A native solver that is still running when Python exits can abort the process.
atexit.register(wait_for_backends, 5)
