"""A quadratic model, and the graph whose maximum cut minimises it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.sides import Sides, as_sides
from maxcut_bridge.graph.weights import as_weights


@dataclass(frozen=True)
class Qubo:
    """The energy is `offset` plus bias * x[row] * x[column] over the entries, where x[n] is always 1.

    Variable i is vertex i of the graph, and vertex n is the anchor: a spin is +1 on the anchor's side, and a
    binary variable is 1 on the other.
    """

    labels: Sequence[Hashable]
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    biases: NDArray[Any]
    offset: Any
    is_spin: bool
    maximize: bool = False
    dialect: str | None = None

    @classmethod
    def of(
        cls,
        labels: Sequence[Hashable],
        rows: Any,
        columns: Any,
        biases: Any,
        offset: Any,
        is_spin: bool = False,
        *,
        maximize: bool = False,
        dialect: str | None = None,
    ) -> "Qubo":
        """An entry on the diagonal is linear."""
        rows, columns = np.asarray(rows, np.int64), np.asarray(columns, np.int64)
        biases = as_weights(biases)
        if biases.dtype.kind == "f" and np.abs(biases).sum() < 2**50 and (biases == np.rint(biases)).all():
            biases = biases.astype(np.int64)
        columns = np.where(rows == columns, len(labels), columns)
        kept = biases != 0
        return cls(
            labels, rows[kept], columns[kept], biases[kept], as_weights([offset]).item(), is_spin, maximize, dialect
        )

    @property
    def energy_per_cut(self) -> Fraction:
        """How far the energy falls for each unit of cut."""
        return Fraction(2) if self.is_spin else Fraction(1, 2)

    def graph(self) -> Graph:
        """A product of spins is 1 - 2 * cut(i, j), and of binaries (x[i] + x[j] - cut(i, j)) / 2."""
        n = len(self.labels)
        if self.is_spin:
            return Graph(n + 1, self.rows, self.columns, self.biases)
        is_pair = self.columns < n
        u, v, couplings = self.rows[is_pair], self.columns[is_pair], self.biases[is_pair]
        fields = np.zeros(n, self.biases.dtype)
        np.subtract.at(fields, np.r_[u, v, self.rows[~is_pair]], np.r_[couplings, couplings, 2 * self.biases[~is_pair]])
        tied = np.flatnonzero(fields)
        return Graph(n + 1, np.r_[u, tied], np.r_[v, np.full(len(tied), n)], np.r_[couplings, fields[tied]])

    def values(self, sides: Sides) -> NDArray[np.int8]:
        apart = sides[:-1] ^ sides[-1]
        return (1 - 2 * apart).astype(np.int8) if self.is_spin else apart

    def sides(self, sample: Any) -> Sides:
        ones = as_sides(Graph(len(self.labels), labels=self.labels), sample, "the model")
        return np.r_[ones, np.int8(self.is_spin)]

    def energy(self, values: NDArray[np.int8]) -> int | float:
        x = np.r_[values, np.int8(1)]
        terms = self.biases * x[self.rows] * x[self.columns]
        return self.offset + (int(terms.sum()) if terms.dtype.kind == "i" else float(terms.sum(dtype=np.longdouble)))
