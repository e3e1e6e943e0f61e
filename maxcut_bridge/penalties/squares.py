"""What is known of the penalties in a graph. All of it is a hint: the graph stays the truth, and every cut legal."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Square:
    """Adds `weight * c[i] * c[j]` to the edge between each two `members`, where c is `coefficients`.

    With spins s = ±1, that costs a cut weight * (c . s)² / 4. The members are distinct, and `weight` is positive.
    The row a . x = b over bits has c = a, and 2b - sum(a) for the anchor; b may be half a whole number.
    """

    members: NDArray[np.int64]
    coefficients: NDArray[np.int64]
    weight: int


@dataclass(frozen=True, eq=False)
class Penalties:
    """`anchor` is the vertex whose edges hold the linear terms and the right-hand sides, if there is one.

    `followers` stand for products of other vertices, or of earlier followers: each is best on its own better side.
    """

    squares: tuple[Square, ...] = ()
    anchor: int | None = None
    followers: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
