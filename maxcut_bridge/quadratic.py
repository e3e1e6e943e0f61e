"""Quadratic models in any accepted form, and the graph whose maximum cut minimises one."""

import os
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.cut import Sides, as_sides
from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.qubo_text import read_qubo
from maxcut_bridge.weights import as_weights


@dataclass(frozen=True)
class Quadratic:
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

    @classmethod
    def of(
        cls,
        labels: Sequence[Hashable],
        rows: Any,
        columns: Any,
        biases: Any,
        offset: Any,
        is_spin: bool = False,
    ) -> "Quadratic":
        """An entry on the diagonal is linear."""
        rows, columns = np.asarray(rows, np.int64), np.asarray(columns, np.int64)
        biases = as_weights(biases)
        if biases.dtype.kind == "f" and np.abs(biases).sum() < 2**50 and (biases == np.rint(biases)).all():
            biases = biases.astype(np.int64)
        columns = np.where(rows == columns, len(labels), columns)
        kept = biases != 0
        return cls(labels, rows[kept], columns[kept], biases[kept], as_weights([offset]).item(), is_spin)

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


def as_quadratic(model: Any) -> Quadratic:
    dimod, sparse = sys.modules.get("dimod"), sys.modules.get("scipy.sparse")
    if dimod and isinstance(model, dimod.BinaryQuadraticModel):
        labels = list(model.variables)
        linear, (rows, columns, quadratic), offset = model.to_numpy_vectors(labels)
        diagonal = np.arange(len(labels))
        is_spin = model.vartype is dimod.SPIN
        return Quadratic.of(
            labels, np.r_[diagonal, rows], np.r_[diagonal, columns], np.r_[linear, quadratic], offset, is_spin
        )
    if isinstance(model, str | os.PathLike):
        return Quadratic.of(*read_qubo(model))
    if sparse and sparse.issparse(model):
        entries = model.tocoo()
        return Quadratic.of(range(_side(entries)), entries.row, entries.col, entries.data, 0)
    if isinstance(model, Mapping):
        number: dict[Hashable, int] = {}
        for key in model:
            if not isinstance(key, tuple) or len(key) != 2:
                raise InputError(f"a QUBO's keys are pairs (i, j), with (i, i) for a linear term, not {key!r}")
        ends = [[number.setdefault(label, len(number)) for label in key] for key in model]
        return Quadratic.of(list(number), [i for i, _ in ends], [j for _, j in ends], list(model.values()), 0)
    if isinstance(model, list | tuple) or hasattr(model, "__array__"):
        matrix = np.asarray(model, object) if isinstance(model, list | tuple) else np.asarray(model)
        n, matrix = _side(matrix), as_weights(matrix)
        rows, columns = np.nonzero(matrix)
        return Quadratic.of(range(n), rows, columns, matrix[rows, columns], 0)
    raise InputError(
        f"cannot use a {type(model).__name__} as a QUBO; pass a dimod BQM, a dictionary, a matrix or a path"
    )


def _side(matrix: Any) -> int:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a QUBO matrix must be square, not {matrix.shape}")
    return int(matrix.shape[0])
