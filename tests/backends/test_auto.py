"""What `auto` chooses, from a graph's structure alone."""

import networkx as nx
import numpy as np
import pytest
from graphs import random_graph

from maxcut_backends.auto import AutoBackend
from maxcut_bridge import Graph, solve, solve_qubo


def disguised(shape, seed=0):
    """Renumbered, with random signs."""
    rng = np.random.default_rng(seed)
    u, v = rng.permutation(len(shape))[np.array(nx.convert_node_labels_to_integers(shape).edges).T]
    return Graph(len(shape), u, v, rng.choice([-1, 1], len(u)))


@pytest.mark.parametrize(
    ("graph", "solver"),
    [
        (disguised(nx.circulant_graph(90, [1, 2, 4, 5])), "tree"),
        (disguised(nx.grid_2d_graph(70, 70)), "matching"),
        (random_graph(56, 0.6, 0), "sdp"),
    ],
)
def test_each_kind_of_block_is_proved_by_its_method(graph, solver):
    result = solve(graph, kernelize=False)
    assert (result.status, result.blocks[0].solver) == ("optimal", solver)


def test_the_tree_closes_what_the_matching_leaves_open():
    AutoBackend().prepare()
    result = solve(disguised(nx.circulant_graph(90, [1, 3, 4])), kernelize=False)
    assert (result.status, result.blocks[0].solver) == ("optimal", "tree")


def test_time_is_used_up_while_a_gap_is_open():
    result = solve(random_graph(150, 0.5, 0), time_limit=1.5)
    assert (result.stop_reason, result.timings.total >= 1.5) == ("time limit", True)


def test_a_block_too_large_to_branch_on_gets_a_bound_and_ends_without_a_limit():
    graph = disguised(nx.gnm_random_graph(1100, 52_000, seed=0))
    result = solve(graph)
    assert result.stop_reason == "heuristic finished"
    assert result.value < result.upper_bound < 1.35 * result.value


@pytest.mark.parametrize(
    ("name", "value"),
    [("QPLIB_3838.opb", -746), ("QPLIB_5881.opb", -13067), ("be100.1.sparse", -19412), ("G57.txt.gz", 3494)],
)
def test_published_optima_are_proved(name, value, shared):
    path = shared / "hard" / name
    result = solve(path) if value > 0 else solve_qubo(path)
    assert (result.value if value > 0 else result.energy, result.status) == (value, "optimal")
