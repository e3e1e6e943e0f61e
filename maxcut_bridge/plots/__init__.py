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
    """What `--plots` writes, by file name. The gaps share the legend of the times."""
    lanes = Lanes(table)
    gaps, times = canvas.new_panels(2, lanes.height, len(lanes.styles) + 6, sharey=True)
    *proof, best = canvas.new_panels(1 + any(row.solved for row in table.rows), 4, len(lanes.styles) + 4)
    plot_gaps(table, gaps)
    gaps.get_legend().remove()
    if proof:
        plot_profile(table, proof[0], goal="proof")
    best.figure.set_figwidth(8 * (1 + len(proof)))
    return {
        "times": plot_times(table, times),
        "profile": plot_profile(table, best, goal="best"),
        "history": plot_history(table),
    }
