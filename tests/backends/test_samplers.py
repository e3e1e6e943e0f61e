"""Remote and structured samplers, offline."""

import multiprocessing
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from unittest import mock

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.system import EmbeddingComposite, LazyFixedEmbeddingComposite, LeapHybridSampler
from dwave.system.testing import MockDWaveSampler, MockLeapHybridSolver
from graphs import brute_force, random_graph
from solvers import Grumbling, exact_maximum, run_task, wide_graph

from maxcut_backends.sampler import SamplerBackend
from maxcut_bridge import BackendError, Graph, solve

BLOCK = random_graph(7, 0.9, 2, range(-3, 9))
BLOCKS = Graph(21, *(np.r_[ends, ends + 7, ends + 14] for ends in (BLOCK.u, BLOCK.v)), np.tile(BLOCK.weights, 3))
SPLIT = {"rules": ["two_path"]}


class Leap(MockLeapHybridSolver):
    def __init__(self):
        self.calls, self.properties = [], self.properties | {"maximum_time_limit_hrs": 1}

    def upload_bqm(self, file):
        return mock.Mock(result=lambda bqm=dimod.BQM.from_file(file): bqm)  # noqa: B008

    def sample_bqm(self, bqm, time_limit):
        self.calls.append((bqm.num_variables, time_limit))
        return mock.Mock(sampleset=dimod.RandomSampler().sample(bqm, num_reads=1, seed=0))


@pytest.fixture
def hybrid():
    """The real sampler, on a client that never leaves the process."""
    with mock.patch("dwave.system.samplers.leap_hybrid_sampler.Client") as client:
        client.from_config().get_solver.return_value = Leap()
        return LeapHybridSampler()


@pytest.mark.parametrize("wrap", [lambda sampler: sampler, dimod.TrackingComposite])
@pytest.mark.parametrize(
    ("time_limit", "least", "most"), [(None, 1, 1), (1.9, 1, 1), (8, 3, 4), (100, 80, 85), (1e5, 3600, 3600)]
)
def test_hybrid_sampler_gets_one_call_and_time_to_answer(hybrid, wrap, time_limit, least, most):
    solve(BLOCKS, wrap(hybrid), time_limit=time_limit, **SPLIT)
    [(n_variables, seconds)] = hybrid.solver.calls
    assert n_variables == 21
    assert least <= seconds <= most


@pytest.mark.parametrize(("time_limit", "options"), [(0.9, {}), (5, {"time_limit": 6})])
def test_no_call_is_paid_for_that_cannot_end_in_time(hybrid, time_limit, options):
    with pytest.warns(RuntimeWarning, match="was not called: it needs over [16] s"):
        result = solve(BLOCKS, hybrid, time_limit=time_limit, options=options, **SPLIT)
    assert (hybrid.solver.calls, result.stop_reason) == ([], "time limit")


def test_remote_can_be_said_outright():
    for remote, n_calls in [(None, 3), (True, 1)]:
        sampler = dimod.TrackingComposite(dimod.RandomSampler())
        solve(BLOCKS, SamplerBackend(sampler, remote), **SPLIT)
        assert len(sampler.inputs) == n_calls


def test_each_block_takes_its_own_best_read():
    sampler = dimod.TrackingComposite(dimod.RandomSampler())
    result = solve(BLOCKS, SamplerBackend(sampler, remote=True), options={"num_reads": 400}, **SPLIT)
    assert result.value == 3 * brute_force(BLOCK) > -sampler.output.first.energy


def test_reads_are_scored_exactly():
    graph = wide_graph("penalties", 9, 55, 1)
    assert run_task(graph, SamplerBackend(dimod.ExactSolver()).solve).value == exact_maximum(graph)


@pytest.mark.parametrize("read", [{0: 1, 1: -1}, {0: 1, 1: -1, 2: 3}, {0: 1, 1: -1, "a": 1}])
def test_broken_reads_are_an_error(read):
    sampler = dimod.RandomSampler()
    sampler.sample = lambda bqm, **_: dimod.SampleSet.from_samples(read, "SPIN", 0)
    with pytest.raises(BackendError, match="one spin to each variable"):
        solve(nx.cycle_graph(3), sampler, kernelize=False)


def test_a_lost_answer_is_reported():
    sampler, released = dimod.RandomSampler(), threading.Event()
    sampler.sample = lambda bqm, **_: dimod.SampleSet.from_future(mock.Mock(result=released.wait))
    with pytest.warns(RuntimeWarning, match="RandomSampler did not answer in time, so its answer is lost"):
        result = solve(BLOCK, sampler, kernelize=False, time_limit=0.5)
    released.set()
    assert result.stop_reason == "time limit"


@pytest.mark.parametrize("wrap", [lambda sampler: sampler, dimod.TrackingComposite])
def test_structured_sampler_is_told_to_embed(wrap):
    with pytest.raises(BackendError, match="EmbeddingComposite"):
        solve(BLOCKS, wrap(MockDWaveSampler()), **SPLIT)


@pytest.mark.parametrize("embed", [EmbeddingComposite, LazyFixedEmbeddingComposite])
def test_embedded_sampler_solves_all_blocks_in_one_call(embed):
    qpu = MockDWaveSampler(topology_type="pegasus", topology_shape=[3])
    with mock.patch.object(qpu, "sample", wraps=qpu.sample) as sample:
        result = solve(BLOCKS, embed(qpu), options={"num_reads": 1000}, **SPLIT)
    assert sample.call_count == 1
    assert result.value == 3 * brute_force(BLOCK)


def test_a_structure_that_fits_is_used_as_it_is():
    sampler = dimod.StructureComposite(dimod.ExactSolver(), range(7), nx.complete_graph(7).edges)
    assert solve(BLOCK, sampler, kernelize=False).value == brute_force(BLOCK)


def processes():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("make_executor", [nullcontext, ThreadPoolExecutor, processes])
def test_warnings_reach_the_caller(make_executor):
    with make_executor() as executor, warnings.catch_warnings(record=True, action="always") as caught:
        solve(BLOCK, Grumbling(), kernelize=False, executor=executor)
    assert [(str(warning.message), warning.category) for warning in caught] == [
        ("from a library", UserWarning),
        ("through the task", RuntimeWarning),
    ]
