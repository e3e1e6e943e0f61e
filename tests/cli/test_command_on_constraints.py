"""The commands and `compare` on models with constraints."""

import json
from dataclasses import replace

import numpy as np
import pytest

from maxcut_bridge import Status, cli, compare, load_kernel, read_qubo
from maxcut_bridge.comparison.analysis import side_by_side

PLAN = "Max\n 3 a + 2 b + 2 k\nst\n cap: 4 a + 3 b + 2 k <= 7\nBounds\n k <= 3\nBinary\n a b\nGeneral\n k\nEnd\n"
NEVER = "min: +1 x1 ;\n+1 x1 +1 x2 = 1 ;\n+1 x2 +1 x3 = 1 ;\n+1 x1 +1 x3 = 1 ;\n"
SIZES = np.random.default_rng(0).integers(10**4, 10**5, 14)
HARD = f"min: +1 x0 ;\n{' '.join(f'+{size} x{i}' for i, size in enumerate(SIZES))} = {SIZES[::2].sum()} ;\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {"plan.lp": PLAN, "never.opb": NEVER, "hard.opb": HARD}.items():
        (tmp_path / name).write_text(text)

    def command(line):
        code, out = cli.main(line.split()), capsys.readouterr().out
        return code, json.loads(out, parse_constant=pytest.fail) if "--json" in line else " ".join(out.split())

    return command


def test_solve_has_an_exit_code_for_each_outcome(run, tmp_path):
    code, facts = run("solve plan.lp --json -o plan.json")
    assert (code, facts["energy"], facts["violated"], facts["n_constraints"]) == (0, 6, [], 1)
    assert json.loads((tmp_path / "plan.json").read_text()) == facts["sample"]
    assert "integer variables, maximise" in run("solve plan.lp")[1]
    code, facts = run("solve never.opb --json")
    assert (code, facts["status"], facts["lower_bound"], facts["is_feasible"]) == (7, "infeasible", None, False)
    code, facts = run("solve hard.opb -t 0 --json")
    assert (code, facts["status"], facts["violated"], facts["gap"]) == (8, "unknown", [1], None)
    code, text = run("solve hard.opb -t 0")
    assert code == 8 and text.startswith("violated 1 lower bound 0 status unknown (time limit)")


def test_the_round_trip_counts_feasible_reads(run, tmp_path):
    assert "penalties safe coefficients from" in run("kernelize plan.lp -o safe.kernel")[1]
    assert "may not keep the optimum" in run("kernelize plan.lp --penalty 0.01 --rules clique -o weak.kernel")[1]
    assert run("solve safe.kernel --json")[1]["energy"] == run("solve weak.kernel --json")[1]["energy"] == 6
    assert run("export weak.kernel -o model.bqm")[0] == 0
    kernel = load_kernel("weak.kernel")
    good, bad = (" ".join(map(str, kernel.restrict({"a": a, "b": 1, "k": 2}))) for a in (0, 1))
    (tmp_path / "both").write_text(f"{bad}\n{good}\n")
    (tmp_path / "bad").write_text(f"{bad}\n")
    code, facts = run("lift weak.kernel both --json")
    assert (code, facts["energy"], facts["reads"], facts["n_feasible"]) == (0, 6, 2, 1)
    code, text = run("lift weak.kernel bad")
    assert code == 8 and "feasible 0 violated cap" in text


def test_compare_gives_no_value_to_a_sample_that_breaks_a_row(run):
    models = {"plan": "plan.lp", "never": read_qubo("never.opb")}
    table = compare(models, ["tree"], keep_answers=True, checkpoint="runs")
    assert [(row.value, row.status) for row in table.rows] == [(6, "optimal")] * 2 + [(None, "infeasible")] * 2
    assert [row.answer and sorted(row.answer) for row in table.rows] == [list("abk")] * 2 + [None] * 2
    assert not table.conflicts and "infeasible" in str(table)
    assert compare(models, ["tree"], keep_answers=True, checkpoint="runs").rows == table.rows
    refuted = replace(table.rows[1], value=None, status=Status.INFEASIBLE)
    assert "no point is feasible" in side_by_side([table.rows[0], refuted], {"plan": np.ones(1)})[1].conflict

    hasty = compare(["hard.opb"], ["tree"], time_limit=0, kernelize=False)
    (row,) = json.loads(hasty.to_json(), parse_constant=pytest.fail)["rows"]
    assert (row["value"], row["status"], row["best_value"], row["lower_bound"]) == (None, "unknown", None, 0)
    assert (hasty.summary[0].solved, hasty.summary[0].reached_best) == (0, 0) and "unknown" in str(hasty)


def test_plots_leave_out_what_is_not_feasible(run, tmp_path):
    pytest.importorskip("matplotlib")
    assert run("compare hard.opb never.opb plan.lp -b tree -t 0 --plots plots")[0] == 0
    assert (tmp_path / "plots" / "history.png").exists()
