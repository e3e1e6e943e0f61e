"""What `solve_qubo` returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.result import Result, Status, StopReason, Timings
from maxcut_bridge.runtime.progress import Progress, relative_gap, shown


@dataclass(frozen=True, eq=False, repr=False)
class QuboResult:
    """The best sample found, in the model's labels and values, and its energy in the model's own sense.

    `lower_bound` and `upper_bound` enclose the optimum. `model` says how the input was read: its `dialect`,
    `vartype` and `maximize`. `cut` is the Max-Cut result behind the answer.
    """

    energy: int | float
    sample: dict[Hashable, int]
    lower_bound: int | float
    status: Status
    stop_reason: StopReason
    timings: Timings
    cut: Result
    upper_bound: int | float = math.inf
    model: Qubo = field(default_factory=lambda: Qubo.of((), (), (), (), 0))

    @property
    def gap(self) -> float:
        """The distance between the bounds over the larger of their sizes, and 0 once the energy is optimal."""
        return 0.0 if self.status is Status.OPTIMAL else relative_gap(self.lower_bound, self.upper_bound)

    @property
    def history(self) -> tuple[Progress, ...]:
        """Each improvement of `energy` or `energy_bound`."""
        return self.cut.history

    def __repr__(self) -> str:
        side, bound = ("upper", self.upper_bound) if self.model.maximize else ("lower", self.lower_bound)
        return (
            f"QuboResult(energy={shown(self.energy)}, {side}_bound={shown(bound)}, status={self.status.value!r}, "
            f"stop_reason={self.stop_reason.value!r}, model={self.model}, seconds={self.timings.total:.3g})"
        )
