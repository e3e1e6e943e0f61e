import dimod
import networkx as nx
import pytest
from dwave.samplers import SimulatedAnnealingSampler

from maxcut_bridge import InputError, KernelizeComposite


def labelled_bqm(vartype="SPIN"):
    """A dense core, which stays, with a path on it, which goes."""
    graph = nx.relabel_nodes(nx.lollipop_graph(7, 3), lambda v: f"v{9 - v}")
    bqm = dimod.generators.ran_r(2, graph, seed=1)
    bqm.add_linear_from({"v8": 1, "v5": -2, "v4": 1})
    return bqm.change_vartype(vartype, inplace=False)


class Echo(dimod.Sampler):
    """Returns its start, as a reverse anneal that changes nothing would."""

    parameters, properties = {"initial_state": [], "initial_states": []}, {}

    def sample(self, bqm, initial_state=None, initial_states=None):
        self.answer = dimod.SampleSet.from_samples_bqm(initial_state or initial_states, bqm)
        return self.answer


@pytest.mark.filterwarnings("ignore:the .* form makes the kernel larger")
@pytest.mark.parametrize("keyword", ["initial_state", "initial_states"])
@pytest.mark.parametrize(
    ("vartype", "form"), [("SPIN", "weighted"), ("BINARY", "weighted"), ("SPIN", "signed"), ("BINARY", "unweighted")]
)
def test_a_start_is_mapped_to_the_kernel(vartype, form, keyword):
    bqm, child = labelled_bqm(vartype), Echo()
    for start in dimod.RandomSampler().sample(bqm, num_reads=4, seed=0).data():
        samples = KernelizeComposite(child, ["two_path"], form).sample(bqm, **{keyword: dict(start.sample)})
        assert samples.first.energy <= child.answer.first.energy <= start.energy
        assert all(samples.first.sample[f"v{i}"] == start.sample[f"v{i}"] for i in range(3, 10))


def test_a_start_that_does_not_fit():
    sampler, bqm = KernelizeComposite(Echo(), []), labelled_bqm()
    with pytest.raises(InputError, match=r"no side for vertex 'v\d' of the model"):
        sampler.sample(bqm, initial_state={"v0": 1})
    with pytest.raises(InputError, match="one sample"):
        sampler.sample(bqm, initial_state=[dict.fromkeys(bqm.variables, 1)] * 2)


def test_form_reaches_the_child():
    bqm, child = labelled_bqm(), dimod.TrackingComposite(dimod.RandomSampler())
    with pytest.warns(RuntimeWarning, match="larger"):
        KernelizeComposite(child, ["two_path"], form="signed").sample(bqm)
    assert set(child.input["bqm"].quadratic.values()) == {-1, 1}
    with pytest.raises(InputError, match="did you mean 'signed'"):
        KernelizeComposite(child, form="singed")


@pytest.fixture
def annealer():
    return pytest.importorskip("dwave.system.testing").MockDWaveSampler(
        topology_type="chimera",
        topology_shape=[3, 3, 4],
        parameter_warnings=False,
        substitute_sampler=SimulatedAnnealingSampler(),
        substitute_kwargs={"seed": 1},
    )


@pytest.mark.parametrize("wrap", [lambda sampler: sampler, dimod.TrackingComposite])
def test_a_structured_child_is_told_to_embed(wrap, annealer):
    with pytest.raises(InputError, match=r"wrap it in dwave\.system\.EmbeddingComposite"):
        KernelizeComposite(wrap(annealer), ["two_path"]).sample(labelled_bqm())


def test_a_structured_child_that_fits_is_used():
    graph, bqm = nx.complete_graph(10), labelled_bqm()
    child = dimod.StructureComposite(dimod.ExactSolver(), list(graph), list(graph.edges))
    assert KernelizeComposite(child, []).sample(bqm).first.energy == dimod.ExactSolver().sample(bqm).first.energy


@pytest.mark.filterwarnings("ignore:Ignoring unknown kwarg")
def test_an_embedded_annealer(annealer):
    from dwave.system import EmbeddingComposite

    bqm = labelled_bqm("BINARY")
    best = dimod.ExactSolver().sample(bqm).first
    sampler = KernelizeComposite(EmbeddingComposite(annealer, embedding_parameters={"random_seed": 1}), ["two_path"])
    samples = sampler.sample(bqm, num_reads=50, initial_state=best.sample, return_embedding=True)
    assert (samples.first.energy, set(samples.variables)) == (best.energy, set(bqm.variables))
    assert "chain_break_fraction" in samples.data_vectors
    assert "timing" in samples.info
    assert "embedding_context" not in samples.info
    embedding = samples.info["kernel_info"]["embedding_context"]["embedding"]
    assert {samples.info["kernel_labels"][v] for v in embedding} == {f"v{i}" for i in (0, *range(3, 10))}


def test_it_prints_briefly():
    child = dimod.ExactSolver()
    assert repr(KernelizeComposite(child)) == "KernelizeComposite(ExactSolver)"
    assert repr(KernelizeComposite(child, "paper", "signed")).endswith("(ExactSolver, rules='paper', form='signed')")
