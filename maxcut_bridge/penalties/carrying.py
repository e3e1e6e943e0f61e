"""Following penalties that are known for the input into the blocks of its kernel."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.penalties.squares import Penalties, Square
from maxcut_bridge.reduce.records import Reduction
from maxcut_bridge.reduce.trail import contractions


class Carried:
    """A member that was contracted passes its coefficient on. One that went in another way takes its square along."""

    def __init__(self, penalties: Penalties, reduction: Reduction, n_input_vertices: int) -> None:
        root, sign = contractions(reduction.trail_vertices, reduction.trail_numbers, n_input_vertices)
        number = np.full(n_input_vertices, -1)
        number[reduction.vertices] = np.arange(len(reduction.vertices))
        self._anchor = -1 if penalties.anchor is None else int(number[root[penalties.anchor]])
        leaders = number[root[np.setdiff1d(np.arange(n_input_vertices), penalties.followers)]]
        followers = number[penalties.followers]
        self._rank = np.full(reduction.graph.n_vertices + 1, -1)
        self._rank[followers] = np.arange(len(followers))
        self._rank[leaders] = -1
        # Two blocks share at most one vertex, so any two members name the block.
        self._squares_at: dict[int, list[Square]] = defaultdict(list)
        for square in penalties.squares:
            members, where = np.unique(number[root[square.members]], return_inverse=True)
            c = np.zeros(len(members), np.int64)
            np.add.at(c, where, square.coefficients * sign[square.members])
            if members[0] >= 0 and np.count_nonzero(c) > 2:
                divisor = int(np.gcd.reduce(c))
                weight = int(square.weight * divisor**2 * reduction.scale.factor)
                carried = Square(members[c != 0], c[c != 0] // divisor, weight)
                for member in carried.members[:2].tolist():
                    self._squares_at[member].append(carried)

    def within(self, vertices: NDArray[np.int32], divisor: int) -> Penalties:
        """Those of the block on these vertices of the kernel, whose weights have been divided by `divisor`."""
        place = {vertex: i for i, vertex in enumerate(vertices.tolist())}
        squares = []
        for square in dict.fromkeys(square for vertex in place for square in self._squares_at.get(vertex, ())):
            members = np.array([place.get(member, -1) for member in square.members.tolist()])
            if members.min() >= 0 and square.weight >= divisor:
                squares.append(Square(members, square.coefficients, square.weight // divisor))
        rank = self._rank[vertices]
        return Penalties(tuple(squares), place.get(self._anchor), np.argsort(rank)[np.count_nonzero(rank < 0) :])
