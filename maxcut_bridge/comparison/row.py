"""One run of a comparison."""

from dataclasses import dataclass, field

from maxcut_bridge.result import Status, StopReason, Timings
from maxcut_bridge.runtime.progress import Progress


@dataclass(frozen=True)
class Row:
    """A failed run has an `error`, and None for what it did not get to.

    `speedup` is on kernelized rows: the total time without kernelization over that with it. If one of the two
    ran out of time, `speedup_kind` is "at least" or "at most". `conflict` says how another run contradicts this one.
    """

    instance: str
    backend: str
    kernelized: bool
    seed: int
    n_vertices: int
    n_edges: int
    kernel_vertices: int | None = None
    kernel_edges: int | None = None
    efficiency: float | None = None
    value: int | float | None = None
    upper_bound: int | float | None = None
    status: Status | None = None
    stop_reason: StopReason | None = None
    timings: Timings = field(default_factory=Timings)
    speedup: float | None = None
    speedup_kind: str | None = None
    error: str | None = None
    conflict: str | None = None
    history: tuple[Progress, ...] = field(default=(), repr=False)

    @property
    def key(self) -> tuple[str, str, bool, int]:
        return self.instance, self.backend, self.kernelized, self.seed

    @property
    def method(self) -> str:
        return f"{self.backend} + kernel" if self.kernelized else self.backend

    @property
    def solved(self) -> bool:
        """Whether the run reached a proof, or the gap asked for."""
        return not self.error and self.stop_reason in (StopReason.PROVED, StopReason.GAP_REACHED)
