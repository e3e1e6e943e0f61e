"""Keeping BLAS to the calling thread."""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

# Each of these may bring a BLAS of its own.
_LIBRARIES = ("scipy.linalg", "ortools", "highspy", "pyscipopt")
_lock = threading.Lock()
_limits = ExitStack()
_limited: set[ThreadpoolController] = set()
_n_holders = 0


@cache
def _controller(*loaded: bool) -> ThreadpoolController:
    """Finding the libraries is slow, so it is done again only once there may be more."""
    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit is the whole process's, so it lasts until the last of several solves has left."""
    global _n_holders
    with _lock:
        if (controller := _controller(*(name in sys.modules for name in _LIBRARIES))) not in _limited:
            _limits.enter_context(controller.limit(limits=1, user_api="blas"))
            _limited.add(controller)
        _n_holders += 1
    try:
        yield
    finally:
        with _lock:
            _n_holders -= 1
            if not _n_holders:
                _limits.close()
                _limited.clear()
