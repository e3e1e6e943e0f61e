"""`solve_qubo`: optimising a model as a maximum cut."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from maxcut_bridge.backend import Backend
from maxcut_bridge.errors import InputError
from maxcut_bridge.graph.pins import Pins
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.inputs.fixed import Fixed, check_agreement, restricted
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.model import Model
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.qubo.as_stated import solve_as_stated
from maxcut_bridge.qubo.kernel import QuboKernel, all_fixed
from maxcut_bridge.qubo.objective import PlainEnergy
from maxcut_bridge.qubo.result import QuboResult
from maxcut_bridge.qubo.with_penalties import solve_with_penalties
from maxcut_bridge.reformulate.penalised import Penalised
from maxcut_bridge.reformulate.penalising import penalise_for_solvers
from maxcut_bridge.runtime.caller import warn
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.keywords import rejects_unknown_keywords
from maxcut_bridge.runtime.progress import Listener
from maxcut_bridge.solving.pipeline import run
from maxcut_bridge.solving.request import Request

if TYPE_CHECKING:
    import dimod


@rejects_unknown_keywords
def solve_qubo(
    model: Any,
    backend: "str | Backend | dimod.Sampler" = "auto",
    kernelize: bool = True,
    *,
    maximize: bool | None = None,
    time_limit: float | None = None,
    initial: Any = None,
    fixed: Fixed = None,
    gap: float | None = None,
    target: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
    progress: bool | Listener = False,
    executor: Executor | None = None,
    rules: str | Iterable[str] = "all",
    weight: str = "weight",
) -> QuboResult:
    """Optimise a QUBO, an Ising model or a polynomial, with or without constraints and bounded integers.

    The call ends at a proof, at `gap` or `target`, after `time_limit` seconds or at Ctrl-C, always with a sample and
    a valid bound.

    Parameters
    ----------
    model : model or path
        A model of dimod, Pyomo, Qiskit or qubovert; a file; a dictionary `{(i, j, ...): q}`; a matrix `Q` or
        `(Q, offset)`, for `x @ Q @ x`; `(h, J)`; Pauli terms; or a `Qubo`, a `Model` or a `QuboKernel`, which is not
        reduced again. docs/interface.md says how each is read.
    backend : str, Backend or dimod.Sampler
        What solves the kernel. See docs/backends.md.
    kernelize : bool
        Whether to apply the reduction rules first.
    maximize : bool, optional
        By default the sense is the one that the model or its file states, and otherwise the energy is minimised.
    time_limit : float, optional
        Seconds for the whole call.
    initial : mapping, sequence, QuboResult or dimod.SampleSet, optional
        A sample to start from. The answer is never worse.
    fixed : mapping, optional
        The values that some variables must have, by label and in their own type.
    gap : float, optional
        Stop once the distance between the energy and its bound, over the larger of their sizes, is this small.
    target : float, optional
        Stop once a feasible sample has an energy at least this good.
    seed : int, optional
        The seed of the backend, 0 by default.
    threads : int, optional
        How many threads the backend may use, 1 by default.
    options : mapping, optional
        The backend's own settings. A misspelt key is an error.
    progress : bool or callable
        True shows the energy, the bound and the method at work on stderr. A function is called instead with a
        `Progress`: while reducing, when its `energy` is None, then at each improvement and at each poll of the backend.
    executor : concurrent.futures.Executor, optional
        Shares the work among its processes or machines.
    rules : str or iterable of str
        "all", "paper" for those of Ferizovic et al., or names from `RULES`. See docs/rules.md.
    weight : str
        Has no effect on a model. It is taken so that the keywords of `solve` can be passed on as they are.

    Returns
    -------
    QuboResult
        The best sample, its energy, and bounds on the optimum.

    Raises
    ------
    InputError
        If the model or an argument is not valid, or a keyword is unknown.
    LimitError
        If the model is past a limit of the arithmetic or of the backend.
    BackendError
        If the backend is missing, fails, or gives an answer that does not check out.

    Examples
    --------
    >>> from maxcut_bridge import solve_qubo
    >>> answer = solve_qubo({("a", "a"): -1, ("b", "b"): -2, ("a", "b"): 4})
    >>> print(answer.energy, answer.sample, answer.status)
    -2 {'a': 0, 'b': 1} optimal

    Constraints need no penalties:

    >>> import dimod
    >>> a, b, c = dimod.Binaries("abc")
    >>> model = dimod.CQM()
    >>> model.set_objective(3 * a + 2 * b + 4 * c - 2 * a * c)
    >>> model.add_constraint(a + b + c <= 2, label="at most two")
    'at most two'
    >>> solve_qubo(model, maximize=True).sample
    {'a': 0, 'b': 1, 'c': 1}
    """
    clock = Clock(time_limit)
    if weight is None:
        raise InputError("weight=None would discard the model's coefficients; leave it out")
    request = Request.checked(
        backend,
        kernelize,
        gap=gap,
        target=target,
        seed=seed,
        threads=threads,
        options=options,
        progress=progress,
        executor=executor,
        rules=rules,
    )
    stated, fixed = _stated(model, maximize), all_fixed(model, fixed)
    restricted_model, pins = restricted(stated, fixed)
    if fixed and initial is not None:
        reads = stated.values_in(initial) if isinstance(stated, Model) else [stated.values(stated.sides(initial))]
        for read in reads:
            check_agreement(fixed, stated.labels, read)
    ready = model if isinstance(model, QuboKernel) and fixed == model.fixed and model.keeps_optimum else None
    if isinstance(restricted_model, Model) and request.backend.takes_model(restricted_model, request.settings.options):
        assert isinstance(stated, Model)
        answer, warnings = solve_as_stated(restricted_model, ready, initial, request, clock, stated)
        for warning in warnings:
            warn(warning, RuntimeWarning)
        return answer
    encoded, kernel = prepared(ready or restricted_model, None)
    return replace(_solve(encoded, kernel, pins, initial, request, clock), model=stated)


def _stated(source: Any, maximize: bool | None) -> Qubo | Model:
    model = as_qubo(source, maximize)
    if isinstance(source, QuboKernel) and model.maximize != source.model.maximize:
        raise InputError(f"this kernel holds only for maximize={source.model.maximize}; kernelize the model again")
    return model


def prepared(source: Any, maximize: bool | None) -> tuple[Qubo | Penalised, Kernel | None]:
    """The model in a form that has a graph, and that graph's kernel if the source brings one that keeps the optimum."""
    model = _stated(source, maximize)
    if isinstance(source, QuboKernel) and source.keeps_optimum:
        return source.encoded, source.kernel
    return penalise_for_solvers(model) if isinstance(model, Model) else model, None


def solve_model(
    model: Qubo | Penalised,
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
    model: Qubo | Penalised, kernel: Kernel | None, pins: Pins | None, initial: Any, request: Request, clock: Clock
) -> QuboResult:
    if kernel and not kernel.source.has_edges_of(model.graph()):
        raise InputError("the kernel was made from another model; kernelize this one")
    start = None if initial is None else model.sides(initial)
    if isinstance(model, Penalised):
        answer, warning = solve_with_penalties(model, kernel, start, request, clock)
    else:
        answer, warning = _solve_plain(PlainEnergy(model, pins), kernel, start, request, clock)
    if warning:
        warn(warning, RuntimeWarning)
    return answer


def _solve_plain(
    objective: PlainEnergy, kernel: Kernel | None, start: Sides | None, request: Request, clock: Clock
) -> tuple[QuboResult, str | None]:
    model = objective.qubo
    request = replace(request.with_randomised_bounds(), rounds_outward=True)
    result, verdict = run(objective, kernel, start, request, clock)
    sample = dict(zip(model.labels, model.values(result.assignment).tolist(), strict=True))
    energy = objective.energy(verdict.value)
    lower, upper = objective.interval(verdict.value, verdict.bound)
    cut = objective.in_model_units(result)
    timings = replace(result.timings, total=clock.elapsed())
    return QuboResult(energy, sample, lower, cut.status, cut.stop_reason, timings, cut, upper, model), verdict.warning
