"""Shrinking a model, sampling the kernel elsewhere, and lifting the samples."""

import json
import subprocess
import zipfile
from fractions import Fraction
from itertools import product

import dimod
import highspy
import networkx as nx
import numpy as np
import pytest
from solvers import CBC

from maxcut_bridge import InputError, Kernel, QuboKernel, kernelize, kernelize_qubo, load_kernel, solve, solve_qubo

VARTYPES = ["SPIN", "BINARY"]
LIGHT = ["two_path", "dominating_edge"]


def random_bqm(seed, vartype, n=9, density=0.6):
    """Whole or decimal, and with no fields for every third seed."""
    rng = np.random.default_rng(seed)
    draw = rng.normal if seed % 2 else lambda: rng.integers(-3, 4)
    graph = nx.relabel_nodes(nx.gnp_random_graph(n, density, seed=seed), {0: "a", 1: (1, 2)})
    fields = {v: draw() if seed % 3 else 0 for v in graph}
    return dimod.BQM(fields, {edge: draw() for edge in graph.edges}, draw(), vartype)


def energies(bqm):
    return dimod.ExactSolver().sample(bqm).record.energy if bqm.num_variables else np.array([bqm.offset])


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("vartype", VARTYPES)
def test_every_read_lifts_to_no_worse_and_the_best_to_the_optimum(vartype, maximize):
    sign, sizes = -1 if maximize else 1, set()
    for seed, rules in product(range(12), [LIGHT, ["star"], "all"]):
        bqm = random_bqm(seed, vartype, 7)
        kernel, best = kernelize_qubo(bqm, rules, maximize=maximize), min(sign * energies(bqm))
        sizes.add(kernel.n_variables)
        spin, binary = kernel.to_bqm("SPIN"), kernel.to_bqm(dimod.BINARY)
        assert list(spin.variables) == list(range(kernel.n_variables))
        assert spin.num_interactions == kernel.n_interactions
        assert min(energies(spin)) == pytest.approx(best)
        reads = list(product((0, 1), repeat=kernel.n_variables))
        for read in reads[::5]:
            lifted, promised = kernel.lift(read), binary.energy(dict(enumerate(read)))
            assert spin.energy({i: 2 * bit - 1 for i, bit in enumerate(read)}) == pytest.approx(promised)
            assert set(lifted.sample.values()) <= bqm.vartype.value
            assert lifted.energy == pytest.approx(bqm.energy(lifted.sample))
            assert sign * lifted.energy <= promised + 1e-9
        assert sign * kernel.lift(reads).energy == pytest.approx(best)
    assert {0, 5, 7} <= sizes


@pytest.mark.parametrize("vartype", VARTYPES)
def test_without_rules_the_kernel_is_the_model(vartype):
    for seed in range(6):
        bqm = random_bqm(seed, vartype)
        kernel = kernelize_qubo(bqm, [])
        same, every = kernel.to_bqm(vartype), dimod.ExactSolver().sample(bqm)
        same.relabel_variables(dict(enumerate(kernel.labels)))
        assert same.energies(every) == pytest.approx(every.record.energy)
        sample = dimod.RandomSampler().sample(bqm, num_reads=1, seed=seed).first.sample
        assert kernel.lift(kernel.restrict(sample)).sample == sample


def test_costs_survive_beside_penalties():
    model = {(0, 1): 2e12, (1, 2): 2e12, (0, 0): -0.001, (1, 1): -0.007, (2, 2): -0.003}
    assert dict(kernelize_qubo(model, []).to_bqm("BINARY").linear) == pytest.approx({0: -0.001, 1: -0.007, 2: -0.003})
    assert kernelize_qubo(model).to_bqm().offset == pytest.approx(-0.007)


@pytest.mark.parametrize("form", ["signed", "unweighted"])
def test_forms(form):
    bqm = dimod.BQM({0: 1, 1: -2}, {(0, 1): -2, (1, 2): 1, (0, 2): 2}, 3, "SPIN")
    with pytest.warns(RuntimeWarning, match=f"{form} form makes the kernel larger"):
        kernel = kernelize_qubo(bqm, [], form)
    model = kernel.to_bqm()
    assert kernel.labels[:4] == [0, 1, 2, None]
    assert {abs(bias) for bias in model.quadratic.values()} == {1}
    assert min(energies(model)) == kernel.lift(dimod.ExactSolver().sample(model)).energy == min(energies(bqm))
    for sample, energy in dimod.ExactSolver().sample(bqm).data(["sample", "energy"]):
        assert model.energy(dict(enumerate(2 * kernel.restrict(sample) - 1))) == energy


def test_a_kernel_stands_for_its_model_and_for_no_other():
    kernel = kernelize_qubo({(0, 1): 2, (1, 1): -1}, [], maximize=True)
    assert kernelize_qubo(kernel).lift([]).energy == 1
    with pytest.raises(InputError, match="not the kernel of the model"):
        QuboKernel(kernel.model, kernelize_qubo({(0, 1): 3}).kernel)


def test_an_empty_model():
    kernel = kernelize_qubo(dimod.BQM({}, {}, 2.5, "SPIN"))
    assert (kernel.n_variables, kernel.to_bqm().offset) == (0, 2.5)
    assert kernel.lift(dimod.ExactSolver().sample(kernel.to_bqm())).energy == kernel.lift([]).energy == 2.5


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("vartype", VARTYPES)
def test_save_and_load(vartype, maximize, tmp_path):
    for seed in range(4):
        bqm = random_bqm(seed, vartype)
        kernel = kernelize_qubo(bqm, LIGHT, maximize=maximize)
        kernel.save(tmp_path / "k")
        loaded, read = QuboKernel.load(tmp_path / "k"), np.arange(kernel.n_variables) % 2
        assert (loaded.to_bqm(), loaded.labels, loaded.stats) == (kernel.to_bqm(), kernel.labels, kernel.stats)
        assert vars(loaded.lift(read)) == vars(kernel.lift(read))
        answer = solve_qubo(loaded, "tree")
        assert answer.energy == pytest.approx((max if maximize else min)(energies(bqm)))


def test_each_kind_of_file_names_its_loader(tmp_path):
    kernelize_qubo({(0, 1): 1}).save(tmp_path / "q")
    kernelize([(0, 1)]).save(tmp_path / "g")
    assert [type(load_kernel(tmp_path / name)) for name in "gq"] == [Kernel, QuboKernel]
    assert [json.loads(zipfile.Path(tmp_path / name, "header.json").read_text())["version"] for name in "gq"] == [1, 2]
    with pytest.raises(InputError, match=r"open it with QuboKernel\.load"):
        Kernel.load(tmp_path / "q")
    with pytest.raises(InputError, match=r"open it with Kernel\.load"):
        QuboKernel.load(tmp_path / "g")


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("vartype", VARTYPES)
@pytest.mark.parametrize("seed", [1, 2, 6])
def test_exports_keep_the_energy_and_their_solutions_lift(seed, vartype, maximize, tmp_path):
    bqm, sign = random_bqm(seed, vartype), -1 if maximize else 1
    kernel, best = kernelize_qubo(bqm, ["star"], maximize=maximize), pytest.approx(min(sign * energies(bqm)))
    assert bool(kernel.n_interactions) == (seed != 6), "one of the kernels is empty"
    for suffix in ("bqm", "json", "qubo", "mc", "lp", "mps"):
        kernel.export(tmp_path / f"m.{suffix}", vartype=vartype)
    assert dimod.BQM.from_file((tmp_path / "m.bqm").read_bytes()) == kernel.to_bqm(vartype)
    assert dimod.BQM.from_serializable(json.loads((tmp_path / "m.json").read_text())) == kernel.to_bqm(vartype)
    answer = solve_qubo(tmp_path / "m.qubo", "tree")
    assert answer.energy == best
    assert sign * kernel.lift(answer.sample).energy == best

    cut = solve(tmp_path / "m.mc", "tree")
    assert -(cut.value + float((tmp_path / "m.mc").read_text().split()[2])) == best
    (tmp_path / "s").write_text("vertex,side\n" + "".join(f"{v},{1 - side}\n" for v, side in cut.partition.items()))
    assert sign * kernel.lift(cut).energy == best
    assert sign * kernel.lift_file(tmp_path / "s").energy == best

    for suffix in ("lp", "mps"):
        solver = highspy.Highs()
        solver.readModel(str(tmp_path / f"m.{suffix}"))
        solver.run()
        solver.writeSolution(str(tmp_path / "s"), 0)
        assert solver.getObjectiveValue() == best
        assert sign * kernel.lift_file(tmp_path / "s").energy == best


@pytest.mark.parametrize("rules", [LIGHT, "all"])
@pytest.mark.parametrize("reader", [CBC])
def test_cbc_reads_the_mip(reader, rules, tmp_path):
    kernel = kernelize_qubo(bqm := random_bqm(2, "BINARY"), rules)
    kernel.export(tmp_path / "m.lp")
    subprocess.run(["cbc", tmp_path / "m.lp", "solve", "solution", tmp_path / "s"], check=True)
    assert kernel.lift_file(tmp_path / "s").energy == min(energies(bqm))


def test_large_integers_are_exact_in_text_and_announced_in_doubles(tmp_path):
    model = {(0, 1): 2**55 + 1, (0, 0): -(2**54) - 1, (1, 1): -3}
    kernel = kernelize_qubo(model, [])
    kernel.export(tmp_path / "m.qubo")
    rows = [line.split() for line in (tmp_path / "m.qubo").read_text().splitlines()[2:]]
    assert {(int(i), int(j)): Fraction(bias) for i, j, bias in rows} == model
    with pytest.warns(RuntimeWarning, match="rounded"):
        kernel.to_bqm()


def test_it_prints_briefly():
    kernel = kernelize_qubo({(0, 1): 1, (1, 2): -1, (2, 2): 3}, [], maximize=True)
    assert repr(kernel) == "QuboKernel(3 of 3 variables, 2 interactions, maximised)"
    assert repr(kernel.lift("001", "forward")) == "LiftedSample(energy=3, bit_order='forward', n_reads=1)"
