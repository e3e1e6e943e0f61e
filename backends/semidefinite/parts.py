"""A block as a rest and squares, and the energy of each of its subproblems.

With u = c . x, twice a cut is a constant less the rest's energy and less weight * u² / 2 for each square. Where u² is
known to be at least f, as it is 1 for an odd row and 4 for a broken one, any lower weight w gives a bound too, since
weight * u² >= w * u² + (weight - w) * f. Where u is known to be 0, so does any weight at all.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_backends.semidefinite.stiffness import Energy, Matrix
from maxcut_bridge import Graph

Codes = NDArray[np.int16]


class Parts:
    def __init__(self, graph: Graph, penalties: Any = None) -> None:
        squares = penalties.squares if penalties else ()
        self.rest: Graph = penalties.rest(graph) if squares else graph
        self.vectors = np.zeros((len(squares), graph.n_vertices), np.int64)
        for vector, square in zip(self.vectors, squares, strict=True):
            vector[square.members] = square.coefficients
        self.weights = np.array([square.weight for square in squares], np.int64)
        self.is_odd = self.vectors.sum(axis=1) % 2 == 1

    def _floors(self, verdicts: dict[int, bool]) -> NDArray[np.int64]:
        floors = self.is_odd.astype(np.int64)
        floors[[row for row, holds in verdicts.items() if not holds]] = 4
        return floors

    def energy(self, code: Codes, verdicts: dict[int, bool], forces: Matrix | None) -> tuple[Energy, int]:
        """With twice the mean of the rest's cuts. A row with a floor gets the weight at which `forces` meet it."""
        rest, twice_mean = contract(self.rest, code)
        vectors = np.zeros((len(rest), len(self.weights)), np.int64)
        np.add.at(vectors, code >> 1, (self.vectors * (1 - 2 * (code & 1))).T)
        # A double may round a weight up.
        weights, floors = (
            np.where(self.weights > 2**53, self.weights * (1 - 2.0**-50), self.weights),
            self._floors(verdicts),
        )
        if floors.any():
            pulls = np.abs(rest).max() if forces is None else np.linalg.norm(forces, axis=1)
            weights = np.where(floors, np.minimum(weights, 1 + pulls / np.sqrt(floors.clip(1))), weights)
        weights[[row for row, holds in verdicts.items() if holds]] = np.inf
        return Energy(rest, vectors.T.astype(np.float64), weights), twice_mean

    def twice_constant(self, used: Matrix, verdicts: dict[int, bool]) -> int:
        """What the squares add to twice a cut, at most, beside their energy with the weights `used`."""
        columns = self.weights, self.vectors.sum(axis=1), self._floors(verdicts), np.where(np.isfinite(used), used, 0)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return -(-sum(weight * total**2 - (weight - int(w)) * floor for weight, total, floor, w in rows) // 2)


def contract(graph: Graph, code: Codes) -> tuple[NDArray[np.int64], int]:
    """The symmetric weights between the merged vertices, and twice the mean of the cuts."""
    n, tails, heads = int(code.max()) // 2 + 1, code[graph.u], code[graph.v]
    weights = np.zeros(n * n, np.int64)
    np.add.at(
        weights,
        (tails >> 1).astype(np.intp) * n + (heads >> 1),
        np.where((tails ^ heads) & 1, -graph.weights, graph.weights),
    )
    matrix = weights.reshape(n, n)
    twice_mean = int(graph.weights.sum()) - int(matrix.trace())
    np.fill_diagonal(matrix, 0)
    return matrix + matrix.T, twice_mean
