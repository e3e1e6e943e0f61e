import gzip
import io
import json
import sys

import dimod
import networkx as nx
import pytest
from dwave.samplers import SimulatedAnnealingSampler

from maxcut_bridge import __version__, cut_value, solve
from maxcut_bridge.cli import main

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(40, 130, seed=1), "v{}".format)
OPTIMUM = solve(GRAPH).value


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(GRAPH, "g.edges", data=False)

    def run(line, code=0):
        assert main(line.split()) == code
        out, err = capsys.readouterr()
        if code:
            assert err.count("\n") == 1
            return err
        assert err == ""
        return json.loads(out) if "--json" in line and "--help" not in line else out

    return run


def test_help_and_version(run):
    assert run("--version") == f"maxcut-bridge {__version__}\n"
    for command in ("solve", "kernelize", "export", "lift", "compare", "backends"):
        assert command in run("--help")
        assert "--json" in run(f"{command} --help")


@pytest.mark.parametrize("flags", ["", "-b highs --no-kernelize --option presolve=off", "--rules paper,star -j 2"])
def test_solve(run, flags, tmp_path):
    answer = run(f"solve g.edges --json -o sides.txt {flags}")
    written = {label: int(side) for label, side in map(str.split, (tmp_path / "sides.txt").read_text().splitlines())}
    assert answer["partition"] == written
    assert (answer["value"], answer["status"]) == (cut_value(GRAPH, written), "optimal") == (OPTIMUM, "optimal")


def test_reading_flags_and_standard_input(run, monkeypatch, tmp_path):
    content = gzip.compress("km;to;from\n2,5;007;São Paulo\n1;7;007\n".encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert "3.5" in run("solve - --columns from,to,km --decimal , -o sides.csv")
    lines = (tmp_path / "sides.csv").read_text(encoding="utf-8").splitlines()
    assert {line.partition(",")[0] for line in lines} == {"vertex", "007", "7", "São Paulo"}


def test_qubo(run, tmp_path):
    (tmp_path / "q.bq").write_text("2 3\n1 1 -2\n2 2 -3\n1 2 4\n")
    answer = run("solve q.bq --json")
    assert (answer["energy"], answer["sample"]) == (-3, {"1": 0, "2": 1})


def test_round_trip(run, tmp_path):
    assert run("kernelize g.edges -o g.kernel --json")["kernel"]["n_vertices"] > 0
    (tmp_path / "g.edges").unlink()
    run("export g.kernel -o model.bqm --vartype binary")
    bqm = dimod.BQM.from_file((tmp_path / "model.bqm").read_bytes())
    samples = SimulatedAnnealingSampler().sample(bqm, num_reads=20, seed=1)
    (tmp_path / "s.json").write_text(json.dumps(samples.to_serializable()))
    lifted = run("lift g.kernel s.json --json")
    assert lifted["value"] == cut_value(GRAPH, lifted["partition"]) == run("solve g.kernel --json")["value"] == OPTIMUM
    run("export g.kernel -o model.mc")
    run("solve model.mc -o kernel_sides.csv")
    assert run("lift g.kernel kernel_sides.csv --json")["value"] == OPTIMUM


def test_only_an_empty_kernel_lifts_without_samples(run):
    nx.write_edgelist(nx.cycle_graph(9), "cycle.edges", data=False)
    run("kernelize cycle.edges -o cycle.kernel")
    assert run("lift cycle.kernel --json")["value"] == 8
    run("kernelize g.edges -o g.kernel")
    assert "samples" in run("lift g.kernel", 2)


def test_compare(run, tmp_path):
    table = run("compare g.edges -b tree,anneal --option anneal.num_reads=2 -j 2 -o t.csv --plots plots --json")
    assert [row["backend"] for row in table["rows"]] == ["tree"] * 2 + ["anneal"] * 2
    assert {path.name for path in tmp_path.rglob("*.*")} == {
        "g.edges",
        "t.csv",
        "times.png",
        "profile.png",
        "history.png",
    }
    assert main(["compare", "g.edges", "-b", "pyomo:nonesuch"]) == 5


def test_backends(run):
    assert run("backends --json")["highs"]["available"]


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("solve", 2, "Missing argument"),
        ("solve g.edges --time-limit soon", 2, "--time-limit"),
        ("slove", 2, "slove"),
        ("solve absent.mc", 3, "cannot read absent.mc"),
        ("solve g.edges -b higs", 3, "did you mean 'highs'"),
        ("solve g.edges --option x", 3, "NAME=VALUE"),
        ("solve g.edges -o g.edges", 3, "also an input"),
        ("solve g.edges -o absent/sides", 3, "folder absent"),
        ("export g.edges -o m.bqm", 3, "not a saved kernel"),
        ("compare g.edges -o t.xls", 3, ".csv"),
        ("solve g.edges --max-edges 5", 4, "--max-edges"),
        ("solve g.edges -b pyomo:nonesuch", 5, "nonesuch"),
    ],
)
def test_errors_are_one_line(run, line, code, message):
    assert message in run(line, code)


def test_output_that_is_not_unicode(run_python, tmp_path):
    (tmp_path / "Köln.edges").write_text("a b\nb c\n")
    printed = run_python("-m", "maxcut_bridge", "compare", "Köln.edges", "-b", "tree", PYTHONIOENCODING="ascii")
    assert "K\\xf6ln" in printed
