"""What `solve_qubo` returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from maxcut_bridge.model import Model
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.result import Result, Status, StopReason, Timings
from maxcut_bridge.runtime.progress import Progress, relative_gap, shown


@dataclass(frozen=True, eq=False, repr=False)
class QuboResult:
    """The best sample found, in the model's labels and values, and its energy in the model's own sense.

    `lower_bound` and `upper_bound` enclose the optimum. `model` says how the input was read: its `dialect`,
    `vartype` and `maximize`. `cut` is the Max-Cut result behind the answer. `violated` has the labels of the
    constraints that the sample breaks.
    """

    energy: int | float
    sample: dict[Hashable, int]
    lower_bound: int | float
    status: Status
    stop_reason: StopReason
    timings: Timings
    cut: Result
    upper_bound: int | float = math.inf
    model: Qubo | Model = field(default_factory=lambda: Qubo.of((), (), (), (), 0))
    violated: tuple[Hashable, ...] = ()

    @property
    def is_feasible(self) -> bool:
        return not self.violated

    @property
    def gap(self) -> float:
        """The distance between the bounds over the larger of their sizes: 0 with a proof, and inf if unknown."""
        if self.status is Status.UNKNOWN:
            return math.inf
        return 0.0 if self.stop_reason is StopReason.PROVED else relative_gap(self.lower_bound, self.upper_bound)

    @property
    def history(self) -> tuple[Progress, ...]:
        """Each improvement of `energy` or `energy_bound`."""
        return self.cut.history

    def __repr__(self) -> str:
        side, bound = ("upper", self.upper_bound) if self.model.maximize else ("lower", self.lower_bound)
        return (
            f"QuboResult(energy={shown(self.energy)}, {side}_bound={shown(bound)}, status={self.status.value!r}, "
            f"stop_reason={self.stop_reason.value!r}, {f'{len(self.violated):,} violated, ' * bool(self.violated)}"
            f"model={self.model}, seconds={self.timings.total:.3g})"
        )
