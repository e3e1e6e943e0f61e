"""`solve_qubo`: optimising a model as a maximum cut."""

import warnings
from dataclasses import replace
from typing import Any

from maxcut_bridge.compiling.compiled import Compiled
from maxcut_bridge.compiling.compiler import compile_for_solvers
from maxcut_bridge.errors import InputError
from maxcut_bridge.graph.pins import Pins
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.inputs.fixed import Fixed, check_agreement, restricted
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.model import Model
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.qubo.constrained import solve_compiled
from maxcut_bridge.qubo.kernel import QuboKernel, all_fixed
from maxcut_bridge.qubo.objective import PlainEnergy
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
    fixed: Fixed = None,
    **keywords: Any,
) -> QuboResult:
    """Optimise a QUBO, an Ising model or a polynomial, with or without linear constraints and bounded integers.

    `model` is one of dimod, Pyomo, Qiskit or qubovert, a file, a `QuboKernel`, (h, J), Pauli terms, a dictionary
    {(i, j, ...): q}, or a matrix Q or (Q, offset) for x @ Q @ x. `maximize=None` keeps the sense that the model or
    its file states, and otherwise minimises. Takes the keywords of `solve`; `initial` is a sample, `fixed` a part
    of one, and `gap` and `target` are the energy's.
    """
    clock = Clock(time_limit)
    if keywords.pop("weight", "weight") is None:
        raise InputError("weight=None would discard the model's coefficients; leave it out")
    request = Request.checked(backend, kernelize, **keywords)
    stated, fixed = _stated(model, maximize), all_fixed(model, fixed)
    narrow, pins = restricted(stated, fixed)
    if fixed and initial is not None:
        reads = stated.values_in(initial) if isinstance(stated, Model) else [stated.values(stated.sides(initial))]
        for read in reads:
            check_agreement(fixed, stated.labels, read)
    is_ready = isinstance(model, QuboKernel) and fixed == model.fixed
    answer = _solve(*prepared(model if is_ready else narrow, None), pins, initial, request, clock)
    return replace(answer, model=stated)


def _stated(source: Any, maximize: bool | None) -> Qubo | Model:
    model = as_qubo(source, maximize)
    if isinstance(source, QuboKernel) and model.maximize != source.model.maximize:
        raise InputError(f"this kernel holds only for maximize={source.model.maximize}; kernelize the model again")
    return model


def prepared(source: Any, maximize: bool | None) -> tuple[Qubo | Compiled, Kernel | None]:
    """The model in a form that has a graph, and that graph's kernel if the source brings one that keeps the optimum."""
    model = _stated(source, maximize)
    if isinstance(source, QuboKernel) and source.keeps_optimum:
        return source.encoded, source.kernel
    return compile_for_solvers(model) if isinstance(model, Model) else model, None


def solve_model(
    model: Qubo | Compiled,
    kernel: Kernel | None = None,
    backend: Any = "auto",
    kernelize: bool = True,
    *,
    time_limit: float | None = None,
    initial: Any = None,
    **keywords: Any,
) -> QuboResult:
    """`solve_qubo` for what `prepared` returns and, if one is at hand, a kernel of `model.graph()`.

    The kernel is not reduced again. With `kernelize=False` only what it has fixed counts.
    """
    clock = Clock(time_limit)
    pins = kernel.reduction.pins if kernel else None
    return _solve(model, kernel, pins, initial, Request.checked(backend, kernelize, **keywords), clock)


def _solve(
    model: Qubo | Compiled, kernel: Kernel | None, pins: Pins | None, initial: Any, request: Request, clock: Clock
) -> QuboResult:
    if kernel and not kernel.source.has_edges_of(model.graph()):
        raise InputError("the kernel was made from another model; kernelize this one")
    start = None if initial is None else model.sides(initial)
    if isinstance(model, Compiled):
        answer, warning = solve_compiled(model, kernel, start, request, clock)
    else:
        answer, warning = _solve_plain(PlainEnergy(model, pins), kernel, start, request, clock)
    if warning:
        warnings.warn(warning, RuntimeWarning, stacklevel=3)
    return answer


def _solve_plain(
    objective: PlainEnergy, kernel: Kernel | None, start: Sides | None, request: Request, clock: Clock
) -> tuple[QuboResult, str | None]:
    model = objective.qubo
    result, verdict = run(objective, kernel, start, request, clock)
    sample = dict(zip(model.labels, model.values(result.assignment).tolist(), strict=True))
    energy = objective.energy(verdict.value)
    lower, upper = objective.interval(verdict.value, verdict.bound)
    cut = objective.in_model_units(result)
    timings = replace(result.timings, total=clock.elapsed())
    return QuboResult(energy, sample, lower, cut.status, cut.stop_reason, timings, cut, upper, model), verdict.warning
