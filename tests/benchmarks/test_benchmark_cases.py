import gzip
import hashlib
import itertools
from dataclasses import replace

import cases
import networkx as nx
import numpy as np
import pytest
from disguise import renumbered, switched
from graph_generators import gaussian_grid
from runs import Run, exit_if_wrong, measure

from maxcut_bridge import Graph, Qubo


def choose(*words, **keywords):
    return cases.chosen(cases.parser("", "").parse_args(list(map(str, words))), ["models"], ["tour-8"], **keywords)


def digest(name):
    problem = choose(name)[0].load()
    if isinstance(problem, Graph):
        content = list(problem.edges())
    else:
        label = [*problem.labels, -1]
        terms = zip(problem.rows, problem.columns, problem.biases.tolist(), strict=True)
        content = sorted((*sorted([int(label[i]), int(label[j])]), round(bias, 6)) for i, j, bias in terms)
    return hashlib.sha256(repr(content).encode()).hexdigest()[:8]


def test_generated_cases_stay_as_they_were_measured():
    """Published figures hold for these very graphs and models."""
    expected = {
        "geometric-500": "08e1b877",
        "road-500": "1712cbf9",
        "social-500": "4018e535",
        "grid-9x9": "5009b804",
        "denoise-70x70": "3e51a07b",
        "wvc-random-d4": "abb4b5a0",
        "rfim-3d": "d5053078",
        "beasley-100": "cfa82c01",
        "chimera-8": "6d6fe921",
        "pegasus-4": "55c73753",
        "max2sat-4": "92c7d4a7",
        "tour-8": "ef461c2e",
        "knapsack-40x4": "f925cd7b",
        "portfolio-60": "6384481e",
    }
    assert {name: digest(name) for name in expected} == expected


def test_grid_is_planar_and_signed():
    grid = gaussian_grid(7)
    assert (grid.n_vertices, grid.n_edges) == (49, 84)
    assert nx.is_planar(grid.to_networkx())
    assert grid.weights.min() < 0 < grid.weights.max()


def test_choosing(tmp_path, capsys):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "G1.txt.gz").write_bytes(gzip.compress(b"3 2\n1 2 1\n2 3 1\n"))
    (tmp_path / "nug12.lp.xz").touch()
    (tmp_path / "G11.txt").write_text("2 1\n1 2 1\n")
    (found,) = choose("G1", "--instances", tmp_path)
    assert (found.known, found.load().n_edges) == (11624, 2)
    assert [case.name for case in choose("G1*", "--instances", tmp_path)] == ["G11", "G1"]
    assert capsys.readouterr().err.endswith(": G14\n")
    assert [case.name for case in choose("--short")] == ["tour-8"]
    assert [case.name for case in choose("-g", "large", is_qubo=True)] == ["denoise-1000x1000"]
    for words, message in [
        (["G1"], "none of these"),
        (["nug12", "--instances", tmp_path], "none of these"),
        (["grid-3x4"], "no case"),
        (["--instances", "none"], "no folder"),
    ]:
        with pytest.raises(SystemExit, match=message):
            choose(*words)


@pytest.mark.filterwarnings("ignore:.*pegasus.*diagonal")
def test_every_public_instance_reads_in_its_stated_sense(shared):
    for case in choose("--instances", shared, *cases.INSTANCES):
        problem = case.load()
        assert problem.n_edges if isinstance(problem, Graph) else not problem.maximize


def spectrum(problem):
    n = len(problem.labels)
    if isinstance(problem, Graph):
        return sorted(problem.value(np.array(x)) for x in itertools.product((0, 1), repeat=n))
    values = (-1, 1) if problem.is_spin else (0, 1)
    return sorted(problem.energy(np.array(x, np.int8)) for x in itertools.product(values, repeat=n))


@pytest.mark.parametrize("kind", ["graph", "binary", "spin"])
def test_disguises_change_the_problem_and_keep_its_values(kind):
    i, j = np.triu_indices(6)
    biases = np.random.default_rng(0).integers(-9, 10, len(i))
    problem = Graph(6, i, j, biases) if kind == "graph" else Qubo.of(range(6), i, j, biases, 3, kind == "spin")
    shuffled, (flipped, offset) = renumbered(problem, 1), switched(problem, 1)
    assert spectrum(problem) == spectrum(shuffled) == [value + offset for value in spectrum(flipped)]
    graphs = [each if kind == "graph" else each.graph() for each in (problem, shuffled, flipped)]
    assert len({tuple(graph.edges()) for graph in graphs}) == 3


@pytest.mark.parametrize(
    ("problem", "optimum"), [(Graph(3, [0, 1, 0], [1, 2, 2]), 2), (Qubo.of("ab", [0, 0], [0, 1], [-2, 1], 0), -2)]
)
def test_a_result_that_contradicts_the_known_value_is_a_fault(problem, optimum):
    def fault(known, is_proved):
        return measure(cases.Case("", "", False, None, known, is_proved), problem, "tree", 0).fault

    assert fault(optimum, True) is fault(optimum // 2, False) is None
    assert "excludes" in fault(2 * optimum, False)
    assert "passes" in fault(optimum // 2, True)


def test_runs_that_contradict_each_other_end_the_program():
    runs = [Run("G", "a", 0, None, 9, 1, value=5, bound=5), Run("G", "b", 0, None, 9, 1, value=6, bound=7)]
    exit_if_wrong(runs[:1])
    exit_if_wrong([runs[0], replace(runs[1], is_feasible=False)])
    with pytest.raises(SystemExit, match="b found 6, past the bound 5 of a"):
        exit_if_wrong(runs)


def test_time_to_a_target():
    run = Run("G", "a", 0, None, 9, -1, history=[(0.1, -3), (0.5, -7), (0.9, -8)])
    assert [run.seconds_to(target) for target in (-2, -7, -9)] == [0.1, 0.5, None]
