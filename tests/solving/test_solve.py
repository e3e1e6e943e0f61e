import math
import multiprocessing
import threading
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from graphs import brute_force, planted, random_graph
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from solvers import START_METHODS, Raising, Scripted

from maxcut_bridge import (
    Answer,
    BackendError,
    Graph,
    InputError,
    LimitError,
    available_backends,
    cut_value,
    kernelize,
    solve,
    solve_qubo,
)

TRIANGLE = [(0, 1, 2), (1, 2, 3), (0, 2, 4)]
MATRIX = np.array([[0, 2, 4], [2, 0, 3], [4, 3, 0]])
DENSE = random_graph(40, 0.5, 0)


@pytest.mark.parametrize("kernelized", [True, False])
def test_every_input_type(kernelized, tmp_path):
    (path := tmp_path / "g.mc").write_text("3 3\n1 2 2\n2 3 3\n1 3 4\n")
    from_edges = Graph.from_edges(*np.array(TRIANGLE).T)
    for source in (
        TRIANGLE,
        iter(TRIANGLE),
        MATRIX,
        sparse.csr_array(MATRIX),
        sparse.dok_matrix(MATRIX),
        nx.Graph(MATRIX),
        from_edges,
        path,
        str(path),
    ):
        result = solve(source, kernelize=kernelized)
        assert (result.value, result.upper_bound, result.status, result.gap) == (7, 7, "optimal", 0)
        assert type(result.value) is int
        assert sorted(map(len, result.sides)) == [1, 2]
        assert (result.kernel is not None) == kernelized


def test_awkward_graph_is_solved_and_left_unchanged():
    graph = nx.MultiGraph([("a", 1), ("a", 1), (1, 1), ((2, 3), "a", {"weight": -1.5}), (1, (2, 3), {"weight": 0})])
    graph.add_node(frozenset())
    before = nx.to_dict_of_dicts(graph.copy())
    result = solve(graph)
    assert result.value == cut_value(graph, result.partition) == cut_value(graph, result.sides) == 2
    assert result.partition.keys() == set(graph)
    assert nx.to_dict_of_dicts(graph) == before
    assert solve(nx.Graph()).partition == {}


def test_weight_names_the_attribute():
    graph = nx.Graph([(0, 1, {"weight": 5, "km": Fraction(1, 2)}), (1, 2)])
    assert [solve(graph, weight=name).value for name in ("weight", "km", None)] == [6, 1.5, 2]


@pytest.mark.parametrize(
    ("source", "keywords", "message"),
    [
        (nx.DiGraph([(0, 1)]), {}, "to_undirected"),
        (np.triu(MATRIX), {}, "not symmetric"),
        (np.ones((2, 3)), {}, "square"),
        ([(0, 1, math.nan)], {}, "finite"),
        ([(0, 1, math.inf)], {}, "finite"),
        ([(0, 1, "3")], {}, "not a real number"),
        ([(0,)], {}, "not an edge"),
        (7, {}, "cannot use a int"),
        ("no such file", {}, "cannot read"),
        (TRIANGLE, {"backend": "higs"}, "did you mean 'highs'"),
        (TRIANGLE, {"backend": Raising}, "not a class"),
        (TRIANGLE, {"rules": ["clicque"]}, "did you mean 'clique'"),
        (TRIANGLE, {"options": {"x": 1}}, "unknown auto option"),
        (TRIANGLE, {"time_limit": -1}, "time_limit"),
        (TRIANGLE, {"gap": math.nan}, "gap"),
        (TRIANGLE, {"threads": 0}, "threads"),
        (TRIANGLE, {"initial": {0: 1}}, "no side for vertex 1"),
        (TRIANGLE, {"initial": [0, 1, 2]}, "0 or 1"),
        (TRIANGLE, {"executor": 2}, "Executor"),
    ],
)
def test_bad_input(source, keywords, message):
    with pytest.raises(InputError, match=message):
        solve(source, **keywords)


def test_an_unknown_keyword_is_named_with_its_remedy():
    with pytest.raises(InputError, match=r"^unknown keyword 'num_reads'; .* options="):
        solve_qubo({(0, 0): -1}, num_reads=10)
    with pytest.raises(TypeError, match="did you mean 'time_limit'"):
        solve_qubo({(0, 0): -1}, timelimit=10)


def test_the_listed_backends_include_the_commercial_solvers():
    assert {"pyomo:gurobi", "pyomo:cplex"} <= available_backends().keys()


def test_a_dense_graph_adds_up_its_parallel_edges():
    rng = np.random.default_rng(0)
    u, v, weights = rng.integers(9, size=60), rng.integers(9, size=60), rng.integers(-2, 3, 60)
    sums = Counter()
    for a, b, weight in zip(u, v, weights, strict=True):
        if a != b:
            sums[min(a, b), max(a, b)] += weight
    assert 0 in sums.values()
    assert list(Graph(9, u, v, weights).edges()) == [(*pair, weight) for pair, weight in sorted(sums.items())]


def test_integers_are_exact_up_to_the_stated_limit():
    big = 2**58
    assert solve([(0, 1, big + 1), (1, 2, big), (0, 2, big - 1)]).value == 2 * big + 1
    with pytest.raises(LimitError, match=r"2\*\*60"):
        solve([(0, 1, 2**61)])


@given(st.integers(0, 10**6), st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=6), st.booleans())
def test_decimal_weights(seed, palette, kernelized):
    graph = random_graph(9, 0.6, seed, palette)
    result, noise = solve(graph, kernelize=kernelized), 1e-14 * np.abs(graph.weights).sum()
    assert result.value == cut_value(graph, result.partition)
    assert result.value == pytest.approx(brute_force(graph), rel=1e-9, abs=noise)
    assert result.upper_bound >= max(result.value, brute_force(graph) - noise)


@pytest.mark.parametrize("rules", ["all", "paper", ["two_path"], []])
def test_blocks_are_solved_and_joined(rules):
    for seed in range(150):
        graph = planted(seed)
        result = solve(graph, rules=rules)
        assert (result.value, result.upper_bound, result.status) == (brute_force(graph), result.value, "optimal")


@pytest.mark.parametrize("form", ["weighted", "signed", "unweighted"])
def test_a_kernel_is_not_reduced_again(form):
    graph = random_graph(11, 0.6, 3, (1, -2, 3))
    kernel = kernelize(graph, "paper", form)
    result = solve(kernel, "cpsat")
    assert result.kernel is kernel
    assert (result.value, result.timings.kernelize, len(result.partition)) == (brute_force(graph), 0, 11)


def test_an_empty_kernel_calls_no_solver():
    result = solve(nx.path_graph(50), Raising())
    assert (result.value, result.status, result.blocks, result.timings.solve) == (49, "optimal", (), 0)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda task: 1 / 0, "ZeroDivisionError"),
        (lambda task: None, "not an Answer"),
        (lambda task: Answer([0, 1]), "invalid cut"),
        (lambda task: Answer(bound=task.value - 1), "is wrong"),
        (lambda task: Answer(bound=math.nan), "bound nan"),
    ],
)
def test_a_failing_backend_is_an_error(action, message):
    with pytest.raises(BackendError, match=message):
        solve(DENSE, Scripted(action))


def test_a_backend_that_ignores_the_limit_is_left_behind():
    release = threading.Event()
    try:
        result = solve(DENSE, Scripted(lambda task: release.wait()), time_limit=0.2)
    finally:
        release.set()
    assert (result.status, result.stop_reason) == ("feasible", "time limit")


@pytest.mark.parametrize("time_limit", [0, None])
def test_the_answer_is_never_worse_than_initial(time_limit):
    graph = nx.gnm_random_graph(120, 190, seed=1)
    best = solve(graph)
    result = solve(graph, Scripted(lambda task: Answer()), time_limit=time_limit, initial=best.partition)
    assert result.value == best.value <= result.upper_bound < math.inf


def test_progress_and_timings(capfd):
    graph, moments = random_graph(30, 0.3, 1), []
    result = solve(graph, "highs", progress=moments.append)
    assert capfd.readouterr() == ("", "")
    assert moments[0].value is None
    assert (moments[-1].value, moments[-1].upper_bound) == (result.value, result.value)
    assert all(moment.value <= result.value <= moment.upper_bound for moment in result.history)
    phases = [getattr(result.timings, name) for name in ("kernelize", "build", "solve", "lift")]
    assert min(phases) > 0
    assert sum(phases) <= result.timings.total
    solve(graph, progress=True)
    out, err = capfd.readouterr()
    assert (out, f"cut {result.value}  bound {result.value}  gap 0.00%" in err) == ("", True)


@pytest.mark.parametrize("method", [None, *START_METHODS])
def test_blocks_on_an_executor(method):
    graph = nx.disjoint_union_all(nx.gnp_random_graph(22, 0.5, seed=seed) for seed in range(3))
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) if method else ThreadPoolExecutor(2) as executor:
        result = solve(graph, rules="paper", executor=executor)
        with pytest.raises(BackendError, match="out of luck"):
            solve(graph, Raising(), rules="paper", executor=executor)
    assert (result.value, result.status, len(result.blocks)) == (solve(graph).value, "optimal", 3)
