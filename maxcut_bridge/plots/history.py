"""Value and bound over time."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from maxcut_bridge.comparison.row import Row, standing
from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.errors import InputError, unknown_name
from maxcut_bridge.plots import canvas
from maxcut_bridge.plots.canvas import Line2D
from maxcut_bridge.qubo.result import QuboResult
from maxcut_bridge.result import Result, Status

_STAR: dict[str, Any] = {"marker": "*", "linestyle": "", "markersize": 12, "zorder": 3}


@dataclass(frozen=True)
class _Course:
    """One run, in the terms of its problem."""

    seconds: list[float]
    values: list[Any]
    bounds: list[Any]
    maximize: bool
    is_model: bool
    is_proved: bool
    seconds_to_best: float | None
    finders: list[str | None]
    provers: list[str | None]


def plot_history(runs: Any, ax: Any = None, instance: str | None = None) -> Any:
    """Value and bound over time, of a result, {name: result}, or a comparison's `instance` (by default its slowest).

    Of several seeds, the run with the median value is drawn.
    """
    if isinstance(runs, Comparison):
        instance, named = _median_runs(runs, instance)
        styles = canvas.method_styles(runs.rows)
    else:
        behind = runs.cut if isinstance(runs, QuboResult) else runs
        named = dict(runs) if isinstance(runs, Mapping) else {getattr(behind, "backend", ""): runs}
        styles = canvas.styles(named)
    courses = {name: course for name, run in named.items() if (course := _course(run)).seconds}
    if len({(course.is_model, course.maximize) for course in courses.values()}) > 1:
        raise InputError("these results differ in objective or sense, so they cannot share a plot")
    ax = ax or canvas.new_axes(n_labels=len(named) + 6)
    handles, drawn, has_bounds = [], [], False
    for name, style in ((name, styles[name]) for name in named):
        if name not in courses:
            handles.append(Line2D([], [], color=style.colour, label=f"{canvas.text(name)} (error)"))
            continue
        course = courses[name]
        face = style.face(canvas.is_solver(course.finders[-1]))
        look = style.line | {"markevery": [-1], "mfc": face, "label": canvas.text(name)}
        (line,) = ax.step(course.seconds, course.values, **look)
        handles.append(line)
        drawn.append((line, style, course.finders))
        if course.seconds_to_best is not None:
            ax.plot(course.seconds_to_best, course.values[-1], color=style.colour, mfc=face, **_STAR)
        # A heuristic's bound is far off and never moves, and would squeeze the values into a strip.
        if len(courses) == 1 or course.bounds[-1] != course.bounds[0] or course.is_proved:
            (line,) = ax.step(course.seconds, course.bounds, **style.line | {"linestyle": ":", "markersize": 4})
            drawn.append((line, style, course.provers))
            has_bounds = True
    is_model = any(_is_model(run) for run in named.values())
    ax.set(xscale="log", xlabel="seconds", ylabel="energy" if is_model else "cut", title=canvas.text(instance or ""))
    ax.margins(0.06, 0.1)
    ax.ticklabel_format(axis="y", useOffset=False)
    canvas.plain_log_ticks(ax.xaxis)
    canvas.mark_lines(ax, [(line, style, list(map(canvas.is_solver, names))) for line, style, names in drawn])
    if has_bounds:
        side = "upper" if all(course.maximize for course in courses.values()) else "lower"
        handles.append(Line2D([], [], color="grey", linestyle=":", label=f"{side} bound"))
    if any(course.seconds_to_best is not None for course in courses.values()):
        handles.append(Line2D([], [], color="grey", label="best reached", **_STAR))
    canvas.add_legend(ax, handles + canvas.hollow_handles(name for *_, names in drawn for name in names))
    return ax.figure


def _median_runs(table: Comparison, instance: str | None) -> tuple[str, dict[str, Any]]:
    if not table.rows:
        raise InputError("the comparison has no rows to plot")
    instance = instance or max(table.rows, key=lambda row: row.timings.total).instance
    by_method = defaultdict(list)
    for row in table.rows:
        if row.instance == instance:
            by_method[row.method].append(row)
    if not by_method:
        raise unknown_name("instance", instance, dict.fromkeys(row.instance for row in table.rows))

    def median(rows: list[Row]) -> Row:
        answered = [row for row in rows if row.history] or rows
        answered.sort(key=lambda row: (row.value is None, row.gap_to_best or 0, row.seconds_to_best or 0))
        return answered[len(answered) // 2]

    return instance, {method: median(rows) for method, rows in by_method.items()}


def _is_model(run: Result | QuboResult | Row) -> bool:
    return bool(run.vartype) if isinstance(run, Row) else isinstance(run, QuboResult)


def _course(run: Result | QuboResult | Row) -> _Course:
    if not isinstance(run, Result | QuboResult | Row):
        raise InputError(f"cannot plot a {type(run).__name__}; pass a result, {{name: result}} or a comparison")
    moments = run.history
    return _Course(
        [moment.seconds for moment in moments],
        [math.nan if (value := standing(moment)[0]) is None else value for moment in moments],
        [standing(moment)[1] for moment in moments],
        run.model.maximize if isinstance(run, QuboResult) else isinstance(run, Result) or run.maximize,
        _is_model(run),
        run.status is Status.OPTIMAL,
        run.seconds_to_best if isinstance(run, Row) else None,
        [moment.found_by for moment in moments],
        [moment.proved_by for moment in moments],
    )
