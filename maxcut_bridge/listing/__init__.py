"""Listing the best answers of a graph or a model."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.rounding import at_least, nearest
from maxcut_bridge.graph.sides import Cut
from maxcut_bridge.inputs.fixed import Fixed, graph_pins, restricted
from maxcut_bridge.inputs.graphs import as_graph
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.listing.pool import Pool
from maxcut_bridge.listing.result import Item, Listing, Sample
from maxcut_bridge.listing.search import Search
from maxcut_bridge.listing.spaces import CutSpace, ModelSpace, Space
from maxcut_bridge.model import Model
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.qubo.kernel import all_fixed
from maxcut_bridge.result import Status, StopReason
from maxcut_bridge.runtime.clock import Clock, check_count, check_number
from maxcut_bridge.runtime.progress import Listener, reporting
from maxcut_bridge.solving.request import Request

MAX_ANSWERS, MAX_BYTES = 1_000_000, 2**27


def best_cuts(
    G: Any,
    k: int | None = None,
    within: float | None = None,
    time_limit: float | None = None,
    *,
    fixed: Fixed = None,
    weight: str | None = "weight",
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Listener = False,
) -> Listing[Cut]:
    """The `k` best cuts of G, or all `within` a distance of the maximum, or with both the k best of those.

    A cut and its mirror image are one cut. A time limit, Ctrl-C or the cap on the count returns what was found,
    with `complete` false. The other arguments are as for `solve`.
    """
    wish = _Wish.checked(k, within, time_limit, seed=seed, threads=threads, progress=progress)
    graph = G.source if isinstance(G, Kernel) else as_graph(G, weight)
    return wish.listing(CutSpace(graph, graph_pins(graph, all_fixed(G, fixed))), partial(_cut, graph), graph.is_integer)


def best_samples(
    model: Any,
    k: int | None = None,
    within: float | None = None,
    time_limit: float | None = None,
    *,
    fixed: Fixed = None,
    maximize: bool | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Listener = False,
) -> Listing[Sample]:
    """`best_cuts` for the feasible samples of any model that `solve_qubo` takes. `within=0` gives the ground states."""
    wish = _Wish.checked(k, within, time_limit, seed=seed, threads=threads, progress=progress)
    stated, pins = restricted(as_qubo(model, maximize), all_fixed(model, fixed))
    space = ModelSpace(stated) if isinstance(stated, Model) else CutSpace(stated, pins)
    return wish.listing(space, partial(_sample, stated, space.stride.dtype), stated.is_integer, stated.sign)


def _cut(graph: Graph, point: bytes, worth: Fraction) -> Cut:
    return Cut(nearest(worth, graph.is_integer), np.frombuffer(point, np.int8).copy(), graph)


def _sample(model: Qubo | Model, cell: Any, point: bytes, worth: Fraction) -> Sample:
    numbers = np.frombuffer(point, cell)
    values = model.values(numbers) if isinstance(model, Qubo) else numbers
    return Sample(nearest(model.sign * worth, model.is_integer), dict(zip(model.labels, values.tolist(), strict=True)))


def _built(build: Callable[[bytes, Fraction], Item], space: Space, record: tuple[bytes, int]) -> Item:
    return build(record[0], space.worth(record[1]))


@dataclass(frozen=True)
class _Wish:
    k: int | float
    within: float
    clock: Clock
    request: Request

    @classmethod
    def checked(cls, k: int | None, within: float | None, time_limit: float | None, **keywords: Any) -> "_Wish":
        clock = Clock(time_limit)
        if k is None and within is None:
            raise InputError("say what to list: k=10 gives the ten best answers, and within=0 every optimal one")
        count = math.inf if k is None else check_count("k", k, 1)
        distance = math.inf if within is None else check_number("within", within)
        return cls(count, distance, clock, Request.checked("auto", True, **keywords))

    def listing(
        self, space: Space, build: Callable[[bytes, Fraction], Item], is_integer: bool, sign: int = 1
    ) -> Listing[Item]:
        clock, cap = self.clock, min(MAX_ANSWERS, max(MAX_BYTES // max(space.stride.nbytes, 1), 1))
        # One answer more shows whether the cap left any out.
        pool = Pool(space, int(min(self.k, cap + 1)), self.within)
        with reporting(self.request.progress, clock.limit) as listener, clock.catching_interrupt():
            search = Search(pool, self.request, clock, listener)
            reason = search.run()
        if reason is StopReason.PROVED and len(pool.scores) > cap:
            reason = StopReason.COUNT_LIMIT
        if clock.interrupted:
            message = f"interrupted after {clock.elapsed():.3f} s; the list has the best answers found by then"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        elif reason is StopReason.PRECISION_LIMIT:
            message = "64-bit arithmetic cannot tell all answers apart; use smaller penalties or fewer digits"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        best, bound = pool.best, search.bound
        if best is None:
            status = Status.INFEASIBLE if reason is StopReason.PROVED else Status.UNKNOWN
            bound = -math.inf if status is Status.INFEASIBLE else bound
        else:
            bound = space.worth(space.score(Fraction(bound)))
            status = Status.OPTIMAL if bound <= best + pool.slack(best) else Status.FEASIBLE
        shown = at_least(bound, is_integer) if isinstance(bound, Fraction) else bound
        records = list(pool.scores.items())[:cap]
        return Listing(records, partial(_built, build, space), status, sign * shown, reason, clock.elapsed())
