"""`target=`. No solver proves these instances, so only the target can end a run early."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import dimod
import networkx as nx
import pytest
from graphs import brute_force, random_graph

from maxcut_bridge import InputError, compare, solve, solve_qubo

HARD = random_graph(250, 0.5, 0, (1, -1))
GREEDY = solve(HARD, time_limit=0).value


@pytest.mark.parametrize("backend", ["auto", "search", "tabu"])
def test_a_cut(backend):
    result = solve(HARD, backend, target=GREEDY + 100, time_limit=60)
    assert (result.stop_reason, result.status) == ("target reached", "feasible")
    assert GREEDY + 100 <= result.value < result.upper_bound


def test_several_blocks_on_an_executor():
    twice = nx.disjoint_union(HARD.to_networkx(), HARD.to_networkx())
    with ThreadPoolExecutor(2) as pool:
        result = solve(twice, target=2 * GREEDY + 200, time_limit=60, executor=pool)
    assert (result.stop_reason, result.value >= 2 * GREEDY + 200) == ("target reached", True)


@pytest.mark.parametrize("maximize", [False, True])
def test_an_energy(maximize):
    bqm, sign = dimod.generators.uniform(200, "SPIN", low=-1, high=1, seed=0), 1 if maximize else -1
    answer = solve_qubo(bqm, maximize=maximize, target=sign * 1100.5, time_limit=60)
    assert (answer.stop_reason, sign * answer.energy >= 1100.5) == ("target reached", True)


def test_only_a_feasible_point_reaches_it():
    r, cqm = random.Random(0), dimod.ConstrainedQuadraticModel()
    pairs = {pair: r.randint(-9, 5) for pair in itertools.combinations(range(120), 2)}
    cqm.set_objective(dimod.BQM({}, pairs, 0, "BINARY"))
    cqm.add_constraint(sum(dimod.Binaries(range(120))) == 30)
    answer = solve_qubo(cqm, target=-1400, time_limit=60)
    assert (answer.stop_reason, answer.is_feasible, answer.energy <= -1400) == ("target reached", True, True)


def test_a_target_out_of_reach_changes_nothing():
    graph = random_graph(14, 0.6, 0)
    result = solve(graph, target=1000)
    assert (result.stop_reason, result.value) == ("proved", brute_force(graph))


def test_a_comparison_counts_the_seeds_that_reach_it():
    small = random_graph(10, 0.6, 0)
    table = compare(
        {"hard": HARD, "small": small}, ["auto"], kernelize=True, repeats=2, target={"hard": GREEDY + 50, "small": 99}
    )
    assert [row.seconds_to_target is not None for row in table.rows] == [True, True, False, False]
    assert [(each.reached_target, each.runs_with_target) for each in table.summary] == [(2, 4)]
    assert "2 of 4" in str(table)
    with pytest.raises(InputError, match="give one for each"):
        compare([small, small], ["auto"], target=[1])


@pytest.mark.parametrize("target", ["5", float("nan"), float("inf"), True])
def test_mistakes(target):
    with pytest.raises(InputError, match="target must be a finite number"):
        solve([(0, 1)], target=target)
