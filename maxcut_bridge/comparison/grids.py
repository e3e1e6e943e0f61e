"""The cells of a comparison's two tables, as text."""

from collections.abc import Callable, Sequence

from maxcut_bridge.comparison.analysis import Summary
from maxcut_bridge.comparison.row import Row

# The heading comes first.
Grid = list[list[str]]


def runs_grid(rows: Sequence[Row], with_seeds: bool) -> Grid:
    are_models = {bool(row.vartype) for row in rows}
    size, value = ("variables", "energy") if are_models == {True} else ("vertices", "value")
    columns: dict[str, Callable[[Row], str]] = {
        "instance": lambda row: row.instance,
        "backend": lambda row: row.backend + f" (seed {row.seed})" * with_seeds,
        size: lambda row: f"{row.n_vertices:,}",
        "kernel": lambda row: "off" if not row.kernelized else _count(row.kernel_vertices),
        value: lambda row: _number(row.value),
        "bound": lambda row: _number(row.bound),
        "status": _status,
        "seconds": lambda row: _seconds(None if row.value is None else row.timings.total),
        "speed-up": lambda row: "" if row.speedup is None else f"{row.speedup_kind or ''} {row.speedup:,.1f}x".strip(),
        "gap to best": lambda row: percent(row.gap_to_best),
        "s to best": lambda row: _seconds(row.seconds_to_best),
    }
    if all(row.speedup is None for row in rows):
        del columns["speed-up"]
    return [list(columns), *([cell(row) for cell in columns.values()] for row in rows)]


def summary_grid(summary: Sequence[Summary]) -> Grid:
    columns: dict[str, Callable[[Summary], str]] = {
        "backend": lambda each: each.backend,
        "kernel": lambda each: "on" if each.kernelized else "off",
        "solved": lambda each: f"{each.solved} of {each.runs}",
        "errors": lambda each: str(each.errors),
        "mean s": lambda each: _seconds(each.mean_seconds),
        "at best": lambda each: f"{each.reached_best} of {each.runs}",
        "mean gap": lambda each: percent(each.mean_gap_to_best),
        "mean s to best": lambda each: _seconds(each.mean_seconds_to_best),
    }
    return [list(columns), *([cell(each) for cell in columns.values()] for each in summary)]


def _number(value: int | float | None) -> str:
    return "" if value is None else str(value) if isinstance(value, int) else f"{value:.12g}"


def _count(count: int | None) -> str:
    return "" if count is None else f"{count:,}"


def _seconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:.3f}"


def percent(gap: float | None) -> str:
    """No gap, however small, is rounded to nothing."""
    return "" if gap is None else f"{100 * gap:.3g}%" if gap else "0"


def _status(row: Row) -> str:
    if row.conflict or row.error:
        return "CONFLICT" if row.conflict else "error"
    return str(row.stop_reason if row.stop_reason in ("time limit", "gap reached", "precision limit") else row.status)
