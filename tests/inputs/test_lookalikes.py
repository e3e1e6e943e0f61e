"""Objects that could pass for another problem, and the forms that a start may take."""

import dimod
import networkx as nx
import numpy as np
import pytest

from maxcut_bridge import InputError, cut_value, solve, solve_qubo
from maxcut_bridge.inputs.graphs import as_graph

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ENTRIES = [(0, 0, -1), (1, 1, -2), (0, 1, 4)]


def test_three_entries_are_not_taken_for_a_matrix_in_silence():
    pd = pytest.importorskip("pandas")
    frames = pd.DataFrame(ENTRIES), pd.DataFrame(ENTRIES, columns=list("ijq"))
    for rows in (ENTRIES, list(map(list, ENTRIES)), *frames):
        with pytest.warns(UserWarning, match="three entries"):
            assert solve_qubo(rows).energy == solve_qubo(np.array(ENTRIES)).energy
    for rows in ([*ENTRIES, (2, 2, 1)], [("a", "a", -1), ("b", "b", -2), ("a", "b", 4)]):
        with pytest.raises(InputError, match="for i, j, q in rows"):
            solve_qubo(rows)
        assert solve_qubo({(i, j): q for i, j, q in rows}).energy == -2
    assert solve_qubo([[1, 2, -5], [0, 1, 2], [0, 0, 1]]).energy == -3


def test_pauli_pairs_are_no_edges():
    for terms in ([("IZZ", 1), ("ZZI", 2)], [("Z", 0.5)], [("XX", 1 + 0j)]):
        with pytest.raises(InputError, match=r"Pauli.*solve_qubo"):
            solve(terms)
        assert solve([(*term, 1) for term in terms]).value == len(terms)
    assert solve([("X", 1), ("Y", 1), ("Z", 2)]).value == 3


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_model_starts_from_a_result_or_the_best_read(vartype, maximize):
    bqm = dimod.generators.ran_r(9, 10, seed=1).change_vartype(vartype)
    best = solve_qubo(bqm, maximize=maximize)
    for initial in (best, dimod.ExactSolver().sample(bqm)):
        assert solve_qubo(bqm, maximize=maximize, initial=initial, time_limit=0).energy == best.energy
    with pytest.raises(InputError, match="no reads"):
        solve_qubo(bqm, initial=dimod.ExactSolver().sample(bqm).truncate(0))


def test_a_graph_starts_from_samples_by_label_or_by_number():
    graph = nx.relabel_nodes(nx.petersen_graph(), "abcdefghij".__getitem__)
    ising = dict.fromkeys(graph, 0), dict.fromkeys(graph.edges, 1)
    sampler = dimod.ExactSolver()
    for initial in (solve_qubo((*ising, 0)), sampler.sample_ising(*ising), sampler.sample(as_graph(graph).to_bqm())):
        assert solve(graph, initial=initial, time_limit=0).value == cut_value(graph, initial) == 12
