import math

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from graphs import all_cuts, brute_force, planted, random_graph
from solvers import CBC, GENERAL, GLPK, MODELS, SCIP

from maxcut_bridge import BackendError, Graph, InputError, LimitError, available_backends, read_graph, solve
from maxcut_bridge.testing import CHECKS

HARD = random_graph(150, 0.2, 0, (1, -1, 1))


class ManyReads(SimulatedAnnealingSampler):
    def sample(self, bqm, **parameters):
        return super().sample(bqm, num_reads=30, **parameters)


@pytest.mark.filterwarnings("ignore:All bqm biases are zero")
@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("backend", [*GENERAL, "tree", "conflicts", pytest.param(ManyReads(), id="sampler")])
def test_battery(backend, check, capfd):
    check(backend)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("backend", MODELS)
def test_textbook_model_agrees_with_brute_force(backend):
    for seed in range(12):
        graph = planted(seed)
        result = solve(graph, backend, kernelize=False, options={"formulation": "textbook"})
        assert (result.value, result.status) == (brute_force(graph), "optimal")


@pytest.mark.parametrize("backend", MODELS)
def test_models_agree_with_the_tree_where_the_root_leaves_a_gap(backend):
    graph = random_graph(22, 0.45, 3, (1, 1, 1, 2))
    result = solve(graph, backend, kernelize=False)
    assert (result.value, result.status) == (solve(graph, "tree").value, "optimal")


@pytest.mark.parametrize("backend", GENERAL)
def test_time_limit_gives_a_good_cut_and_a_valid_bound(backend, shared, reference):
    result = solve(shared / "instances" / "mannino_k487b.mc", backend, time_limit=3)
    known = int(reference["mannino_k487b.mc"]["value"])
    assert 0.98 * known <= result.value <= result.upper_bound < math.inf
    assert result.upper_bound >= known


@pytest.mark.parametrize("backend", MODELS)
def test_solver_stopped_before_it_has_anything_claims_nothing(backend):
    result = solve(HARD, backend, time_limit=0.4, options={"formulation": "textbook"})
    assert (result.status, result.stop_reason) == ("feasible", "time limit")
    assert result.upper_bound > solve(HARD, "anneal", options={"num_sweeps": 300}).value


@pytest.mark.parametrize("backend", ["auto", "highs", "cpsat", CBC])
def test_gap(backend):
    result = solve(random_graph(90, 0.15, 1), backend, gap=0.15)
    assert (result.status, result.stop_reason) == ("feasible", "gap reached")
    assert 0 < result.gap <= 0.15


@pytest.mark.parametrize("backend", ["highs", "cpsat", "anneal", "tabu", "tree", "auto", "search", "sdp", "matching"])
def test_seed_fixes_the_partition(backend):
    graph = random_graph(24, 0.25, 2)
    first, second = (solve(graph, backend, kernelize=False, seed=2**40).partition for _ in range(2))
    assert first == second


@pytest.mark.parametrize("backend", ["highs", "cpsat", "auto", "tree", "sdp"])
def test_thread_count_may_change_between_calls(backend):
    graph = random_graph(14, 0.6, 5)
    results = [solve(graph, backend, kernelize=False, threads=threads) for threads in (1, 2, 1)]
    assert {(result.value, result.status) for result in results} == {(brute_force(graph), "optimal")}


@pytest.mark.parametrize("backend", ["auto", "tree", *MODELS])
@pytest.mark.parametrize("big", [10**5, 10**9, 2**53])
def test_small_terms_beside_huge_ones_are_never_lost(backend, big):
    base = random_graph(11, 0.8, 4, range(-9, 10))
    graph = Graph(11, base.u, base.v, base.weights + big * (np.arange(base.n_edges) % 3 == 0))
    result = solve(
        graph, backend, kernelize=False, options={} if backend in ("auto", "tree") else {"formulation": "textbook"}
    )
    assert result.value <= brute_force(graph) <= result.upper_bound
    if big == 10**5 or backend in ("auto", "tree", "cpsat"):
        assert result.status == "optimal"


@pytest.mark.parametrize(
    ("backend", "options", "message"),
    [
        ("highs", {"mip_rel_gapp": 0}, "did you mean 'mip_rel_gap'"),
        ("highs", {"mip_rel_gap": "lots"}, "refuses the value"),
        ("highs", {"solve_relaxation": True}, "bound invalid"),
        ("highs", {"formulation": "txtbook"}, "strong, textbook"),
        ("cpsat", {"num_worker": 1}, "did you mean 'num_workers'"),
        ("cpsat", {"num_workers": "two"}, "refuses the value"),
        ("anneal", {"num_reads": 0}, "whole number"),
        ("anneal", {"beta_range": 3}, "two positive numbers"),
        ("pyomo", {}, "pyomo:cbc"),
    ],
)
def test_bad_option(backend, options, message):
    with pytest.raises(InputError, match=message):
        solve([(0, 1)], backend, options=options)


@pytest.mark.parametrize(("backend", "option"), [("highs", "log_to_console"), ("cpsat", "log_search_progress")])
def test_options_reach_the_solver(backend, option, capfd):
    options = {option: True} | ({"output_flag": True} if backend == "highs" else {})
    solve(nx.petersen_graph(), backend, kernelize=False, options=options)
    assert {"highs": "HiGHS", "cpsat": "CP-SAT"}[backend] in capfd.readouterr().out


@pytest.mark.parametrize("backend", ["highs", "cpsat", CBC, GLPK, SCIP])
def test_a_gap_set_on_the_solver_is_no_proof(backend):
    name = {
        "highs": "mip_rel_gap",
        "cpsat": "relative_gap_limit",
        "pyomo:cbc": "ratioGap",
        "pyomo:glpk": "mipgap",
        "pyomo:scip": "limits/gap",
    }[backend]
    graph = random_graph(20, 0.5, 1, range(1, 30))
    result = solve(graph, backend, kernelize=False, options={name: 0.5, "formulation": "textbook"})
    assert result.status == "feasible"
    assert result.upper_bound >= solve(graph, "tree").value


def test_missing_solver_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(BackendError, match="apt install coinor-cbc"):
        solve([(0, 1)], "pyomo:cbc")
    with pytest.raises(BackendError, match="knows no solver 'nonesuch'"):
        solve([(0, 1)], "pyomo:nonesuch")
    statuses = available_backends()
    assert all(statuses[name] for name in ("auto", "highs", "cpsat", "tree", "anneal", "tabu"))
    assert not statuses["pyomo:glpk"]
    assert "glpk-utils" in statuses["pyomo:glpk"].detail


def test_plugins_are_found_and_a_broken_one_says_why(tmp_path, monkeypatch):
    (info := tmp_path / "plugins-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: plugins\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[maxcut_bridge.backends]\nmine = solvers:Lying\nbroken = half_there:X\n")
    (tmp_path / "half_there.py").write_text("import a_missing_library")
    monkeypatch.syspath_prepend(tmp_path)
    assert solve(nx.petersen_graph(), "mine", kernelize=False).blocks[0].solver == "lying"
    assert "a_missing_library" in available_backends()["broken"].detail


def test_refusals_come_before_the_work():
    with pytest.raises(LimitError, match="too wide"):
        solve(HARD, "tree")
    with pytest.raises(LimitError, match="would need about"):
        solve(random_graph(34, 1, 0, range(1, 9)), "tree", False, time_limit=2, options={"max_bytes": 2**40})
    with pytest.raises(LimitError, match="dense matrix"):
        solve(nx.cycle_graph(20_001), "tabu", kernelize=False)


def test_a_sampler_sees_the_weights_in_the_callers_units_and_proves_nothing():
    graph, sampler = random_graph(8, 0.8, 1, (0.25, 1.5)), dimod.TrackingComposite(dimod.ExactSolver())
    result = solve(graph, sampler, kernelize=False)
    assert sorted(-sampler.output.record.energy) == pytest.approx(sorted(all_cuts(graph)))
    assert (result.value, result.status, result.stop_reason) == (brute_force(graph), "feasible", "heuristic finished")


def test_auto_says_what_solved_each_block():
    narrow, wide = nx.circulant_graph(41, [1, 2, 4]), nx.random_regular_graph(3, 260, seed=1)
    result = solve(nx.disjoint_union(narrow, wide), rules=["blocks"])
    assert (result.status, [block.solver for block in result.blocks]) == ("optimal", ["tree", "branch and cut"])
    hopeless = solve(random_graph(600, 0.3, 0), time_limit=2)
    assert [block.solver for block in hopeless.blocks] in (["search"], ["sdp"])
    assert hopeless.value < hopeless.upper_bound <= hopeless.graph.n_edges


@pytest.mark.parametrize("backend", ["auto", "highs", "cpsat"])
def test_reference_values_are_proved(backend, shared, reference):
    names = list(reference)[:14] + ["t3g7_6666.mc", "pm1s_80.5.mc"] * (backend == "auto")
    for name in names:
        result = solve(read_graph(shared / "instances" / name), backend)
        assert result.status == "optimal"
        assert result.value == pytest.approx(float(reference[name]["value"]), rel=1e-9)
