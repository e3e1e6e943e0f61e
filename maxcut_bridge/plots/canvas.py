"""Matplotlib, and the look that all plots share."""

import colorsys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.errors import MaxCutError

try:
    from matplotlib import colormaps, pyplot, ticker
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.transforms import ScaledTranslation
except ModuleNotFoundError as error:
    raise MaxCutError("plots need matplotlib; install it with 'pip install matplotlib'") from error

__all__ = ["Line2D", "Patch", "ticker"]

Colour = tuple[float, float, float]
_MARKERS = "osD^vP<X>p"
_POINTS_PER_INCH = 72
_INCHES_PER_LEGEND_LINE = 0.22


@dataclass(frozen=True)
class Style:
    colour: Colour
    marker: str


def styles(names: Iterable[str]) -> dict[str, Style]:
    """A colour for each name, however many there are."""
    distinct = list(dict.fromkeys(names))
    palette = [colormaps["tab10"](i)[:3] for i in range(10)]
    # Steps of the golden angle never come back to a hue.
    palette += [colorsys.hsv_to_rgb(0.13 + 0.382 * i % 1, 0.9, 0.45 + 0.45 * (i % 2)) for i in range(len(distinct))]
    return {name: Style(palette[i], _MARKERS[i % len(_MARKERS)]) for i, name in enumerate(distinct)}


def method_styles(rows: Sequence[Row]) -> dict[str, Style]:
    """A backend has a hue. Where it ran both ways, the run without the kernel is paler."""
    hues, ran_on_kernel = styles(row.backend for row in rows), {row.backend for row in rows if row.kernelized}

    def style(row: Row) -> Style:
        own = hues[row.backend]
        is_pale = not row.kernelized and row.backend in ran_on_kernel
        red, green, blue = ((1 + part) / 2 for part in own.colour)
        return Style((red, green, blue), own.marker) if is_pale else own

    return {row.method: style(row) for row in rows}


def new_panels(count: int, height: float, n_labels: int, **sharing: Any) -> Any:
    """Axes side by side, tall enough for a legend of `n_labels`."""
    size = (4 + 4 * count, min(max(height, 0.7 + _INCHES_PER_LEGEND_LINE * n_labels), 100))
    return pyplot.subplots(1, count, figsize=size, layout="constrained", squeeze=False, **sharing)[1][0]


def new_axes(height: float = 4, n_labels: int = 0) -> Any:
    return new_panels(1, height, n_labels)[0]


def add_legend(ax: Any, handles: Sequence[Any]) -> None:
    # Matplotlib before 3.10 drops a name that begins with an underscore, so the names go in afterwards.
    legend = ax.legend(handles, [" "] * len(handles), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set_text(handle.get_label())


def set_apart(ax: Any, groups: Sequence[Sequence[Any]]) -> None:
    """Move each group of lines a line's width up and left of the one before, so that ties run side by side.

    The data stay as they are. With the groups in rising order, a line never passes one that ends above it.
    """
    step = min(2.4, max(1.3, 16 / max(len(groups), 1)))
    for i, lines in enumerate(groups):
        shift = (i - (len(groups) - 1) / 2) * step / _POINTS_PER_INCH
        for line in lines:
            line.set_linewidth(0.8 * step)
            line.set_transform(ax.transData + ScaledTranslation(-shift, shift, ax.figure.dpi_scale_trans))


def plain_log_ticks(axis: Any) -> None:
    """0.01 and 20, in place of powers of ten."""
    low, high = axis.get_view_interval()
    steps = range(1, 10) if high < 4 * low else (1, 2, 5) if high < 100 * low else (1,)
    axis.set_major_locator(ticker.LogLocator(subs=tuple(steps)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(ticker.NullFormatter())


def text(name: str) -> str:
    """Matplotlib reads dollar signs as mathematics."""
    return name.replace("$", r"\$")
