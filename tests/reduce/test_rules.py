"""Every rule against brute force, for value and for lifting."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from graphs import all_cuts, brute_force, planted, sides_of

from maxcut_bridge import PAPER_RULES, RULES, Graph, kernelize

FORMS = {"weighted": None, "signed": {1, -1}, "unweighted": {1}}
# Expanding weights into paths is meant to happen here.
pytestmark = pytest.mark.filterwarnings("ignore:the .* form makes the kernel larger")


def best_placement_of_added(kernel, sides):
    """Vertices that a form adds lie on paths of one or two, so a few local moves place them best."""
    graph, n = kernel.graph, len(sides)
    sides = np.r_[sides, np.zeros(graph.n_vertices - n, int)].astype(int)
    paired = {u: v for u, v in zip(graph.u.tolist(), graph.v.tolist(), strict=True) if u >= n}
    for x in range(n, graph.n_vertices):
        for move in [[x], [x, paired[x]], [paired[x]]] if x in paired else [[x]]:
            moved = sides.copy()
            moved[move] ^= 1
            sides = max(sides, moved, key=graph.value)
    return sides


def check_kernel(graph, kernel, rng):
    """For a kernel small enough to enumerate. Returns whether it was."""
    k = kernel.graph.n_vertices
    if k > 14:
        return False
    optimum, values = brute_force(graph), all_cuts(kernel.graph)
    assert values.max() + kernel.offset == optimum
    assert kernel.lift(sides_of(int(values.argmax()), k)).value == optimum
    for index in rng.sample(range(len(values)), min(4, len(values))):
        cut = kernel.lift(sides_of(index, k))
        assert cut.value == graph.value(cut.assignment) >= values[index] + kernel.offset
    return True


def graph_for(seed, form):
    palettes = [None] if form == "weighted" else [None, [1], sorted(FORMS[form]), sorted(FORMS[form])]
    return planted(seed, most=10, palette=palettes[seed % len(palettes)])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone(rule, form):
    rng, fired = random.Random(0), 0
    for seed in range(700):
        graph = graph_for(seed, form)
        kernel = kernelize(graph, [rule], form)
        assert list(kernel.stats) == [rule]
        if kernel.stats[rule].applications:
            fired += check_kernel(graph, kernel, rng)
    # These two write heavier edges, so they never keep a form.
    assert fired == 0 if rule in ("twin_merge", "delta_wye") and form != "weighted" else fired >= 20


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rules", ["all", "paper", "random"])
def test_rules_together(rules, form):
    rng, checked = random.Random(1), 0
    for seed in range(1000, 2200):
        graph = planted(seed, most=13) if form == "weighted" else graph_for(seed, form)
        kernel = kernelize(graph, rng.sample(RULES, rng.randint(2, 8)) if rules == "random" else rules, form)
        checked += check_kernel(graph, kernel, rng)
        if form == "weighted":
            assert sum(rule.vertices_removed for rule in kernel.stats.values()) == graph.n_vertices - len(kernel.labels)
        else:
            assert set(kernel.graph.weights.tolist()) <= FORMS[form]
            if set(graph.weights.tolist()) <= FORMS[form]:
                assert None not in kernel.labels
    assert checked >= 1000


@pytest.mark.parametrize("form", ["signed", "unweighted"])
def test_expansion_keeps_the_value_of_every_cut(form):
    graph = Graph(4, [0, 0, 1, 2], [1, 2, 2, 3], [4, -3, 1, -1])
    kernel = kernelize(graph, [], form)
    assert kernel.labels[:5] == [0, 1, 2, 3, None]
    for index, value in enumerate(all_cuts(graph)):
        assert kernel.graph.value(best_placement_of_added(kernel, sides_of(index, 4))) + kernel.offset == value


def test_paper_runs_its_eight_rules_and_all_of_them_fire():
    fired = Counter()
    # A clique of seven with two internal vertices, whose others are tied by a second clique's edges.
    edges = [*combinations(range(7), 2), *((u, v) for u in range(2, 7) for v in range(7, u + 7))]
    for graph in [edges + list(combinations(range(7, 13), 2)), *map(planted, range(1500))]:
        stats = kernelize(graph, "paper").stats
        assert tuple(stats) == PAPER_RULES
        fired.update(name for name in stats if stats[name].applications)
    assert len(fired) == 8


def test_rules_that_reach_for_large_pieces():
    """Sparse graphs of 18 vertices have pieces and blocks that the planted ones are too small for."""
    rng = random.Random(2)
    for seed in range(25):
        pairs = np.array([(u, u + d) for u in range(18) for d in (1, 2, 3, 4) if u + d < 18 and rng.random() < 0.6])
        graph = Graph(18, *pairs.T, [rng.choice([-2, -1, 1, 2, 3]) for _ in pairs])
        assert check_kernel(graph, kernelize(graph, ["separator", "blocks"][seed % 2]), rng)
