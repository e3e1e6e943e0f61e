"""`solve_qubo`: minimising a quadratic model as a maximum cut."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from maxcut_bridge.errors import InputError
from maxcut_bridge.inputs.models import as_qubo
from maxcut_bridge.result import Result, Status, StopReason, Timings
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.solving import solve


@dataclass(frozen=True, eq=False)
class QuboResult:
    """The best sample found, in the model's labels and values. `cut` is the Max-Cut result behind it."""

    energy: int | float
    sample: dict[Hashable, int] = field(repr=False)
    lower_bound: int | float
    status: Status
    stop_reason: StopReason
    timings: Timings = field(repr=False)
    cut: Result = field(repr=False)


def solve_qubo(
    model: Any,
    backend: Any = "auto",
    kernelize: bool = True,
    *,
    time_limit: float | None = None,
    initial: Any = None,
    **keywords: Any,
) -> QuboResult:
    """Minimise a dimod BQM, a dictionary {(i, j): q}, a matrix Q as x @ Q @ x, or a .bq or .qubo file.

    Takes the keywords of `solve`. `initial` is a sample, and `gap` and `progress` refer to the cut.
    """
    clock = Clock(time_limit)
    if keywords.get("weight", "weight") is None:
        raise InputError("weight=None would discard the model's coefficients; leave it out")
    quadratic = as_qubo(model)
    start = None if initial is None else quadratic.sides(initial)
    result = solve(quadratic.graph(), backend, kernelize, time_limit=clock.left(), initial=start, **keywords)
    values = quadratic.values(result.assignment)
    energy = quadratic.energy(values)
    slack = (Fraction(result.upper_bound) - Fraction(result.value)) * quadratic.energy_per_cut
    # Whole coefficients give whole steps in energy.
    lower_bound = energy - (int(slack) if result.graph.is_integer else float(slack))
    sample = dict(zip(quadratic.labels, values.tolist(), strict=True))
    return QuboResult(energy, sample, lower_bound, result.status, result.stop_reason, result.timings, result)
