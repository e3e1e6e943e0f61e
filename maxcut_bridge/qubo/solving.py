"""`solve_qubo`: optimising a quadratic model as a maximum cut."""

import warnings
from dataclasses import replace
from typing import Any

from maxcut_bridge.errors import InputError
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.qubo.kernel import QuboKernel
from maxcut_bridge.qubo.objective import Energy
from maxcut_bridge.qubo.result import QuboResult
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.solving.pipeline import run
from maxcut_bridge.solving.request import Request


def solve_qubo(
    model: Any,
    backend: Any = "auto",
    kernelize: bool = True,
    *,
    maximize: bool | None = None,
    time_limit: float | None = None,
    initial: Any = None,
    **keywords: Any,
) -> QuboResult:
    """Optimise a `Qubo`, a `QuboKernel`, a file, a dimod BQM, a Pyomo model, or Q or (Q, offset) as x @ Q @ x.

    Q is a dictionary {(i, j): q}, a matrix or a DataFrame. `maximize=None` keeps the sense that the model or its
    file states, and otherwise minimises. Takes the keywords of `solve`; `initial` is a sample, and `gap` is the
    energy's.
    """
    clock = Clock(time_limit)
    if keywords.pop("weight", "weight") is None:
        raise InputError("weight=None would discard the model's coefficients; leave it out")
    request = Request.checked(backend, kernelize, **keywords)
    quadratic, kernel = as_qubo(model, maximize), model.kernel if isinstance(model, QuboKernel) else None
    if kernel and quadratic.maximize != model.model.maximize:
        raise InputError(f"this kernel holds only for maximize={model.model.maximize}; kernelize the model again")
    return _solve(quadratic, kernel, initial, request, clock)


def solve_model(
    model: Qubo,
    kernel: Kernel | None = None,
    backend: Any = "auto",
    kernelize: bool = True,
    *,
    time_limit: float | None = None,
    initial: Any = None,
    **keywords: Any,
) -> QuboResult:
    """`solve_qubo` for a `Qubo` and, if one is at hand, a kernel of `model.graph()`, which is not reduced again.

    With `kernelize=False` the kernel is passed over.
    """
    clock = Clock(time_limit)
    return _solve(model, kernel, initial, Request.checked(backend, kernelize, **keywords), clock)


def _solve(model: Qubo, kernel: Kernel | None, initial: Any, request: Request, clock: Clock) -> QuboResult:
    objective = Energy(model)
    if kernel and not kernel.source.has_edges_of(objective.graph):
        raise InputError("the kernel was made from another model; kernelize this one")
    result, verdict = run(objective, kernel, None if initial is None else model.sides(initial), request, clock)
    if verdict.warning:
        warnings.warn(verdict.warning, RuntimeWarning, stacklevel=3)
    sample = dict(zip(model.labels, model.values(result.assignment).tolist(), strict=True))
    energy = objective.energy(verdict.value)
    lower, upper = objective.interval(verdict.value, verdict.bound)
    cut = objective.in_model_units(result)
    timings = replace(result.timings, total=clock.elapsed())
    return QuboResult(energy, sample, lower, cut.status, cut.stop_reason, timings, cut, upper_bound=upper, model=model)
