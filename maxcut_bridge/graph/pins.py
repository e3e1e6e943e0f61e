"""Vertices whose sides are given."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.graph.sides import Sides


@dataclass(frozen=True, eq=False)
class Pins:
    """At least one vertex, in ascending order. The last is the `root`, so a model's anchor is that."""

    vertices: NDArray[Any]
    sides: Sides

    @classmethod
    def of(cls, sides: dict[int, int]) -> "Pins | None":
        vertices = sorted(sides)
        return cls(np.array(vertices, np.int32), np.array([sides[v] for v in vertices], np.int8)) if sides else None

    @property
    def root(self) -> int:
        return int(self.vertices[-1])

    def items(self) -> list[tuple[int, int]]:
        return list(zip(self.vertices.tolist(), self.sides.tolist(), strict=True))

    def oriented(self, cuts: Sides) -> Sides:
        """A cut, or each row of several, mirrored if that puts the root on its side."""
        return cuts ^ (cuts[..., self.root, None] ^ self.sides[-1])
