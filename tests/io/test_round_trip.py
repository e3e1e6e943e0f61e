"""Saved kernels, exports, and samples made elsewhere."""

import json
import subprocess
import zipfile
from pathlib import Path

import dimod
import highspy
import networkx as nx
import numpy as np
import pytest
from graphs import brute_force, planted, random_graph
from hypothesis import given
from hypothesis import strategies as st
from solvers import CBC, GLPK

from maxcut_bridge import InputError, Kernel, cut_value, kernelize, read_graph, solve, solve_qubo
from maxcut_bridge.io.samples import read_samples

FIXTURE = Path(__file__).parents[1] / "fixtures" / "version1.kernel"
GRAPH = random_graph(12, 0.45, 3, (1 / 3, -2e-7, 3.25, 10 / 7))
KERNEL = kernelize(GRAPH, ["star"])
K = KERNEL.graph.n_vertices


def test_version_1_file_opens_whole():
    kernel = Kernel.load(FIXTURE)
    assert set(np.unique(kernel.reduction.trail_vertices.clip(max=0))) == {-3, -2, -1, 0}
    assert {7, "007", ("row", (1, 2))} < set(kernel.source.labels)
    result = solve(kernel)
    assert result.kernel.graph.n_vertices > 0
    assert result.value == result.upper_bound == solve(kernel.source, "tree", kernelize=False).value


@pytest.mark.filterwarnings("ignore:the .* form makes the kernel larger")
@pytest.mark.parametrize("form", ["weighted", "signed", "unweighted"])
def test_save_and_load(form, tmp_path):
    for seed in range(25):
        labels = [1, "1", (1, "a", (2,)), -5, "é\n", 2**70, np.int64(9), 2.5, "", (), "NA", "x"]
        graph = nx.relabel_nodes(planted(seed).to_networkx(), dict(enumerate(labels)))
        kernel = kernelize(graph, ["clique", "two_path"], form)
        kernel.save(tmp_path / "k")
        loaded, sides = Kernel.load(tmp_path / "k"), np.random.default_rng(seed).integers(0, 2, len(kernel.labels))
        for name in ("labels", "offset", "stats", "form", "seconds", "efficiency"):
            assert getattr(loaded, name) == getattr(kernel, name)
        assert list(loaded.graph.edges()) == list(kernel.graph.edges())
        assert loaded.lift(sides).partition == kernel.lift(sides).partition
        assert loaded.lift(sides).value == cut_value(graph, loaded.lift(sides).partition)


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (path := tmp_path / "k").write_text("old")
    with pytest.raises(InputError, match="cannot save the label frozenset"):
        kernelize([(frozenset(), 1)]).save(path)
    with pytest.raises(InputError, match="vartype"):
        KERNEL.export(path, "bqm", "ternary")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@given(st.data())
def test_damage_is_an_error_or_changes_nothing(tmp_path_factory, data):
    content = bytearray(FIXTURE.read_bytes())
    place = data.draw(st.integers(0, len(content) - 1))
    content[place : place + data.draw(st.sampled_from([1, 1, 50, len(content)]))] = data.draw(st.binary(max_size=1))
    (path := tmp_path_factory.mktemp("damaged") / "k").write_bytes(content)
    try:
        kernel = Kernel.load(path)
    except InputError as error:
        assert "damaged" in str(error)
    else:
        sides = np.zeros(kernel.graph.n_vertices)
        assert kernel.lift(sides).partition == Kernel.load(FIXTURE).lift(sides).partition


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade"),
        ({"version": 3}, "upgrade"),
        ({"offset": 10**9}, "offset"),
        ({"scale": [0, 1]}, "scale"),
        ({"labels": [1, 2]}, "labels"),
        ({"trail_vertices": 10**6}, "lifting data"),
        ({"kernel_origins": -1}, "vertices"),
    ],
)
def test_a_well_formed_archive_with_wrong_content(change, message, tmp_path):
    with zipfile.ZipFile(FIXTURE) as old, zipfile.ZipFile(tmp_path / "k", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "header.json":
                content = json.dumps(json.loads(content) | change)
            elif name in change:
                content = content[:-4] + change[name].to_bytes(4, "little", signed=True)
            new.writestr(name, content)
    with pytest.raises(InputError, match=message):
        Kernel.load(tmp_path / "k")


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_dimod_exports_are_exact(vartype, tmp_path):
    KERNEL.export(tmp_path / "m.bqm", vartype=vartype)
    KERNEL.export(tmp_path / "m.json", vartype=vartype)
    assert dimod.BQM.from_file((tmp_path / "m.bqm").read_bytes()) == KERNEL.to_bqm(vartype)
    assert dimod.BQM.from_serializable(json.loads((tmp_path / "m.json").read_text())) == KERNEL.to_bqm(vartype)


def test_text_exports_keep_offset_and_digits(tmp_path):
    assert KERNEL.offset > 0 < K
    KERNEL.export(tmp_path / "m.mc")
    KERNEL.export(tmp_path / "m.qubo")
    assert read_graph(tmp_path / "m.mc").weights.tolist() == KERNEL.graph.weights.tolist()
    assert float((tmp_path / "m.mc").read_text().split()[2]) == KERNEL.offset
    assert solve_qubo(tmp_path / "m.qubo").energy == pytest.approx(-brute_force(GRAPH), rel=1e-14)


@pytest.mark.parametrize("rules", [["star"], "all"])
@pytest.mark.parametrize(("suffix", "sign"), [("lp", 1), ("mps", -1)])
@pytest.mark.parametrize("reader", ["highs", CBC, GLPK])
def test_other_solvers_read_the_mip(reader, suffix, sign, rules, tmp_path):
    graph = random_graph(12, 0.45, 2, (1, -2, 3))
    kernel, model, solution = kernelize(graph, rules), tmp_path / f"m.{suffix}", tmp_path / "solution"
    kernel.export(model)
    if reader == "highs":
        solver = highspy.Highs()
        solver.readModel(str(model))
        solver.run()
        assert solver.getObjectiveValue() == pytest.approx(sign * brute_force(graph))
        solver.writeSolution(str(solution), 0)
    elif reader == "pyomo:cbc":
        subprocess.run(["cbc", model, "solve", "solution", solution], check=True)
    else:
        subprocess.run(["glpsol", {"lp": "--lp", "mps": "--freemps"}[suffix], model, "-o", solution], check=True)
    assert kernel.lift(*read_samples(solution, kernel.graph)).value == brute_force(graph)
    assert str(brute_force(graph)) in solution.read_text()


def test_rounding_in_an_export_is_announced(tmp_path):
    with pytest.warns(RuntimeWarning, match="rounded"):
        kernelize([(0, 1, 2**55 + 1)]).export(tmp_path / "m.json")


BITS = [1, 0, 0, 1, 1, 0, 1, 1, 1, 0, 0, 0][:K]
SPINS = [2 * bit - 1 for bit in BITS]
SAMPLES = dimod.SampleSet.from_samples((SPINS[::-1], range(K)[::-1]), "SPIN", [-1.5], sort_labels=False)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(SAMPLES.to_serializable()),
        SAMPLES.to_pandas_dataframe().to_csv(),
        SAMPLES.to_pandas_dataframe().to_csv(index=False),
        json.dumps(BITS),
        json.dumps([SPINS]),
        json.dumps(dict(reversed(list(enumerate(BITS))))),
        "".join(map(str, BITS)),
        "# a note\n" + " ".join(map(str, SPINS)),
        "\r\n".join(map(str, BITS)),
        "vertex,side\n" + "".join(f"{v},{bit}\n" for v, bit in enumerate(BITS)),
        "".join(f"{v} {bit}\n" for v, bit in enumerate(BITS, 1)),
    ],
)
def test_sample_files(text, tmp_path):
    (tmp_path / "s").write_text(text)
    assert [read.tolist() for read in read_samples(tmp_path / "s", KERNEL.graph)] == [BITS]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no samples"),
        ("0 1 0", f"3 values, and the kernel has {K}"),
        (json.dumps([*BITS, 0]), f"each of the {K} vertices"),
        (json.dumps([2] * K), "0 or 1"),
        (json.dumps(dict(enumerate(BITS[1:]))), "no side for vertex"),
        ('{"type": "SampleSet"}', "not valid JSON"),
        ("[0, 1", "not valid JSON"),
    ],
)
def test_samples_that_do_not_fit(text, message, tmp_path):
    (tmp_path / "s").write_text(text)
    with pytest.raises(InputError, match=message):
        read_samples(tmp_path / "s", KERNEL.graph)
