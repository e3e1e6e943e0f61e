"""The Pyomo model, sent to any MIP solver that Pyomo knows.

Pyomo's solver interfaces capture stdout, share temporary files and cannot be stopped, so they run in a child
process: pyomo_child.py.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from maxcut_backends.formulation import ModelBackend, Run
from maxcut_bridge import Answer, BackendError, InputError

_POLL_SECONDS = 0.02


class PyomoBackend(ModelBackend):
    """Exact: the MIP, sent to another solver through Pyomo."""

    usual_arguments = ("cbc", "glpk", "scip")

    def __init__(self, solver: str = "") -> None:
        if not solver:
            raise InputError("name the solver after a colon, as in 'pyomo:cbc'")
        self.solver = solver

    @property
    def name(self) -> str:
        return f"pyomo:{self.solver}"

    def prepare(self) -> None:
        self.check_solver_options({})

    def check_solver_options(self, options: dict[str, Any]) -> None:
        _ask(lambda: False, "check", self.solver, options)

    def run_solver(self, run: Run) -> Answer:
        task = run.task
        wishes = {"seconds": task.time_left(), "seed": task.seed, "threads": task.threads}
        reply = _ask(run.should_stop, "solve", self.solver, run.options, task.graph, run.formulation, wishes)
        if reply is None:
            return Answer()
        answer, build_seconds = reply
        task.build_seconds += build_seconds
        return answer


class _Child:
    def __init__(self) -> None:
        self.folder = tempfile.TemporaryDirectory(prefix="maxcut-bridge-", ignore_cleanup_errors=True)
        self.surroundings = _surroundings()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "maxcut_backends.pyomo_child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"TMPDIR": self.folder.name},
            # Its own group: Ctrl-C does not reach it, and one signal ends it with its solver.
            start_new_session=True,
        )

    def exchange(self, request: tuple[Any, ...]) -> Any:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(pickle.dumps(request))
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def kill(self) -> None:
        if hasattr(os, "killpg") and self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self.process:
            self.process.wait()
        self.folder.cleanup()


def _surroundings() -> tuple[int, dict[str, str]]:
    """A child serves only the process that started it, and finds solvers as its environment then stood."""
    return os.getpid(), dict(os.environ)


# Starting a child takes longer than solving a small block, so idle ones are kept.
_idle: list[_Child] = []


def _take_child() -> _Child:
    with suppress(IndexError):
        while True:
            child = _idle.pop()
            if child.surroundings == _surroundings() and child.process.poll() is None:
                return child
            if child.surroundings[0] == os.getpid():
                child.close()
    return _Child()


def _ask(should_stop: Callable[[], bool], *request: Any) -> Any:
    """The child's reply, or None if told to stop first."""
    child = _take_child()
    with ThreadPoolExecutor(1) as pool:
        exchange = pool.submit(child.exchange, request)
        try:
            while not wait([exchange], _POLL_SECONDS).done and not should_stop():
                pass
        finally:
            if abandoned := not exchange.done():
                child.kill()
    if abandoned or exchange.exception():
        child.close()
        if abandoned:
            return None
        raise BackendError(f"the process that runs Pyomo's solver {request[1]!r} died")
    _idle.append(child)
    if isinstance(reply := exchange.result(), Exception):
        raise reply
    return reply


@atexit.register
def _close_children() -> None:
    for child in _idle:
        if child.surroundings[0] == os.getpid():
            child.close()
