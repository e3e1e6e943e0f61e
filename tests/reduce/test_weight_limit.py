"""No rule and no form takes a legal graph past the limits of a `Graph`."""

import networkx as nx
import numpy as np
import pytest
from graphs import brute_force, planted

from maxcut_bridge import RULES, Graph, InputError, LimitError, kernelize


def filled_to(total, graph):
    """The graph with even weights, scaled to just under this total."""
    unit = total // max(int(np.abs(graph.weights).sum()), 1)
    return Graph(graph.n_vertices, graph.u, graph.v, graph.weights * (unit - unit % 1024))


def with_degree_four(seed):
    u, v = np.array(nx.gnm_random_graph(12, 32, seed).edges).T
    return Graph(12, u, v, np.random.default_rng(seed).choice([-2, -1, 1, 2], 32))


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, object])
def test_the_limit_holds_to_the_last_unit(dtype):
    u, v = np.triu_indices(12, 1)
    for seed in range(20):
        weights = np.random.default_rng(seed).integers(2**53, 2**60 // len(u), len(u))
        weights[0] += 2**60 - weights.sum()
        graph = Graph(12, u, v, weights.astype(dtype))
        assert np.abs(kernelize(graph).graph.weights).sum() <= graph.weights.sum() == 2**60
        weights[1] += 1
        with pytest.raises(LimitError):
            Graph(12, u, v, weights.astype(dtype))


@pytest.mark.parametrize("weights", [np.array([-(2**63), 1]), np.full(2, 2**63, np.uint64), np.full(2, 2**62)])
def test_a_sum_that_would_overflow_is_refused(weights):
    with pytest.raises(LimitError):
        Graph(3, [0, 1], [1, 2], weights)


def test_whole_decimals_one_past_the_limit_are_refused_by_a_form():
    with pytest.raises(InputError, match="moderate size"):
        kernelize([(i, i + 1, 2.0**53 if i else 1.0) for i in range(129)], form="signed")


@pytest.mark.parametrize("rules", ["all", "paper", *RULES])
def test_integer_weights_at_the_limit(rules):
    for seed in range(60):
        for graph in filled_to(2**60, planted(seed, most=9)), filled_to(2**60, with_degree_four(seed)):
            kernel = kernelize(graph, rules)
            assert np.abs(kernel.graph.weights).sum() <= 2**60
            if seed < 10:
                assert brute_force(kernel.graph) + kernel.offset == brute_force(graph)


@pytest.mark.parametrize("rule", ["delta_wye", "near_clique"])
def test_the_rules_that_add_weight_use_the_room_there_is(rule):
    added = 0
    for seed in range(150):
        for small in planted(seed, most=9), with_degree_four(seed):
            total = max(np.abs(small.weights).sum(), 1)
            decimal = Graph(small.n_vertices, small.u, small.v, small.weights * (0.999e300 / total))
            assert np.abs(kernelize(decimal, [rule]).graph.weights).sum() <= 1e300
            added += np.abs(kernelize(filled_to(2**59, small), [rule]).graph.weights).sum() > 2**59
    assert added >= 10


@pytest.mark.parametrize("form", ["signed", "unweighted"])
def test_forms_at_the_extremes(form):
    with pytest.raises(LimitError, match="400,000,000 edges"):
        kernelize([(0, 1, 2**59)], [], form, max_expansion=2**62)
    assert kernelize([(0, 1, 0), (1, 2, 1)], form=form, time_limit=0).graph.weights.tolist() == [1]
