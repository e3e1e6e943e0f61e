"""Rows and tables with chosen numbers."""

import numpy as np

from maxcut_bridge import Comparison, Status, StopReason
from maxcut_bridge.comparison.analysis import side_by_side
from maxcut_bridge.comparison.row import Row
from maxcut_bridge.result import Timings
from maxcut_bridge.runtime.progress import Progress


def made_row(backend, moments, instance="g", kernelized=False, seed=0, proved=False, helper=None):
    """`moments` are (seconds, value). With none, the run failed. A `helper` did all the work."""
    known = instance, backend, kernelized, seed, 10, 20
    if not moments:
        return Row(*known, error="out of luck")
    seconds, value = moments[-1]
    loose = max(20, 2 * value)
    credit = dict.fromkeys(("found_by", "proved_by"), helper or backend)
    history = [Progress(when, 10, cut, loose, **credit) for when, cut in moments]
    history[-1] = Progress(seconds, 10, value, value if proved else loose, **credit)
    return Row(
        *known,
        value=value,
        lower_bound=value,
        upper_bound=history[-1].upper_bound,
        status=Status.OPTIMAL if proved else Status.FEASIBLE,
        stop_reason=StopReason.PROVED if proved else StopReason.HEURISTIC_FINISHED,
        timings=Timings(total=seconds),
        history=tuple(history),
        **{role: (name,) for role, name in credit.items()},
    )


def made_table(*rows):
    return Comparison(
        tuple(side_by_side(rows, {row.instance: np.ones(20) for row in rows})), {"time_limit": 10}, "a machine", {}
    )
