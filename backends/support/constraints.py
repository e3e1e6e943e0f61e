"""A block with squares, as the model that it came from: an objective over bits, and rows that cost to break."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.support.shared import degrees, once_each
from maxcut_bridge import Graph, LimitError, Task

# Decimals that had to be rounded are scaled up to nearly 2**58 in all.
_ROUNDED_TOTAL = 2**52

Ints = NDArray[np.int64]
Bits = NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Row:
    """The sum of `coefficients` over the `members` that are 1, plus the slack, should be `low` or `high`.

    Those are equal or next to each other, and a sum that misses by d costs weight * d * (d + high - low). The
    `slack_bits` are in nothing else, and their `slack_sizes` make up every slack from 0 to `room`. A unit of slack
    earns `slack_gain`, which is too little to pay for a miss.
    """

    members: Ints
    coefficients: Ints
    low: int
    high: int
    weight: int
    slack_bits: tuple[int, ...]
    slack_sizes: tuple[int, ...]
    slack_gain: int

    @property
    def room(self) -> int:
        return sum(self.slack_sizes)

    @property
    def is_group(self) -> bool:
        """Whether it allows at most one of its members."""
        return self.high == 1 and bool((self.coefficients == 1).all())

    @property
    def is_one_hot(self) -> bool:
        return self.is_group and self.low - self.room == 1

    def total(self, bits: Bits) -> int:
        return int(self.coefficients @ bits[self.members])

    def slack(self, bits: Bits) -> int:
        return min(max(self.low - self.total(bits), 0), self.room)

    def miss(self, bits: Bits) -> int:
        total = self.total(bits)
        return max(total - self.high, self.low - self.room - total, 0)

    def cost(self, miss: int) -> int:
        return self.weight * miss * (miss + self.high - self.low)


class Constraints:
    """A cut is `constant + gains . bits + products . (bits[u] * bits[v])`, with the rows' costs and slack's gains.

    A vertex's bit says whether it has left its side in `base`, and the anchor's is always 0. With `is_exact` false,
    what looks like the rounding of decimals is left out, and that sum may be off by up to `slop`.
    """

    def __init__(self, graph: Graph, penalties: Any, is_exact: bool = True) -> None:
        n, rest = graph.n_vertices, penalties.rest(graph)
        self.followers: Ints = penalties.followers
        self.anchor = anchor = int(degrees(rest).argmax()) if penalties.anchor is None else penalties.anchor
        self.slop = 0
        if not is_exact and np.abs(graph.weights).sum() >= _ROUNDED_TOTAL:
            rest, self.slop = _without_rounding(rest, graph, penalties.squares)
        is_product = (rest.u != anchor) & (rest.v != anchor)
        self.u, self.v = rest.u[is_product], rest.v[is_product]
        uses = np.bincount(np.concatenate([self.u, self.v, *(each.members for each in penalties.squares)]), None, n)
        uses[anchor] += 2
        fields = np.zeros(n, np.int64)
        fields[rest.u[~is_product] + rest.v[~is_product] - anchor] = rest.weights[~is_product]
        spins = np.zeros(n, np.int64)
        spins[anchor] = 1
        # The most lopsided rows say best which side is 0.
        squares = sorted(penalties.squares, key=lambda square: -_lopsidedness(square, anchor))
        is_alone = uses == 1
        self.rows = [_as_row(square, anchor, spins, fields, is_alone) for square in squares]
        spins[spins == 0] = 1
        self.base: Bits = (spins < 0).astype(np.int8)
        switched = rest.weights * spins[rest.u] * spins[rest.v]
        self.products, self.gains = -2 * switched[is_product], np.zeros(n, np.int64)
        np.add.at(self.gains, np.r_[rest.u, rest.v], np.tile(switched, 2))
        #: The vertices that are neither the anchor nor slack.
        self.free = np.setdiff1d(np.arange(n), [anchor, *(bit for row in self.rows for bit in row.slack_bits)])
        self.gains[np.setdiff1d(np.arange(n), self.free)] = 0
        totals = (int(square.coefficients.sum()) for square in squares)
        self.constant = rest.value(self.base) + sum(
            row.weight * (total**2 // 4) for row, total in zip(self.rows, totals, strict=True)
        )

    def bits(self, sides: Bits) -> Bits:
        return sides ^ sides[self.anchor] ^ self.base

    def sides(self, bits: Bits) -> Bits:
        """The best cut in which the free vertices have these bits."""
        whole = np.zeros(len(self.base), np.int8)
        whole[self.free] = bits[self.free]
        for row in self.rows:
            slack = row.slack(whole) if row.slack_bits else 0
            for bit, size in zip(row.slack_bits[::-1], row.slack_sizes[::-1], strict=True):
                whole[bit] = is_needed = size <= slack
                slack -= size * is_needed
        return whole ^ self.base

    @property
    def is_assignment(self) -> bool:
        """Whether most free vertices are in two one-hot rows, as in a permutation matrix."""
        groups = [row.members for row in self.rows if row.is_one_hot]
        return bool(groups) and 2 * int((np.bincount(np.concatenate(groups)) > 1).sum()) > len(self.free)

    @property
    def ceiling(self) -> int:
        """No cut is worth more than this, less what its rows cost."""
        for_slack = sum(max(row.slack_gain, 0) * row.room for row in self.rows)
        return self.constant + sum(np.r_[self.gains, self.products].clip(0).tolist()) + for_slack + self.slop


@once_each
def constraints_of(task: Task) -> Constraints | None:
    """None if the block has neither squares nor followers."""
    penalties = task.penalties
    try:
        has_any = penalties.squares or len(penalties.followers)
        return Constraints(task.graph, penalties, is_exact=task.unit >= 0.5) if has_any else None
    except LimitError:
        return None


def _lopsidedness(square: Any, anchor: int) -> float:
    sizes = np.abs(square.coefficients)
    return float(sizes[square.members == anchor].sum() / sizes.sum())


def _as_row(square: Any, anchor: int, spins: Ints, fields: Ints, is_alone: NDArray[np.bool_]) -> Row:
    """Sets the members' `spins` at bit 0, where they are not set yet, so that few bits are 1 when the row holds."""
    is_bit = square.members != anchor
    pull = int(square.coefficients[~is_bit].sum())
    members, c = square.members[is_bit], square.coefficients[is_bit] * (1 if pull <= 0 else -1)
    spins[members] = np.where(spins[members], spins[members], np.sign(c))
    c = c * spins[members]
    twice_target = int(c.sum()) - abs(pull)
    gains = fields[members] * spins[members]
    # Between two targets, a slack that earns would have a side to prefer.
    limit = 1 if twice_target % 2 else square.weight
    is_slack_like = is_alone[members] & (gains % c == 0) & (np.abs(gains // c) < limit)
    chains: dict[int, list[int]] = defaultdict(list)
    rooms: dict[int, int] = defaultdict(int)
    for k in np.flatnonzero(is_slack_like)[np.argsort(c[is_slack_like])].tolist():
        gain = int(gains[k] // c[k])
        if c[k] <= rooms[gain] + 1:
            chains[gain].append(k)
            rooms[gain] += int(c[k])
    # Equal costs among a row's own variables are no slack; powers of two are.
    likely = [gain for gain, chain in chains.items() if not gain or rooms[gain] > len(chain)]
    gain = max(likely, key=rooms.__getitem__, default=0)
    chain = chains[gain]
    low, high = twice_target // 2, (twice_target + 1) // 2
    slack_bits, slack_sizes = tuple(members[chain].tolist()), tuple(c[chain].tolist())
    return Row(np.delete(members, chain), np.delete(c, chain), low, high, square.weight, slack_bits, slack_sizes, gain)


def _without_rounding(rest: Graph, graph: Graph, squares: Any) -> tuple[Graph, int]:
    """Rounding a square's weight leaves up to c[i] * c[j] on an edge, and the input's doubles a little more."""
    reach = np.zeros(rest.n_vertices)
    for square in squares:
        reach[square.members] += np.abs(square.coefficients)
    noise = reach[rest.u] * reach[rest.v] + 2.0**-48 * np.abs(graph.weights).sum() * (reach[rest.u] * reach[rest.v] > 0)
    is_kept = np.abs(rest.weights) > noise
    kept = Graph(rest.n_vertices, rest.u[is_kept], rest.v[is_kept], rest.weights[is_kept])
    return kept, int(np.abs(rest.weights[~is_kept]).sum())
