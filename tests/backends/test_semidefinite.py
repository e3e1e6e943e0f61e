"""The semidefinite method against brute force and the tree solver, with nothing to hide a wrong pruning behind."""

import itertools
import math

import numpy as np
import pytest
from counting_clock import count_readings_as_time
from graphs import brute_force, random_graph
from solvers import Scripted
from threadpoolctl import threadpool_info, threadpool_limits

from maxcut_backends.semidefinite import certificate
from maxcut_backends.semidefinite.branch_and_bound import BranchAndBound
from maxcut_backends.semidefinite.frontier import Frontier
from maxcut_backends.semidefinite.nodes import Cutoff, NodeSolver, SdpNode, identity_codes
from maxcut_backends.semidefinite.relaxation import SdpWarmStart
from maxcut_backends.support.blas import single_threaded_blas
from maxcut_bridge import Answer, Graph, Task, solve
from maxcut_bridge.backend import Settings

WEIGHTS = {
    "unit": [1],
    "signed": range(-9, 10),
    "decimal": np.random.default_rng(0).normal(size=99).tolist(),
    "huge": [2**50 + k for k in range(-9, 9)] + [3 - 2**50],
    "penalties": [10**12, 1, 2, -3, 5, -1],
    "negative": [-1, -2, -7],
}


class NoRounding(NodeSolver):
    """Finds cuts only where it has placed nearly every vertex."""

    def _round(self, node):
        pass


class SearchWithoutRounding(BranchAndBound):
    def solver_recipe(self):
        return lambda: NoRounding(self.task.graph, int(self.rng.integers(2**31)))


def bad_task(graph, threads=1):
    return Task(graph, np.zeros(graph.n_vertices, np.int8), Settings(0, threads), math.inf)


def root_of(graph):
    code = identity_codes(graph.n_vertices)
    return SdpNode(2**62, code, SdpWarmStart.random(len(code), np.random.default_rng(0)), code)


def best_within(graph, node):
    signs = np.where((node.code[graph.u] ^ node.code[graph.v]) & 1, -1, 1)
    small = Graph(node.n_vertices, node.code[graph.u] >> 1, node.code[graph.v] >> 1, signs * graph.weights)
    return brute_force(small) + graph.value(node.code & 1)


@pytest.mark.parametrize("kind", WEIGHTS)
def test_a_bad_incumbent_and_no_heuristic_still_end_at_the_maximum(kind):
    def branch(task):
        SearchWithoutRounding(task).run(math.inf)
        return Answer()

    for seed, n in enumerate([13, 15, 16, 17, 22]):
        graph = random_graph(n, 0.4 + 0.15 * seed, seed, WEIGHTS[kind])
        best = brute_force(graph) if n < 20 else solve(graph, "tree").value
        result = solve(graph, Scripted(branch), kernelize=False)
        assert result.status == "optimal"
        assert result.value == (pytest.approx(best, rel=1e-9) if kind == "decimal" else best)


@pytest.mark.parametrize("kind", ["unit", "signed", "huge", "penalties"])
def test_every_nodes_bound_holds_wherever_it_is_stopped(kind):
    n_tight = 0
    for seed in range(4):
        graph = random_graph(15, 0.8, seed, WEIGHTS[kind])
        solver, stack, calls = NoRounding(graph, seed), [root_of(graph)], itertools.count()
        for _ in range(25):
            node = stack.pop(0)
            if node.n_vertices <= 12:
                break
            # No node can be pruned against this cutoff, so each one's own bound shows.
            left = solver.solve(node, Cutoff(-(2**61), 0, 1), lambda calls=calls: next(calls) % 5 == 0)
            best = best_within(graph, node)
            assert max(best_within(graph, child) for child in left) == best
            assert all(child.bound >= best for child in left)
            n_tight += left[0].bound - best <= 0.02 * np.abs(graph.weights).sum()
            stack += left
    assert n_tight > 20


def test_pauses_keep_the_bound_valid_and_lose_no_node(monkeypatch):
    count_readings_as_time(monkeypatch, 1e-4)
    graph = random_graph(25, 0.7, 1, range(-20, 30))
    best, task = solve(graph, "tree").value, bad_task(graph)
    search, n_pauses = SearchWithoutRounding(task), 0
    while not task.settled:
        search.run(1e-3)
        n_pauses += 1
        assert task.bound >= best
    assert (task.value, n_pauses > 3) == (best, True)


def test_threads_end_with_one_proof():
    graph = random_graph(26, 0.8, 2, range(-9, 10))
    task = bad_task(graph, threads=3)
    SearchWithoutRounding(task).run(math.inf)
    assert task.value == task.bound == solve(graph, "tree").value


def test_memory_stays_bounded():
    class Watched(Frontier):
        most = 0

        def push(self, node):
            super().push(node)
            self.most = max(self.most, len(self))

    graph, sizes = random_graph(24, 1, 3, range(1, 50)), []
    for max_bytes in (2**30, 20_000):
        task = bad_task(graph)
        search = SearchWithoutRounding(task)
        search.frontier, root = Watched(max_bytes), search.frontier.pop()
        search.frontier.push(root)
        search.run(math.inf)
        assert task.value == task.bound == solve(graph, "tree").value
        sizes.append(search.frontier.most)
    assert sizes[1] <= graph.n_vertices + 20_000 // root.warm_start.n_bytes


def test_the_factorisations_tell_a_slightly_negative_eigenvalue():
    graph = random_graph(70, 0.2, 0, [0.5, -1.0, 2.0])
    matrix = np.zeros((70, 70))
    matrix[graph.u, graph.v] = matrix[graph.v, graph.u] = graph.weights
    for margin in (1e-9, -1e-9):
        diagonal = np.full(70, margin - np.linalg.eigvalsh(matrix)[0])
        assert certificate.is_positive_definite(matrix + np.diag(diagonal)) == (margin > 0)
        sparse = certificate.is_sparse_positive_definite(graph.u, graph.v, graph.weights, diagonal, 16, lambda: False)
        assert sparse == (margin > 0)
    assert not certificate.is_positive_definite(np.full((3, 3), np.nan))


def test_blas_keeps_to_one_thread_until_the_last_solve_has_left():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2):
        before, first, second = threads(), single_threaded_blas(), single_threaded_blas()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == before
