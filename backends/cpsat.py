"""The formulation as an OR-Tools CP-SAT model."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model

from maxcut_backends.mip.dialects import unsafe_option
from maxcut_backends.mip.formulation import ModelBackend, Run
from maxcut_bridge import Answer, BackendError, InputError, Task

_POLL_SECONDS = 0.02
_EXACT_IN_DOUBLE = 2**53
# Changed from their defaults, these make CP-SAT solve another problem, or reason in floating point.
_UNSAFE_OPTIONS = (
    "fix_variables_to_their_hinted_value",
    "instantiate_all_variables",
    "optimize_with_max_hs",
    "use_exact_lp_reason",
    "use_optional_variables",
)


class CpSatBackend(ModelBackend):
    """Exact: a CP-SAT model, in integer arithmetic."""

    def check_solver_options(self, options: dict[str, Any]) -> None:
        known = sat_parameters_pb2.SatParameters.DESCRIPTOR.fields_by_name
        for name in options:
            if name not in known:
                raise self.unknown_option(name, ["formulation", *known], "see CP-SAT's SatParameters")
        _configured_solver(options)
        _check_safe(sat_parameters_pb2.SatParameters(**options))

    def run_solver(self, run: Run) -> Answer:
        task = run.task
        with task.building():
            built = _build_model(run)
        if not built:
            return Answer()
        model, x = built
        defaults: dict[str, Any] = {
            "absolute_gap_limit": float(task.tolerance),
            # Otherwise CP-SAT leaves SIGINT set to kill the process.
            "catch_sigint_signal": False,
            "max_time_in_seconds": task.time_left(),
            "num_workers": task.threads,
            "random_seed": task.seed,
        }
        if len(run.formulation.rows):
            # Clauses enter the LP only at this level, and with few workers only if one is asked to use it.
            defaults |= {"linearization_level": 2, "add_lp_constraints_lazily": False}
            if task.threads > 1:
                defaults["extra_subsolvers"] = ["max_lp"]
        solver = _configured_solver(defaults | run.options)

        def report_bound(bound: float) -> None:
            if task.value <= bound < math.inf:
                task.prove(math.ceil(bound))

        # This bound is a double, and a small one may be the rounded difference of two large ones.
        if np.abs(task.graph.weights).sum() < _EXACT_IN_DOUBLE // 2:
            solver.best_bound_callback = report_bound
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, model, _Incumbents(task, x))
            while not wait([solving], _POLL_SECONDS).done:
                if run.should_stop():
                    solver.stop_search()
        status = solving.result()
        # CP-SAT may stop somewhat short of its time limit. Its other limits would not yield to more time.
        is_late = solver.wall_time >= 0.5 * solver.parameters.max_time_in_seconds
        if status == cp_model.UNKNOWN:
            # The bound and the values are meaningless in this state.
            return Answer(out_of_time=is_late)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise BackendError(f"CP-SAT failed: {solver.status_name(status)} {solver.solution_info()}".strip())
        # The inner objective is the negated cut, as an int64 rather than a double.
        bound = -solver.response_proto.inner_objective_lower_bound
        return Answer([solver.value(side) for side in x], bound, out_of_time=is_late and status != cp_model.OPTIMAL)


class _Incumbents(cp_model.CpSolverSolutionCallback):
    def __init__(self, task: Task, x: list[cp_model.IntVar]) -> None:
        super().__init__()
        self._task, self._x = task, x

    def on_solution_callback(self) -> None:
        self._task.offer([self.value(side) for side in self._x])


def _check_safe(parameters: sat_parameters_pb2.SatParameters) -> None:
    for name in _UNSAFE_OPTIONS:
        if getattr(parameters, name) != getattr(sat_parameters_pb2.SatParameters(), name):
            raise unsafe_option("CP-SAT", name)
    for subsolver in parameters.subsolver_params:
        _check_safe(subsolver)


def _configured_solver(options: dict[str, Any]) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    for name, value in options.items():
        try:
            text = str(sat_parameters_pb2.SatParameters(**{name: value}))
        except (TypeError, ValueError):
            raise InputError(f"CP-SAT refuses the value {value!r} for its option {name}") from None
        solver.parameters.merge_text_format(text)
    return solver


def _build_model(run: Run) -> tuple[cp_model.CpModel, list[cp_model.IntVar]] | None:
    graph, formulation = run.task.graph, run.formulation
    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in range(graph.n_vertices)]
    y = []
    for u, v in zip(graph.u.tolist(), graph.v.tolist(), strict=True):
        if run.should_stop():
            return None
        y.append(is_cut := model.new_bool_var(""))
        model.add_bool_or(~is_cut, x[u], x[v])
        model.add_bool_or(~is_cut, ~x[u], ~x[v])
        model.add_bool_or(is_cut, ~x[u], x[v])
        model.add_bool_or(is_cut, x[u], ~x[v])
    for edges, signs, limit in formulation.rows:
        if limit == signs.count(1) - 1:
            model.add_bool_or([~y[e] if sign > 0 else y[e] for e, sign in zip(edges, signs, strict=True)])
        else:
            model.add(cp_model.LinearExpr.weighted_sum([y[e] for e in edges], signs) <= limit)
    model.maximize(cp_model.LinearExpr.weighted_sum(y, graph.weights.tolist()))
    if formulation.anchor is not None:
        model.add(x[formulation.anchor] == 0)
    if (start := formulation.start) is not None:
        for variable, value in zip(x + y, [*start, *(start[graph.u] ^ start[graph.v])], strict=True):
            model.add_hint(variable, bool(value))
    return model, x
