"""Metropolis sweeps of many replicas of a cut, side by side in the lanes of a vector.

Part of the field at a hub is its own *reaction field*, in Onsager's sense: it comes from weaker neighbours that have
turned to suit the hub. That freezes a hub long before the rest has cooled enough to show its better side, so a sweep
can cancel it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.local_search import moves
from maxcut_backends.support.shared import adjacency
from maxcut_backends.support.vectors import aligned_zeros, widest
from maxcut_bridge import Graph

loops = widest(moves)


@dataclass(frozen=True)
class ReplicaTuning:
    """How the weights are stored, and how the vertices are swept."""

    #: A type serves if this share of the edges ends at vertices whose sums fit it. Larger, wider types are chosen, with
    #: fewer replicas.
    narrow_share: float = 0.75
    #: Weights may be rounded to fit a type if the weight at this quantile keeps so many steps. A larger quantile rounds
    #: more graphs, and more steps round fewer.
    light_quantile: float = 0.1
    min_steps: int = 24
    #: Rounded weights are scaled to this share of what would just fit. Larger, they are finer, but may round past it.
    rounding_headroom: float = 0.9
    #: The strongest vertex is never moved if it is so many times as strong as any other. Larger, more anchors are swept
    #: in vain.
    pinned_ratio: int = 2
    #: This share of the reaction field's excess over the field's spread is cancelled. Larger, hubs move more freely.
    reaction_share: float = 0.8
    #: A hub's excess is over its own spread, and so many times the median, since heavy edges alone make no hub. Larger,
    #: fewer graphs count as having hubs.
    hub_excess: float = 2.5
    #: A move that gains nothing is refused if its exponential noise is below this. If all were made, domain walls would
    #: run round a degenerate lattice in step and never meet. Larger, plateaus are crossed more slowly.
    tie_noise: float = 0.25
    #: Each run of so many vertices is swept in order of degree, so that the processor foresees each loop's end. Larger,
    #: it foresees more, and misses the cache more.
    sorted_vertices: int = 2048
    #: The table of noise has this many entries. A sweep makes a table of thresholds from it, with over so many for each
    #: vertex, up to this power of two. Larger, moves are less correlated, and the tables cost more.
    n_noise: int = 1 << 16
    thresholds_per_vertex: int = 4
    max_threshold_bits: int = 12
    #: The measured cost of a vertex and of a sweep, in visits to an edge. Larger, a budget buys fewer sweeps.
    vertex_cost: int = 6
    sweep_overhead: int = 100
    #: The work of one call of the compiled loop. Larger, a stop is heard later.
    visits_per_call: int = 10_000_000


TUNING = ReplicaTuning()
# The bytes of a cache line, and so the most lanes.
_LINE = 64
_INT32_MAX = int(np.iinfo(np.int32).max)

Spins = NDArray[Any]


@cache
def _noise() -> NDArray[np.float32]:
    return np.random.default_rng(0).standard_exponential(TUNING.n_noise, np.float32)


class Replicas:
    """Holds the graph, with its weights in the narrowest type that keeps their meaning. Cuts are weighed exactly.

    A population is an array of spins, 0 or -1, with a row for each vertex and a column for each replica.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.start, self.neighbour, edge = adjacency(graph)
        self.exact_weight = graph.weights[edge]
        strength = self._per_vertex(np.abs(self.exact_weight))
        # Any one vertex may stay put. The one that carries the fields would not move anyway, and is the dearest.
        self.anchor = int(strength.argmax())
        is_pinned = strength[self.anchor] > TUNING.pinned_ratio * np.delete(strength, self.anchor).max(initial=0)
        if is_pinned:
            strength[self.anchor] = 0
        degree = np.diff(self.start)
        self.dtype, self.scale = _choose_dtype(graph, strength, degree)
        self.largest = int(np.iinfo(self.dtype).max)
        scaled = self.exact_weight if self.scale == 1 else np.rint(self.exact_weight * self.scale).astype(np.int64)
        self.weight, self.total = scaled.astype(self.dtype), self._per_vertex(scaled)
        scaled_strength = self._per_vertex(np.abs(scaled))
        self.is_wide = (scaled_strength > self.largest).astype(np.int8)
        # A gain and its bonus must fit the type in which they are summed, with a margin for rounding.
        room = np.maximum(np.where(self.is_wide, _INT32_MAX, self.largest) - scaled_strength, 0)
        self.reaction = np.minimum(self.scale * _reaction_fields(graph), 0.99 * room)
        self.has_hubs = bool(self.reaction.any())
        order = np.lexsort((degree, np.arange(graph.n_vertices) // TUNING.sorted_vertices))
        self.order = order[order != self.anchor] if is_pinned else order
        self.n_lanes = int(loops.count_lanes(self.weight.data))
        #: What a sweep costs, in visits to an edge.
        self.sweep_cost = len(edge) + TUNING.vertex_cost * graph.n_vertices + TUNING.sweep_overhead

    def _per_vertex(self, per_half_edge: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.diff(np.r_[0, np.cumsum(per_half_edge)][self.start])

    def population(self, sides: NDArray[np.int8]) -> Spins:
        """Copies of one cut, or the columns of `sides`, each row on a cache line."""
        spins = aligned_zeros(self.graph.n_vertices, self.n_lanes, self.dtype)
        spins[:] = -sides.reshape(len(spins), -1)
        return spins

    def random_population(self, rng: np.random.Generator) -> Spins:
        return self.population(rng.integers(2, size=(self.graph.n_vertices, self.n_lanes), dtype=np.int8))

    def sweep(
        self,
        spins: Spins,
        temperatures: NDArray[Any],
        rng: np.random.Generator,
        should_stop: Callable[[], bool],
        cancelled: float = 0,
    ) -> None:
        """One sweep at each temperature. `cancelled`, from 0 to 1, is the share of the reaction fields to cancel."""
        bonus = (cancelled * self.reaction).astype(np.int64)
        schedule = (temperatures * self.scale).astype(np.float32)
        threshold_bits = min((TUNING.thresholds_per_vertex * len(spins)).bit_length(), TUNING.max_threshold_bits)
        thresholds = np.empty((1 << threshold_bits) + _LINE, self.dtype)
        # Rounded to a float, this still fits the type.
        largest_loss = 0.999 * self.largest
        arrays = self.start, self.neighbour, self.weight, self.total, bonus, self.is_wide, self.order, spins
        state = [array.data for array in arrays]
        acceptance = _noise().data, thresholds.data, largest_loss, TUNING.tie_noise
        stride = TUNING.visits_per_call // self.sweep_cost + 1
        for first in range(0, len(schedule), stride):
            loops.sweep(*state, schedule[first : first + stride].data, *acceptance, int(rng.integers(2**31)))
            if should_stop():
                return

    def values(self, spins: Spins) -> NDArray[np.int64]:
        values = np.empty(self.n_lanes, np.int64)
        loops.weigh(self.graph.u.data, self.graph.v.data, self.graph.weights.data, spins.data, values.data)
        return values


def _reaction_fields(graph: Graph) -> NDArray[np.float64]:
    """How much of each vertex's field to cancel. Among equals it is 0."""
    ends, others, squares = np.r_[graph.u, graph.v], np.r_[graph.v, graph.u], np.tile(graph.weights, 2) ** 2.0
    spread = np.sqrt(np.bincount(ends, squares, graph.n_vertices)) + 1e-9
    reaction = np.bincount(ends, squares / spread[others], graph.n_vertices)
    excess = np.maximum(reaction - spread, 0)
    n_hubs = np.count_nonzero(excess > np.maximum(spread, TUNING.hub_excess * np.median(spread)))
    # Any one vertex may stay put, like the one that carries the fields, so it takes two.
    if n_hubs < 2:
        return np.zeros(graph.n_vertices)
    return TUNING.reaction_share * excess


def _choose_dtype(graph: Graph, strength: NDArray[np.int64], degree: NDArray[np.int32]) -> tuple[Any, float]:
    """The type, and the factor on the weights."""
    sizes = np.abs(graph.weights[graph.weights != 0])
    if not len(sizes):
        return np.int8, 1
    heaviest, light = int(sizes.max()), float(np.quantile(sizes, TUNING.light_quantile))
    by_strength = np.argsort(strength)
    last_narrow = np.searchsorted(np.cumsum(degree[by_strength]), TUNING.narrow_share * degree.sum())
    usual_strength = int(strength[by_strength[last_narrow]])
    # The other vertices sum in 32 bits, which must hold twice their strength.
    wide_scale = 0.49 * _INT32_MAX / max(int(strength.max()), 1)
    for dtype in (np.int8, np.int16, np.int32):
        scale = min(np.iinfo(dtype).max / max(heaviest, usual_strength), wide_scale)
        if scale >= 1:
            return dtype, 1
        # Weights are never rounded to 8 bits, and to 32 only if none is lost.
        may_round = dtype is np.int16 or (dtype is np.int32 and scale * sizes.min() >= 1)
        if may_round and light * scale >= TUNING.min_steps:
            return dtype, TUNING.rounding_headroom * scale
    return np.int64, 1
