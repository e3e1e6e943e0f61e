"""Jobs that run on other threads or on an executor's workers."""

import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from maxcut_bridge.errors import BackendError, MaxCutError, one_line
from maxcut_bridge.isolation import Worker
from maxcut_bridge.runtime.clock import Clock
from maxcut_bridge.solving.blocks import Blocks
from maxcut_bridge.solving.boards import Board, FolderBoard, Pace, dask_client
from maxcut_bridge.solving.job import GRACE_SECONDS, POLL_SECONDS, Glimpse, Job, Outcome

_QUEUED_PER_WORKER = 16

# Blocks, each with its share of the time.
Queue = list[tuple[int, float]]


def count_workers(executor: Executor) -> int:
    """No executor says so in public. Dask's holds its client, and the standard ones a number."""
    if client := dask_client(executor):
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


@dataclass(frozen=True)
class _Crew:
    """Somewhere to run jobs. Those in this process are stopped by the clock of `source`, and others by `board`."""

    start: Callable[[Job], Future[Outcome]]
    size: int
    source: Blocks
    board: Board | None = None


@dataclass(frozen=True)
class _Errand:
    crew: _Crew
    b: int
    share: float
    divisor: int


class Away:
    """Jobs that run elsewhere. Their progress and their results are entered here.

    A job that the caller's executor loses goes on from its last post in a child process. It may be what killed its
    worker, so it must not run in this one.
    """

    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks
        self.loss: BaseException | None = None
        self._pending: dict[Future[Outcome], _Errand] = {}
        self._progress: dict[int, Glimpse] = {}
        self._posts: dict[int, Outcome] = {}
        self._crews: list[_Crew] = []
        self._foreign: _Crew | None = None
        self._stand_in: _Crew | None = None
        self._stand_in_threads: Executor | None = None
        self._pace, self._has_left = Pace(), False

    def send(self, executor: Executor, board: Board, queue: Queue, n_workers: int) -> None:
        """To the caller's executor."""
        self._foreign = _Crew(lambda job: executor.submit(job.run), n_workers, self.blocks, board)
        self._hand_out(self._foreign, queue)

    def submit(self, pool: Executor, source: Blocks, queue: Queue, n_workers: int, is_watched: bool = False) -> None:
        """To threads of this process."""

        def start(job: Job) -> Future[Outcome]:
            return pool.submit(job.run, partial(self._note, job.b) if is_watched else None)

        self._hand_out(_Crew(start, n_workers, source), queue)

    def finish(self) -> None:
        while self._pending and self.blocks.clock.left() > 0:
            self._collect()
        if self.blocks.clock.is_called_off:
            self._call_off()
        patience = Clock(2 * GRACE_SECONDS)
        while self._pending and patience.left() > 0:
            self._collect()
        self._read_boards()
        for errand in self._pending.values():
            self._record_last_post(errand)

    def leave(self) -> None:
        """Stop what still runs."""
        self._has_left = True
        self._call_off()
        for future in self._pending:
            future.cancel()
        if self._stand_in_threads:
            self._stand_in_threads.shutdown()
        for crew in self._crews:
            if crew.board:
                crew.board.discard()

    def _call_off(self) -> None:
        for crew in self._crews:
            if crew.board:
                crew.board.call_off()
            else:
                crew.source.clock.interrupted = True

    def _hand_out(self, crew: _Crew, queue: Queue) -> None:
        self._crews.append(crew)
        for b, share in queue:
            while len(self._pending) >= _QUEUED_PER_WORKER * crew.size and self.blocks.clock.left() > 0:
                self._collect()
            if self.blocks.clock.left() <= 0:
                return
            self._start(crew, b, share)

    def _start(self, crew: _Crew, b: int, share: float) -> None:
        job, divisor = crew.source.job(b, min(1.0, share * crew.size))
        try:
            future = crew.start(replace(job, board=crew.board, b=b))
        except Exception as error:
            future = Future()
            future.set_exception(error)
        self._pending[future] = _Errand(crew, b, share, divisor)

    def _note(self, b: int, glimpse: Glimpse) -> None:
        self._progress[b] = glimpse

    def _collect(self) -> None:
        wait(self._pending, POLL_SECONDS, FIRST_COMPLETED)
        # Unlike `wait`, this also sees a future that its executor has cancelled.
        ended = {future: _failure(future) for future in self._pending if future.done()}
        if self._pace.is_due() or any(ended.values()):
            self._read_boards()
        for future, failure in ended.items():
            errand = self._pending.pop(future)
            self._progress.pop(errand.b, None)
            if failure:
                self._recover(errand, failure)
            else:
                self._posts.pop(errand.b, None)
                self.blocks.record(errand.b, errand.divisor, future.result())
        if watched := [errand for errand in self._pending.values() if errand.b in self._progress]:
            self.blocks.watch(watched[-1].b, watched[-1].divisor, self._progress[watched[-1].b])
        else:
            self.blocks.announce(self.blocks.backend.name if self._pending else None)

    def _read_boards(self) -> None:
        divisors, name = {errand.b: errand.divisor for errand in self._pending.values()}, self.blocks.backend.name
        for crew in self._crews:
            for b, (sides, value, bound, credit) in crew.board.news().items() if crew.board else ():
                if b in divisors:
                    self._posts[b] = Outcome(sides, value, bound, False, name, True, 0.0, 0.0, credit=credit)
                    self.blocks.ledger.book(b, divisors[b], self._posts[b])

    def _record_last_post(self, errand: _Errand) -> None:
        if post := self._posts.pop(errand.b, None):
            self.blocks.record(errand.b, errand.divisor, post)

    def _recover(self, errand: _Errand, failure: BaseException) -> None:
        clock = self.blocks.clock
        # Ctrl-C at a terminal reaches the worker processes too.
        if isinstance(failure, KeyboardInterrupt):
            clock.interrupted = True
        self._record_last_post(errand)
        if clock.is_called_off:
            return
        if isinstance(failure, MaxCutError | Warning):
            raise failure
        if errand.crew is not self._foreign:
            raise BackendError(f"the executor failed: {one_line(failure)}") from failure
        self.loss = self.loss or failure
        if clock.left() > 0:
            self._start(self._stand_in or self._hire_stand_in(errand.crew.size), errand.b, errand.share)

    def _hire_stand_in(self, size: int) -> _Crew:
        size = min(size, os.cpu_count() or 1)
        self._stand_in_threads = pool = ThreadPoolExecutor(size)

        def run(job: Job) -> Outcome:
            with Worker.borrow() as worker:
                return worker.call(job.run, should_stop=lambda: self._has_left)

        self._stand_in = _Crew(lambda job: pool.submit(run, job), size, self.blocks, FolderBoard())
        self._crews.append(self._stand_in)
        return self._stand_in


def _failure(future: Future[Outcome]) -> BaseException | None:
    return CancelledError() if future.cancelled() else future.exception()


@contextmanager
def collecting(blocks: Blocks) -> Iterator[Away]:
    away = Away(blocks)
    try:
        yield away
    finally:
        away.leave()
    if away.loss:
        message = f"the executor lost a job ({one_line(away.loss)}), so the work went on without it"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
