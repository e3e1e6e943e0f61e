"""Calling a solver through Pyomo. Runs in pyomo_solver.py's worker."""

import io
import math
import time
from contextlib import redirect_stdout, suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from maxcut_backends.mip import highs_options
from maxcut_backends.mip.dialects import DIALECTS, dialect_of, unsafe_option
from maxcut_backends.mip.program import Program
from maxcut_backends.mip.pyomo_model import TRIANGLE, build_model
from maxcut_backends.mip.pyomo_verdict import read_verdict
from maxcut_bridge import Answer, BackendError, InputError

# Of Pyomo's ways to one solver, these report its bound and its reason for stopping.
_INTERFACES = {"gurobi": ("gurobi_direct", "gurobi"), "appsi_cbc": ("cbc",)}
# What solvers print, in lower case, before going on without an option.
_UNKNOWN_NAME = (
    *("no match for", "short match for", "multiple matches"),
    *("unknown parameter", "no parameters matching", "unknown keyword", "does not exist"),
)
_TRIANGLE_CUT = 2
_BAD_VALUE = ("valid range is", "possible options for", "is illegal for")


def _open(name: str) -> Any:
    """A solver's Python package serves where its program is absent."""
    for interface in _INTERFACES.get(name, (name, f"{name}_direct")):
        solver = pyo.SolverFactory(interface)
        if solver.available(exception_flag=False):
            return solver
    if name not in pyo.SolverFactory:
        raise BackendError(
            f"Pyomo knows no solver {name!r}; install it and put it on the PATH, or try cbc, glpk or scip"
        )
    raise BackendError(f"the solver {name!r} is not installed; {dialect_of(name).install}")


def _call(solver: Any, model: Any, options: dict[str, Any], **keywords: Any) -> Any:
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    return solver.solve(model, options=options, load_solutions=False, **keywords)


def check(name: str, options: dict[str, Any]) -> None:
    """Pyomo checks no option, so each is tried on a triangle."""
    _open(name)
    dialect = dialect_of(name)
    for option, value in options.items():
        unknown = InputError(f"unknown {name} option {option!r}; see the solver's manual")
        if not isinstance(option, str) or (dialect is DIALECTS["highs"] and not highs_options.is_option(option)):
            raise unknown
        if dialect is DIALECTS["highs"]:
            highs_options.set_option(highs_options.quiet_solver(), option, value)
        dialect.check_safe(name, option, value)
        log, solver, model = io.StringIO(), _open(name), build_model(TRIANGLE)
        try:
            with redirect_stdout(log):
                results = _call(solver, model, {option: value}, tee=True)
        except Exception as error:
            raise InputError(f"{name} refuses the option {option}={value!r}: {_brief(error)}") from None
        said = log.getvalue().lower()
        if any(complaint in said for complaint in _BAD_VALUE):
            raise InputError(f"{name} refuses the value {value!r} for its option {option}")
        if any(complaint in said for complaint in _UNKNOWN_NAME):
            raise unknown
        # A failure is left to the real run, which reports it.
        with suppress(BackendError):
            bound = read_verdict(name, solver, model, results, TRIANGLE, is_late=False).bound
            if bound is not None and bound < _TRIANGLE_CUT:
                raise unsafe_option(name, option)


def solve(name: str, options: dict[str, Any], program: Program, wishes: dict[str, Any]) -> tuple[Answer, float]:
    began, dialect, solver = time.perf_counter(), dialect_of(name), _open(name)
    model = build_model(program)
    assert model
    building = time.perf_counter() - began
    # The solver must end early enough for its answer to be read back.
    seconds = 0.9 * wishes.pop("seconds") - 3 * building - 0.1
    if math.isfinite(seconds):
        wishes["seconds"] = max(1, int(seconds)) if dialect is DIALECTS["glpk"] else max(seconds, 0.01)
    # CBC takes the seed 0 to mean the time of day. Gurobi takes none above 2e9.
    wishes["seed"] = wishes["seed"] % 2_000_000_000 + 1
    settings = {dialect.names[wish]: value for wish, value in wishes.items() if wish in dialect.names}
    can_start = program.start is not None and getattr(solver, "warm_start_capable", lambda: False)()
    settings |= dialect.settings | options
    results = _call(solver, model, settings, **{"warmstart": True} if can_start else {})
    allowed = float(settings.get(dialect.names.get("seconds", ""), math.inf))
    is_late = time.perf_counter() - began - building >= 0.9 * allowed
    return read_verdict(name, solver, model, results, program, is_late), building


def _brief(error: Exception) -> str:
    return " ".join(str(error).split())[:300] or type(error).__name__
