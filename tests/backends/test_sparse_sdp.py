"""The semidefinite bound for large blocks: its triangles, its certificates, and what a randomised one may not do."""

import itertools
import math
from dataclasses import replace

import dimod
import networkx as nx
import numpy as np
import pytest
from graphs import all_cuts, brute_force, disguised, random_graph
from scipy import sparse
from solvers import Scripted

from maxcut_backends.semidefinite import sparse_bound, sparse_relaxation, spectrum
from maxcut_backends.semidefinite.sparse_bound import SparseBound
from maxcut_backends.semidefinite.sparse_triangles import TriangleSeparator
from maxcut_bridge import Answer, Graph, LimitError, Task, solve, solve_qubo
from maxcut_bridge.backend import Settings

RANDOMISED = "sdp (randomised test)"
WEIGHTS = {
    "unit": [1000],
    "signed": range(-900, 1000, 37),
    "huge": [2**50 + k for k in range(-9, 9)] + [3 - 2**50],
    "penalties": [10**12, 1, 2, -3, 5, -1],
}


def never():
    return False


def bad_task(graph, is_randomised=True):
    task = Task(graph, np.zeros(graph.n_vertices, np.int8), Settings(allows_randomised_bounds=is_randomised), math.inf)
    task.solver = "sdp"
    return task


def tune(monkeypatch, **values):
    tuning = replace(sparse_bound.TUNING, **values)
    for module in (sparse_bound, sparse_relaxation):
        monkeypatch.setattr(module, "TUNING", tuning)


@pytest.fixture
def no_factorisation(monkeypatch):
    monkeypatch.setattr(sparse_bound, "MAX_FACTORISED_VERTICES", 0)


def bounds_by_stage(task, n_stages):
    bound = SparseBound(task)
    return [bound.run_stage() or task.bound for _ in range(n_stages)]


def clustered(n, seed):
    u, v = np.array(nx.powerlaw_cluster_graph(n, 4, 0.8, seed).edges).T
    return Graph(n, u, v)


@pytest.mark.parametrize("is_randomised", [False, True])
@pytest.mark.parametrize("is_rough", [False, True])
@pytest.mark.parametrize("kind", WEIGHTS)
def test_each_stage_gives_a_bound_converged_or_not(kind, is_rough, is_randomised, monkeypatch):
    tune(monkeypatch, panel_width=5)
    if is_rough:
        tune(monkeypatch, first_sweeps=2, n_iterations=2, step=3, first_lanczos_steps=3, first_degree=60)
    if is_randomised:
        monkeypatch.setattr(sparse_bound, "MAX_FACTORISED_VERTICES", 0)
    n_tightened = 0
    for seed in range(5):
        graph = random_graph(16, 0.9, seed, WEIGHTS[kind])
        task = bad_task(graph, is_randomised)
        assert brute_force(graph) <= bounds_by_stage(task, 3)[-1]
        n_tightened += task.credit.proved_by == (RANDOMISED if is_randomised else "sdp") and task.bound < task.ceiling
    assert n_tightened >= (2 if is_rough and kind == "penalties" else 4)


@pytest.mark.parametrize("seed", range(4))
def test_any_multipliers_give_a_lagrangian_above_every_cut(seed):
    graph, rng = random_graph(11, 0.6, seed, [3, 5, -4]), np.random.default_rng(seed)
    relaxation = sparse_relaxation.SparseRelaxation(graph, rng, never)
    relaxation.mix(20)
    relaxation.tighten(3, cycle_reach=11)
    assert len(relaxation.rows)
    relaxation.multipliers = rng.random(len(relaxation.rows), np.float32)
    lagrangian = relaxation.lagrangian()
    relaxed = all_cuts(Graph(graph.n_vertices, graph.u, graph.v, lagrangian.weights)) + lagrangian.constant
    assert (relaxed + 1e-9 >= all_cuts(graph) / relaxation.scale).all()


def test_the_bound_of_a_clique_is_its_maximum():
    assert bounds_by_stage(bad_task(random_graph(60, 1, 0)), 1) == [900]


def test_triangles_and_then_cycles_lower_the_bound():
    """The plain relaxation gives 4.52 for a 5-cycle and 2.25 for a triangle."""
    rings = nx.disjoint_union_all([nx.cycle_graph(length) for length in (3, 5) * 10])
    # One odd weight keeps the bounds from being rounded to a common divisor.
    graph, lowered = disguised(Graph(80, *np.array(rings.edges).T, np.r_[101, np.full(79, 100)]), 0)
    plain, with_triangles, *_, with_cycles = np.add(bounds_by_stage(bad_task(graph), 5), lowered)
    assert 6001 <= with_cycles < 6100 and 6500 < with_triangles < 6700 < plain


@pytest.mark.parametrize("wanted", [0, 7, 10_000])
def test_the_most_violated_triangles_are_found(wanted):
    graph = random_graph(25, 0.5, wanted)
    y = np.random.default_rng(0).random(graph.n_edges, np.float32)
    value = dict(zip(zip(graph.u.tolist(), graph.v.tolist(), strict=True), y.tolist(), strict=True))
    triples = (list(itertools.combinations(triple, 2)) for triple in itertools.combinations(range(25), 3))
    sides = [[value[pair] for pair in pairs] for pairs in triples if all(pair in value for pair in pairs)]
    violations = sorted((max(sum(each) - 2, 2 * max(each) - sum(each)) for each in sides), reverse=True)
    rows = TriangleSeparator(graph).separate(y, wanted, 0.01, 10**9, never)
    expected = [violation for violation in violations if violation > 0.01][:wanted]
    assert sorted(rows.violations(y), reverse=True) == pytest.approx(expected, abs=1e-5)


def test_a_search_for_triangles_goes_on_where_the_last_one_ended():
    graph = random_graph(30, 1, 0)
    separator, y = TriangleSeparator(graph), np.ones(graph.n_edges, np.float32)
    batches = [separator.separate(y, 5000, 0.01, 1, never) for _ in range(28)]
    assert len({frozenset(edges) for rows in batches for edges, _, _ in rows}) == math.comb(30, 3)
    assert max(map(len, batches)) == math.comb(29, 2)


def test_the_rows_keep_to_their_cap_among_a_million_triangles(monkeypatch):
    tune(monkeypatch, max_rows=3000, n_iterations=2)
    relaxation = sparse_relaxation.SparseRelaxation(random_graph(200, 1, 0, [1, -1]), np.random.default_rng(0), never)
    relaxation.mix(20)
    relaxation.tighten(4, cycle_reach=10)
    assert 2000 < len(relaxation.rows) <= 3000


def path_matrix(n):
    """Its eigenvalues are sin²(k π / (2 n + 2)), so they fill (0, 1)."""
    return sparse.diags_array([-0.25, 0.5, -0.25], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def least_eigenvalue_bound(matrix, interval, degree, seed=0, should_stop=never):
    return spectrum.bound_least_eigenvalue(matrix, interval, degree, np.random.default_rng(seed), should_stop)


@pytest.mark.parametrize("depth", [1e-2, 1e-3, 1e-4])
@pytest.mark.parametrize("n_bad_vertices", [1, 2, 5, 20_000])
def test_the_randomised_test_rejects_a_slightly_negative_eigenvalue(n_bad_vertices, depth):
    """It is told that the spectrum is in [0, 1], and passes the matrix without the fault at a third of its depth."""
    n, degree = 20_000, round(20 / math.sqrt(depth))
    corner = path_matrix(n_bad_vertices)
    excess = math.sin(math.pi / (2 * n_bad_vertices + 2)) ** 2 + depth
    corner = corner - excess * sparse.eye_array(n_bad_vertices)
    faulty = sparse.block_diag([corner, path_matrix(n - n_bad_vertices + 1)], format="csr")
    assert -3 * depth < least_eigenvalue_bound(faulty, (0, 1), degree) <= -depth
    assert -depth / 3 < least_eigenvalue_bound(path_matrix(n), (0, 1), degree) <= 0


@pytest.mark.parametrize("interval", [(0, 1), (0.3, 1), (0, 0.2), (-5, 9), (0.9, 0.91)])
@pytest.mark.parametrize("degree", [1, 10, 200, 3000])
def test_a_wrong_interval_or_a_low_degree_only_weakens_the_test(interval, degree):
    matrix = path_matrix(300) - 0.01 * sparse.eye_array(300, format="csr")
    assert all(least_eigenvalue_bound(matrix, interval, degree, seed) <= -0.01 for seed in range(3))


def test_a_test_that_is_stopped_gives_the_bound_of_its_degree():
    polls = itertools.count()
    stopped = least_eigenvalue_bound(path_matrix(300), (0, 1), 1000, should_stop=lambda: next(polls) >= 49)
    assert stopped == least_eigenvalue_bound(path_matrix(300), (0, 1), 50) > -0.1


def test_the_margin_for_rounding_grows_with_the_errors():
    angles = [spectrum._least_excluded_angle(100.0, np.full(1000, error)) for error in (0, 1e-8, 1e-5, 1)]
    assert angles == sorted(set(angles)) and angles[-1] == math.inf


def test_the_chance_of_error_is_as_stated():
    from scipy.stats import chi2

    assert 4e6 * chi2.cdf(spectrum.MIN_OVERLAP**2, spectrum.chebyshev.N_COLUMNS) < 2.0**-100


def test_lanczos_estimates_from_above_even_if_it_breaks_down():
    rng = np.random.default_rng(0)
    assert 0 < spectrum.estimate_least_eigenvalue(path_matrix(5000), 60, rng, never) < 2e-3
    identity = sparse.eye_array(50, format="csr")
    assert spectrum.estimate_least_eigenvalue(identity, 60, rng, never) == pytest.approx(1)


def test_sdp_bounds_a_block_of_any_size():
    graph = clustered(sparse_bound.MAX_FACTORISED_VERTICES + 1, 0)
    result = solve(graph, "sdp", kernelize=False, gap=0.08)
    assert (result.status, result.stop_reason, result.proved_by) == ("feasible", "gap reached", (RANDOMISED,))
    assert 0 < result.gap <= 0.08


def test_auto_uses_it_where_cycles_bound_little(no_factorisation):
    """The graph has too many edges for branch and cut, so no other method can reach this gap."""
    result = solve(nx.gnm_random_graph(3000, 51_000, 0), gap=0.08)
    assert (result.stop_reason, result.proved_by) == ("gap reached", (RANDOMISED,))


def test_a_qubo_gets_the_bound_too(no_factorisation):
    graph = clustered(1500, 1)
    model = dimod.BQM.from_ising({}, dict.fromkeys(zip(graph.u.tolist(), graph.v.tolist(), strict=True), 0.5))
    answer = solve_qubo(model, "sdp", kernelize=False, gap=0.25)
    assert (answer.status, answer.proved_by) == ("feasible", (RANDOMISED,))


def test_a_stopped_stage_leaves_the_last_bound():
    task = bad_task(clustered(1200, 0))
    bound = SparseBound(task)
    bound.run_stage()
    certified = task.bound
    task.stop()
    bound.run_stage()
    assert task.bound == certified < task.ceiling


def test_a_bound_that_would_be_a_proof_is_factorised(monkeypatch):
    tune(monkeypatch, factorising_share=0, factorising_per_stage=0)
    task = bad_task(random_graph(60, 1, 0))
    task.offer(np.arange(60) % 2)
    assert bounds_by_stage(task, 1) == [900] and task.settled and task.credit.proved_by == "sdp"


def claiming_the_maximum(task):
    values = all_cuts(task.graph)
    task.offer([values.argmax() >> vertex & 1 for vertex in range(task.graph.n_vertices)])
    task.prove(int(values.max()), is_randomised=True)
    return Answer()


@pytest.mark.parametrize("palette", [[1], [0.1 + 2.0**-45, 0.7, math.pi]], ids=["integers", "decimals"])
def test_a_randomised_bound_never_makes_an_answer_optimal(palette):
    graph = random_graph(10, 0.8, 0, palette)
    result = solve(graph, Scripted(claiming_the_maximum), kernelize=False)
    assert result.value == pytest.approx(brute_force(graph)) and result.value < result.upper_bound <= result.value + 2
    assert (result.status, result.proved_by) == ("feasible", ("scripted (randomised test)",))
    assert not any(moment.is_proved for moment in result.history)


def test_a_model_with_constraints_takes_no_randomised_bound():
    a, b, c = dimod.Binaries("abc")
    model = dimod.CQM()
    model.set_objective(-a - 2 * b - 3 * c + a * c)
    model.add_constraint(a + b + c == 2)
    answer = solve_qubo(model, Scripted(claiming_the_maximum), kernelize=False)
    assert (answer.energy, answer.status, answer.proved_by) == (-5, "feasible", ("trivial",))


def test_sdp_refuses_such_a_model_if_it_is_too_large_to_factorise():
    graph, model = clustered(sparse_bound.MAX_FACTORISED_VERTICES + 1, 0), dimod.CQM()
    model.set_objective(dimod.BQM.from_qubo(dict.fromkeys(zip(graph.u.tolist(), graph.v.tolist(), strict=True), -1)))
    model.add_constraint(dimod.Binary(0) + dimod.Binary(1) <= 1)
    with pytest.raises(LimitError, match="too large for 'sdp'"):
        solve_qubo(model, "sdp", kernelize=False)
