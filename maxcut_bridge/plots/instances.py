"""Plots with a band for each instance, and in it a lane for each method."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median_high
from typing import Any

from maxcut_bridge.comparison.grids import percent
from maxcut_bridge.comparison.row import Row
from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.plots import canvas
from maxcut_bridge.plots.canvas import Line2D, Patch, Style
from maxcut_bridge.runtime.credit import HELPERS

_BAND = 0.8
_DIAMOND: dict[str, Any] = {"marker": "D", "linestyle": "", "markersize": 5, "color": "black"}


def plot_times(table: Comparison, ax: Any = None) -> Any:
    """Each method's median run on each instance: its time, and when it reached the best value."""
    lanes = Lanes(table)
    ax = ax or canvas.new_axes(lanes.height, len(lanes.styles) + 6)
    times, finders = [], []
    for place, style, runs in lanes.draw(ax):
        median = sorted(runs, key=lambda row: row.timings.total)[len(runs) // 2]
        hatch = None if median.solved else "///"
        ax.barh(place, median.timings.total, lanes.thickness, hatch=hatch, facecolor=style.colour)
        times.append(median.timings.total)
        if median.solved and (prover := canvas.first(median.proved_by)) in HELPERS:
            _write_beside(ax, f"proof: {prover}", median.timings.total, place)
        if median.seconds_to_best is not None:
            ax.plot(median.seconds_to_best, place, mfc="black" if median.solver_found else "white", **_DIAMOND)
            finders.append(canvas.first(median.found_by))
            times.append(median.seconds_to_best)
    times = [seconds for seconds in times if seconds > 0] or [1]
    low, high = min(times) / 2, max(times) * 1.5
    # Remarks beside the bars need room.
    ax.set(xlim=(low, high * (high / low) ** (0.3 * bool(ax.texts))), xscale="log", xlabel="seconds, whole call")
    canvas.plain_log_ticks(ax.xaxis)
    handles: list[Any] = [Patch(color=style.colour, label=canvas.text(name)) for name, style in lanes.styles.items()]
    handles.append(Patch(facecolor="white", edgecolor="black", hatch="///", label="no proof"))
    handles.append(Line2D([], [], label="best reached", **_DIAMOND))
    canvas.add_legend(ax, handles + canvas.hollow_handles(finders, "D"))
    return ax.figure


def plot_gaps(table: Comparison, ax: Any = None) -> Any:
    """How far each method ends from the best value found: the median, and a whisker over the seeds."""
    lanes = Lanes(table)
    ax = ax or canvas.new_axes(lanes.height, len(lanes.styles))
    widest = 0.0
    for place, style, runs in lanes.draw(ax):
        if not (gaps := [row.gap_to_best for row in runs if row.gap_to_best is not None]):
            continue
        median, worst = median_high(gaps), max(gaps)
        ax.barh(place, median, lanes.thickness, facecolor=style.colour)
        if min(gaps) < worst:
            ax.plot([min(gaps), worst], [place, place], "|-", color="black", linewidth=0.8, markersize=4)
        # A gap of nothing has no bar.
        ax.plot(0, place, "s", color=style.colour, markersize=6, clip_on=False, zorder=3)
        label = percent(median) if median else "best" if not worst else "best in most runs"
        finders = [canvas.first(row.found_by) or "" for row in runs]
        if helpers := [name for name in finders if name in HELPERS]:
            label += f" (cut: {', '.join(dict.fromkeys(helpers))}"
            label += ")" if len(helpers) == len(runs) else f", in {len(helpers)} of {len(runs)})"
        _write_beside(ax, label, worst, place)
        widest = max(widest, worst)
    ax.set(xlim=(0, 1.6 * widest or 0.01), xlabel="gap to the best value found")
    ax.xaxis.set_major_locator(canvas.ticker.MaxNLocator(5))
    ax.xaxis.set_major_formatter(lambda gap, _: percent(gap))
    canvas.add_legend(ax, [Patch(color=style.colour, label=canvas.text(name)) for name, style in lanes.styles.items()])
    return ax.figure


def _write_beside(ax: Any, text: str, x: float, y: float) -> None:
    ax.annotate(text, (x, y), (7, 0), textcoords="offset points", va="center", fontsize="small")


class Lanes:
    def __init__(self, table: Comparison) -> None:
        self._rows = table.rows
        self._instances = list(dict.fromkeys(row.instance for row in table.rows))
        self.styles = canvas.method_styles(table.rows)
        self.thickness = _BAND / max(len(self.styles), 1)
        self.height = 1.2 + 0.19 * len(self._instances) * (len(self.styles) + 1)

    def draw(self, ax: Any) -> Iterator[tuple[float, Style, list[Row]]]:
        """Name the bands and mark the failures. Gives the place, style and sound runs of each other lane."""
        groups = defaultdict(list)
        for row in self._rows:
            groups[row.instance, row.method].append(row)
        ax.set_yticks(range(len(self._instances)), map(canvas.text, self._instances))
        ax.set_ylim(max(len(self._instances), 1) - 0.5, -0.5)
        for i, instance in enumerate(self._instances):
            if i % 2:
                ax.axhspan(i - 0.5, i + 0.5, color="0.95", linewidth=0, zorder=0)
            for j, (method, style) in enumerate(self.styles.items()):
                place, runs = i - _BAND / 2 + (j + 0.5) * self.thickness, groups[instance, method]
                if sound := [row for row in runs if not row.error]:
                    yield place, style, sound
                elif runs:
                    at_edge = ax.get_yaxis_transform()
                    ax.text(0.01, place, "error", color=style.colour, va="center", size="small", transform=at_edge)
