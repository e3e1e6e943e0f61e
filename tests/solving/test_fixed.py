"""`fixed=`, against enumeration."""

import itertools
import json
import random
import zipfile

import dimod
import numpy as np
import pytest
from graphs import all_cuts, planted, random_graph
from stated import random_model

from maxcut_bridge import InputError, compare, kernelize, kernelize_qubo, load_kernel, solve, solve_qubo


def some_sides(graph, seed):
    r = random.Random(seed)
    return {v: r.randint(0, 1) for v in r.sample(range(graph.n_vertices), r.randint(1, min(graph.n_vertices, 5)))}


def best_with(graph, fixed):
    values = all_cuts(graph)
    index = np.arange(len(values))
    return values[np.all([index >> v & 1 == side for v, side in fixed.items()], axis=0)].max()


@pytest.mark.parametrize("palette", [None, [0.1, -0.25, 0.7]])
def test_graphs(palette):
    for seed in range(60):
        graph = planted(seed, palette=palette)
        fixed = some_sides(graph, seed)
        result = solve(graph, kernelize=seed % 3 > 0, fixed=fixed)
        assert result.status == "optimal"
        assert result.value == pytest.approx(best_with(graph, fixed)) == result.upper_bound
        assert result.partition.items() >= fixed.items()
        rushed = solve(graph, fixed=fixed, time_limit=0)
        assert rushed.partition.items() >= fixed.items()
        assert rushed.value - 1e-9 <= result.value <= rushed.upper_bound + 1e-9


@pytest.mark.parametrize("form", ["weighted", "signed", "unweighted"])
@pytest.mark.filterwarnings("ignore:the .* form makes")
def test_a_saved_kernel_remembers(form, tmp_path):
    for seed in range(15):
        graph = random_graph(11, 0.7, seed, (1, 1, -1))
        fixed = some_sides(graph, seed)
        kernelize(graph, form=form, fixed=fixed).save(tmp_path / "k")
        kernel, best = load_kernel(tmp_path / "k"), best_with(graph, fixed)
        assert kernel.fixed == fixed
        assert solve(kernel.graph).value + kernel.offset == solve(kernel).value == best
        assert solve(kernel, kernelize=False).value == best
        read = np.random.default_rng(seed).integers(0, 2, kernel.graph.n_vertices)
        assert kernel.lift(read).partition.items() >= fixed.items()


def test_a_changed_record_of_what_was_fixed_is_refused(tmp_path):
    kernelize(random_graph(9, 0.8, 0), fixed={0: 1, 1: 0}).save(tmp_path / "k")
    with zipfile.ZipFile(tmp_path / "k") as old, zipfile.ZipFile(tmp_path / "changed", "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, json.dumps(json.loads(data) | {"fixed": [[0, 0]]}) if name == "header.json" else data)
    with pytest.raises(InputError, match="disagree"):
        load_kernel(tmp_path / "changed")


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_qubos(vartype, tmp_path):
    for seed in range(15):
        bqm, r = dimod.generators.randint(9, vartype, low=-5, high=5, seed=seed), random.Random(seed)
        fixed = {v: r.choice(sorted(bqm.vartype.value)) for v in r.sample(range(9), r.randint(1, 4))}
        rest = bqm.copy()
        rest.fix_variables(fixed)
        best = dimod.ExactSolver().sample(rest).first.energy
        kernelize_qubo(bqm, fixed=fixed).save(tmp_path / "k")
        kernel = load_kernel(tmp_path / "k")
        assert kernel.fixed == fixed
        reads = dimod.ExactSolver().sample(kernel.to_bqm()) if kernel.n_variables else {}
        for answer in (solve_qubo(bqm, fixed=fixed), solve_qubo(kernel), kernel.lift(reads)):
            assert answer.energy == best
            assert answer.sample.items() >= fixed.items()


def test_models_with_constraints(tmp_path):
    for seed in range(120):
        stated, r = random_model(seed), random.Random(seed)
        fixed = dict(r.sample(sorted(r.choice(stated.samples()).items()), min(2, len(stated.domains))))
        allowed = [each for each in stated.samples() if each.items() >= fixed.items() and not stated.violated(each)]
        best = (max if stated.maximize else min)(map(stated.energy, allowed), default=None)
        kernelize_qubo(stated.model(), fixed=fixed).save(tmp_path / "k")
        for answer in (solve_qubo(stated.model(), fixed=fixed), solve_qubo(load_kernel(tmp_path / "k"))):
            assert answer.sample.items() >= fixed.items()
            assert answer.status == ("infeasible" if best is None else "optimal")
            assert best is None or answer.energy == best


def test_a_long_product_of_spins():
    poly = dimod.BinaryPolynomial({tuple(range(40)): 3, **{(i,): -1 - i for i in range(40)}}, "SPIN")
    assert solve_qubo(poly, fixed={39: 1}).energy == -820 - 3 + 2
    assert solve_qubo(poly, fixed={39: -1}).energy == -820 + 80 - 3


def test_known_squares_survive():
    r, cqm = random.Random(0), dimod.ConstrainedQuadraticModel()
    x = list(dimod.Binaries(range(16)))
    cqm.set_objective(sum(r.randint(-9, 9) * a * b for a, b in itertools.combinations(x, 2)))
    cqm.add_constraint(sum(x) == 7)
    assert [block.n_penalties for block in solve_qubo(cqm, "tree", fixed={0: 1, 1: 0}).cut.blocks] == [1]


def test_a_comparison_keeps_what_a_kernel_has_fixed():
    graph, fixed = random_graph(12, 0.6, 1), dict.fromkeys(range(6), 1)
    table = compare(kernelize(graph, fixed=fixed), ["tree"])
    assert [row.value for row in table.rows] == [best_with(graph, fixed)] * 2 != [all_cuts(graph).max()] * 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"fixed": {"z": 0}}, "'z', which is not a v"),
        ({"fixed": {"a": 2}}, "it takes 0 or 1"),
        ({"fixed": {"a": "1"}}, "it takes 0 or 1"),
        ({"fixed": {"a": float("nan")}}, "it takes 0 or 1"),
        ({"fixed": ["a"]}, "must be a dictionary"),
        ({"fixed": {"a": 1}, "initial": {"a": 0, "b": 1}}, "it is fixed at 1"),
    ],
)
def test_mistakes(keywords, message):
    with pytest.raises(InputError, match=message):
        solve([("a", "b")], **keywords)
    with pytest.raises(InputError, match=message):
        solve_qubo({("a", "b"): 1}, **keywords)


def test_more_may_be_fixed_than_a_kernel_has_but_nothing_else():
    graph = random_graph(10, 0.7, 2)
    kernel = kernelize(graph, fixed={0: 1})
    assert solve(kernel, fixed={1: 1, 2: 1}).value == best_with(graph, {0: 1, 1: 1, 2: 1})
    with pytest.raises(InputError, match="the kernel has it at 1"):
        solve(kernel, fixed={0: 0})
