"""The Pyomo model, sent to any MIP solver that Pyomo knows.

Pyomo's solver interfaces capture stdout, share temporary files and cannot be stopped, so they run in a worker
process.
"""

from typing import Any

from maxcut_backends.mip.formulation import ModelBackend, Run
from maxcut_bridge import Answer, InputError, Worker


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
        with Worker.borrow() as worker:
            worker.call(_in_worker, "check", self.solver, options)

    def run_solver(self, run: Run) -> Answer:
        task = run.task
        wishes = {"seconds": task.time_left(), "seed": task.seed, "threads": task.threads}
        arguments = self.solver, run.options, task.graph, run.formulation, wishes
        try:
            with Worker.borrow() as worker:
                answer, build_seconds = worker.call(_in_worker, "solve", *arguments, should_stop=run.should_stop)
        except TimeoutError:
            return Answer()
        task.build_seconds += build_seconds
        return answer


def _in_worker(action: str, *arguments: Any) -> Any:
    """Only the worker pays for importing all of Pyomo."""
    from maxcut_backends.mip import pyomo_calls

    return getattr(pyomo_calls, action)(*arguments)
