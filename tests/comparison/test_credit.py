"""Who found a cut and who proved a bound, from the task to the table; and the answers that a comparison keeps."""

import csv
import io
import json
import math
import shutil
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import pytest
from made_up import made_row, made_table
from solvers import Scripted

from maxcut_bridge import Answer, Graph, InputError, Task, compare, cut_value, solve
from maxcut_bridge.backend import Settings
from maxcut_bridge.cli import main

DENSE = nx.gnp_random_graph(22, 0.4, seed=1)
BEST = solve(DENSE, "tree")
CHECKPOINTS = sorted(Path(__file__).parents[1].glob("releases/0.[12].0/*.checkpoint"))


def test_an_echo_finds_nothing_and_an_equal_bound_is_a_proof():
    task = Task(Graph(3, [0, 1, 0], [1, 2, 2], [1, 2, 4]), np.zeros(3, np.int8), Settings(), math.inf)
    task.solver = "solver"
    with task.crediting("search start"):
        task.offer([0, 1, 1])
    with task.crediting("root LP"):
        task.prove(6)
    task.offer([1, 0, 0])
    task.prove(7)
    assert task.credit == ("search start", "root LP")
    task.offer([0, 0, 1])
    task.prove(6)
    assert task.credit == ("solver", "solver")
    task.solver = "latecomer"
    task.prove(6)
    assert task.credit == ("solver", "solver")


@pytest.mark.parametrize(
    ("backend", "keywords", "finder", "provers"),
    [
        ("highs", {}, "search start", {"highs", "root LP"}),
        ("highs", {"options": {"formulation": "textbook"}}, "highs", {"highs"}),
        ("sdp", {}, "search start", {"sdp"}),
        ("auto", {}, "tree", {"tree"}),
        ("anneal", {"seed": 1}, "anneal", {"trivial"}),
        ("tree", {"initial": BEST}, "initial", {"tree"}),
        ("highs", {"time_limit": 0}, "greedy", {"trivial"}),
    ],
)
def test_a_result_names_who_did_the_work(backend, keywords, finder, provers):
    result = solve(DENSE, backend, False, **keywords)
    assert result.found_by == (result.blocks[0].found_by,) == (result.history[-1].found_by,) == (finder,)
    assert set(result.proved_by) <= provers


def test_the_name_with_most_edges_comes_first():
    (row,) = compare(nx.disjoint_union(nx.complete_graph(4), DENSE), "tree", kernelize=True, rules=["two_path"]).rows
    assert (row.found_by, row.proved_by, row.solver_found) == (("tree", "greedy"), ("tree",), True)
    assert solve(nx.path_graph(4), "highs").found_by == ("rules",)


def test_every_form_shows_what_was_not_the_solvers():
    def helped(task):
        with task.crediting("search start"):
            task.offer(best)
        return Answer(task.sides, task.value)

    best = BEST.assignment
    table = compare(DENSE, {"echo": Scripted(helped), "tree": "tree"}, kernelize=False)
    assert [(each.solver_found, each.solver_proved) for each in table.summary] == [(0, 1), (1, 1)]
    for text in (str(table), table.to_markdown().replace("\\", ""), table.to_html()):
        marks = "search start*", f"{table.rows[0].seconds_to_best:.3f}*", "1 of 1 (1*)", "annealing heuristic"
        assert [text.count(mark) for mark in marks] == [1] * 4
        assert "tree*" not in text
    exports = json.loads(table.to_json())["rows"], table.to_pandas().to_dict("records")
    for rows in (*exports, csv.DictReader(io.StringIO(table.to_csv()))):
        credit = [(row["found_by"], row["proved_by"], str(row["solver_found"])) for row in rows]
        assert credit == [("search start", "scripted", "False"), ("tree", "tree", "True")]
    assert "*" not in str(made_table(made_row("own", [(1, 5)], proved=True)))


def test_a_speedup_is_noise_only_where_both_runs_solved_the_same_problem():
    petersen = nx.petersen_graph()
    graphs = {"same": petersen, "split": nx.disjoint_union(petersen, petersen), "shrunk": nx.cycle_graph(9)}
    table = compare(graphs, "tree", rules=["two_path"])
    assert [(row.instance, row.kernelized) for row in table.rows if row.speedup_is_noise] == [("same", True)]
    assert str(table).count("(noise)") == 1


@pytest.mark.parametrize("path", CHECKPOINTS, ids=lambda path: f"{path.parent.name}/{path.name}")
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_old_checkpoints_credit_nobody(path, tmp_path):
    call = json.loads(path.with_name("files.json").read_text())["checkpoints"][path.name]["call"]
    instances = {name: list(map(tuple, edges)) for name, edges in call.pop("G").items()}
    instances |= {name: {(i, j): q for i, j, q in terms} for name, terms in call.pop("models", {}).items()}
    with pytest.warns(RuntimeWarning, match="holds no answer"):
        table = compare(instances, checkpoint=shutil.copy(path, tmp_path), keep_answers=True, **call)
    assert {(row.found_by, row.proved_by, row.solver_found, row.answer) for row in table.rows} == {(None,) * 4}
    assert not any(each.solver_found or each.solver_proved for each in table.summary)
    assert "? marks" in str(table)
    assert (tmp_path / path.name).read_bytes() == path.read_bytes()


def test_answers_are_kept_in_the_inputs_labels_and_survive_a_checkpoint(tmp_path):
    grid, path = nx.triangular_lattice_graph(3, 4), tmp_path / "runs"
    model = dimod.BQM({"a": 1, "b": -2}, {("a", "b"): 3, ("b", "c"): -1}, 5, "SPIN")
    instances, ran = {"grid": grid, "model": model}, []
    for _ in range(2):
        table = compare(instances, "tree", keep_answers=True, checkpoint=path, progress=ran.append)
        values = [model.energy(row.answer) if row.vartype else cut_value(grid, row.answer) for row in table.rows]
        assert values == [row.value for row in table.rows]
        assert [(row.answer, row.found_by) for row in table.rows] == [(row.answer, row.found_by) for row in ran]
    assert json.loads(table.to_json())["rows"][-1]["answer"] == table.to_pandas()["answer"][3] == ran[-1].answer
    assert compare(grid, "tree").rows[0].answer is None
    path.write_text(path.read_text().replace('"bits": "', '"bits": "0'))
    with pytest.raises(InputError, match="line 2 is damaged"):
        compare(instances, "tree", checkpoint=path)


def test_the_command_writes_each_answer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(DENSE, "a:b.edges", data=False)
    assert main(["compare", "a:b.edges", "-b", "tree", "--answers", "a:b.edges"]) == 3
    assert main(["compare", "a:b.edges", "-b", "tree", "--answers", "kept"]) == 0
    for mode in ("kernel", "plain"):
        _, *pairs = csv.reader(Path(f"kept/a%3Ab.tree.{mode}.0.csv").read_text().splitlines())
        assert cut_value(DENSE, {int(vertex): int(side) for vertex, side in pairs}) == BEST.value
