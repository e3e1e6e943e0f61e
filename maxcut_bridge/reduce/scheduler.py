"""Runs the rules, cheapest tier first, until none applies."""

from collections.abc import Callable
from time import perf_counter

from maxcut_bridge.reduce.rule import Rule
from maxcut_bridge.reduce.workgraph import WorkGraph

POLL_WORK = 20_000
TIMED_VISITS = 2_000
TIMING_STRIDE = 61


class Scheduler:
    def __init__(self, graph: WorkGraph, tiers: list[list[Rule]], should_stop: Callable[[], bool]) -> None:
        self.graph = graph
        self.tiers = tiers
        self.should_stop = should_stop
        # Each rule may spend this much on hubs, which keeps dense parts linear; sweeps share as much again.
        self.budget = 8 * (graph.n_vertices + 2 * graph.n_edges) + 1_000_000
        self.visits = 0

    def run(self) -> bool:
        """Reduce to a fixed point, or return False when told to stop."""
        g = self.graph
        next_poll = 0
        swept = 0
        while True:
            if self.visits + g.scanned // 16 >= next_poll:
                next_poll = self.visits + g.scanned // 16 + POLL_WORK
                if self.should_stop():
                    return False
            v = g.worklist.pop()
            if v >= 0:
                self._visit(v, self.tiers[g.worklist.tier])
                continue
            swept += len(g.degree) + 2 * g.n_edges
            if swept > self.budget or not self._sweep():
                return True

    def _visit(self, v: int, tier: list[Rule]) -> None:
        g = self.graph
        n_vertices = g.n_vertices
        n_edges = g.n_edges
        is_hub = g.degree[v] > g.hub_degree
        self.visits += 1
        # Reading the clock costs as much as a visit, so most visits are timed by sampling.
        stands_for = 0
        if is_hub or self.visits <= TIMED_VISITS:
            stands_for = 1
        elif self.visits % TIMING_STRIDE == 0:
            stands_for = TIMING_STRIDE
        began = perf_counter() if stands_for else 0.0
        for rule in tier:
            if is_hub and rule.hub_effort > self.budget:
                continue
            scanned = g.scanned
            g.scanned += g.degree[v]
            applied = rule.apply(v)
            if is_hub:
                rule.hub_effort += g.scanned - scanned
            if stands_for:
                ended = perf_counter()
                # A rare long step, such as growing an array, stands only for itself.
                rule.seconds += ended - began + (stands_for - 1) * min(ended - began, 2e-5)
                began = ended
            if applied:
                self._count(rule, 1, n_vertices, n_edges)
                return

    def _sweep(self) -> bool:
        g = self.graph
        for tier in self.tiers:
            for rule in tier:
                n_vertices = g.n_vertices
                n_edges = g.n_edges
                began = perf_counter()
                applications = rule.sweep()
                rule.seconds += perf_counter() - began
                if applications:
                    self._count(rule, applications, n_vertices, n_edges)
                    return True
        return False

    def _count(self, rule: Rule, applications: int, vertices_before: int, edges_before: int) -> None:
        rule.applications += applications
        rule.vertices_removed += vertices_before - self.graph.n_vertices
        rule.edges_removed += edges_before - self.graph.n_edges
