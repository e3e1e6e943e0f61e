"""Calling a solver through Pyomo, and reading its verdict. Runs in pyomo_solver.py's worker."""

import io
import math
import time
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from maxcut_backends.cutting.relaxation import cost_unit
from maxcut_backends.mip.formulation import Formulation
from maxcut_backends.mip.pyomo_model import build_model, triangle_model
from maxcut_bridge import Answer, BackendError, Graph, InputError


@dataclass(frozen=True)
class Dialect:
    """What a solver calls our wishes. It prunes nodes within `slack` of its best value, relatively."""

    install: str = "install it, and put it on the PATH"
    names: dict[str, str] = field(default_factory=dict)
    no_gap: dict[str, Any] = field(default_factory=dict)
    slack: float = 0.0


_DIALECTS = {
    "cbc": Dialect(
        "install it with 'apt install coinor-cbc' or 'conda install coincbc'",
        {"seconds": "sec", "seed": "randomCbcSeed"},
        {"ratioGap": 0, "timeMode": "elapsed"},
    ),
    "glpk": Dialect(
        "install it with 'apt install glpk-utils' or 'conda install glpk'", {"seconds": "tmlim"}, slack=1e-7
    ),
    "scip": Dialect(
        "install it with 'pip install pyscipopt'",
        {"seconds": "limits/time", "seed": "randomization/randomseedshift"},
    ),
    "highs": Dialect(
        "install it with 'pip install highspy'",
        {"seconds": "time_limit", "seed": "random_seed"},
        {"mip_rel_gap": 0},
    ),
    "gurobi": Dialect(
        "install it with 'pip install gurobipy'",
        {"seconds": "TimeLimit", "seed": "Seed", "threads": "Threads"},
        {"MIPGap": 0},
    ),
    "cplex": Dialect(
        "install it with 'pip install cplex'",
        {"seconds": "timelimit", "threads": "threads"},
        {"mip_tolerances_mipgap": 0},
    ),
}
_End = pyo.TerminationCondition
_CUT_SHORT = (
    _End.maxTimeLimit,
    _End.maxIterations,
    _End.maxEvaluations,
    _End.feasible,
    _End.intermediateNonInteger,
    _End.noSolution,
)
# Bounds are read from logs, which may show as few as six digits.
_PRINTED_PRECISION = 1e-5


def _dialect(name: str) -> Dialect:
    return next((dialect for family, dialect in _DIALECTS.items() if family in name), Dialect())


def _open(name: str) -> Any:
    """A solver's Python package serves where its program is absent."""
    for interface in (name, f"{name}_direct"):
        solver = pyo.SolverFactory(interface)
        if solver.available(exception_flag=False):
            return solver
    if name not in pyo.SolverFactory:
        raise BackendError(
            f"Pyomo knows no solver {name!r}; install it and put it on the PATH, or try cbc, glpk or scip"
        )
    raise BackendError(f"the solver {name!r} is not installed; {_dialect(name).install}")


def check(name: str, options: dict[str, Any]) -> None:
    """Pyomo checks no option, so each is tried on a triangle."""
    _open(name)
    for option, value in options.items():
        log = io.StringIO()
        try:
            with redirect_stdout(log):
                _open(name).solve(triangle_model(), options={option: value}, load_solutions=False, tee=True)
        except Exception as error:
            raise InputError(f"{name} refuses the option {option}={value!r}: {_brief(error)}") from None
        if any(complaint in log.getvalue() for complaint in ("No match for", "Short match for", "Multiple matches")):
            raise InputError(f"unknown {name} option {option!r}; see the solver's manual")


def solve(
    name: str, options: dict[str, Any], graph: Graph, formulation: Formulation, wishes: dict[str, Any]
) -> tuple[Answer, float]:
    began, unit, dialect, solver = time.perf_counter(), cost_unit(graph), _dialect(name), _open(name)
    model = build_model(graph, formulation, unit)
    assert model
    building = time.perf_counter() - began
    # The solver must end early enough for its answer to be read back.
    seconds = 0.9 * wishes.pop("seconds") - 3 * building - 0.1
    if math.isfinite(seconds):
        wishes["seconds"] = max(1, int(seconds)) if name == "glpk" else max(seconds, 0.01)
    # CBC takes the seed 0 to mean the time of day.
    wishes["seed"] += 1
    settings = {dialect.names[wish]: value for wish, value in wishes.items() if wish in dialect.names}
    can_start = formulation.start is not None and getattr(solver, "warm_start_capable", lambda: False)()
    results = solver.solve(
        model,
        options=settings | dialect.no_gap | options,
        load_solutions=False,
        **{"warmstart": True} if can_start else {},
    )
    ending = results.solver.termination_condition
    if ending != _End.optimal and ending not in _CUT_SHORT:
        raise BackendError(f"{name} failed, with the status '{ending}'")
    sides = None
    if len(results.solution) and ending not in (_End.intermediateNonInteger, _End.noSolution):
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
        sides = [int(v in model.x and (model.x[v].value or 0) > 0.5) for v in range(graph.n_vertices)]
    bound = None
    lowest, found = results.problem.lower_bound, results.problem.upper_bound
    if isinstance(lowest, int | float) and math.isfinite(lowest):
        if ending == _End.optimal and lowest == found and sides is not None:
            bound = -pyo.value(model.objective) * unit * (1 + dialect.slack)
        elif lowest != found:
            bound = (-lowest + _PRINTED_PRECISION * (100 + abs(lowest))) * unit
    return Answer(sides, bound, out_of_time=ending != _End.optimal), building


def _brief(error: Exception) -> str:
    return " ".join(str(error).split())[:300] or type(error).__name__
