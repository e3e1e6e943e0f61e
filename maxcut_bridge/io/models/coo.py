"""`i j q` lines that need no counts: dimod's COO text, and Ising models, in which `i i h` is a field."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.io.graphs.edges import Edges
from maxcut_bridge.io.models import counted, entries, remarks
from maxcut_bridge.io.text.numerals import PLAIN
from maxcut_bridge.io.text.options import Options, hint, shown
from maxcut_bridge.quadratic import Qubo


def read(text: str, options: Options, dialect: str) -> Qubo:
    is_spin = remarks.says_spin(text)
    if dialect == "ising" and is_spin is False:
        raise InputError(f"the file says vartype=BINARY, so it holds no spins; {hint('format', 'coo')}")
    table, first = counted.open_table(text, options)
    labels: Sequence[Hashable]
    if options.header is not False and (size := entries.counts(first)):
        listed = entries.counted_entries(table, first.line, *size, options)
        # Qubist and dimod count from 0.
        labels = range(1, size[0] + 1) if listed.span()[1] == size[0] > 0 else range(size[0])
        listed = entries.in_range(listed, labels)
    else:
        labels, listed = _uncounted(text, options)
    if not labels and is_spin is None and not first.cells:
        raise InputError("there are no entries in it; an empty model is written '0 0'")
    rows, columns, biases = entries.vectors(listed, options)
    offset, scale = remarks.offset_and_scale(text, options)
    biases = entries.scaled(biases, scale)
    return Qubo.of(labels, rows, columns, biases, offset * scale, is_spin or dialect == "ising", dialect=dialect)


def _uncounted(text: str, options: Options) -> tuple[Sequence[Hashable], Edges]:
    """The variables are those that occur. They may have names, so a line that begins with c is an entry."""
    table, names = entries.open_table(remarks.without_them(text), options)
    if options.header and not names and (first := next(table.rows(), None)):
        table, names = table.after(first.line), first.cells
    listed = entries.read_entries(table, names, options, numbered=False)
    if listed.names and all(PLAIN.fullmatch(str(name)) for name in listed.names):
        listed = _numbered(listed, listed.names)
    labels = listed.names
    if labels is None:
        numbers, ends = np.unique(np.r_[listed.tails, listed.heads], return_inverse=True)
        labels, listed = numbers.tolist(), replace(listed, tails=ends[: len(listed)], heads=ends[len(listed) :])
    entries.check_size(options, len(labels), len(listed))
    return labels, listed


def _numbered(listed: Edges, names: list[Any]) -> Edges:
    """Variables written as 07, or as 7.0e+00 by `numpy.savetxt`, are the number 7."""
    values = np.array([float(str(name)) for name in names])
    for position in np.flatnonzero(values != np.rint(values))[:1]:
        place = listed.locate(int(np.argmax((listed.tails == position) | (listed.heads == position))))
        advice = hint("columns", "I,J,COEFFICIENT")
        raise InputError(f"{place}: the variable {shown(names[position])} looks like a coefficient; {advice}")
    if np.abs(values).max() >= 2**53:
        return listed
    numbers = values.astype(np.int64)
    return replace(listed, tails=numbers[listed.tails], heads=numbers[listed.heads], names=None)
