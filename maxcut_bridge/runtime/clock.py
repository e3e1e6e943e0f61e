"""When to stop: deadlines and Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from numbers import Integral, Real
from types import FrameType

from maxcut_bridge.errors import InputError


class Clock:
    """Time since a call began, and whether that call has been interrupted."""

    def __init__(self, time_limit: float | None) -> None:
        self.limit = math.inf if time_limit is None else check_number("time_limit", time_limit)
        self.interrupted = False
        #: The work has what it came for, and ends as at Ctrl-C.
        self.is_done = False
        self._began = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def is_called_off(self) -> bool:
        return self.interrupted or self.is_done

    def left(self) -> float:
        return 0.0 if self.is_called_off else max(0.0, self.limit - self.elapsed())

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Let a first Ctrl-C set `interrupted`, so that work stops where its state is whole. A second one raises.

        A handler that the program installed itself is left alone.
        """
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._on_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _on_interrupt(self, number: int, frame: FrameType | None) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True


def check_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number from 0, not {value!r}")
    return float(value)


def check_finite(name: str, value: object) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, Real) or not -math.inf < float(value) < math.inf:
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return Fraction(int(value) if isinstance(value, Integral) else float(value))


def check_count(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number from {least}, not {value!r}")
    return int(value)
