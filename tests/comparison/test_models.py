"""Comparing on QUBOs."""

import gzip
import json
from dataclasses import replace

import dimod
import networkx as nx
import numpy as np
import pytest
from solvers import Lying, Scripted

from maxcut_bridge import Answer, InputError, compare, comparison, kernelize_qubo
from maxcut_bridge.cli import main
from maxcut_bridge.inputs.models import as_qubo

IDLE = Scripted(lambda task: Answer())
Q = {(0, 0): -2, (0, 1): 3, (1, 1): -1, (1, 2): 4}
LEAST, GREATEST = -2, 4
BQ_FILE = "3 4\n1 1 -2\n1 2 3\n2 2 -1\n2 3 4\n"


def dense_model(vartype, unit=1):
    """The greedy cut is poor on it, in either sense."""
    generator = np.random.default_rng(0)
    couplings = np.triu(generator.integers(-9, 10, (16, 16)), 1) * unit
    return dimod.BinaryQuadraticModel(generator.integers(-3, 4, 16) * unit, couplings, 7, vartype)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("vartype", "unit"), [("SPIN", 1), ("BINARY", 0.1)])
def test_rows_follow_the_model_s_sense(vartype, unit, maximize):
    bqm, sign = dense_model(vartype, unit), 1 if maximize else -1
    optimum = pytest.approx(sign * max(sign * dimod.ExactSolver().sample(bqm).record.energy), abs=1e-9)
    table = compare(bqm, {"tree": "tree", "idle": IDLE}, maximize=maximize, rules="two_path")
    assert table.conflicts == []
    for row in table.rows:
        assert (row.instance, row.vartype, row.maximize, row.best_value) == ("model", vartype, maximize, optimum)
        assert (row.n_vertices, row.n_edges) == (16, bqm.num_interactions)
        assert row.lower_bound <= row.best_value <= row.upper_bound
        assert (row.history[-1].energy, row.history[-1].energy_bound) == pytest.approx((row.value, row.bound))
    for exact in table.rows[:2]:
        assert (exact.value, exact.bound, exact.gap_to_best, exact.status) == (optimum, optimum, 0, "optimal")
        assert exact.history[0].seconds < exact.seconds_to_best
    for idle in table.rows[2:]:
        assert sign * idle.value < sign * idle.best_value < sign * idle.bound
        assert idle.gap_to_best > 0
        assert idle.seconds_to_best is None
    assert f"model: {vartype.lower()} variables, energy {'maximised' if maximize else 'minimised'}." in str(table)
    assert str(table).split()[:6] == ["instance", "backend", "variables", "kernel", "energy", "bound"]


@pytest.mark.parametrize("maximize", [False, True])
def test_a_false_proof_of_an_energy_is_flagged(maximize):
    with pytest.warns(RuntimeWarning, match="CONFLICT.*lying claims the optimum .* tree found an energy"):
        table = compare(dense_model("SPIN"), [Lying(), "tree"], kernelize=False, maximize=maximize)
    assert all(row.conflict for row in table.rows)


def test_every_way_to_give_a_model(tmp_path):
    def values(instances, **keywords):
        return [row.value for row in compare(instances, "tree", kernelize=True, **keywords).rows]

    (path := tmp_path / "a.bq.gz").write_bytes(gzip.compress(BQ_FILE.encode()))
    matrix = np.array([[-2, 3, 0], [0, -1, 4], [0, 0, 0]])
    models = [(matrix, 0), (matrix.tolist(), 0), (Q, 0), [Q, 0], Q, as_qubo(Q), dimod.BQM.from_qubo(Q), path, str(path)]
    assert [values(model) for model in models] == [[LEAST]] * len(models)
    assert values(models, maximize=True) == [GREATEST] * len(models)
    assert values([as_qubo(Q, True), (Q, 10), nx.path_graph(3)]) == [GREATEST, LEAST + 10, 2]
    ising = {0: -2, 1: -1}, {(0, 1): 3, (1, 2): 4}, 1
    assert values(ising) == values([ising]) == [-7]
    (row,) = compare(path, "tree", kernelize=False).rows
    assert (row.instance, row.dialect) == ("a", "bq")
    # These only look like models.
    assert values({(3, 0.5): nx.path_graph(3)}) == values(matrix + matrix.T - 2 * np.diag(matrix.diagonal()) > 0) == [2]
    assert values([((0, 1), 5), (5, 6)]) == values((((0, 1), 5), (5, 6))) == [2]


def test_a_frame_is_a_graph_unless_it_has_an_offset():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame([[0, -3], [-3, 0]], ["name", "b"], ["name", "b"])
    rows = compare([frame, (frame, 0)], "tree", kernelize=False).rows
    assert [(row.instance, row.value) for row in rows] == [("graph", 0), ("model", -6)]


def test_a_pyomo_model():
    from pyomo import environ

    model = environ.ConcreteModel()
    model.x = environ.Var(range(3), domain=environ.Binary)
    model.goal = environ.Objective(expr=sum(q * model.x[i] * model.x[j] for (i, j), q in Q.items()), sense=-1)
    (row,) = compare(model, "tree", kernelize=False).rows
    assert (row.instance, row.value, row.maximize) == ("model", GREATEST, True)


@pytest.mark.parametrize(
    ("instance", "keywords", "message"),
    [
        (nx.path_graph(3), {"maximize": False}, "read as a graph"),
        (np.eye(2), {"maximize": True}, r"as \(Q, 0\)"),
        (Q, {"maximize": "yes"}, "True, False or None"),
        (Q, {"weight": None}, "discard its coefficients"),
        (kernelize_qubo(Q), {"maximize": True}, "only for maximize=False"),
    ],
)
def test_refusals(instance, keywords, message):
    with pytest.raises(InputError, match=message):
        compare(instance, "tree", **keywords)


def test_a_model_is_reduced_once_and_a_kernel_not_at_all(monkeypatch):
    reduce, calls = comparison.reduce_until, []
    monkeypatch.setattr(comparison, "reduce_until", lambda *arguments: calls.append(1) or reduce(*arguments))
    bqm = dense_model("SPIN")
    bqm.add_quadratic(0, "pendant", 1)
    kernel = kernelize_qubo(bqm)
    rows = compare({"model": bqm, "kernel": kernel}, "tree", repeats=2).rows
    assert len(calls) == len({row.value for row in rows}) == 1
    sizes = {(row.kernel_vertices, row.kernel_edges, row.efficiency) for row in rows if row.kernelized}
    assert sizes == {(kernel.n_variables, kernel.n_interactions, kernel.efficiency)}
    assert kernel.n_variables < 17
    assert [row.timings.kernelize for row in rows[4:]] == [kernel.kernel.seconds] * 2 + [0, 0]


def test_a_checkpoint_tells_models_apart(tmp_path):
    def run(instance, **keywords):
        keywords |= {"kernelize": False, "checkpoint": tmp_path / "runs", "progress": ran.append}
        return compare({"m": instance}, "tree", **keywords).rows

    ran = []
    first = run(Q)
    assert (run(Q), len(ran)) == (first, 1)
    run(Q, maximize=True)
    for other in ((Q, 5), replace(as_qubo(Q), is_spin=True), as_qubo(Q).graph()):
        run(other)
    assert [row.value for row in ran[:4]] == [LEAST, GREATEST, LEAST + 5, -8]
    assert [row.vartype for row in ran[3:]] == ["SPIN", None]


def test_a_warning_on_precision_is_not_hidden():
    wide = {(0, 1): 1e30, (0, 0): -1e-9, (1, 1): -2e-9, (1, 2): 1e30, (2, 2): -2e-9}
    with pytest.warns(RuntimeWarning, match="tree on model: the coefficients range from"):
        table = compare(wide, "tree", kernelize=False)
    assert "precision limit" in str(table)


def test_the_command(tmp_path, capsys, monkeypatch):
    def run(words):
        code = main(["compare", "-b", "tree", "--kernelize", *words.split()])
        return code, *capsys.readouterr()

    def value(words):
        return json.loads(run(f"{words} --json")[1])["rows"][0]["value"]

    monkeypatch.chdir(tmp_path)
    for name in ("a.bq", "a.txt"):
        (tmp_path / name).write_text(BQ_FILE)
    kernelize_qubo(Q, maximize=True).save("a.kernel")
    assert (value("a.bq"), value("a.txt --qubo"), value("a.txt --qubo --format mqlib")) == (LEAST, LEAST, 11)
    assert value("a.bq --maximize") == value("a.kernel") == GREATEST
    assert "a: read as mqlib, binary variables, energy maximised." in run("a.txt --qubo --format mqlib")[1]
    assert "warning: a.txt: nothing in it names its convention" in run("a.txt --qubo")[2]
    code, _, complaint = run("a.kernel --minimize")
    assert (code, complaint.count("\n")) == (3, 1)
