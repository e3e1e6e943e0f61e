"""Plots of results and comparisons. Each draws on `ax`, or on a new figure, and returns the figure."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.errors import InputError, LimitError, MaxCutError, unknown_name
from maxcut_bridge.result import Result

try:
    from matplotlib import pyplot
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
except ModuleNotFoundError as error:
    raise MaxCutError("plots need matplotlib; install it with 'pip install matplotlib'") from error

__all__ = ["plot_cut", "plot_history", "plot_profile", "plot_times"]

_MAX_DRAWN_VERTICES = 2000
_LEGEND = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}


def plot_times(table: Comparison, ax: Any = None) -> Any:
    """The median time of each backend on each instance, with and without kernelization."""
    instances = list(dict.fromkeys(row.instance for row in table.rows))
    methods = _methods(table)
    ax = ax or _axes(height=1.5 + 0.17 * len(instances) * (len(methods) + 1))
    groups = defaultdict(list)
    for row in table.rows:
        if not row.error:
            groups[row.instance, row.method].append(row)
    thickness, handles = 0.8 / max(len(methods), 1), []
    for j, (method, (colour, kernelized)) in enumerate(methods.items()):
        shade = {"facecolor": (colour, 1 if kernelized else 0.35)}
        handles.append(Patch(label=_text(method), **shade))  # type: ignore[arg-type]
        for i, instance in enumerate(instances):
            if runs := sorted(groups[instance, method], key=lambda row: row.timings.total):
                median = runs[len(runs) // 2]
                place = i - 0.4 + (j + 0.5) * thickness
                ax.barh(
                    place,
                    median.timings.total,
                    thickness,
                    hatch=None if median.solved else "///",
                    log=True,
                    **shade,
                )
    handles.append(Patch(facecolor="white", edgecolor="black", hatch="///", label="no proof"))
    ax.set_yticks(range(len(instances)), map(_text, instances))
    ax.set(xlabel="seconds, whole call", ylim=(len(instances) - 0.5, -0.5))
    ax.legend(handles=handles, **_LEGEND)
    return ax.figure


def plot_profile(table: Comparison, ax: Any = None) -> Any:
    """The performance profile of Dolan and Moré: the share of runs solved within a factor of the fastest."""
    ax = ax or _axes()
    fastest: dict[tuple[str, int], float] = defaultdict(lambda: np.inf)
    solved = [row for row in table.rows if row.solved]
    for row in solved:
        fastest[row.instance, row.seed] = min(fastest[row.instance, row.seed], row.timings.total)
    n_cases = len({(row.instance, row.seed) for row in table.rows})
    ratios = defaultdict(list)
    for row in solved:
        ratios[row.method].append(row.timings.total / fastest[row.instance, row.seed])
    end = 2 * max(map(max, ratios.values()), default=5)
    for method, (colour, kernelized) in _methods(table).items():
        shares = np.arange(len(ratios[method]) + 1) / n_cases
        factors = [1, *sorted(ratios[method]), end]
        ax.step(
            factors,
            [*shares, shares[-1]],
            "-" if kernelized else "--",
            where="post",
            color=colour,
            label=_text(method),
        )
    ax.set(xscale="log", xlim=(1, end), ylim=(-0.02, 1.02), xlabel="time / fastest time", ylabel="share solved")
    ax.legend(**_LEGEND)
    return ax.figure


def plot_history(runs: Result | Mapping[str, Result] | Comparison, ax: Any = None, instance: str | None = None) -> Any:
    """Cut and bound over time, of a result, {name: result}, or a comparison's `instance` (by default its slowest)."""
    named: Mapping[str, Result | Row]
    if isinstance(runs, Comparison):
        if not runs.rows:
            raise InputError("the comparison has no rows to plot")
        instance = instance or max(runs.rows, key=lambda row: row.timings.total).instance
        named = {row.method: row for row in runs.rows if row.instance == instance}
        if not named:
            raise unknown_name("instance", instance, dict.fromkeys(row.instance for row in runs.rows))
    else:
        named = {runs.backend: runs} if isinstance(runs, Result) else runs
    ax, handles = ax or _axes(), []
    for name, run in named.items():
        seconds = [moment.seconds for moment in run.history]
        values, bounds = zip(*((m.value, m.upper_bound) for m in run.history), strict=True) if seconds else ((), ())
        handles += ax.step(
            seconds, values, where="post", marker=".", markevery=[-1] if seconds else None, label=_text(name)
        )
        ax.step(seconds, bounds, ":", where="post", color=handles[-1].get_color())
    ax.set(xscale="log", xlabel="seconds", ylabel="cut", title=_text(instance or ""))
    ax.legend(handles=[*handles, Line2D([], [], color="grey", linestyle=":", label="upper bound")], **_LEGEND)
    return ax.figure


def plot_cut(result: Result, ax: Any = None, positions: Mapping[Any, Any] | None = None) -> Any:
    """The graph, with sides in two colours, uncut edges dashed, and the kernel's vertices ringed."""
    import networkx

    if result.graph.n_vertices > _MAX_DRAWN_VERTICES:
        raise LimitError(f"a drawing is limited to {_MAX_DRAWN_VERTICES:,} vertices; use plot_history instead")
    graph, side, ax = result.graph.to_networkx(), result.partition, ax or _axes(height=5)
    positions = positions or networkx.spring_layout(graph, weight=None, seed=0, iterations=200)
    kept = set(result.kernel.labels) if result.kernel else set()
    size = float(np.clip(4000 / max(len(graph), 1), 8, 150))
    for is_cut, style in ((True, {"edge_color": "0.6"}), (False, {"edge_color": "C3", "style": "--"})):
        edges = [(u, v) for u, v in graph.edges if (side[u] != side[v]) == is_cut]
        networkx.draw_networkx_edges(graph, positions, edges, ax=ax, **style)
    networkx.draw_networkx_nodes(
        graph,
        positions,
        ax=ax,
        node_color=[f"C{side[v]}" for v in graph],
        node_size=[size * (1.6 if v in kept else 0.7) for v in graph],
        edgecolors=["black" if v in kept else "none" for v in graph],
        linewidths=1.5,
    )
    handles = [Line2D([], [], marker="o", linestyle="", color=f"C{i}", label=f"side {i}") for i in (0, 1)]
    handles += [
        Line2D([], [], color="0.6", label="cut"),
        Line2D([], [], color="C3", linestyle="--", label="not cut"),
    ]
    if result.kernel:
        handles.append(
            Line2D(
                [],
                [],
                marker="o",
                linestyle="",
                color="black",
                fillstyle="none",
                label=f"kernel ({len(kept)})",
            )
        )
    ax.legend(handles=handles, **_LEGEND)
    ax.set_title(f"cut {result.value:.12g}, {result.status}")
    ax.set_axis_off()
    return ax.figure


def _axes(height: float = 4) -> Any:
    return pyplot.subplots(figsize=(8, min(height, 100)), layout="constrained")[1]


def _methods(table: Comparison) -> dict[str, tuple[str, bool]]:
    """Each method's colour, which is its backend's, and whether it kernelizes."""
    backends = list(dict.fromkeys(row.backend for row in table.rows))
    return {row.method: (f"C{backends.index(row.backend)}", row.kernelized) for row in table.rows}


def _text(name: str) -> str:
    """Matplotlib reads dollar signs as mathematics."""
    return name.replace("$", r"\$")
