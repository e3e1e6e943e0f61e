"""Square matrices, from text or NumPy's files, as labels and entries. Symmetry is the caller's to judge."""

import csv
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.errors import InputError
from maxcut_bridge.io.text import arrays
from maxcut_bridge.io.text.lines import Row, content_lines, find_separator, is_wordy, split
from maxcut_bridge.io.text.numerals import COUNT, NUMERAL, parse_weights, typed_labels
from maxcut_bridge.io.text.options import SPACE, Options, hint, shown

_MAX_TITLES = 20
_BRACKETED = re.compile(r"\s*\[\s*\[")
_ZERO = re.compile(r"(?:[-+]?0(?:[.,]0*)?(?:[eE][-+]?0+)?)?")


@dataclass(frozen=True)
class Matrix:
    """Entry i is `values[i]`, at the positions `rows[i]` and `columns[i]` in `labels`. Zeros are left out.

    Without labels in the file, they are 0..n-1.
    """

    labels: Sequence[Hashable]
    rows: NDArray[Any]
    columns: NDArray[Any]
    values: NDArray[Any]
    # The same labels head the rows and the columns, as they do in no table of edges.
    is_labelled_twice: bool = False


class _Shape(NamedTuple):
    side: int
    # How many rows stand above the numbers.
    skipped: int
    column_names: list[str] | None
    has_row_names: bool


def parse_matrix(data: bytes | str, options: Options) -> Matrix:
    """The matrix in a text, or in the bytes of an .npy or .npz file (see `arrays.is_array_file`)."""
    if isinstance(data, bytes):
        n, rows, columns, values = arrays.square_entries(data, options)
        return Matrix(range(n), rows, columns, values)
    grid = _Grid.of(data, options)
    return _read(grid, _shape(grid, options), options)


def matrix_side(text: str, options: Options) -> int | None:
    """The side of the square that the text's rows make, if they make one. Three edges also make one of side 3."""
    try:
        return _shape(_Grid.of(text, options), options).side
    except InputError:
        return None


def align(row_names: Sequence[Any], column_names: Sequence[Any]) -> tuple[list[Any], NDArray[Any]]:
    """The labels, and each column's position among them. A mere numbering yields to names on the other side."""
    for kind, names in (("rows", row_names), ("columns", column_names)):
        if len(set(names)) < len(names):
            raise InputError(f"two {kind} of the matrix have the same label")
    # A CSV file gives a data frame numbers for its index and strings for its columns.
    for key in (lambda name: name, str):
        position = {key(name): index for index, name in enumerate(row_names)}
        if set(position) == set(map(key, column_names)) and len(position) == len(row_names):
            return list(row_names), np.array([position[key(name)] for name in column_names], np.int64)
    if set(map(str, row_names)).isdisjoint(map(str, column_names)):
        for numbers, names in ((row_names, column_names), (column_names, row_names)):
            if is_numbering(numbers):
                return list(names), np.arange(len(names))
    stray = next((name for name in column_names if str(name) not in position), column_names[0])
    raise InputError(f"the column {shown(stray)} has no row; the rows and columns of a matrix need the same labels")


@dataclass(frozen=True)
class _Grid:
    """Unlike a `Table`, it keeps a row's empty cells, which a spreadsheet leaves for zeros."""

    text: str
    separator: str

    @classmethod
    def of(cls, text: str, options: Options) -> "_Grid":
        if _BRACKETED.match(text):
            # As JSON holds a matrix, and Python and NumPy print one.
            text = text.translate(str.maketrans("\n,[]", "   \n"))
        return cls(text, options.separator or find_separator(text))

    def rows(self) -> Iterator[Row]:
        for number, line in content_lines(self.text):
            if self.separator == SPACE:
                yield Row(number, split(line, SPACE))
                continue
            try:
                cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"line {number}: {error}") from None
            yield Row(number, [cell.strip() for cell in cells])


def is_numbering(names: Sequence[Any]) -> bool:
    """Whether the names count up from 0 or from 1."""
    first = int(len(names) > 0 and str(names[0]) == "1")
    return all(str(name) == str(number) for number, name in enumerate(names, first))


def _shape(grid: _Grid, options: Options) -> _Shape:
    head = list(islice(grid.rows(), _MAX_TITLES + 2))
    # The numbers begin at the first row that has one after its first cell, or one row later, below numeric labels.
    start = next((i for i, row in enumerate(head) if _has_numbers(row.cells)), None)
    if start is None:
        raise InputError("there is no matrix in it")
    above, (top, *below) = head[start - 1].cells if start else [], head[start:]
    width = len((below[0] if below else top).cells)
    rest = list(islice(grid.rows(), start, start + width + 2))
    if len(rest) > width + 1:
        raise InputError(f"the matrix has {width} columns and more rows than that; it must be square")
    # A separator may close every line.
    if len(rest) > 1 and not any(row.cells[-1] for row in [*rest, *head[max(start - 1, 0) : start]]):
        width -= 1
    corner, names = top.cells[0], top.cells[:width]
    is_named = all(row.cells[0] and is_wordy(row.cells[0]) for row in rest)
    is_numbered = is_numbering([row.cells[0] for row in rest])
    if options.header is not False and len(rest) > 1 and len(above) < max(width - 1, 2):
        row_names = [row.cells[0] for row in rest[1:]]
        is_corner = is_wordy(corner) or (not corner and sorted(names[1:]) == sorted(row_names))
        if len(rest) == width and all(names[1:]) and (options.header or is_corner):
            return _Shape(width - 1, start + 1, names[1:], True)
        if len(rest) == width and names == row_names:
            return _Shape(width - 1, start + 1, names, True)
        if len(rest) == width + 1 == len(names) + 1 and (options.header or is_numbering(names)):
            return _Shape(width, start + 1, names, False)
    above = above[:width]
    if len(rest) == width - 1 and len(above) in (width, width - 1) and len(above) > 1:
        return _Shape(width - 1, start, above[-len(rest) :], True)
    if len(rest) == width - 1 and (is_named or (is_numbered and width > 4)):
        return _Shape(width - 1, start, None, True)
    if len(rest) == width:
        if len(above) == 1 < width and COUNT.fullmatch(above[0]) and int(above[0]) != width:
            raise InputError(f"line {head[start - 1].line} promises {above[0]} rows and there are {width}")
        return _Shape(width, start, above if len(above) == width > 1 and all(above) else None, False)
    raise InputError(f"the matrix has {len(rest)} rows and {width} columns; it must be square")


def _has_numbers(cells: list[str]) -> bool:
    return (
        len(cells) > 1
        and not any(map(is_wordy, cells[1:]))
        and (any(map(NUMERAL.fullmatch, cells[1:])) or not is_wordy(cells[0]) or len(cells) > 2)
    )


def _read(grid: _Grid, shape: _Shape, options: Options) -> Matrix:
    n, first = shape.side, int(shape.has_row_names)
    options.check_size(n)
    lines, row_names, stored = [], [], []
    cells: list[str] = []
    for line, row in islice(grid.rows(), shape.skipped, None):
        if len(row) < first + n or any(row[first + n :]):
            advice = f"correct it, or {hint('separator', 'SIGN')}"
            raise InputError(f"line {line}: expected {n} values, found {len(row) - first}; {advice}")
        zeros = set(filter(_ZERO.fullmatch, set(row)))
        filled = [index for index, cell in enumerate(row[first:]) if cell not in zeros]
        options.check_size(n_edges=len(cells) + len(filled))
        lines.append(line)
        row_names.append(row[0])
        stored.append(np.array(filled, np.int64))
        cells += [row[first + index] for index in filled]
    rows, columns = np.repeat(np.arange(n), list(map(len, stored))), np.concatenate(stored)
    values = parse_weights(cells, lambda index: f"line {lines[rows[index]]}", options.decimal, grid.separator == ";")
    kept = np.flatnonzero(values)
    names = row_names if shape.has_row_names else shape.column_names
    if names is None:
        return Matrix(range(n), rows[kept], columns[kept], values[kept])
    labels, position = align(names, shape.column_names or names)
    is_labelled_twice = set(row_names) == set(shape.column_names or ()) and shape.has_row_names and n > 1
    return Matrix(typed_labels(labels), rows[kept], position[columns[kept]], values[kept], is_labelled_twice)
