"""Bounds and cuts from joins.

Start with every edge placed as its sign prefers. A cut flips a set of edges that mends every odd face, and loses
their weight, so the cheapest such join bounds it. If the join is a cut, it is a maximum one.
"""

import itertools
import math
import time
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.heuristics.forest import follow_edges
from maxcut_backends.matchings.faces import Faces
from maxcut_backends.matchings.joins import MAX_WEIGHT, cheapest_join
from maxcut_backends.matchings.patches import mark_odd_cycles
from maxcut_bridge import Task

# Weights this many times the heaviest in a join are capped, which leaves more digits for the others.
_CAP_FACTOR = 16
_N_TIE_BREAKS = 256
_N_FIRST_TIE_BREAKS = 15
# A held matching that takes longer than this, with its worker's start, is given up for another.
_START_SECONDS, _HELD_SECONDS_PER_EDGE = 1.5, 4e-5


class Matcher:
    def __init__(self, task: Task, faces: Faces) -> None:
        self.task, self.faces, graph = task, faces, task.graph
        self.preferred, self.cost = graph.weights > 0, np.abs(graph.weights)
        self.cap = int(self.cost.max(initial=1))
        self.order = np.argsort(~faces.is_watched, kind="stable")
        self.rng = np.random.default_rng(task.seed)

    def prove(self) -> None:
        """Capping and rounding down only lower a join's cost, so the bound holds for any weights."""
        task, ideal = self.task, int(self.cost[self.preferred].sum())
        with suppress(TimeoutError):
            while True:
                capped, unit = np.minimum(self.cost, self.cap), -(-self.cap // MAX_WEIGHT)
                rounded = capped // unit
                join = self._join(self._untied(rounded))
                task.prove(ideal - unit * int(rounded[join].sum()))
                if unit > 1:
                    # With this join's edges rounded up and all others down, no rival looks worse than it is.
                    rounded[join] = -(-capped[join] // unit)
                    lead = int(rounded[join].sum()) - int(rounded[self._join(rounded)].sum())
                    task.prove(ideal - int(capped[join].sum()) + unit * lead)
                lower_cap = max(_CAP_FACTOR * int(self.cost[join].max(initial=0)), MAX_WEIGHT)
                if 2 * lower_cap > self.cap:
                    return
                self.cap = lower_cap

    def _untied(self, cost: NDArray[np.int64]) -> NDArray[np.int64]:
        """Ties can slow the matching tenfold. All these tie-breaks together weigh less than one unit."""
        n_levels = min(MAX_WEIGHT // (int(cost.max(initial=0)) + 1) // max(len(cost), 1), _N_TIE_BREAKS)
        return cost * n_levels * len(cost) + self.rng.integers(n_levels, size=len(cost)) if n_levels else cost

    def improve(self, patience: int, seconds: float = math.inf) -> None:
        """Look for better cuts, until holding has failed this many times in a row.

        On a torus a new tie-break is quick, and gives a cut about one time in five if any cheapest join is one.
        """
        task, n_idle, deadline = self.task, 0, time.perf_counter() + seconds
        scaled = (np.minimum(self.cost, self.cap) / self.cap * (MAX_WEIGHT - _N_TIE_BREAKS)).astype(np.int64)
        has_ties = self.faces.n_unwatched <= 2 and len(np.unique(scaled)) <= _N_TIE_BREAKS
        is_afresh = True
        for attempt in itertools.count():
            if n_idle >= patience or task.should_stop() or time.perf_counter() >= deadline:
                return
            before, cost = task.value, scaled + self.rng.integers(_N_TIE_BREAKS, size=len(scaled))
            if has_ties and (attempt < _N_FIRST_TIE_BREAKS or attempt % 3):
                with suppress(TimeoutError):
                    self._join(cost)
                continue
            with suppress(TimeoutError):
                self._hold_until_cut(self.preferred ^ self._join(cost), cost, is_afresh)
                is_afresh = n_idle % 4 == 3
            n_idle = 0 if task.value > before else n_idle + 1

    def _hold_until_cut(self, is_cut: NDArray[np.bool_], cost: NDArray[np.int64], is_afresh: bool) -> None:
        """Hold each cycle that the join leaves odd as some cut has it, and match again.

        That is the best cut, so that the end is no worse; or afresh, the nearest to the join along those cycles.
        """
        graph, sides = self.task.graph, self.task.sides
        first, neighbour, edge = (row.data for row in graph.adjacency())
        is_held = np.zeros(graph.n_edges, bool)
        most, allowed = 0.25 * self.faces.n_unwatched, _START_SECONDS + _HELD_SECONDS_PER_EDGE * graph.n_edges

        def should_stop() -> bool:
            return self.task.should_stop() or time.perf_counter() >= began + allowed

        while True:
            earlier, root = np.flatnonzero(is_held), int(self.rng.integers(graph.n_vertices))
            flags = is_cut.view(np.int8).data, root, max(int(most), 1), is_held.view(np.int8).data
            if not mark_odd_cycles(first, neighbour, edge, *flags):
                return
            if is_afresh:
                sides = follow_edges(graph, np.r_[earlier, self.rng.permutation(np.flatnonzero(is_held))], is_cut)
            start = np.where(is_held, sides[graph.u] != sides[graph.v], self.preferred)
            beside = np.where(is_held[:, None], -1, self.faces.beside)
            began = time.perf_counter()
            is_cut = start ^ cheapest_join(beside, self.faces.odd(start), cost, should_stop, has_held_edges=True)
            self.task.offer(follow_edges(graph, self.order, is_cut))
            most *= 2

    def _join(self, cost: NDArray[np.int64]) -> NDArray[np.bool_]:
        join = cheapest_join(self.faces.beside, self.faces.odd(self.preferred), cost, self.task.should_stop)
        self.task.offer(follow_edges(self.task.graph, self.order, self.preferred ^ join))
        return join
