"""The performance profile of Dolan and Moré."""

from collections import defaultdict
from typing import Any

import numpy as np

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.errors import unknown_name
from maxcut_bridge.plots import canvas

_LABELS = {
    "proof": {"xlabel": "time / fastest time", "ylabel": "share solved"},
    "best": {"xlabel": "time to the best value / fastest time", "ylabel": "share that reached the best value"},
}


def plot_profile(table: Comparison, ax: Any = None, *, goal: str | None = None) -> Any:
    """The share of runs that reach `goal` within a factor of the fastest.

    `goal` is "proof", or "best" for the best value found. By default it is "proof" if any run gave one.
    """
    if goal is None:
        goal = "proof" if any(row.solved for row in table.rows) else "best"
    if goal not in _LABELS:
        raise unknown_name("goal", goal, _LABELS)
    styles = canvas.method_styles(table.rows)
    ax = ax or canvas.new_axes(n_labels=len(styles))
    ratios = _ratios([(row, seconds) for row in table.rows if (seconds := _seconds_to(goal, row))])
    n_cases = len({(row.instance, row.seed) for row in table.rows})
    end = 2 * max(map(max, ratios.values()), default=5)
    lines = {}
    for method, style in styles.items():
        shares = np.arange(len(ratios[method]) + 1) / n_cases
        (lines[method],) = ax.step(
            [1, *sorted(ratios[method]), end],
            [*shares, shares[-1]],
            where="post",
            color=style.colour,
            label=canvas.text(method),
        )
    ax.set(xscale="log", xlim=(end**-0.05, end), ylim=(-0.08, 1.08), **_LABELS[goal])
    canvas.plain_log_ticks(ax.xaxis)
    # Of two that end level, the faster goes on top.
    rising = sorted(lines, key=lambda method: (len(ratios[method]), -np.log(ratios[method]).sum()))
    canvas.set_apart(ax, [[lines[method]] for method in rising])
    canvas.add_legend(ax, list(lines.values()))
    return ax.figure


def _seconds_to(goal: str, row: Row) -> float | None:
    return row.seconds_to_best if goal == "best" else row.timings.total if row.solved else None


def _ratios(timed: list[tuple[Row, float]]) -> dict[str, list[float]]:
    fastest: dict[tuple[str, int], float] = defaultdict(lambda: np.inf)
    for row, seconds in timed:
        fastest[row.instance, row.seed] = min(fastest[row.instance, row.seed], seconds)
    ratios = defaultdict(list)
    for row, seconds in timed:
        ratios[row.method].append(seconds / fastest[row.instance, row.seed])
    return ratios
