"""`solve`: reduce, hand the blocks to a backend, lift, and check the answer on the input."""

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from maxcut_bridge.graph.sides import as_sides
from maxcut_bridge.inputs.fixed import Fixed, check_agreement, graph_pins, together
from maxcut_bridge.inputs.graphs import as_graph
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.result import Result
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.progress import Listener
from maxcut_bridge.solving.objective import Objective
from maxcut_bridge.solving.pipeline import REDUCTION_SHARE, run
from maxcut_bridge.solving.request import Request, check_executor, check_settings

__all__ = ["REDUCTION_SHARE", "check_executor", "check_settings", "solve"]


def solve(
    G: Any,
    backend: Any = "auto",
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
    """Find a maximum cut of G, which is a graph in any accepted form, or a `Kernel` of one.

    The call ends at a proof, at the relative `gap`, after `time_limit` seconds or at Ctrl-C, always with a
    valid cut, no worse than `initial`, and a valid bound. `options` go to the backend. `executor` shares the
    work among its workers. `seed` defaults to 0 and `threads` to 1.

    `fixed` gives some labels their side, 0 or 1. A cut worth `target` ends the call too.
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
    result, verdict = run(Objective(graph, pins), kernel, start, request, clock)
    if verdict.warning:
        warnings.warn(verdict.warning, RuntimeWarning, stacklevel=2)
    return result
