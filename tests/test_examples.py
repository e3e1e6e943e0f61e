import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize(
    ("script", "arguments", "printed", "written"),
    [
        ("solve", [80, 10], "optimal", []),
        ("compare", [30, 10], "3 of 3", ["comparison.csv", "times.png", "profile.png", "history.png", "cut.png"]),
        ("annealer_round_trip", [300], "lifted cut", ["graph.kernel", "model.bqm", "samples.json"]),
        ("ablation", [40, 1], "wrote", ["ablation.png"]),
        ("constraints", [60], "knapsack of 30: energy -1227, optimal", []),
        ("new_backend", [], "value=12, upper_bound=12", []),
    ],
)
def test_example(script, arguments, printed, written, run_python, tmp_path):
    assert printed in run_python(ROOT / "examples" / f"{script}.py", *arguments)
    assert {path.name for path in tmp_path.iterdir()} == set(written)


def test_qaoa(run_python):
    pytest.importorskip("qiskit")
    printed = run_python(ROOT / "examples" / "qaoa.py", 2)
    qubits, lifted, maximum = map(int, re.findall(r"\d+", printed.splitlines()[-1]))
    assert (10 <= qubits <= 18, "bits reversed" in printed, lifted) == (True, True, maximum)
