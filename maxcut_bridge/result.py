"""What `solve` returns."""

from dataclasses import dataclass
from enum import StrEnum

from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.sides import Cut
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.runtime.progress import Progress, relative_gap

DECIMAL_TOLERANCE = 1e-9


def proof_tolerance(graph: Graph) -> float:
    """How far below the maximum an "optimal" cut may be. Floating-point solvers cannot close a gap to nothing."""
    return 0 if graph.is_integer else DECIMAL_TOLERANCE * float(graph.weights[graph.weights > 0].sum())


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


class StopReason(StrEnum):
    PROVED = "proved"
    GAP_REACHED = "gap reached"
    TIME_LIMIT = "time limit"
    INTERRUPTED = "interrupted"
    HEURISTIC_FINISHED = "heuristic finished"


@dataclass(frozen=True)
class Timings:
    """Seconds. `total` is the whole call, so it also holds reading the input and loading the backend."""

    kernelize: float = 0.0
    build: float = 0.0
    solve: float = 0.0
    lift: float = 0.0
    total: float = 0.0


@dataclass(frozen=True)
class BlockResult:
    """What became of one block. `solver` is "greedy" if time ran out before a backend saw it."""

    n_vertices: int
    n_edges: int
    solver: str
    stop_reason: StopReason
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class Result(Cut):
    """The best cut found, and how good it is known to be. `history` has each improvement of cut or bound."""

    upper_bound: int | float
    stop_reason: StopReason
    backend: str
    timings: Timings
    kernel: Kernel | None
    blocks: tuple[BlockResult, ...]
    history: tuple[Progress, ...]

    @property
    def status(self) -> Status:
        return Status.OPTIMAL if self.stop_reason is StopReason.PROVED else Status.FEASIBLE

    @property
    def gap(self) -> float:
        """(upper_bound - value) / upper_bound."""
        return relative_gap(self.value, self.upper_bound)

    def __repr__(self) -> str:
        return (
            f"Result(value={self.value}, upper_bound={self.upper_bound}, status={self.status.value!r}, "
            f"stop_reason={self.stop_reason.value!r}, backend={self.backend!r}, seconds={self.timings.total:.3g})"
        )
