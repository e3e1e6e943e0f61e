"""`solve`: reduce, hand the blocks to a backend, lift, and check the answer on the input."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from maxcut_bridge.backend import Settings
from maxcut_bridge.errors import BackendError, InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.sides import as_sides
from maxcut_bridge.graph.weights import to_fixed_point
from maxcut_bridge.inputs.graphs import as_graph
from maxcut_bridge.kernel import Kernel, reduce_until
from maxcut_bridge.reduce import catalog
from maxcut_bridge.reduce.records import Reduction
from maxcut_bridge.registry import load_backend
from maxcut_bridge.result import BlockResult, Result, StopReason, Timings, proof_tolerance
from maxcut_bridge.runtime.clock import Clock, check_count, check_number
from maxcut_bridge.runtime.progress import Listener, Progress, relative_gap, reporting
from maxcut_bridge.solving.blocks import Blocks
from maxcut_bridge.solving.dispatch import run_blocks
from maxcut_bridge.solving.history import History
from maxcut_bridge.solving.ledger import Ledger
from maxcut_bridge.solving.sharing import Tolerances

# The part of a time limit that the reduction may take.
REDUCTION_SHARE = 0.75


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
) -> Result:
    """Find a maximum cut of G, which is a graph in any accepted form, or a `Kernel` of one.

    The call ends at a proof, at the relative `gap`, after `time_limit` seconds or at Ctrl-C, always with a
    valid cut, no worse than `initial`, and a valid bound. `options` go to the backend. `executor` solves the
    kernel's blocks in parallel. `seed` defaults to 0 and `threads` to 1.
    """
    clock = Clock(time_limit)
    gap = 0.0 if gap is None else check_number("gap", gap)
    settings = check_settings(seed, threads, options)
    names = catalog.select(rules)
    if kernelize not in (True, False):
        raise InputError(f"kernelize must be True or False, not {kernelize!r}; choose rules with rules=")
    check_executor(executor)
    solver = load_backend(backend)
    solver.check_options(settings.options)
    graph = G.source if isinstance(G, Kernel) else as_graph(G, weight)
    start = None if initial is None else as_sides(graph, initial)

    with reporting(progress) as listener, clock.catching_interrupt():
        kernel = G if kernelize and isinstance(G, Kernel) else None
        reducing = 0.0
        if kernelize and kernel is None:
            kernel = reduce_until(REDUCTION_SHARE * clock.limit, clock, listener, graph, names)
            reducing = kernel.seconds
        search_began = clock.elapsed()
        reduction = kernel.reduction if kernel else Reduction.identity(graph, *to_fixed_point(graph.weights, False))
        split = kernel is not None and clock.left() > 0 and not solver.all_blocks_at_once
        ledger = Ledger(reduction, split, start)
        history = History(reduction.scale, graph.is_integer, reduction.graph.n_vertices, clock, listener)
        work = Blocks(solver, settings, ledger, Tolerances(ledger, graph, reduction.scale, gap), history, clock)
        work.announce()
        jobs_began = clock.elapsed()
        try:
            run_blocks(work, executor)
        except KeyboardInterrupt:
            if clock.interrupted:
                raise
            clock.interrupted = True
        lift_began = clock.elapsed()
        sides = reduction.lift(ledger.parts.joined(), graph.n_vertices)
        value = graph.value(sides)
        for fallback in [0 * sides] if start is None else [0 * sides, start]:
            if (other := graph.value(fallback) if fallback.any() else 0 * value) > value:
                sides, value = fallback, other
        blocks = ledger.block_results(work.cut_short())
        bound, reason = _verdict(graph, value, work, blocks, gap)
        ended = Progress(clock.elapsed(), reduction.graph.n_vertices, value, bound)
        listener(ended)

    building = ledger.build_share * (lift_began - jobs_began)
    timings = Timings(
        kernelize=reducing,
        build=jobs_began - search_began + building,
        solve=lift_began - jobs_began - building if blocks else 0.0,
        lift=ended.seconds - lift_began,
        total=clock.elapsed(),
    )
    return Result(value, sides, graph, bound, reason, solver.name, timings, kernel, blocks, (*history.moments, ended))


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("executor must be a concurrent.futures.Executor; for Dask pass client.get_executor()")


def check_settings(seed: int | None, threads: int | None, options: Mapping[str, Any] | None) -> Settings:
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"options must be a dictionary, not {options!r}")
    return Settings(
        # Solvers take seeds below 2**31.
        0 if seed is None else check_count("seed", seed, 0) % (2**31 - 1),
        1 if threads is None else check_count("threads", threads, 1),
        dict(options or {}),
    )


def _verdict(
    graph: Graph, value: int | float, work: Blocks, blocks: tuple[BlockResult, ...], gap: float
) -> tuple[int | float, StopReason]:
    """The bound in the input's units, and why the call ended."""
    reasons = {block.stop_reason for block in blocks}
    positive = graph.weights[graph.weights > 0].sum().item()
    tolerance = proof_tolerance(graph)
    bound = min(work.history.upper_bound(work.ledger.bound), positive)
    if value > bound + tolerance:
        raise BackendError(f"the backend's bound {bound} is wrong: the lifted cut is worth {value}")
    # Summing floats moves the last digits, so an exact proof keeps the recomputed value as its bound.
    if bound <= value or (work.ledger.bound == work.ledger.value and not work.history.scale.error):
        return value, StopReason.PROVED
    if reasons <= {StopReason.PROVED} and bound - value <= tolerance:
        return bound, StopReason.PROVED
    if work.clock.interrupted:
        return bound, StopReason.INTERRUPTED
    if relative_gap(value, bound) <= gap or reasons <= {StopReason.PROVED, StopReason.GAP_REACHED}:
        return bound, StopReason.GAP_REACHED
    return bound, StopReason.TIME_LIMIT if StopReason.TIME_LIMIT in reasons else StopReason.HEURISTIC_FINISHED
