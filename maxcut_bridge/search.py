"""Handing the blocks to a backend: sharing out the time and the gap, and keeping the best cut and bound."""

import math
import os
import time
from concurrent.futures import Executor, Future, wait
from fractions import Fraction
from functools import cache, partial

import numpy as np

from maxcut_bridge.backend import Backend, Settings, float_margin
from maxcut_bridge.control import Clock
from maxcut_bridge.cut import Sides
from maxcut_bridge.decompose import Decomposition
from maxcut_bridge.errors import BackendError, MaxCutError, one_line
from maxcut_bridge.graph import Graph
from maxcut_bridge.job import GRACE_SECONDS, POLL_SECONDS, Job, Outcome
from maxcut_bridge.progress import Listener, Progress
from maxcut_bridge.reduce.engine import Reduction
from maxcut_bridge.result import BlockResult, StopReason, proof_tolerance
from maxcut_bridge.traversal import greedy_cut


class Search:
    """All amounts are in the reduction's integers. `value` and `bound` include its offset."""

    def __init__(
        self,
        reduction: Reduction,
        split: bool,
        source: Graph,
        initial: Sides | None,
        clock: Clock,
        listener: Listener,
    ) -> None:
        graph = reduction.graph
        self.scale, self.is_integer, self.clock, self.listener = reduction.scale, source.is_integer, clock, listener
        self.parts = Decomposition(graph, split)
        self.values = np.zeros(len(self.parts), np.int64)
        self._adopt(greedy_cut(graph.n_vertices, graph.u.data, graph.v.data, graph.weights.data))
        if initial is not None:
            self._adopt(np.pad(initial[reduction.vertices], (0, graph.n_vertices - len(reduction.vertices))))
        self.bounds = self.parts.totals(np.maximum(graph.weights, 0))
        self.weights = self.parts.totals(np.abs(graph.weights))
        self.value = reduction.offset + int(self.values.sum())
        self.bound = reduction.offset + int(self.bounds.sum())
        slack = float(Fraction(proof_tolerance(source) / 2) * self.scale.factor)
        self._slack_per_weight = slack / max(int(self.weights.sum()), 1)
        self.allowance = np.zeros(len(self.parts), np.int64)
        self.reports: dict[int, BlockResult] = {}
        self.build_share = 0.0
        self._build_seconds = self._job_seconds = 0.0
        self.history: list[Progress] = []
        self._announce(self.value, self.bound)

    def _adopt(self, sides: Sides) -> None:
        values = self.parts.values(sides)
        self.parts.adopt(sides, values >= self.values)
        self.values = np.maximum(self.values, values)

    def run(self, backend: Backend, settings: Settings, gap: float, executor: Executor | None) -> None:
        """Small blocks go first, so that the time they leave unused passes to the large ones."""
        self.backend, self.settings, self.gap = backend, settings, gap
        self._gap_per_weight = min(gap, 1) * max(self.value, 0) / max(int(self.weights.sum()), 1)
        order = np.argsort(self.parts.n_edges, kind="stable")
        if executor:
            self._run_on(executor, order)
            return
        self._run_here(order)
        # A block that ran out of time starts again, from its best cut, if it can now have more.
        unfinished = [b for b, report in self.reports.items() if report.stop_reason is StopReason.TIME_LIMIT]
        if unfinished and self.clock.left() > sum(self.reports[b].seconds for b in unfinished) > 0:
            self._run_here(np.array(unfinished))

    def _shares(self, order: np.ndarray) -> list[float]:
        """The part of the remaining time that each block may take: by size, with a floor for small ones."""
        sizes = self.parts.n_edges[order]
        return np.maximum(sizes / np.cumsum(sizes[::-1])[::-1], 0.5 / np.arange(len(order), 0, -1)).tolist()

    def _run_here(self, order: np.ndarray) -> None:
        for b, share in zip(order.tolist(), self._shares(order), strict=True):
            if self.clock.left() <= 0:
                return
            job, divisor = self._job(b, share)
            self._record(b, divisor, job.run(partial(self._watch, b, divisor)))

    def _run_on(self, executor: Executor, order: np.ndarray) -> None:
        n_workers = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        pending: dict[Future[Outcome], tuple[int, int]] = {}
        try:
            for b, share in zip(order.tolist(), self._shares(order), strict=True):
                if self.clock.left() > 0:
                    job, divisor = self._job(b, min(1.0, share * n_workers))
                    pending[executor.submit(job.run)] = b, divisor
            while pending and self.clock.left() > 0:
                self._collect(pending, POLL_SECONDS)
            if pending:
                self._collect(pending, 2 * GRACE_SECONDS)
        except MaxCutError:
            raise
        except Exception as error:
            raise BackendError(f"the executor failed: {one_line(error)}") from error
        finally:
            for future in pending:
                future.cancel()

    def _collect(self, pending: dict[Future[Outcome], tuple[int, int]], seconds: float) -> None:
        for future in wait(pending, seconds).done:
            block = pending.pop(future)
            # Ctrl-C at a terminal reaches the worker processes too.
            if not (self.clock.interrupted and future.exception()):
                self._record(*block, future.result())
        self._announce(self.value, self.bound)

    def _job(self, b: int, share: float) -> tuple[Job, int]:
        graph, divisor = self.parts.block(b)
        tolerance = math.floor(self._gap_per_weight * int(self.weights[b]) / divisor)
        job = Job(
            self.backend,
            self.settings,
            graph,
            self.parts.get_sides(b),
            max(tolerance, self._resolution(b, divisor)),
            float(divisor / self.scale.factor),
            time.time() + self.clock.left(),
            share,
            self.clock,
        )
        self.allowance[b] = tolerance * divisor
        return job, divisor

    def _resolution(self, b: int, divisor: int) -> int:
        """With decimal weights, a proof need not be finer than floating point can be."""
        weight = int(self.weights[b]) // divisor
        return math.floor(min(3 * float_margin(weight), self._slack_per_weight * weight))

    def _watch(self, b: int, divisor: int, value: int, bound: int) -> None:
        gain, drop = value * divisor - int(self.values[b]), max(0, int(self.bounds[b]) - bound * divisor)
        self._announce(self.value + gain, self.bound - drop)

    def _record(self, b: int, divisor: int, outcome: Outcome) -> None:
        value, bound = outcome.value * divisor, min(outcome.bound * divisor, int(self.bounds[b]))
        self.parts.set_sides(b, outcome.sides)
        self.value += value - int(self.values[b])
        self.bound += bound - int(self.bounds[b])
        self.values[b], self.bounds[b] = value, bound
        if bound - value <= outcome.has_proved_bound * divisor * self._resolution(b, divisor):
            reason = StopReason.PROVED
        elif self.gap and bound - value <= self.allowance[b]:
            reason = StopReason.GAP_REACHED
        else:
            reason = self._cut_short() if outcome.out_of_time else StopReason.HEURISTIC_FINISHED
        size = int(self.parts.n_vertices[b]), int(self.parts.n_edges[b])
        earlier = self.reports[b].seconds if b in self.reports else 0.0
        self.reports[b] = BlockResult(*size, outcome.solver, reason, earlier + outcome.seconds)
        self._build_seconds += outcome.build_seconds
        self._job_seconds += outcome.seconds
        self.build_share = min(1.0, self._build_seconds / max(self._job_seconds, 1e-9))
        self._announce(self.value, self.bound)

    def _announce(self, value: int, bound: int) -> None:
        moment = Progress(
            self.clock.elapsed(),
            self.parts.graph.n_vertices,
            self.scale.number(value, self.is_integer),
            self.upper_bound(bound),
        )
        last = self.history[-1] if self.history else None
        if not last or (last.value, last.upper_bound) != (moment.value, moment.upper_bound):
            self.history.append(moment)
        self.listener(moment)

    def upper_bound(self, bound: int) -> int | float:
        """In the input's units."""
        if self.is_integer:
            return bound // self.scale.factor
        plain = self.scale.number(bound, False)
        return math.nextafter(plain + self.scale.error, math.inf) if self.scale.error else plain

    def _cut_short(self) -> StopReason:
        return StopReason.INTERRUPTED if self.clock.interrupted else StopReason.TIME_LIMIT

    def block_results(self) -> tuple[BlockResult, ...]:
        # Time may run out with a million blocks unseen, most of them alike.
        @cache
        def unseen(n_vertices: int, n_edges: int, is_settled: bool) -> BlockResult:
            reason = StopReason.PROVED if is_settled else self._cut_short()
            return BlockResult(n_vertices, n_edges, "greedy", reason, 0.0)

        columns = self.parts.n_vertices, self.parts.n_edges, self.values == self.bounds
        results = list(map(unseen, *(column.tolist() for column in columns)))
        for b, report in self.reports.items():
            results[b] = report
        return tuple(results)
