"""What `best_cuts` and `best_samples` return."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

from maxcut_bridge.result import Status, StopReason

Item = TypeVar("Item")


@dataclass(frozen=True)
class Sample:
    """A feasible sample in the model's labels and values, and its energy in the model's own sense."""

    energy: int | float
    sample: dict[Hashable, int]


@dataclass(frozen=True, eq=False, repr=False)
class Listing(Sequence[Item]):
    """Answers, best first. Each is built when it is asked for.

    `status` and `bound` are about the first answer and the optimum, as in a solve.
    """

    _records: Sequence[Any]
    _build: Callable[[Any], Item]
    status: Status
    bound: int | float
    stop_reason: StopReason
    seconds: float

    @property
    def complete(self) -> bool:
        """Whether it is proved that nothing which was asked for is missing."""
        return self.stop_reason is StopReason.PROVED

    def __len__(self) -> int:
        return len(self._records)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        chosen = self._records[index]
        return list(map(self._build, chosen)) if isinstance(index, slice) else self._build(chosen)

    def __repr__(self) -> str:
        return (
            f"Listing({len(self):,} answer{'s' * (len(self) != 1)}, complete={self.complete}, "
            f"stop_reason={self.stop_reason.value!r}, seconds={self.seconds:.3g})"
        )
