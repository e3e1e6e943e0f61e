"""What rows say when set side by side."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.result import DECIMAL_TOLERANCE, Status, StopReason

SHIFT_SECONDS = 1.0


@dataclass(frozen=True)
class Summary:
    """`mean_seconds` is the geometric mean shifted by a second. An unsolved run counts as the time limit."""

    backend: str
    kernelized: bool
    runs: int
    solved: int
    errors: int
    mean_seconds: float


def with_speedups(rows: Sequence[Row]) -> list[Row]:
    by_key = {row.key: row for row in rows}
    return [
        _with_speedup(row, by_key.get((row.instance, row.backend, False, row.seed))) if row.kernelized else row
        for row in rows
    ]


def _with_speedup(row: Row, plain: Row | None) -> Row:
    if not plain or row.error or plain.error or not (row.solved or plain.solved):
        return row
    if not all(run.solved or run.stop_reason is StopReason.TIME_LIMIT for run in (row, plain)):
        return row
    kind = "at most" if not row.solved else "at least" if not plain.solved else None
    return replace(row, speedup=plain.timings.total / row.timings.total, speedup_kind=kind)


def with_conflicts(rows: Sequence[Row]) -> list[Row]:
    """Values are recomputed on the input, so where a cut tops a bound, the bound is wrong. Both rows are marked."""
    answered = defaultdict(list)
    for row in rows:
        if row.value is not None and row.upper_bound is not None:
            answered[row.instance].append((row.value, row.upper_bound, row))
    notes = {}
    for runs in answered.values():
        value, _, best = max(runs, key=lambda run: run[0])
        noise = 0 if isinstance(value, int) else DECIMAL_TOLERANCE * abs(value)
        for _, bound, row in runs:
            if bound < value - noise:
                claim = "claims the optimum" if row.status is Status.OPTIMAL else "claims the bound"
                note = f"{row.instance}: {row.method} {claim} {bound}, but {best.method} found a cut of {value}"
                notes[row.key] = notes[best.key] = note
    return [replace(row, conflict=notes.get(row.key)) for row in rows]


def summarise(rows: Sequence[Row], time_limit: float | None) -> list[Summary]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.backend, row.kernelized].append(row)
    penalty = time_limit
    if penalty is None:
        penalty = max((row.timings.total for row in rows), default=0)
    return [
        Summary(
            backend,
            kernelized,
            len(group),
            sum(row.solved for row in group),
            sum(bool(row.error) for row in group),
            geometric_mean((row.timings.total if row.solved else penalty) + SHIFT_SECONDS for row in group)
            - SHIFT_SECONDS,
        )
        for (backend, kernelized), group in groups.items()
    ]
