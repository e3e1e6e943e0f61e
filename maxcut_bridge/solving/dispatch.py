"""Running the blocks' jobs: here, on threads or on an executor."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from maxcut_bridge.result import StopReason
from maxcut_bridge.solving.blocks import Blocks
from maxcut_bridge.solving.boards import Lookout, board_for
from maxcut_bridge.solving.executors import Queue, collecting, count_workers, threads
from maxcut_bridge.solving.sharing import time_shares

# A smaller block is solved mostly in the interpreter, where threads only get in each other's way.
_MIN_EDGES_FOR_A_THREAD = 200


def run_blocks(blocks: Blocks, executor: Executor | None, chosen: np.ndarray) -> None:
    """Small blocks go first, so that the time they leave unused passes to the large ones.

    A block is large if it is more than one worker's share. A backend that can spreads such a block over all of them.
    """
    sizes = blocks.ledger.parts.n_edges
    order = chosen[np.argsort(sizes[chosen], kind="stable")]
    n_workers = count_workers(executor) if executor else blocks.settings.threads
    n_large = int((sizes[order] * n_workers > sizes[order].sum()).sum()) * blocks.backend.spreads_work
    n_small = len(order) - n_large
    queue = _with_shares(blocks, order)
    if executor:
        with collecting(blocks) as away, threads(max(n_large, 1), blocks) as (pool, here):
            board = board_for(executor)
            shared = replace(blocks.settings, executor=executor, n_workers=n_workers, should_stop_afar=Lookout(board))
            here = replace(here, settings=shared)
            away.send(executor, board, queue[:n_small], n_workers)
            away.submit(pool, here, [(b, 1.0) for b, _ in queue[n_small:]], n_workers, is_watched=True)
            away.finish()
        return
    n_tiny = int((sizes[order[:n_small]] < _MIN_EDGES_FOR_A_THREAD).sum())
    if n_workers > 1 and n_small - n_tiny > 1 and blocks.backend.spreads_work:
        _run_here(blocks, queue[:n_tiny])
        with collecting(blocks) as away, threads(n_workers, blocks) as (pool, here):
            away.submit(
                pool, replace(here, settings=replace(blocks.settings, threads=1)), queue[n_tiny:n_small], n_workers
            )
            away.finish()
        queue = queue[n_small:]
    _run_here(blocks, queue)
    # A block that ran out of time starts again, from its best cut, if it can now have more.
    reports = blocks.ledger.reports
    unfinished = [b for b, report in reports.items() if report.stop_reason is StopReason.TIME_LIMIT]
    if unfinished and blocks.clock.left() > sum(reports[b].seconds for b in unfinished) > 0:
        _run_here(blocks, _with_shares(blocks, np.array(unfinished)))


def _with_shares(blocks: Blocks, order: np.ndarray) -> Queue:
    return list(zip(order.tolist(), time_shares(blocks.ledger.parts.n_edges[order]), strict=True))


def _run_here(blocks: Blocks, queue: Queue) -> None:
    for b, share in queue:
        if blocks.clock.left() <= 0:
            return
        job, divisor = blocks.job(b, share)
        blocks.record(b, divisor, job.run(partial(blocks.watch, b, divisor)))
