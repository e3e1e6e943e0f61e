"""Lawler's method: solve a box, list what is near its best point, and split the rest into boxes.

A kernel keeps only one optimum, so each box is reduced by itself, and only to bound it.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple, cast

import numpy as np

from maxcut_bridge.compiling.encoding import Encoding
from maxcut_bridge.graph.weights import to_fixed_point
from maxcut_bridge.listing import enumeration
from maxcut_bridge.listing.pool import Pool
from maxcut_bridge.listing.spaces import Box, ModelSpace, Points
from maxcut_bridge.penalties.squares import Penalties
from maxcut_bridge.reduce.pinning import pinned, unpinned
from maxcut_bridge.registry import load_backend
from maxcut_bridge.result import StopReason
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.progress import Listener, Progress
from maxcut_bridge.solving.objective import Gauge
from maxcut_bridge.solving.pipeline import run
from maxcut_bridge.solving.request import Request

# The part of the time left that one solve may take, so that some is left to list what is near its answer.
_SOLVE_SHARE = 0.8
# While a box is too large to list, a fifth of its free variables are held, or three quarters if they are this many.
_MANY_VARIABLES = 500
_TERMS_AT_ONCE = 2**21

Bound = Fraction | float


class _Effort(NamedTuple):
    """What is worth listing outright: the bytes of all tables, and the bits of a model."""

    max_bytes: int
    max_bits: int


_FOR_THE_WHOLE, _FOR_A_PART = _Effort(2**30, 26), _Effort(2**26, 22)


class _Solved(NamedTuple):
    box: Box
    point: Points


class Search:
    """Every answer that the pool needs and lacks is in an open box. Those wait in a heap, by their bounds."""

    def __init__(self, pool: Pool, request: Request, clock: Clock, listener: Listener) -> None:
        self.pool, self.space, self.request, self.clock, self.listener = pool, pool.space, request, clock, listener
        self._open: list[tuple[Bound, int, _Solved | Iterator[Box]]] = []
        self._ticks = count()
        self._moment: Progress | None = None
        self._penalties: Penalties | None = None
        self._shortfall: StopReason | None = None
        #: No answer is worth more.
        self.bound: Bound = -math.inf

    def run(self) -> StopReason:
        whole = self.space.whole
        if not self._list(whole, _FOR_THE_WHOLE):
            self._solve(whole, self.space.worth(self.space.span))
        while self._open and self.pool.needs(bound := -self._open[0][0]) and not self._should_stop():
            work = heapq.heappop(self._open)[2]
            if isinstance(work, _Solved):
                self._push(bound, self._split(*work))
                if self._shortfall is StopReason.HEURISTIC_FINISHED:
                    break
            elif box := next(work, None):
                self._push(bound, work)
                self._solve(box, bound)
        unseen, best = -self._open[0][0] if self._open else -math.inf, self.pool.best
        self.bound = max(self.bound, unseen, -math.inf if best is None else best)
        if self.pool.needs(unseen) and self._should_stop():
            return StopReason.INTERRUPTED if self.clock.interrupted else StopReason.TIME_LIMIT
        return self._shortfall or StopReason.PROVED

    def _should_stop(self) -> bool:
        return self.clock.left() <= 0

    def _push(self, bound: Bound, work: _Solved | Iterator[Box]) -> None:
        heapq.heappush(self._open, (-bound, -next(self._ticks), work))

    def _settles(self, bound: Bound, error: Fraction) -> bool:
        """Whether no more can be had from a box with this bound, which rounding may have raised by `error`."""
        if self.pool.needs(bound):
            if self.pool.needs(bound - error) or error <= self.pool.slack(Fraction(bound)):
                return False
            self._shortfall = self._shortfall or StopReason.PRECISION_LIMIT
        self.bound = max(self.bound, bound)
        return True

    def _split(self, box: Box, point: Points) -> Iterator[Box]:
        """Hold the firmest variables at the point until the rest can be listed, and return the other boxes."""
        free = np.flatnonzero(box.lower < box.upper)
        order, n_free = free[np.argsort(self.space.firmness(point)[free], kind="stable")], len(free)
        while not (self._list(_held(box, point, order[n_free:]), _FOR_A_PART) or self._should_stop()):
            n_free = n_free // 4 if n_free >= _MANY_VARIABLES else 4 * n_free // 5
        return _others(box, point, self.space.stride, order[n_free:])

    def _solve(self, box: Box, known: Bound) -> None:
        if not (problem := self.space.problem(box)):
            return
        pool, objective, clock = self.pool, problem.objective, Clock(_SOLVE_SHARE * self.clock.left())
        is_first = self._moment is None
        objective.penalties = objective.penalties or self._penalties

        def relay(moment: Progress) -> None:
            clock.interrupted |= self.clock.interrupted
            self._moment = moment if is_first or not self._moment else replace(self._moment, method="listing")
            self.listener(replace(self._moment, seconds=self.clock.elapsed()))

        # A solve's bound may stay above its floor by its tolerance.
        floor = max(pool.floor, problem.least - Fraction(1, 2 * self.space.denominator))
        lowered = Fraction(floor) - pool.slack(Fraction(floor)) * Fraction(999, 1000)
        result, verdict = run(objective, None, None, replace(self.request, progress=relay, floor=lowered), clock)
        if is_first and result.proved_by == ("sdp",) and verdict.reason is StopReason.PROVED:
            # The parts of a dense block are dense, and racing the methods again would take longer than the proofs.
            self.request = replace(self.request, backend=load_backend("sdp"))
            # So would looking for squares again.
            self._penalties = None if any(block.n_penalties for block in result.blocks) else Penalties()
        points = problem.points(result.assignment[None])
        pool.add(points)
        pool.trim()
        bound = min(verdict.bound, known)
        error = 2 * Gauge(objective, to_fixed_point(objective.graph.weights, False)[1]).error
        if bound >= problem.least and not self._settles(bound, error):
            self._push(bound, _Solved(box, points[0]))
            is_far = bound - max(verdict.value, floor) > error + 1000 * pool.slack(verdict.bound)
            if is_far and verdict.reason is StopReason.HEURISTIC_FINISHED:
                self._shortfall = verdict.reason

    def _list(self, box: Box, effort: _Effort) -> bool:
        """Whether the box could be listed outright, so that the pool has all that it needs from it."""
        if np.array_equal(*box):
            self.pool.add(box.lower[None])
            self.pool.trim()
            return True
        if self._should_stop() or not (listed := self._enumerated(box, effort) or self._from_tables(box, effort)):
            return False
        points, rest, error = listed
        size = max(_TERMS_AT_ONCE // max(len(self.space.numerators), points.shape[1]), 1)
        first = 0
        while first < len(points) and not (first and self._should_stop()):
            self.pool.add(points[first : (first := first + size)])
        self.pool.trim()
        return first >= len(points) and self._settles(rest, error)

    def _enumerated(self, box: Box, effort: _Effort) -> tuple[Points, Bound, Fraction] | None:
        """Some points, best first; a bound on the others; and how far rounding may have raised that."""
        space = self.space
        if not isinstance(space, ModelSpace) or np.count_nonzero(box.lower < box.upper) > effort.max_bits:
            return None
        model = space.within(box)
        if (encoding := Encoding.of(model)).n_bits > effort.max_bits:
            return None
        objective = enumeration.in_int64(model, encoding)
        if not (found := enumeration.least_points(model, encoding, objective, self.pool.capacity, self._should_stop)):
            return None
        bits, limit = found
        rest = -math.inf if limit is None else -objective.base - objective.unit * limit
        return space.decoded(encoding, bits), rest, objective.error

    def _from_tables(self, box: Box, effort: _Effort) -> tuple[Points, Bound, Fraction] | None:
        """The same, from the tables of the backend `tree`."""
        if not (problem := self.space.problem(box)):
            return np.zeros((0, len(box.lower))), -math.inf, Fraction(0)
        pool, graph = self.pool, problem.objective.graph
        reduction = pinned(graph, *to_fixed_point(graph.weights, False), problem.objective.pins)
        gauge, tree = Gauge(problem.objective, reduction.scale), cast(Any, load_backend("tree"))
        floor = gauge.floor_for(Fraction(max(pool.floor, problem.least - gauge.per_amount / 2))) - reduction.offset
        reach = math.floor((pool.reach() + 2 * gauge.error) / gauge.per_amount)
        found = tree.list_cuts(reduction.graph, pool.capacity, floor, reach, effort.max_bytes, self._should_stop)
        if not found:
            return None
        cuts, amount = found
        rest = gauge.most(amount + reduction.offset)
        return problem.points(unpinned(reduction, cuts)), rest if rest >= problem.least else -math.inf, 2 * gauge.error


def _held(box: Box, point: Points, variables: Points) -> Box:
    lower, upper = box.lower.copy(), box.upper.copy()
    lower[variables] = upper[variables] = point[variables]
    return Box(lower, upper)


def _others(box: Box, point: Points, stride: Points, order: Points) -> Iterator[Box]:
    """The points that differ from this one somewhere in `order`, by the last place where they do. Small boxes first."""
    for place, i in enumerate(order.tolist()):
        for low, high in ((box.lower[i], point[i] - stride[i]), (point[i] + stride[i], box.upper[i])):
            if low <= high:
                other = _held(box, point, order[place + 1 :])
                other.lower[i], other.upper[i] = low, high
                yield other
