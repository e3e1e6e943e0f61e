"""The parts of the built-in exact methods, each against brute force."""

import math

import numpy as np
import pytest
from graphs import PALETTES, brute_force, planted, random_graph
from solvers import Scripted

from maxcut_backends.branch_and_cut.branch_and_cut import BranchAndCut
from maxcut_backends.branch_and_cut.odd_cliques import OddCliqueSeparator
from maxcut_backends.branch_and_cut.odd_cycles import OddCycleSeparator
from maxcut_backends.branch_and_cut.packing import pack_cycles
from maxcut_backends.branch_and_cut.relaxation import Relaxation
from maxcut_backends.branch_and_cut.rows import Rows
from maxcut_backends.local_search.local_search import LocalSearch
from maxcut_bridge import Answer, solve


@pytest.mark.parametrize("kind", [OddCycleSeparator, OddCliqueSeparator])
def test_inequalities_are_violated_by_the_point_and_by_no_cut(kind):
    n_rows = 0
    for seed in range(40):
        graph, rng = random_graph(9, 0.4 + 0.015 * seed, seed), np.random.default_rng(seed)
        y = rng.random(graph.n_edges) if seed % 2 else np.full(graph.n_edges, 2 / 3)
        flipped = rng.integers(0, 2, 9)
        y = np.where(flipped[graph.u] != flipped[graph.v], 1 - y, y)
        sources = np.arange(9 if kind is OddCycleSeparator else graph.n_edges)
        rows = kind(graph).separate(y.data, sources.data, 0.01, lambda: False)
        cuts = np.arange(2**9)[:, None]
        is_cut = (cuts >> graph.u ^ cuts >> graph.v) & 1
        for edges, signs, limit in rows:
            assert (is_cut[:, edges] @ signs).max() == limit < y[edges] @ signs
        n_rows += len(rows)
    assert n_rows > 100


class NoRounding(LocalSearch):
    """Finds nothing, so that a wrongly pruned optimum cannot hide behind a good cut."""

    def round(self, edge_values):
        pass


@pytest.mark.parametrize("with_inequalities", [True, False])
def test_branch_and_cut_needs_no_heuristic_and_survives_pauses(with_inequalities):
    def branch(task):
        relaxation = Relaxation(task, NoRounding(task))
        if not with_inequalities:
            relaxation.separate = Rows.join
        tree = BranchAndCut(relaxation)
        tree.run(1e-3)
        tree.run(math.inf)
        return Answer()

    for seed in range(60):
        graph = random_graph(14 if with_inequalities else 7, 0.7, seed, PALETTES[seed % len(PALETTES)])
        result = solve(graph, Scripted(branch), kernelize=False)
        assert (result.value, result.status) == (brute_force(graph), "optimal")


def test_packed_cycles_bound_the_cut():
    n_tightened = 0
    for seed in range(100):
        graph = planted(seed)
        result = solve(
            graph, Scripted(lambda task: Answer(out_of_time=not pack_cycles(task, math.inf))), kernelize=False
        )
        assert result.upper_bound >= brute_force(graph)
        n_tightened += result.upper_bound < graph.weights.clip(0).sum()
    assert n_tightened > 50
