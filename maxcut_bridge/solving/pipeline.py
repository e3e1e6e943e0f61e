"""The steps of a solve, for a graph or a model alike."""

import numpy as np

from maxcut_bridge.errors import InputError, MaxCutError
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.graph.weights import to_fixed_point
from maxcut_bridge.kernel import Kernel, reduce_until
from maxcut_bridge.penalties.carrying import Carried
from maxcut_bridge.reduce.pinning import pinned
from maxcut_bridge.result import Result, StopReason, Timings
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.compiled import warn_once_if_interpreted
from maxcut_bridge.runtime.progress import Progress, reporting
from maxcut_bridge.solving.blocks import Blocks
from maxcut_bridge.solving.dispatch import run_blocks
from maxcut_bridge.solving.history import History
from maxcut_bridge.solving.ledger import Ledger
from maxcut_bridge.solving.objective import Gauge, Objective
from maxcut_bridge.solving.request import Request
from maxcut_bridge.solving.sharing import Tolerances
from maxcut_bridge.solving.verdict import Verdict, best_of, interrupted, judge

# The part of a time limit that the reduction may take.
REDUCTION_SHARE = 0.75
# A larger block may take long to prove.
_QUICK_VERTICES = 50


def run(
    objective: Objective, ready: Kernel | None, start: Sides | None, request: Request, clock: Clock
) -> tuple[Result, Verdict]:
    """`ready` is a kernel of the objective's graph, and `start` a cut of that graph. Both respect its pins."""
    warn_once_if_interpreted()
    graph, pins, solver = objective.graph, objective.pins, request.backend
    with reporting(request.progress, clock.limit) as listener, clock.catching_interrupt():
        kernel, reducing = ready if request.kernelize else None, 0.0
        if request.kernelize and kernel is None:
            kernel = reduce_until(REDUCTION_SHARE * clock.limit, clock, listener, graph, request.rules, pins=pins)
            reducing = kernel.seconds
        search_began = clock.elapsed()
        reduction = kernel.reduction if kernel else pinned(graph, *to_fixed_point(graph.weights, False), pins)
        split = kernel is not None and clock.left() > 0 and not solver.all_blocks_at_once
        ledger, gauge = Ledger(reduction, split, start), Gauge(objective, reduction.scale)
        enough = floor = None
        if request.target is not None:
            enough = gauge.enough_for(objective.vouching_for(objective.goal(request.target)))
            # The target may need better cuts in all blocks, so none must wait for another's proof.
            if np.count_nonzero(ledger.parts.n_vertices > _QUICK_VERTICES) > 1:
                ledger = Ledger(reduction, False, start)
        if request.floor is not None:
            floor = gauge.floor_for(request.floor)
        history = History(gauge, reduction.graph.n_vertices, clock, listener)
        known = Carried(objective.penalties, reduction, graph.n_vertices) if objective.penalties else None
        tolerances = Tolerances(ledger, gauge, request.gap)
        work = Blocks(solver, request.settings, ledger, tolerances, history, clock, known, enough, floor)
        work.announce()
        jobs_began = clock.elapsed()
        _search(work, request)
        lift_began = clock.elapsed()
        sides = reduction.lift(ledger.parts.joined(), graph.n_vertices)
        if (value := objective.worth(sides)) < gauge.least(ledger.value):
            raise _short_lift(ready is not None)
        sides, value = best_of(objective, sides, value, start)
        blocks = ledger.block_results(work.cut_short())
        verdict = judge(value, work, blocks, request)
        # The caller may go on to another solve with this clock.
        clock.is_done = False
        cut, bound = history.cut_value(graph.exact_value(sides)), history.cut_bound(ledger.bound)
        is_proved = verdict.reason is StopReason.PROVED
        ended = Progress(clock.elapsed(), reduction.graph.n_vertices, cut, bound, is_proved=is_proved)
        ended = objective.annotate(history.credited(ended), verdict.value, verdict.bound)
        listener(ended)
    if clock.interrupted:
        verdict = interrupted(verdict, clock.elapsed())

    building = ledger.build_share * (lift_began - jobs_began)
    timings = Timings(
        kernelize=reducing,
        build=jobs_began - search_began + building,
        solve=lift_began - jobs_began - building if blocks else 0.0,
        lift=ended.seconds - lift_began,
        total=clock.elapsed(),
    )
    moments = (*history.moments, ended)
    return Result(cut, sides, graph, bound, verdict.reason, solver.name, timings, kernel, blocks, moments), verdict


def _search(work: Blocks, request: Request) -> None:
    """Give each block a turn, and another for as long as better cuts show that its tolerance was too wide."""
    chosen = np.arange(len(work.ledger.parts))
    try:
        while len(chosen) and work.clock.left() > 0:
            run_blocks(work, request.executor, chosen)
            chosen = work.reassess()
    except KeyboardInterrupt:
        if work.clock.interrupted:
            raise
        work.clock.interrupted = True


def _short_lift(was_given: bool) -> MaxCutError:
    fault = "the lifted cut is worth less than the kernel's cut plus its offset"
    if was_given:
        return InputError(f"{fault}, so the kernel does not fit its source; kernelize the input again")
    return MaxCutError(f"{fault}, which is a fault in maxcut-bridge; please report it, and use kernelize=False")
