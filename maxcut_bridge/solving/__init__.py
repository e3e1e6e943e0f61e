"""`solve`: reduce, hand the blocks to a backend, lift, and check the answer on the input."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from maxcut_bridge.backend import Backend
from maxcut_bridge.graph.sides import as_sides
from maxcut_bridge.inputs.fixed import Fixed, check_agreement, graph_pins, together
from maxcut_bridge.inputs.graphs import as_graph
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.result import Result
from maxcut_bridge.runtime.caller import warn
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.keywords import rejects_unknown_keywords
from maxcut_bridge.runtime.progress import Listener
from maxcut_bridge.solving.objective import Objective
from maxcut_bridge.solving.pipeline import run
from maxcut_bridge.solving.request import Request

if TYPE_CHECKING:
    import dimod


@rejects_unknown_keywords
def solve(
    G: Any,
    backend: "str | Backend | dimod.Sampler" = "auto",
    kernelize: bool = True,
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    weight: str | None = "weight",
    initial: Any = None,
    options: Mapping[str, Any] | None = None,
    progress: bool | Listener = False,
    executor: Executor | None = None,
    rules: str | Iterable[str] = "all",
    fixed: Fixed = None,
    target: float | None = None,
) -> Result:
    """Find a maximum cut of a graph.

    The call ends at a proof, at the `gap` or the `target`, at the time limit or at Ctrl-C, and always with a valid cut
    and a valid bound.

    Parameters
    ----------
    G
        A path, a NetworkX, igraph or rustworkx graph, a symmetric matrix, a pandas frame, an iterable of `(u, v)` or
        `(u, v, w)`, or a `Graph`. A `Kernel` stands for its input, and is not reduced again.
    backend
        A name from `available_backends()`, a `Backend` or a `dimod.Sampler`.
    kernelize
        Whether to reduce the graph, and split it into blocks, before the backend sees it.
    time_limit
        Seconds for the whole call, or None for no limit. Even 0 gives a valid cut and bound.
    gap
        Stop once (bound - value) / bound is this small. None means 0.
    seed
        For the backend. None means 0.
    threads
        How many the backend may use. None means 1.
    weight
        The edge attribute that holds the weights. None gives every edge weight 1.
    initial
        A cut, in any form that `cut_value` takes. The answer is never worse.
    options
        The backend's own settings. A misspelt key is an error.
    progress
        True shows the cut, the bound, the gap and the method at work on stderr. A function is called instead with a
        `Progress`: at each improvement, at each poll in between, and with `value=None` while the graph is reduced.
    executor
        Shares the work among its processes or machines. For Dask, pass `client.get_executor(pure=False)`.
    rules
        The reduction rules: "all", "paper", or names from `RULES`.
    fixed
        `{label: 0 or 1}`, for vertices whose side is given.
    target
        Stop once a cut is worth this much.

    Returns
    -------
    Result
        The best cut found, with its value recomputed on the input, an upper bound, and why the call ended.

    Raises
    ------
    InputError
        If the graph or an argument is not valid. For an unknown keyword it is also a `TypeError`.
    LimitError
        If the weights are too large to hold exactly, or a block is beyond the backend that was named.
    BackendError
        If the backend is missing, fails, or gives an answer that does not check out.

    Warns
    -----
    RuntimeWarning
        After Ctrl-C, if the executor loses work, or if the weights range too widely for a proof.

    Examples
    --------
    >>> from maxcut_bridge import solve
    >>> result = solve([("a", "b", 3), ("b", "c", 2), ("a", "c", 1)], fixed={"a": 0}, time_limit=60)
    >>> print(result.value, result.status, result.partition)
    5 optimal {'a': 0, 'b': 1, 'c': 0}
    """
    clock = Clock(time_limit)
    request = Request.checked(
        backend,
        kernelize,
        gap=gap,
        seed=seed,
        threads=threads,
        options=options,
        progress=progress,
        executor=executor,
        rules=rules,
        target=target,
    )
    graph, kernel = (G.source, G) if isinstance(G, Kernel) else (as_graph(G, weight), None)
    start = None if initial is None else as_sides(graph, initial)
    fixed = together(kernel.fixed if kernel else {}, fixed)
    pins = graph_pins(graph, fixed)
    if kernel and fixed != kernel.fixed:
        kernel = None
    if pins and start is not None:
        check_agreement(fixed, graph.labels, start)
    request = replace(request.with_randomised_bounds(), rounds_outward=True)
    result, verdict = run(Objective(graph, pins), kernel, start, request, clock)
    if verdict.warning:
        warn(verdict.warning, RuntimeWarning)
    return result
