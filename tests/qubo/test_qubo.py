import unittest
from itertools import product

import dimod
import dimod.testing
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver
from scipy import sparse

from maxcut_bridge import InputError, KernelizeComposite, MaxCutError, solve_qubo


def random_bqm(seed, vartype):
    rng = np.random.default_rng(seed)
    draw = rng.normal if seed % 2 else lambda: rng.integers(-4, 5)
    graph = nx.relabel_nodes(nx.gnp_random_graph(9, 0.5, seed=seed), {0: "a", 1: (1, 2)})
    return dimod.BQM({v: draw() for v in graph}, {edge: draw() for edge in graph.edges}, draw(), vartype)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("kernelize", [True, False])
def test_bqm(vartype, kernelize):
    for seed in range(30):
        bqm = random_bqm(seed, vartype)
        lowest, answer = dimod.ExactSolver().sample(bqm).first.energy, solve_qubo(bqm, kernelize=kernelize)
        assert answer.status == "optimal"
        assert [answer.energy, bqm.energy(answer.sample), answer.lower_bound] == pytest.approx([lowest] * 3)
        hasty = solve_qubo(bqm, time_limit=0)
        assert hasty.lower_bound - 1e-9 <= lowest <= hasty.energy + 1e-9
        assert solve_qubo(bqm, time_limit=0, initial=answer.sample).energy == pytest.approx(lowest)


@pytest.mark.parametrize("shape", [np.triu, np.tril, lambda q: q + q.T, lambda q: q])
def test_matrices_and_dictionaries(shape):
    q = shape(np.random.default_rng(0).integers(-9, 10, (7, 7)))
    lowest = min(np.array(x) @ q @ x for x in product((0, 1), repeat=7))
    for model in (q, q.tolist(), sparse.dok_array(q), sparse.csr_matrix(q), dict(np.ndenumerate(q))):
        answer = solve_qubo(model)
        x = np.array([answer.sample[i] for i in range(7)])
        assert answer.energy == answer.lower_bound == x @ q @ x == lowest
        assert type(answer.energy) is int


def test_empty_models():
    assert solve_qubo({}).sample == {}
    assert solve_qubo(dimod.BQM({}, {}, 2.5, "SPIN")).energy == 2.5


def test_published_optimum(shared):
    answer = solve_qubo(shared / "instances" / "bqp100-10.bq")
    assert (answer.energy, answer.status, list(answer.sample)) == (-12565, "optimal", list(range(1, 101)))


@pytest.mark.parametrize("model", [{1: 2}, {(0, 1): "x"}, [[1, 2]], [[1], [2, 3]], np.full((2, 2), np.nan), 3])
def test_bad_models(model):
    with pytest.raises(InputError):
        solve_qubo(model)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "counts"),
        ("2 2\n1 2 3\n", "promises 2 entries"),
        ("2 1\n1 3 1\n", "line 2: variable 3"),
        ("2 1\n1 2 nan\n", "line 2: 'nan'"),
        ("2 1\n1 2\n", "line 2: expected"),
        ("999999999999 0\n", "limit"),
    ],
)
def test_bad_files(text, message, tmp_path):
    (tmp_path / "q.bq").write_text(text)
    with pytest.raises(MaxCutError, match=message):
        solve_qubo(tmp_path / "q.bq")


def reducing():
    return KernelizeComposite(dimod.ExactSolver())


def passing_through():
    return KernelizeComposite(dimod.ExactSolver(), rules=[])


@dimod.testing.load_sampler_bqm_tests(reducing)
@dimod.testing.load_sampler_bqm_tests(passing_through)
class TestDimodsOwnChecks(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(KernelizeComposite(dimod.ExactSolver()))
        dimod.testing.assert_composite_api(KernelizeComposite(dimod.ExactSolver()))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_composite_lifts_every_read(vartype):
    for seed in range(10):
        bqm, child = random_bqm(seed, vartype), dimod.TrackingComposite(dimod.ExactSolver())
        samples = KernelizeComposite(child, rules=["star"]).sample(bqm)
        dimod.testing.assert_sampleset_energies(samples, bqm)
        assert samples.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
        if child.outputs:
            assert samples.record.energy == pytest.approx(child.output.record.energy)


def test_composite_passes_parameters_on():
    bqm = dimod.generators.ran_r(3, 30, seed=1)
    samples = KernelizeComposite(SimulatedAnnealingSampler()).sample(bqm, num_reads=7, seed=1)
    assert (len(samples), "beta_range" in samples.info) == (7, True)
    polished = KernelizeComposite(SteepestDescentSolver()).sample(bqm, initial_states=samples)
    assert (polished.record.energy <= samples.record.energy).all()
    assert len(KernelizeComposite(SimulatedAnnealingSampler()).sample_ising({"a": 1}, {}, num_reads=3)) == 3
