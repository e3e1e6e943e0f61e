"""Plots of results and comparisons. Each draws on `ax`, or on a new figure, and returns the figure."""

from typing import Any

from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.plots import canvas
from maxcut_bridge.plots.cut import plot_cut
from maxcut_bridge.plots.history import plot_history
from maxcut_bridge.plots.instances import Lanes, plot_gaps, plot_times
from maxcut_bridge.plots.profile import plot_profile

__all__ = ["plot_cut", "plot_gaps", "plot_history", "plot_profile", "plot_times"]


def command_figures(table: Comparison) -> dict[str, Any]:
    """What `--plots` writes, by file name. Panels side by side share one legend."""
    lanes = Lanes(table)
    gaps, times = canvas.new_panels(2, lanes.height, len(lanes.styles) + 2, sharey=True)
    *proof, best = canvas.new_panels(1 + any(row.solved for row in table.rows), 4, len(lanes.styles))
    plot_gaps(table, gaps)
    if proof:
        plot_profile(table, proof[0], goal="proof")
    for left in (gaps, *proof):
        left.get_legend().remove()
    return {
        "times": plot_times(table, times),
        "profile": plot_profile(table, best, goal="best"),
        "history": plot_history(table),
    }
