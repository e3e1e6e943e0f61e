"""What every task has, whether it holds a graph or a model: the caller's settings, a clock, and who gets the credit."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from maxcut_bridge.parallel.pool import Pool
from maxcut_bridge.runtime.clock import Clock, StopCause
from maxcut_bridge.runtime.credit import Credit


def _never() -> bool:
    return False


@dataclass(frozen=True)
class Settings:
    """The caller's wishes for one task."""

    seed: int = 0
    threads: int = 1
    options: Mapping[str, Any] = field(default_factory=dict)
    executor: Executor | None = None
    n_workers: int = 1
    should_stop_afar: Callable[[], bool] = _never
    #: Only a caller that reports the bound, and draws no proof from it, may allow this.
    allows_randomised_bounds: bool = False


class BaseTask(ABC):
    def __init__(self, settings: Settings, clock: Clock) -> None:
        self.seed, self.threads, self.options = settings.seed, settings.threads, settings.options
        self.executor, self.n_workers = settings.executor, settings.n_workers
        self.should_stop_afar = settings.should_stop_afar
        self.build_seconds = 0.0
        self.solver: str | None = None
        self.credit = Credit()
        self.has_proved_bound = False
        self.warnings: list[str] = []
        self._credited: str | None = None
        self._clock = clock
        self._lock = threading.Lock()

    @property
    @abstractmethod
    def settled(self) -> bool:
        """Whether the work is done."""

    @property
    def method(self) -> str | None:
        """Who is at work."""
        return self._credited or self.solver

    def time_left(self) -> float:
        """Seconds; infinite without a limit, and 0 after Ctrl-C."""
        return self._clock.left()

    def should_stop(self) -> bool:
        """Whether the task is settled or out of time.

        Poll this. A backend that overruns is left behind, and only what it has offered counts.
        """
        return self.settled or self._clock.left() <= 0

    def stop(self) -> None:
        """End the task's time now."""
        self._clock.stop(StopCause.ENDED)

    def pool(self, is_worthwhile: bool = True) -> Pool:
        """The threads or workers that this task may spread its work over. Use it in a `with` block."""
        return Pool(self, is_worthwhile)

    def warn(self, message: str) -> None:
        """Give the caller a `RuntimeWarning` when the task ends, in whatever thread or process it ran."""
        self.warnings.append(message)

    @contextmanager
    def crediting(self, name: str) -> Iterator[None]:
        """Credit the enclosed cuts and bounds to `name`, and not to `solver`."""
        before, self._credited = self._credited, name
        try:
            yield
        finally:
            self._credited = before

    @contextmanager
    def building(self) -> Iterator[None]:
        """Count the enclosed time as building the model, not as solving it."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self.build_seconds += time.perf_counter() - began
