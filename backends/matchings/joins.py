"""The cheapest edges to flip so that every face is cut an even number of times, by PyMatching."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge import Worker

# PyMatching is exact on whole weights up to this, and rescales all of them if one is not.
MAX_WEIGHT = 2**24 - 1
# It holds the interpreter and cannot be stopped, so a matching that may take a second runs in a child process.
_MAX_EDGES_IN_PROCESS = 200_000
# Held edges can force a long wall, which on a larger graph than this sometimes takes a hundred times as long.
_MAX_HELD_EDGES_IN_PROCESS = 8_000
_MIN_BOUNDARY_LENGTH = 32


def cheapest_join(
    beside: NDArray[np.int32],
    odd: NDArray[np.uint8],
    cost: NDArray[np.int64],
    should_stop: Callable[[], bool],
    has_held_edges: bool = False,
) -> NDArray[np.bool_]:
    """The edges to flip, of those that lie in faces. Raises `TimeoutError` if told to stop."""
    if should_stop():
        raise TimeoutError
    is_flipped, usable = np.zeros(len(beside), bool), beside[:, 0] >= 0
    if not odd.any():
        return is_flipped
    if len(beside) <= (_MAX_HELD_EDGES_IN_PROCESS if has_held_edges else _MAX_EDGES_IN_PROCESS):
        is_flipped[usable] = _match(beside[usable], odd, cost[usable])
    else:
        with Worker.borrow() as worker:
            is_flipped[usable] = worker.call(_match, beside[usable], odd, cost[usable], should_stop=should_stop)
    return is_flipped


def _match(beside: NDArray[np.int32], odd: NDArray[np.uint8], cost: NDArray[np.int64]) -> NDArray[np.uint8]:
    from pymatching import Matching
    from scipy import sparse

    assert cost.min() >= 0 and cost.max() <= MAX_WEIGHT
    m = len(beside)
    checks = sparse.csc_matrix((np.ones(2 * m, np.uint8), beside.ravel(), np.arange(0, 2 * m + 1, 2)), (len(odd), m))
    # The other faces settle the parity of any one. Leaving one out makes it a boundary, at which the search for
    # partners ends. That is many times faster if the face is long, and as much slower if it is short and hard to find.
    lengths = np.bincount(beside.ravel(), minlength=len(odd))
    kept = np.ones(len(odd), bool)
    kept[lengths.argmax()] = lengths.max() < _MIN_BOUNDARY_LENGTH
    keywords = {"merge_strategy": "smallest-weight", "use_virtual_boundary_node": True}
    return Matching.from_check_matrix(checks[kept], cost.astype(np.float64), **keywords).decode(odd[kept])
