"""Running the blocks' jobs, here or on an executor."""

import os
from concurrent.futures import Executor, Future, wait
from functools import partial

import numpy as np

from maxcut_bridge.errors import BackendError, MaxCutError, one_line
from maxcut_bridge.result import StopReason
from maxcut_bridge.solving.blocks import Blocks
from maxcut_bridge.solving.job import GRACE_SECONDS, POLL_SECONDS, Outcome
from maxcut_bridge.solving.sharing import time_shares


def run_blocks(blocks: Blocks, executor: Executor | None, chosen: np.ndarray) -> None:
    """Small blocks go first, so that the time they leave unused passes to the large ones."""
    order = chosen[np.argsort(blocks.ledger.parts.n_edges[chosen], kind="stable")]
    if executor:
        _run_on(executor, blocks, order)
        return
    _run_here(blocks, order)
    # A block that ran out of time starts again, from its best cut, if it can now have more.
    reports = blocks.ledger.reports
    unfinished = [b for b, report in reports.items() if report.stop_reason is StopReason.TIME_LIMIT]
    if unfinished and blocks.clock.left() > sum(reports[b].seconds for b in unfinished) > 0:
        _run_here(blocks, np.array(unfinished))


def _with_shares(blocks: Blocks, order: np.ndarray) -> list[tuple[int, float]]:
    return list(zip(order.tolist(), time_shares(blocks.ledger.parts.n_edges[order]), strict=True))


def _run_here(blocks: Blocks, order: np.ndarray) -> None:
    for b, share in _with_shares(blocks, order):
        if blocks.clock.left() <= 0:
            return
        job, divisor = blocks.job(b, share)
        blocks.record(b, divisor, job.run(partial(blocks.watch, b, divisor)))


def _run_on(executor: Executor, blocks: Blocks, order: np.ndarray) -> None:
    n_workers = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
    pending: dict[Future[Outcome], tuple[int, int]] = {}
    try:
        for b, share in _with_shares(blocks, order):
            if blocks.clock.left() > 0:
                job, divisor = blocks.job(b, min(1.0, share * n_workers))
                pending[executor.submit(job.run)] = b, divisor
        while pending and blocks.clock.left() > 0:
            _collect(blocks, pending, POLL_SECONDS)
        if pending:
            _collect(blocks, pending, 2 * GRACE_SECONDS)
    except MaxCutError:
        raise
    except Exception as error:
        raise BackendError(f"the executor failed: {one_line(error)}") from error
    finally:
        for future in pending:
            future.cancel()


def _collect(blocks: Blocks, pending: dict[Future[Outcome], tuple[int, int]], seconds: float) -> None:
    for future in wait(pending, seconds).done:
        block = pending.pop(future)
        # Ctrl-C at a terminal reaches the worker processes too.
        if not (blocks.clock.interrupted and future.exception()):
            blocks.record(*block, future.result())
    blocks.announce()
