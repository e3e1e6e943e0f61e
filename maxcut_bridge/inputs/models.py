"""Turning whatever the caller calls a QUBO into a `Qubo`."""

import os
import sys
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph.weights import as_weights
from maxcut_bridge.io.models import read_qubo
from maxcut_bridge.quadratic import Qubo


def as_qubo(model: Any, maximize: bool | None = None) -> Qubo:
    """`maximize=None` keeps the sense that the model or its file states, and otherwise minimises."""
    if maximize is not None and not isinstance(maximize, bool | np.bool_):
        raise InputError(f"maximize must be True, False or None, not {maximize!r}")
    if isinstance(model, str | os.PathLike):
        return read_qubo(model, maximize=maximize)
    quadratic = _convert(model)
    return quadratic if maximize in (None, quadratic.maximize) else replace(quadratic, maximize=bool(maximize))


def _convert(model: Any) -> Qubo:
    if isinstance(model, Qubo):
        return model
    dimod, sparse = sys.modules.get("dimod"), sys.modules.get("scipy.sparse")
    if dimod and isinstance(model, dimod.BinaryQuadraticModel):
        labels = list(model.variables)
        linear, (rows, columns, quadratic), offset = model.to_numpy_vectors(labels)
        diagonal = np.arange(len(labels))
        is_spin = model.vartype is dimod.SPIN
        return Qubo.of(
            labels, np.r_[diagonal, rows], np.r_[diagonal, columns], np.r_[linear, quadratic], offset, is_spin
        )
    if sparse and sparse.issparse(model):
        entries = model.tocoo()
        return Qubo.of(range(_side(entries)), entries.row, entries.col, entries.data, 0)
    if isinstance(model, Mapping):
        number: dict[Hashable, int] = {}
        for key in model:
            if not isinstance(key, tuple) or len(key) != 2:
                raise InputError(f"a QUBO's keys are pairs (i, j), with (i, i) for a linear term, not {key!r}")
        ends = [[number.setdefault(label, len(number)) for label in key] for key in model]
        return Qubo.of(list(number), [i for i, _ in ends], [j for _, j in ends], list(model.values()), 0)
    if isinstance(model, list | tuple) or hasattr(model, "__array__"):
        matrix = np.asarray(model, object) if isinstance(model, list | tuple) else np.asarray(model)
        n, matrix = _side(matrix), as_weights(matrix)
        rows, columns = np.nonzero(matrix)
        return Qubo.of(range(n), rows, columns, matrix[rows, columns], 0)
    raise InputError(
        f"cannot use a {type(model).__name__} as a QUBO; pass a dimod BQM, a dictionary, a matrix or a path"
    )


def _side(matrix: Any) -> int:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a QUBO matrix must be square, not {matrix.shape}")
    return int(matrix.shape[0])
