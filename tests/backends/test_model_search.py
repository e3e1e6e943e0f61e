"""`search` on models as they were stated. The runs are measured in work, and not by the clock."""

import math
import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product

import numpy as np
import pytest
from stated import Stated, random_extended_model, random_model

from maxcut_backends.local_search.exchange_search import ExchangeRun, anneal, greedy_point
from maxcut_backends.local_search.exchange_tuning import TUNING
from maxcut_backends.local_search.model_arrays import ModelArrays
from maxcut_backends.local_search.model_search import ModelSearch
from maxcut_backends.local_search.slacks import WithoutSlacks
from maxcut_backends.search import SearchBackend
from maxcut_bridge import Answer, Constraint, Domain, Model, solve_qubo
from maxcut_bridge.model import BINARY, SPIN
from maxcut_bridge.reformulate.stating import Statement, state


def runs(model, work, n_seeds=1):
    """The best point of each run. Each must have counted its violated rows as the model does."""
    arrays, points = ModelArrays(model), []
    for seed, strategy in enumerate(TUNING.strategies * n_seeds):
        point, n_violated = anneal(ExchangeRun(work, 0.1, strategy, seed), arrays)
        assert model.values_in(point) == [point.tolist()]
        assert n_violated == np.count_nonzero(model.violations(point[None]))
        points.append(point)
    return points


def best_energy(model, points):
    energies = [model.exact_energy(point) for point in points if not model.violated(point)]
    return (max if model.maximize else min)(energies, default=None)


def knapsack(n):
    """The model, and the bound of its linear relaxation."""
    rng = np.random.default_rng(0)
    sizes, profits = rng.integers(1, 10**11, n), rng.random(n)
    capacity, order = int(sizes.sum()) // 3, np.argsort(sizes / profits)
    row = Constraint("capacity", range(n), sizes.tolist(), upper=capacity)
    model = Model(range(n), [BINARY] * n, [(i,) for i in range(n)], profits, 0, [row], maximize=True)
    return model, np.interp(capacity, sizes[order].cumsum(), profits[order].cumsum())


@pytest.mark.parametrize("numbers", ["whole", "short", "long"])
@pytest.mark.parametrize("kind", ["linear", "products and soft", "long floats"])
def test_it_reaches_the_optimum_of_small_models(kind, numbers):
    n_searched = 0
    for seed in range(60):
        if kind == "linear":
            stated = random_model(seed, numbers)
        else:
            stated = random_extended_model(seed, numbers, "long" if kind == "long floats" else "short")
        model, optimum = stated.model(), stated.optimum()
        if isinstance(model, Model) and len(stated.samples()) > 1:
            n_searched += 1
            found = best_energy(model, runs(model, 20_000, n_seeds=3))
            assert found == (None if optimum is None else pytest.approx(optimum, abs=1e-7)), seed
    assert n_searched > 40


def with_slack_variables(seed):
    """A random model with two more equations, each with a slack that may have a cost or be in a product."""
    r, stated = random.Random(seed), random_model(seed, degree=2)
    names, point = list(stated.domains), r.choice(stated.samples())
    for slack in ("s", "t"):
        lower, sign = r.randint(-3, 1), r.choice([1, -1, 1, -1, 2])
        stated.domains[slack] = Domain(lower, lower + r.randint(2, 4))
        terms = [(r.choices(names, k=r.choice([1, 1, 2])), r.randint(-3, 3)) for _ in range(3)]
        total = sum(a * math.prod(point[name] for name in each) for each, a in terms) + sign * (lower + 1)
        stated.rows.append(Statement(slack, [(slack, sign)], total, total, terms))
        stated.terms.append((r.choice([[slack], [slack], [slack], [slack, names[0]]]), r.randint(-4, 4)))
    return stated


@pytest.mark.parametrize("generate", [random_extended_model, with_slack_variables])
@pytest.mark.parametrize("kernelize", [True, False])
def test_the_backend_ends_by_itself_at_the_optimum_or_with_no_point(kernelize, generate):
    for seed in range(25):
        stated = generate(seed)
        answer = solve_qubo(stated.model(), "search", kernelize=kernelize, time_limit=60)
        assert (None if answer.violated else answer.energy) == stated.optimum()
        assert answer.stop_reason != "time limit"


def points_of(model):
    return np.array(list(product(*(range(each.lower, each.upper + 1, each.stride) for each in model.domains))))


def test_substituting_slacks_keeps_the_feasible_points_and_the_differences_of_their_energies():
    n_changed = 0
    for seed in range(80):
        model = with_slack_variables(seed).model()
        substitution = WithoutSlacks(model)
        changed, feasible, shifts = substitution.model, [], set()
        n_changed += changed is not model
        for point in points_of(changed):
            whole = substitution.with_slacks(point)
            assert model.values_in(whole) == [whole.tolist()]
            assert changed.violated(point) == model.violated(whole)
            if not model.violated(whole):
                feasible.append(whole.tolist())
                shifts.add(model.exact_energy(whole) - changed.exact_energy(point))
        every = points_of(model)
        assert sorted(feasible) == every[~model.violations(every).any(axis=1)].tolist()
        assert len(shifts) <= 1
    assert n_changed > 50


def test_it_ends_without_a_time_limit_when_no_point_is_feasible():
    """An odd cycle of opposites, which propagation does not refute."""
    rows = [Statement(i, [(i, 1), ((i + 1) % 41, 1)], 1, 1) for i in range(41)]
    answer = solve_qubo(state(dict.fromkeys(range(41), BINARY), [], rows), "search")
    assert (answer.status, len(answer.violated)) == ("unknown", 1)


def test_a_repair_takes_a_step_of_any_size():
    """x = 3y and x + y + z = 10**12 leave next to no feasible point that small steps would reach."""
    rows = [Statement("ratio", [("x", 1), ("y", -3)], 0, 0), Statement("sum", [(v, 1) for v in "xyz"], 10**12, 10**12)]
    model = state(dict.fromkeys("xyz", Domain(0, 10**12)), [("z", 1)], rows)
    assert best_energy(model, runs(model, 500_000)) == 0


def test_it_orders_jobs_under_rows_with_products():
    """On one machine, the sum of the starts is least with the shortest job first."""
    lengths = [7, 2, 9, 4, 1, 5]
    domains, rows = dict.fromkeys(range(6), Domain(0, 40)), []
    for order in combinations(range(6), 2):
        a, b = order
        domains[order] = BINARY
        terms, products = [(a, 1), (b, -1), (order, lengths[b] - lengths[a])], [((a, order), -2), ((b, order), 2)]
        rows.append(Statement(order, terms, lengths[b], None, products))
    model = state(domains, [((job,), 1) for job in range(6)], rows)
    assert best_energy(model, runs(model, 1_000_000, n_seeds=2)) == np.cumsum(sorted(lengths)[:-1]).sum()


def test_it_meets_planted_parities_of_spins():
    r = random.Random(0)
    planted = [r.choice([-1, 1]) for _ in range(30)]
    terms = [r.sample(range(30), r.randint(3, 6)) for _ in range(25)]
    model = state(dict.fromkeys(range(30), SPIN), [(term, -math.prod(planted[i] for i in term)) for term in terms])
    assert best_energy(model, runs(model, 500_000)) == -25


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_the_scale_of_the_objective_does_not_matter(scale):
    r = random.Random(0)
    terms = [(pair, r.gauss(0, scale)) for pair in combinations(range(10), 2)]
    row = Constraint("four", range(10), [1] * 10, 4, 4)
    model = Model(range(10), [BINARY] * 10, [pair for pair, _ in terms], np.array([a for _, a in terms]), 0, [row])
    points = [np.bincount(chosen, minlength=10) for chosen in combinations(range(10), 4)]
    assert best_energy(model, runs(model, 50_000)) == best_energy(model, points)


@pytest.mark.parametrize("size", [2**55, 2**70, 10**40])
@pytest.mark.parametrize("weight", [0, 1])
def test_rows_up_to_and_past_int64(size, weight):
    r = random.Random(0)
    sizes = [r.randint(size // 2, size) for _ in range(8)]
    for limits in [(None, sum(sizes) // 2), (sum(sizes[:3]),) * 2]:
        row = Statement("row", list(enumerate(sizes)), *limits, weight=weight)
        stated = Stated(dict.fromkeys(range(8), BINARY), [((i,), i + 1) for i in range(8)], [row], maximize=True)
        model = stated.model()
        assert best_energy(model, runs(model, 100_000, n_seeds=2)) == stated.optimum()


def test_a_rounded_row_never_passes_an_infeasible_point_as_feasible():
    row = Constraint("row", range(4), [2**80 + i for i in range(4)], upper=2**81)
    model = Model(range(4), [BINARY] * 4, [(i,) for i in range(4)], np.arange(1, 5), 0, [row], maximize=True)
    assert best_energy(model, runs(model, 20_000)) == 4


def test_products_past_int64():
    row = Constraint("cube", [], [], upper=10**24 - 10**15, products=[((0, 0, 0), 1)])
    model = Model("x", [Domain(0, 10**9)], [(0, 0, 0, 0)], np.array([1]), 0, [row], maximize=True)
    assert max(point[0] for point in runs(model, 100_000)) == 10**8 - 1


def test_a_large_knapsack_takes_linear_memory_and_starts_near_its_bound():
    model, bound = knapsack(20_000)
    tracemalloc.start()
    point = greedy_point(ModelArrays(model))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * model.n_variables
    assert best_energy(model, [point]) > 0.9999 * bound


def test_a_warm_run_repairs_its_start_and_never_loses_it():
    model, bound = knapsack(2000)
    arrays = ModelArrays(model)
    good = greedy_point(arrays)
    overfull = good.copy()
    overfull[np.flatnonzero(good == 0)[:5]] = 1
    polished, repaired = (
        anneal(ExchangeRun(50_000, 1e-3, TUNING.strategies[0], 0, start=start), arrays).point
        for start in (good, overfull)
    )
    assert best_energy(model, [polished]) >= best_energy(model, [good])
    assert best_energy(model, [repaired]) > 0.98 * bound


def test_a_search_goes_on_where_it_stopped():
    counts = []

    class InTurns(SearchBackend):
        def solve_model(self, task):
            search = ModelSearch(task)
            for patience in (2, 2, 4):
                search.search(math.inf, patience)
                counts.append((search.n_repeats, search.n_runs))
            return Answer()

    solve_qubo(knapsack(8)[0], InTurns())
    assert [n_repeats for n_repeats, _ in counts] == [2, 2, 4]
    assert counts[0][1] == counts[1][1] < counts[2][1]


def test_runs_are_spread_over_threads_and_an_executor():
    model, _ = knapsack(12)
    optimum = float(best_energy(model, (np.arange(2**12)[:, None] >> np.arange(12)) & 1))
    with ThreadPoolExecutor(2) as executor:
        for workers in ({"threads": 2}, {"executor": executor}):
            assert solve_qubo(model, "search", time_limit=60, **workers).energy == optimum


def test_a_run_polls_often_on_a_dense_model_of_wide_integers():
    r, polls = random.Random(1), []
    terms = [(pair, r.randint(-3, 3)) for pair in combinations(range(260), 2)]
    row = Statement("sum", [(i, 1) for i in range(260)], 2000, 2000)
    model = state(dict.fromkeys(range(260), Domain(0, 100)), terms, [row])
    endless = ExchangeRun(1e30, 0.1, TUNING.strategies[0], 0)
    result = anneal(endless, ModelArrays(model), lambda: polls.append(None) or len(polls) > 2)
    assert result.point.sum() == 2000
