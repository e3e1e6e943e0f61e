import lzma
from functools import partial

import constrained_models as models
import dimod
import numpy as np
import pytest
from cases import Case, catalogue
from peers import PEERS, measure_peer

SMALL = {
    "knapsack": partial(models.knapsack, 4, 1),
    "quadratic knapsack": partial(models.quadratic_knapsack, 6),
    "portfolio": partial(models.portfolio, 8, 3),
    "densest": partial(models.densest_subgraph, 8, 4),
    "bisection": partial(models.bisection, 8, 3),
    "tour": partial(models.tour, 3),
    "placement": partial(models.placement, 3),
    "colouring": partial(models.colouring, 4, 5, 2),
    "set cover": partial(models.set_cover, 1, 9),
    "roster": partial(models.roster, 6, 2),
    "subset sum": partial(models.subset_sum, 8),
}


def feasible_energies(cqm):
    return dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).record.energy


@pytest.mark.parametrize("generate", SMALL.values(), ids=SMALL)
def test_a_large_penalty_leaves_just_the_feasible_points(generate):
    model = generate(1)
    energies, penalised = feasible_energies(model.cqm()), dimod.ExactSolver().sample(model.bqm(1000))
    lowest = penalised.filter(lambda row: row.energy <= energies.max())
    assert set(lowest.record.energy) == set(energies)
    assert all(map(model.is_feasible, lowest.samples()))


def test_inequalities_are_judged_whatever_the_slack():
    model = models.Model.of(np.array([1, 2, 4]), 1, (np.array([[1, 1, 0]]), "<=", 1), (np.array([[0, 1, 1]]), ">=", 1))
    verdicts = list(map(model.is_feasible, dimod.ExactSolver().sample(model.bqm()).samples()))
    assert (len(verdicts), sum(verdicts)) == (8 * 4, 4 * 4)


@pytest.mark.parametrize("name", models.CONSTRAINED_MODELS)
def test_a_seed_fixes_the_model(name):
    generate = models.CONSTRAINED_MODELS[name]
    assert generate(2).bqm() == generate(2).bqm() != generate(3).bqm()


FILES = {
    "QPLIB_0752.lp.xz": (
        "Maximize\n o: 2 a + b + [ 6 a * c - 9 b * c ] / 2\nst\n r: a + b + c >= 3\nBinary\n a b c\nEnd",
        1.5,
    ),
    "ms_04_050_001.lp.xz": ("Minimize\n o: s\nst\n r: 2 a + s = 5\nBounds\n a <= 1\n s <= 9\nGeneral\n a s\nEnd", 3),
    "keller4.qs.xz": ("2 3\n1 1 -3\n2 2 -2\n1 2 2\n", -3),
    "autocorr_bern25-06.opb.xz": ("min: -5 x1 x2 x3 +2 x1 +1 x2 x3 ;", -2),
    "ibm_washington_0.pauli.txt": ("ZZZ, 2\nIZZ, -1\nIZI, 1\n", -4),
}


def test_the_peers_solve_each_kind_of_case(tmp_path):
    for name, (text, _) in FILES.items():
        (tmp_path / name).write_bytes(lzma.compress(text.encode()) if name.endswith(".xz") else text.encode())
    optima = [(case, FILES[case.path.name][1]) for case in catalogue(tmp_path) if case.path]
    optima += [
        (Case(name, "", True, None, generate=make), min(feasible_energies(make(0).cqm())))
        for name, make in SMALL.items()
    ]
    assert len(optima) == len(FILES) + len(SMALL)
    for peer in PEERS:
        runs = [measure_peer(case, peer, 0, 60, 1) for case, _ in optima]
        assert [(run.value, run.is_proved) for run in runs] == [(optimum, True) for _, optimum in optima]
        assert [run.bound for run in runs] == pytest.approx([optimum for _, optimum in optima], 1e-5)
        # These stand-ins for the public files do not have their values.
        assert all(run.fault for run in runs[: len(FILES)])
