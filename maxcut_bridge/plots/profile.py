"""The performance profile of Dolan and Moré."""

from collections import defaultdict
from itertools import accumulate
from operator import and_, itemgetter
from typing import Any

import numpy as np

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.errors import unknown_name
from maxcut_bridge.plots import canvas
from maxcut_bridge.runtime.credit import HELPERS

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
    ax = ax or canvas.new_axes(n_labels=len(styles) + 4)
    ratios = _ratios([(row, seconds) for row in table.rows if (seconds := _seconds_to(goal, row))])
    n_cases = len({(row.instance, row.seed) for row in table.rows})
    end = 2 * max((runs[-1][0] for runs in ratios.values()), default=5)
    lines, everyone = [], []
    for method, style in styles.items():
        runs = ratios.get(method, [])
        names = [canvas.first(row.found_by if goal == "best" else row.proved_by) for _, row in runs]
        n_helped, shares = sum(name in HELPERS for name in names), np.arange(len(runs) + 1) / n_cases
        label = canvas.text(method) + f" ({n_helped} of {len(runs)} by a helper)" * bool(n_helped)
        (line,) = ax.step([1, *(ratio for ratio, _ in runs), end], [*shares, shares[-1]], label=label, **style.line)
        # A share is the solver's only while every run in it is.
        lines.append((line, style, list(accumulate(map(canvas.is_solver, names), and_, initial=True))))
        everyone += names
    ax.set(xscale="log", xlim=(end**-0.05, end), ylim=(-0.05, 1.05), **_LABELS[goal])
    canvas.plain_log_ticks(ax.xaxis)
    canvas.mark_lines(ax, lines)
    canvas.add_legend(ax, [*(line for line, *_ in lines), *canvas.hollow_handles(everyone)])
    return ax.figure


def _seconds_to(goal: str, row: Row) -> float | None:
    return row.seconds_to_best if goal == "best" else row.timings.total if row.solved else None


def _ratios(timed: list[tuple[Row, float]]) -> dict[str, list[tuple[float, Row]]]:
    """Each method's runs, by their time over the fastest."""
    fastest: dict[tuple[str, int], float] = defaultdict(lambda: np.inf)
    for row, seconds in timed:
        fastest[row.instance, row.seed] = min(fastest[row.instance, row.seed], seconds)
    ratios = defaultdict(list)
    for row, seconds in timed:
        ratios[row.method].append((seconds / fastest[row.instance, row.seed], row))
    return {method: sorted(runs, key=itemgetter(0)) for method, runs in ratios.items()}
