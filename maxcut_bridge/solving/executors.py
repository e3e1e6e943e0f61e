"""Jobs that run on other threads or on an executor's workers."""

import os
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from maxcut_bridge.errors import BackendError, MaxCutError, one_line
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.runtime.credit import Credit
from maxcut_bridge.solving.blocks import Blocks
from maxcut_bridge.solving.job import GRACE_SECONDS, POLL_SECONDS, Outcome

_QUEUED_PER_WORKER = 16


def count_workers(executor: Executor) -> int:
    """No executor says so in public. Dask's holds its client, and the standard ones a number."""
    if client := getattr(executor, "_client", None):
        with suppress(Exception):
            return max(sum(client.nthreads().values()), 1)
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1


@contextmanager
def threads(count: int, blocks: Blocks) -> Iterator[tuple[Executor, Blocks]]:
    """A pool, and blocks with a clock of their own, so that leaving for any reason stops the pool's jobs."""
    pool, clock = ThreadPoolExecutor(count), Clock(blocks.clock.left())
    try:
        yield pool, replace(blocks, clock=clock)
    finally:
        clock.interrupted = True
        pool.shutdown(cancel_futures=True)


class Away:
    """Jobs that run elsewhere. Their results, and the progress of those in this process, are entered here."""

    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks
        self.pending: dict[Future[Outcome], tuple[int, int]] = {}
        self._progress: dict[int, tuple[int, int, int, Credit]] = {}
        self._clocks: set[Clock] = set()

    def submit(
        self,
        executor: Executor,
        source: Blocks,
        queue: list[tuple[int, float]],
        n_workers: int,
        is_watched: bool = False,
    ) -> None:
        self._clocks.add(source.clock)
        for b, share in queue:
            while len(self.pending) >= _QUEUED_PER_WORKER * n_workers and self.blocks.clock.left() > 0:
                self._collect()
            if self.blocks.clock.left() <= 0:
                return
            job, divisor = source.job(b, min(1.0, share * n_workers))
            watch = partial(self._note, b, divisor) if is_watched else None
            self.pending[executor.submit(job.run, watch)] = b, divisor

    def finish(self) -> None:
        while self.pending and self.blocks.clock.left() > 0:
            self._collect()
        for clock in self._clocks:
            clock.interrupted |= self.blocks.clock.interrupted
        wait(self.pending, 2 * GRACE_SECONDS)
        if self.pending:
            self._collect()

    def _note(self, b: int, divisor: int, value: int, bound: int, credit: Credit) -> None:
        self._progress[b] = divisor, value, bound, credit

    def _collect(self) -> None:
        blocks = self.blocks
        for future in wait(self.pending, POLL_SECONDS, FIRST_COMPLETED).done:
            b, divisor = self.pending.pop(future)
            self._progress.pop(b, None)
            # Ctrl-C at a terminal reaches the worker processes too.
            if not (blocks.clock.interrupted and future.exception()):
                blocks.record(b, divisor, future.result())
        if running := list(self._progress.items()):
            blocks.watch(running[-1][0], *running[-1][1])
        else:
            blocks.announce()


@contextmanager
def collecting(blocks: Blocks) -> Iterator[Away]:
    away = Away(blocks)
    try:
        yield away
    except MaxCutError:
        raise
    except Exception as error:
        raise BackendError(f"the executor failed: {one_line(error)}") from error
    finally:
        for future in away.pending:
            future.cancel()
