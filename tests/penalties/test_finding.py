"""Finding the squares in a bare graph. Every graph here is renumbered and switched at random."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from graphs import disguised, planted, random_graph, with_fields
from penalised import KINDS, cardinality, cut_values, groups, knapsack, permutation
from solvers import WIDE_KINDS, wide_graph

from maxcut_bridge import Graph, LimitError
from maxcut_bridge.penalties.finding import find_penalties
from maxcut_bridge.penalties.squares import Penalties, Square


def rows_of(penalties, but=None):
    """A square is the same in any order, and with every sign changed."""
    rows = set()
    for square in penalties.squares:
        terms = sorted((v, c) for v, c in zip(square.members, square.coefficients, strict=True) if v != but)
        rows.add(tuple((v, c * np.sign(terms[0][1])) for v, c in terms))
    return rows


def assert_exact(graph, penalties):
    spins = 1 - 2 * (np.arange(2 ** (graph.n_vertices - 1))[:, None] >> np.arange(graph.n_vertices) & 1)
    values = cut_values(penalties.rest(graph))
    for square in penalties.squares:
        assert square.weight > 0
        assert len(set(square.members)) == np.count_nonzero(square.coefficients) == len(square.members)
        sums = spins[:, square.members] @ square.coefficients
        values += square.weight * ((sums[0] ** 2 - sums**2) // 4)
    assert (values == cut_values(graph)).all()


@pytest.mark.parametrize("make", KINDS)
def test_the_split_gives_every_cut_its_value(make):
    n_found = 0
    for seed, weight in enumerate([1, 30, 1000, 10**6, 10**9, 10**11 + 7]):
        graph, _ = make(seed).build(weight)
        found = find_penalties(graph)
        assert_exact(graph, found)
        n_found += bool(found.squares)
    assert n_found >= 3


def test_whatever_is_found_in_other_graphs_splits_them_exactly():
    wide = [wide_graph(kind, 11, bits, seed) for kind in WIDE_KINDS for bits in (8, 53) for seed in range(4)]
    graphs = [graph for graph in [*wide, *map(planted, range(150))] if graph.n_vertices > 1]
    splits = [(graph, find_penalties(graph)) for graph in graphs]
    for graph, found in splits:
        assert_exact(graph, found)
    assert sum(bool(found.squares) for _, found in splits) > 10


@pytest.mark.parametrize("weight", [1000, 10**9])
@pytest.mark.parametrize(
    "make",
    [partial(knapsack, n=40), partial(cardinality, n=40, k=9), partial(permutation, n=7)],
    ids=["knapsack", "cardinality", "permutation"],
)
def test_the_rows_and_their_right_sides_are_recovered(make, weight):
    for seed in range(6):
        graph, known = make(seed).build(weight)
        found = find_penalties(graph)
        assert (rows_of(found), found.anchor) == (rows_of(known), known.anchor)
        assert all(abs(square.weight - weight) < 10 for square in found.squares)


def test_groups_under_an_objective_are_recovered():
    for seed in range(6):
        graph, known = groups(seed, 6, 7).build(1000)
        assert rows_of(find_penalties(graph)) == rows_of(known)


@pytest.mark.parametrize("weight", [100, 10**9])
def test_a_row_that_takes_half_is_found_though_the_anchor_is_no_member(weight):
    for seed in range(6):
        graph, known = cardinality(seed, 30, 15).build(weight)
        assert known.anchor not in known.squares[0].members
        assert rows_of(find_penalties(graph)) == rows_of(known)


def test_a_bisection_is_found_without_any_anchor():
    sparse, (u, v) = random_graph(40, 0.15, 0), np.triu_indices(40, 1)
    weights = np.r_[-sparse.weights, np.full(len(u), 50)]
    [square] = find_penalties(disguised(Graph(40, np.r_[sparse.u, u], np.r_[sparse.v, v], weights), 0)[0]).squares
    assert (np.abs(square.coefficients).tolist(), square.weight) == ([1] * 40, 50)


@pytest.mark.parametrize("factor", [0, -1, 2])
def test_one_wrong_edge_costs_a_square_at_most_one_member(factor):
    for seed in range(6):
        draft = cardinality(seed, 30, 8)
        draft.edges.append((3, 7, (factor - 1) * 1000))
        graph, known = draft.build(1000)
        [square], ends = find_penalties(graph).squares, known.squares[0].members[[3, 7]]
        assert np.setdiff1d(known.squares[0].members, square.members).tolist() in ([], [ends[0]], [ends[1]])
        assert abs(square.weight - 1000) < 10


@pytest.mark.parametrize("palette", [[1], [1, -1], range(1, 100), range(-100, 101)])
@pytest.mark.parametrize(("n", "density"), [(60, 0.1), (60, 0.5), (150, 0.3)])
def test_ordinary_graphs_have_no_squares(n, density, palette):
    for seed in range(3):
        graph = random_graph(n, density, seed, palette)
        fields = np.random.default_rng(seed).choice(palette, n)
        assert find_penalties(graph).squares == find_penalties(with_fields(graph, fields)).squares == ()


def test_lattices_and_empty_graphs_have_no_squares():
    u, v = np.array(nx.convert_node_labels_to_integers(nx.grid_graph([6, 6, 6], periodic=True)).edges).T
    lattice = Graph(216, u, v)
    for graph in (lattice, with_fields(lattice, np.ones(216, int)), Graph(0), Graph(5), Graph(5, [0], [1], [0])):
        assert find_penalties(graph).squares == ()


def test_the_search_can_be_stopped():
    graph, _ = permutation(0).build(1000)
    assert len(find_penalties(graph, lambda: True).squares) < len(find_penalties(graph).squares)


@pytest.mark.parametrize("weight", [2**19, 2**40])
def test_a_square_too_heavy_to_subtract_is_refused(weight):
    square = Square(np.arange(3), np.full(3, 2**20), weight)
    with pytest.raises(LimitError):
        Penalties((square,)).rest(random_graph(3, 1, 0))
