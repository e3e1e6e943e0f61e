"""The right-hand sides of squares, which hide among the anchor's edges with the objective's fields."""

import numpy as np

from maxcut_bridge.graph import Graph
from maxcut_bridge.penalties.squares import Square

# A sum that comes this near to the middle of two whole numbers is taken to allow both.
_TIE = 0.05


def with_right_sides(graph: Graph, anchor: int, squares: list[Square]) -> list[Square]:
    """The squares with the anchor as a member.

    Let the spins be real, move them only along the squares' own vectors, and find the least energy. The objective
    shifts each sum there by less than a half if the penalty is large enough, so rounding gives the sum it asks for.
    """
    from scipy import sparse
    from scipy.sparse.linalg import LinearOperator, minres

    n, k = graph.n_vertices, len(squares)
    starts = np.cumsum([0, *(len(square.members) for square in squares)])
    entries = np.concatenate([square.coefficients for square in squares]).astype(np.float64)
    vectors = sparse.csr_array((entries, np.concatenate([square.members for square in squares]), starts), (k, n))
    weights = np.array([square.weight for square in squares], np.float64)
    upper = sparse.csr_array((graph.weights.astype(np.float64), (graph.u, graph.v)), (n, n))
    energy = upper + upper.T + sparse.diags_array((vectors * vectors).T @ weights)
    moves = sparse.diags_array(1 / ((vectors * vectors).sum(axis=1) * np.sqrt(weights))) @ vectors
    curvature = LinearOperator((k, k), lambda steps: moves @ (energy @ (moves.T @ steps)), dtype=np.float64)
    slopes = moves @ (energy @ (np.arange(n) == anchor))
    size = np.abs(slopes).max() or 1
    sums = vectors @ (moves.T @ minres(curvature, -slopes / size, rtol=1e-15, maxiter=300)[0]) * size
    return [_anchored(square, anchor, total) for square, total in zip(squares, np.nan_to_num(sums), strict=True)]


def _anchored(square: Square, anchor: int, total: float) -> Square:
    c = square.coefficients
    reach, parity = 2 * int(np.abs(c).sum()), int(c.sum()) % 2
    wanted = min(max(-total, -reach), reach)
    coefficient = round(wanted)
    if abs(wanted - coefficient) > 2 * _TIE:
        coefficient = 2 * round((wanted - parity) / 2) + parity
    return Square(np.r_[square.members, anchor], np.r_[c, coefficient], square.weight) if coefficient else square
