"""Getting runs done, one by one or on an executor."""

import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager

import cloudpickle

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.comparison.run import Run, run_isolated
from maxcut_bridge.errors import one_line
from maxcut_bridge.runtime.clock import Clock


def finished_rows(runs: Iterable[Run], executor: Executor | None, clock: Clock) -> Iterator[Row]:
    """Rows as they finish. A run that Ctrl-C cuts short gives none."""
    pending: dict[Future[Row], Run] = {}

    def collect(seconds: float) -> Iterator[Row]:
        # A future that was cancelled before it started never wakes `wait`.
        done = wait(pending, seconds, FIRST_COMPLETED).done | {future for future in pending if future.cancelled()}
        for future in done:
            run = pending.pop(future)
            error = InterruptedError("cancelled") if future.cancelled() else future.exception()
            if not clock.interrupted:
                yield run.failed(f"the executor failed: {one_line(error)}") if error else future.result()

    try:
        for run in runs:
            if clock.interrupted:
                return
            if isinstance(started := _start(run, executor, clock), Future):
                pending[started] = run
            elif not clock.interrupted:
                yield started
            yield from collect(0)
        while pending and not clock.interrupted:
            yield from collect(0.1)
    finally:
        for future in pending:
            future.cancel()


def _start(run: Run, executor: Executor | None, clock: Clock) -> Row | Future[Row]:
    try:
        pickled = cloudpickle.dumps(run)
    except Exception:
        # A sampler that holds a connection cannot leave this process.
        return run.here()
    if not executor:
        return run_isolated(pickled, clock)
    try:
        return executor.submit(run_isolated, pickled, clock)
    except Exception as error:
        return run.failed(f"the executor failed: {one_line(error)}")


@contextmanager
def counting(progress: bool | Callable[[Row], object], total: int) -> Iterator[Callable[[Row], object]]:
    """What to call with each row. True draws a bar on stderr."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else lambda _: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeElapsedColumn()
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=sys.stderr.isatty(), redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda _: bar.advance(task)
