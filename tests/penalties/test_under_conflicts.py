"""Squares with pairwise conflicts on top of them. Every graph here is renumbered and switched at random."""

from itertools import combinations, product

import dimod
import networkx as nx
import numpy as np
import pytest
from graphs import random_graph, with_fields
from penalised import KINDS, cut_values

from maxcut_backends.support.block_model import BlockModel
from maxcut_bridge import Graph, solve_qubo
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.penalties.finding import find_penalties
from maxcut_bridge.penalties.under_conflicts import squares_under_conflicts


def penalty_form(rows, conflicts, costs=None):
    """Each row is (variables, how many are 1, weight), and each conflict (u, v, weight)."""
    bqm = dimod.BQM(costs or {}, {}, 0, "BINARY")
    for variables, count, weight in rows:
        bqm.add_linear_equality_constraint([(v, 1) for v in variables], weight, -count)
    bqm.add_quadratic_from(conflicts)
    return bqm, {(frozenset(variables), count) for variables, count, _ in rows}


def roster(n_staff=5, n_days=20, weights=(1.3, 0.3, 3.5)):
    """One person a day, equal loads, and nobody on two days running."""
    days = [([(p, d) for p in range(n_staff)], 1, weights[0]) for d in range(n_days)]
    loads = [([(p, d) for d in range(n_days)], n_days // n_staff, weights[1]) for p in range(n_staff)]
    running = [((p, d), (p, d + 1), weights[2]) for p in range(n_staff) for d in range(n_days - 1)]
    return penalty_form(days + loads, running)


def queens(n=14, conflict=2):
    cells = list(product(range(n), repeat=2))
    lines = [([cell for cell in cells if cell[axis] == k], 1, 1) for axis in (0, 1) for k in range(n)]
    attacks = [(a, b, conflict) for a, b in combinations(cells, 2) if abs(a[0] - b[0]) == abs(a[1] - b[1])]
    return penalty_form(lines, attacks)


def channels(demands=(3, 5, 2, 4, 6), n_channels=50, conflict=1):
    """Each station takes some channels, which must be 3 apart, and 2 from those of the next station."""
    needs = [([(s, f) for f in range(n_channels)], demand, 1) for s, demand in enumerate(demands)]
    pairs = combinations(product(range(len(demands)), range(n_channels)), 2)
    return penalty_form(needs, [(a, b, conflict) for a, b in pairs if abs(a[0] - b[0]) + abs(a[1] - b[1]) < 3])


def disjoint_triples(n=10, cost=0.0):
    """Most pairs of triples conflict, so the square's own weight is the rarer one."""
    triples, rng = list(combinations(range(n), 3)), np.random.default_rng(0)
    overlaps = [(a, b, 2) for a, b in combinations(triples, 2) if set(a) & set(b)]
    return penalty_form([(triples, n // 3, 1)], overlaps, {triple: cost * rng.random() for triple in triples})


def colouring(n=40, n_colours=6):
    choices = [([(v, c) for c in range(n_colours)], 1, 2) for v in range(n)]
    edges = nx.gnp_random_graph(n, 0.12, 0).edges
    return penalty_form(choices, [((u, c), (v, c), 9) for u, v in edges for c in range(n_colours)])


MODELS = {
    "roster": roster,
    "roster with long decimals": lambda: roster(weights=(4 / 3, 2 / 7, np.pi)),
    "roster with huge conflicts": lambda: roster(weights=(2, 1, 10**6)),
    "queens": queens,
    "queens with heavy conflicts": lambda: queens(conflict=7),
    "channels": channels,
    "channels with heavy conflicts": lambda: channels(conflict=50),
    "triples": disjoint_triples,
    "colouring": colouring,
}


def found_in_disguise(qubo, seed):
    """The block's model, its rows over the labels, and the energy that a cut of the disguised graph stands for."""
    form, rng = qubo.cut_form, np.random.default_rng(seed)
    graph = form.graph
    name, switched = rng.permutation(graph.n_vertices), rng.integers(2, size=graph.n_vertices)
    weights = np.where(switched[graph.u] == switched[graph.v], graph.weights, -graph.weights)
    hidden = Graph(graph.n_vertices, name[graph.u], name[graph.v], weights)
    block = BlockModel(hidden, find_penalties(hidden), is_exact=qubo.has_whole_terms)
    label = dict(zip(name.tolist(), qubo.labels, strict=False))
    rows = {(frozenset(label[v] for v in row.variables), row.upper) for row in block.rows if row.lower == row.upper}
    return block, rows, lambda cut: float(form.base - form.per_cut * (cut + graph.value(switched)))


@pytest.mark.parametrize("make", MODELS.values(), ids=MODELS)
def test_the_rows_are_recovered_and_bound_the_energy_by_zero(make):
    bqm, stated = make()
    for seed in range(3):
        block, rows, energy = found_in_disguise(as_qubo(bqm, None), seed)
        assert rows == stated
        assert energy(block.ceiling) == pytest.approx(0, abs=1e-9)
        assert energy(block.bound) == pytest.approx(0, abs=1e-11)


def test_linear_costs_hide_no_row_and_the_bound_counts_the_cheapest():
    bqm, stated = disjoint_triples(cost=0.3)
    block, rows, energy = found_in_disguise(as_qubo(bqm, None), 0)
    assert rows == stated
    assert energy(block.ceiling) == pytest.approx(0, abs=1e-9)
    assert energy(block.bound) == pytest.approx(sum(sorted(bias + 5 for bias in bqm.linear.values())[:3]))


def test_linear_costs_of_up_to_the_whole_penalty_hide_no_row():
    n, n_colours = 30, 12
    choices = [([(v, c) for c in range(n_colours)], 1, 2) for v in range(n)]
    clashes = [((u, c), (v, c), 2) for u, v in nx.random_regular_graph(3, n, 0).edges for c in range(n_colours)]
    bqm, stated = penalty_form(
        choices, clashes, {(v, c): 1.8 * c / n_colours for v in range(n) for c in range(n_colours)}
    )
    for seed in range(3):
        assert found_in_disguise(as_qubo(bqm, None), seed)[1] == stated


@pytest.mark.parametrize("name", ["roster", "roster with long decimals", "queens", "channels", "colouring"])
def test_a_point_that_pays_no_penalty_is_proved(name):
    answer = solve_qubo(MODELS[name]()[0], time_limit=60)
    assert (answer.status, answer.energy) == ("optimal", pytest.approx(0, abs=1e-11))
    assert answer.cut.blocks[0].n_penalties


@pytest.mark.parametrize("make", KINDS)
def test_the_lagrangian_bound_holds_under_weak_and_strong_penalties(make):
    for seed, weight in product(range(3), [1, 4, 1000]):
        graph, known = make(seed).build(weight)
        block = BlockModel(graph, known)
        assert cut_values(graph).max() <= block.bound <= block.ceiling


@pytest.mark.parametrize("penalty", [2, 3, 10])
def test_stable_set_problems_have_no_squares(penalty):
    graphs = nx.gnp_random_graph(80, 0.5, 0), nx.random_geometric_graph(150, 0.2, seed=0), nx.paley_graph(61)
    for graph in map(nx.Graph, graphs):
        qubo = as_qubo({(v, v): -1 for v in graph} | dict.fromkeys(graph.edges, penalty), None)
        assert squares_under_conflicts(qubo.graph(), len(graph), lambda: False).squares == ()


@pytest.mark.parametrize("palette", [[1], [1, 2], [2, 3, 4]])
def test_dense_graphs_of_positive_weights_have_none(palette):
    for density, sign in product([0.8, 1], [1, -1]):
        fields = sign * np.random.default_rng(0).choice(palette, 60)
        graph = with_fields(random_graph(60, density, 0, palette), fields)
        assert squares_under_conflicts(graph, 60, lambda: False).squares == ()


def test_the_search_can_be_stopped():
    graph = as_qubo(queens()[0], None).graph()
    assert squares_under_conflicts(graph, graph.n_vertices - 1, lambda: True).squares == ()
