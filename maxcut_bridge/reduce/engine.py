"""From a graph to its reduction: sets up the working graph and the rules, and collects what they leave."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.traversal import is_compiled
from maxcut_bridge.graph.weights import MAX_TOTAL, Scale, to_fixed_point
from maxcut_bridge.reduce import catalog, forms
from maxcut_bridge.reduce.records import Reduction, RuleStats
from maxcut_bridge.reduce.scheduler import Scheduler
from maxcut_bridge.reduce.workgraph import WorkGraph

_MAX_DECIMAL_GROWTH = 10**299


def reduce_graph(
    graph: Graph, rules: tuple[str, ...], form: str, max_expansion: int, should_stop: Callable[[int], bool]
) -> tuple[Reduction, dict[str, RuleStats], bool]:
    """The reduction, what each rule did, and whether it ran to its end.

    `should_stop` is polled with the number of vertices left.
    """
    _warn_once_if_interpreted()
    if form == "weighted":
        weights, scale = to_fixed_point(graph.weights, halves=True)
    else:
        weights, scale = forms.whole_weights(graph, form), Scale(Fraction(1))
    stats = dict.fromkeys(rules, RuleStats())
    if should_stop(graph.n_vertices):
        reduction, finished = Reduction.identity(graph, weights, scale), False
    else:
        reduction, finished = _run(graph, weights, scale, form, stats, should_stop)
    if form != "weighted":
        expanded, surplus = forms.expand(reduction.graph, form, max_expansion)
        reduction = replace(reduction, graph=expanded, offset=reduction.offset - surplus)
    return reduction, stats, finished


@cache
def _warn_once_if_interpreted() -> None:
    if not is_compiled():
        warnings.warn(
            "maxcut-bridge was installed without a C compiler, so it runs interpreted and far slower; "
            "install one and reinstall",
            RuntimeWarning,
            stacklevel=1,
        )


def _weight_limit(graph: Graph, scale: Scale) -> int:
    """The total weight up to which rules may add, so that the kernel is a legal `Graph` in either unit."""
    # Sums taken in floating point may come out a little high.
    limit = MAX_TOTAL - (MAX_TOTAL >> 40)
    return limit if graph.is_integer else min(limit, int(_MAX_DECIMAL_GROWTH * scale.factor))


def _run(
    graph: Graph,
    weights: NDArray[np.int64],
    scale: Scale,
    form: str,
    stats: dict[str, RuleStats],
    should_stop: Callable[[int], bool],
) -> tuple[Reduction, bool]:
    steps, selected = catalog.tiers(tuple(stats)), frozenset(stats)
    work = WorkGraph(graph, weights, len(steps), form, _weight_limit(graph, scale))
    tiers = [[rule(work, selected) for _, rule in tier] for tier in steps]
    finished = Scheduler(work, tiers, lambda: should_stop(work.n_vertices)).run()
    for (name, _), rule in zip(chain(*steps), chain(*tiers), strict=True):
        so_far = stats[name]
        stats[name] = RuleStats(
            so_far.applications + rule.applications,
            so_far.vertices_removed + rule.vertices_removed,
            so_far.edges_removed + rule.edges_removed,
            so_far.seconds + rule.seconds,
        )
    if not finished and not any(each.applications for each in stats.values()):
        # Time is up, and reading the graph back would take as long again as setting it up did.
        return Reduction.identity(graph, weights, scale), False
    vertices, *edges = work.kernel_arrays()
    return Reduction(Graph(len(vertices), *edges), work.offset, scale, vertices, *work.trail.arrays()), finished
