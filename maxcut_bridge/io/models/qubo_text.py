"""QUBO files: `n entries` (.bq) or `p qubo 0 n nodes couplers` (qbsolv), then `i j q` lines."""

import re
from typing import Any

from maxcut_bridge.errors import InputError, LimitError
from maxcut_bridge.io.text.lines import Row, Table
from maxcut_bridge.io.text.numerals import COUNT, PLAIN
from maxcut_bridge.io.text.options import MAX_VERTICES, shown
from maxcut_bridge.io.text.source import Source, naming, read_text


def read_qubo(path: Source) -> tuple[range, list[int], list[int], list[Any], Any]:
    """(labels, rows, columns, coefficients, offset), with rows and columns counted from 0."""
    text = read_text(path)
    with naming(path):
        return _parse(text)


def _parse(text: str) -> tuple[range, list[int], list[int], list[Any], Any]:
    offset: int | float = 0
    rows = []
    for row in Table(text).rows():
        if row.cells[0].lower() != "c":
            rows.append(row)
        elif len(row.cells) == 3 and row.cells[1] == "offset":
            offset = _coefficient(row)
    header = rows.pop(0) if rows else Row(1, [])
    is_qbsolv = [cell.lower() for cell in header.cells[:2]] == ["p", "qubo"]
    counts = header.cells[3:] if is_qbsolv else header.cells
    if len(counts) != 2 + is_qbsolv or not all(map(COUNT.fullmatch, counts)):
        raise InputError(f"line {header.line}: expected the counts of variables and entries")
    n, n_entries = int(counts[0]), sum(map(int, counts[1:]))
    if n > MAX_VERTICES:
        raise LimitError(f"{n:,} variables are past the limit of {MAX_VERTICES:,}")
    if len(rows) != n_entries:
        raise InputError(f"line {header.line} promises {n_entries} entries, and the file has {len(rows)}")
    for row in rows:
        if len(row.cells) != 3 or not all(map(COUNT.fullmatch, row.cells[:2])):
            raise InputError(f"line {row.line}: expected 'i j q', found {shown(' '.join(row.cells))}")
    pairs = [(int(row.cells[0]), int(row.cells[1])) for row in rows]
    first = 0 if is_qbsolv or any(0 in pair for pair in pairs) else 1
    for row, pair in zip(rows, pairs, strict=True):
        if max(pair) >= first + n:
            raise InputError(f"line {row.line}: variable {max(pair)} is outside {first}..{first + n - 1}")
    labels = range(first, first + n)
    return (
        labels,
        [i - first for i, _ in pairs],
        [j - first for _, j in pairs],
        list(map(_coefficient, rows)),
        offset,
    )


def _coefficient(row: Row) -> int | float:
    cell = row.cells[2]
    if re.fullmatch(r"[-+]?[0-9]{1,30}", cell):
        return int(cell)
    if PLAIN.fullmatch(cell):
        return float(cell)
    raise InputError(f"line {row.line}: {shown(cell)} is not a finite number with a decimal point")
