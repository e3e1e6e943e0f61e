"""What `solve` returns."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from maxcut_bridge.graph.sides import Cut
from maxcut_bridge.kernel import Kernel
from maxcut_bridge.runtime.credit import GREEDY, RULES, TRIVIAL
from maxcut_bridge.runtime.progress import Progress, relative_gap, shown

# With decimals, "optimal" holds to this part of the optimum.
DECIMAL_TOLERANCE = 1e-9


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    # Only for a model with constraints: no point meets them, or none that does was found.
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class StopReason(StrEnum):
    PROVED = "proved"
    GAP_REACHED = "gap reached"
    TARGET_REACHED = "target reached"
    TIME_LIMIT = "time limit"
    INTERRUPTED = "interrupted"
    HEURISTIC_FINISHED = "heuristic finished"
    PRECISION_LIMIT = "precision limit"
    # Only for a listing: it has more answers than it may hold.
    COUNT_LIMIT = "count limit"


@dataclass(frozen=True, repr=False)
class Timings:
    """Seconds. `total` is the whole call, so it also holds reading the input and loading the backend."""

    kernelize: float = 0.0
    build: float = 0.0
    solve: float = 0.0
    lift: float = 0.0
    total: float = 0.0

    def __repr__(self) -> str:
        return f"Timings({', '.join(f'{phase}={seconds:.3f}' for phase, seconds in vars(self).items())})"


@dataclass(frozen=True, repr=False)
class BlockResult:
    """What became of one block. `solver` is "greedy" if time ran out before a backend saw it.

    `found_by` first reached its cut, and `proved_by` proved its bound. Either may be a helper, and not the solver.
    `n_penalties` counts the squared constraints that the model named or that the backend found in the weights.
    """

    n_vertices: int
    n_edges: int
    solver: str
    stop_reason: StopReason
    seconds: float
    found_by: str = GREEDY
    proved_by: str = TRIVIAL
    n_penalties: int = 0

    def __repr__(self) -> str:
        penalties = f"{self.n_penalties:,} penalt{'y' if self.n_penalties == 1 else 'ies'}, " * (self.n_penalties > 0)
        return (
            f"BlockResult({self.n_vertices:,} vertices, {self.n_edges:,} edges, {penalties}"
            f"{self.solver}: {self.stop_reason}, {self.seconds:.3f} s)"
        )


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
        """(upper_bound - value) / upper_bound, and 0 once the cut is optimal."""
        return 0.0 if self.status is Status.OPTIMAL else relative_gap(self.value, self.upper_bound)

    @property
    def found_by(self) -> tuple[str, ...]:
        """Who first reached the blocks' cuts. The name that answers for most edges comes first."""
        return self._credited("found_by")

    @property
    def proved_by(self) -> tuple[str, ...]:
        """Who proved the blocks' bounds, in the same order."""
        return self._credited("proved_by")

    def _credited(self, role: str) -> tuple[str, ...]:
        edges: Counter[str] = Counter()
        for block in self.blocks:
            edges[getattr(block, role)] += block.n_edges
        return tuple(name for name, _ in edges.most_common()) or (RULES,)

    def __repr__(self) -> str:
        return (
            f"Result(value={shown(self.value)}, upper_bound={shown(self.upper_bound)}, status={self.status.value!r}, "
            f"stop_reason={self.stop_reason.value!r}, backend={self.backend!r}, seconds={self.timings.total:.3g})"
        )
