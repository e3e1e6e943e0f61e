"""Solving a model as it was stated: presolve, hand it to a backend, and check the answer on the model itself."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.base_task import Settings
from maxcut_bridge.graph.rounding import at_least, nearest
from maxcut_bridge.model import Model
from maxcut_bridge.model_task import Goals, Improvement, ModelTask, Value
from maxcut_bridge.parallel.channel import StopFlag, channel_for
from maxcut_bridge.parallel.dispatcher import count_workers
from maxcut_bridge.qubo.as_cut import answer_as_cut
from maxcut_bridge.qubo.kernel import QuboKernel
from maxcut_bridge.qubo.precision import Precision
from maxcut_bridge.qubo.relaxation import relaxation_of
from maxcut_bridge.qubo.result import Course, PresolveCounts, QuboResult
from maxcut_bridge.reformulate.presolve import check_bounded, presolve, unbounded_variables, with_implied_bounds
from maxcut_bridge.result import BlockResult, Status, StopReason, Timings
from maxcut_bridge.runtime.clock import POLL_SECONDS, Clock, StopCause
from maxcut_bridge.runtime.compiled import warn_once_if_interpreted
from maxcut_bridge.runtime.credit import GREEDY, INITIAL, RULES, TRIVIAL
from maxcut_bridge.runtime.progress import Listener, Progress, reporting
from maxcut_bridge.solving.backend_thread import BackendThread
from maxcut_bridge.solving.request import Request
from maxcut_bridge.solving.tuning import TUNING

# With no objective, any feasible point is optimal, so unbounded integers are tried within these distances in turn.
_TRIAL_RANGES = (10**2, 10**4, 10**6)


class Outcome(NamedTuple):
    """`value` is minus infinity unless `values` is feasible, and `bound` is if no point is."""

    values: NDArray[np.int64]
    value: Value
    bound: Value
    reason: StopReason
    course: Course
    timings: Timings
    warnings: list[str]


def solve_as_stated(
    model: Model, ready: QuboKernel | None, initial: Any, request: Request, clock: Clock, shown: Model
) -> tuple[QuboResult, list[str]]:
    """The answer, and the warnings to go with it. It names `shown` as its model, which is `model` before `fixed`."""
    warn_once_if_interpreted()
    starts = [] if initial is None else model.values_in(initial)
    with reporting(request.progress, clock.limit) as listener, clock.catching_interrupt():
        bounded = with_implied_bounds(model)
        for boxed in _finite_boxes(bounded, starts):
            outcome = run_model(boxed, model, ready, starts, request, clock, listener)
            if outcome.bound > -math.inf:
                break
        else:
            check_bounded(bounded)
        listener(outcome.course.history[-1])
    if clock.interrupted:
        outcome.warnings.append(f"interrupted after {clock.elapsed():.3f} s; the answer is the best found by then")

    values, is_proved = outcome.values, outcome.reason is StopReason.PROVED
    if outcome.value > -math.inf:
        status = Status.OPTIMAL if is_proved else Status.FEASIBLE
    else:
        status = Status.INFEASIBLE if is_proved else Status.UNKNOWN
    reached, bound = -_rounded_up(-outcome.value, model), _rounded_up(outcome.bound, model)
    lower, upper = (reached, bound) if model.maximize else (0 - bound, 0 - reached)
    timings = replace(outcome.timings, total=clock.elapsed())
    rules = request.rules if request.kernelize else None
    cut: Any = partial(
        answer_as_cut, model, ready, rules, values, outcome.bound, outcome.reason, outcome.course, timings
    )
    energy, sample, violated = model.energy(values), model.sample(values), model.violated(values)
    answer = QuboResult(
        energy, sample, lower, status, outcome.reason, timings, cut, upper, shown, violated, outcome.course
    )
    return answer, outcome.warnings


def _finite_boxes(model: Model, starts: list[list[int]]) -> Iterator[Model]:
    if not (unbounded := unbounded_variables(model)):
        yield model
        return
    if len(model.objective_numbers):
        check_bounded(model)
    for distance in _TRIAL_RANGES:
        boxes = {}
        for i in unbounded:
            lower, upper, _ = model.domains[i]
            centre = starts[0][i] if starts else min(max(0, lower), upper)
            boxes[i] = max(lower, centre - distance), min(upper, centre + distance)
        yield model.narrowed(boxes)


def run_model(
    model: Model,
    stated: Model,
    ready: QuboKernel | None,
    starts: list[list[int]],
    request: Request,
    clock: Clock,
    listener: Listener,
) -> Outcome:
    """`model` is `stated` within finite bounds. The listener is not told the last moment of the history."""
    began, is_refuted = clock.elapsed(), False
    if request.kernelize:
        model, _, is_refuted = presolve(model)
    n_free = sum(lower < upper for lower, upper, _ in model.domains)
    counts = PresolveCounts(n_free, len(model.constraints)) if request.kernelize else None
    presolved_at = clock.elapsed()

    precision, tasks_clock = Precision(model), Clock(clock.left(), clock)
    target = None if request.target is None else precision.goal(request.target)
    cutoff = -math.inf if request.cutoff is None else request.cutoff
    goals = Goals(partial(precision.tolerance, gap=request.gap), target, cutoff)
    with _settings(request) as settings:
        task = ModelTask(model, stated, settings, tasks_clock, goals, partial(relaxation_of, ready, request))
        _offer_starts(task, starts)
        with task.crediting(RULES):
            if is_refuted or not n_free:
                task.prove(-math.inf if is_refuted else task.value)
        history = _History(task, n_free, clock, listener)
        history.announce()
        started_at = clock.elapsed()
        out_of_time = task.should_stop() or _run_backend(task, tasks_clock, request, history)
    solved_at = clock.elapsed()

    values, value, bound = task.best()
    reason = _stop_reason(task, precision, value, bound, target, clock, out_of_time)
    warnings = list(task.warnings)
    if reason is StopReason.PRECISION_LIMIT:
        warnings.append(precision.too_wide(request.backend))
    found_by, proved_by = task.credit.found_by or GREEDY, task.credit.proved_by or TRIVIAL
    block = BlockResult(
        n_vertices=n_free,
        n_edges=sum(len(factors) > 1 for factors in model.factors),
        solver=task.solver or GREEDY,
        stop_reason=reason,
        seconds=solved_at - started_at,
        found_by=found_by,
        proved_by=proved_by,
        n_penalties=len(model.constraints),
    )
    moments = history.closed(value, bound, reason is StopReason.PROVED)
    course = Course(request.backend.name, (found_by,), (proved_by,), (block,), moments, counts)
    timings = Timings(
        kernelize=presolved_at - began if request.kernelize else 0.0,
        build=started_at - presolved_at + task.build_seconds,
        solve=max(solved_at - started_at - task.build_seconds, 0.0),
    )
    return Outcome(values, value, bound, reason, course, timings, warnings)


@contextmanager
def _settings(request: Request) -> Iterator[Settings]:
    """With the caller's executor, if the backend can spread its work. A model is one task, which stays here."""
    if not (request.executor and request.backend.spreads_work):
        yield request.settings
        return
    executor, channel = request.executor, channel_for(request.executor)
    try:
        n_workers = count_workers(executor)
        yield replace(request.settings, executor=executor, n_workers=n_workers, should_stop_afar=StopFlag(channel))
    finally:
        channel.request_stop()
        channel.discard()


def _offer_starts(task: ModelTask, starts: list[list[int]]) -> None:
    """A start that lies outside the presolved bounds is infeasible, so moving it inside loses nothing."""
    lower, upper = task.model.domain_bounds.T
    with task.crediting(INITIAL):
        for start in starts:
            task.offer(np.clip(np.array(start, np.int64), lower, upper))
    with task.crediting(GREEDY):
        for corner in (lower, upper):
            task.offer(corner)


def _run_backend(task: ModelTask, clock: Clock, request: Request, history: "_History") -> bool:
    """Returns whether more time would have helped."""
    backend = request.backend
    task.solver = backend.name
    thread = BackendThread(backend, partial(backend.solve_model, task))
    try:
        thread.start()
        while thread.is_alive() and task.time_left() > 0:
            thread.join(min(POLL_SECONDS, task.time_left()))
            history.announce()
        # A backend may end the task's time itself, to stop its own threads.
        out_of_time = task.time_left() <= 0 and clock.stop_cause is not StopCause.ENDED
    finally:
        task.stop()
    thread.join(TUNING.grace_seconds)
    answer = thread.answer()
    if answer and answer.solver:
        task.solver = answer.solver
    return out_of_time or (answer is not None and answer.out_of_time)


def _stop_reason(
    task: ModelTask,
    precision: Precision,
    value: Value,
    bound: Value,
    target: Fraction | None,
    clock: Clock,
    out_of_time: bool,
) -> StopReason:
    if bound == -math.inf or (isinstance(value, Fraction) and precision.proves(value, Fraction(bound))):
        return StopReason.PROVED
    if clock.interrupted:
        return StopReason.INTERRUPTED
    if target is not None and value >= target:
        return StopReason.TARGET_REACHED
    if task.settled:
        return StopReason.GAP_REACHED
    if out_of_time:
        return StopReason.TIME_LIMIT
    return StopReason.PRECISION_LIMIT if task.is_at_precision_limit else StopReason.HEURISTIC_FINISHED


def _rounded_up(value: Value, model: Model) -> int | float:
    return at_least(value, model.is_integer) if isinstance(value, Fraction) else value


class _History:
    """Turns a task's improvements into moments. Their bounds are finite, so they can be plotted and stored."""

    def __init__(self, task: ModelTask, n_variables: int, clock: Clock, listener: Listener) -> None:
        self._task, self._n_variables, self._clock, self._listener = task, n_variables, clock, listener
        self._origin = time.perf_counter() - clock.elapsed()
        self._bound = Fraction(task.improvements[0].bound)
        # The starts were all offered before anyone could look.
        self._n_seen = len(task.improvements) - 1
        self._moments: list[Progress] = []

    def announce(self) -> None:
        news = self._take_news()
        for moment in news or [replace(self._moments[-1], seconds=self._clock.elapsed())]:
            self._listener(replace(moment, method=self._task.method))

    def closed(self, value: Value, bound: Value, is_proved: bool) -> tuple[Progress, ...]:
        """All moments, and a last one. A backend that was left behind may have improved on that since."""
        for moment in self._take_news(lambda each: each.value <= value and each.bound >= bound):
            self._listener(moment)
        last = self._moment(Improvement(time.perf_counter(), value, bound, self._task.credit))
        return (*self._moments, replace(last, is_proved=is_proved))

    def _take_news(self, counts: Any = None) -> list[Progress]:
        improvements = self._task.improvements[self._n_seen :]
        self._n_seen += len(improvements)
        news = [self._moment(each) for each in filter(counts, improvements)]
        self._moments += news
        return news

    def _moment(self, improvement: Improvement) -> Progress:
        model, (moment, value, bound, credit) = self._task.model, improvement
        if isinstance(bound, Fraction):
            self._bound = bound
        shown_bound = at_least(self._bound, model.is_integer)
        is_feasible = isinstance(value, Fraction)
        return Progress(
            seconds=moment - self._origin,
            n_vertices=self._n_variables,
            value=nearest(Fraction(value), model.is_integer) if is_feasible else None,
            upper_bound=shown_bound,
            energy=nearest(model.sign * Fraction(value), model.is_integer) if is_feasible else None,
            energy_bound=shown_bound if model.maximize else 0 - shown_bound,
            found_by=credit.found_by,
            proved_by=credit.proved_by,
        )
