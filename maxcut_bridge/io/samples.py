"""Reading the samples that another tool made of a kernel."""

import json
import re
from typing import Any

from maxcut_bridge.errors import InputError, one_line
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.sides import Sides, as_sides, sample_rows
from maxcut_bridge.io.text.lines import Row, Table, find_separator, is_wordy
from maxcut_bridge.io.text.source import Source, naming, read_text

_WHAT = "the kernel"
_VARIABLE = re.compile(r"x?(\d{1,10})")
_SOLUTION_LINE = re.compile(r"^[ \t]*(?:\d+[ \t]+)?x(\d{1,10})[ \t][ \t*]*([-+]?\d\S*)", re.MULTILINE)


def read_samples(path: Source, kernel: Graph) -> list[Sides]:
    """Each read in the file, as sides of the kernel's vertices. docs/annealers.md lists the forms."""
    text = read_text(path)
    with naming(path):
        if text.lstrip().startswith(("{", "[")):
            reads = _from_json(text, kernel)
        else:
            reads = [as_sides(kernel, read, _WHAT) for read in _from_text(text, kernel.n_vertices)]
        if not reads and kernel.n_vertices:
            raise InputError("there are no samples in it")
    return reads or [as_sides(kernel, [])]


def _from_json(text: str, kernel: Graph) -> list[Sides]:
    try:
        content = json.loads(text)
        if isinstance(content, dict) and content.get("type") == "SampleSet":
            import dimod

            content = dimod.SampleSet.from_serializable(content)
    except Exception as error:
        raise InputError(f"this is not valid JSON of samples: {one_line(error)}") from None
    if not isinstance(content, dict | list):
        return sample_rows(kernel, content, _WHAT)
    is_many = isinstance(content, list) and all(isinstance(read, dict | list) for read in content)
    return [
        as_sides(
            kernel,
            _by_vertex(list(read.items()), kernel.n_vertices) if isinstance(read, dict) else read,
            _WHAT,
        )
        for read in (content if is_many else [content])
    ]


def _from_text(text: str, n: int) -> list[Any]:
    if solution := _SOLUTION_LINE.findall(text):
        # Solvers that state an objective may leave out zeros, and may list duals after the values.
        zeros = dict.fromkeys(range(n), 0) if "objective" in text.lower() else {}
        return [zeros | {int(vertex): _number(value, None) for vertex, value in reversed(solution)}]
    rows = list(Table(text, find_separator(text)).rows())
    if rows and (columns := _vertex_columns(rows[0])):
        names = [rows[0].cells[j] for j in columns]
        if short := next((row for row in rows[1:] if len(row.cells) <= columns[-1]), None):
            raise InputError(f"line {short.line} has fewer values than the header has names")
        reads = ([_number(row.cells[j], row.line) for j in columns] for row in rows[1:])
        return [_by_vertex(list(zip(names, read, strict=True)), n) for read in reads]
    if not n and rows and any(map(is_wordy, rows[0].cells)):
        return []
    if rows and all(map(is_wordy, rows[0].cells)):
        rows = rows[1:]
    if len(rows) == n != 1 and all(len(row.cells) == 1 and len(row.cells[0]) != n for row in rows):
        return [[_number(row.cells[0], row.line) for row in rows]]
    if len(rows) == n != 2 and all(len(row.cells) == 2 for row in rows):
        return [_by_vertex([(row.cells[0], _number(row.cells[1], row.line)) for row in rows], n)]
    return [_read_in_row(row, n) for row in rows]


def _vertex_columns(header: Row) -> list[int]:
    """The columns that a header names by vertex, or none if the row is no such header."""
    columns = [j for j, cell in enumerate(header.cells) if _VARIABLE.fullmatch(cell)]
    names = {header.cells[j] for j in columns}
    return columns if len(names) == len(columns) > (0 if any(map(is_wordy, header.cells)) else 2) else []


def _read_in_row(row: Row, n: int) -> list[float]:
    cells = row.cells
    if len(cells) == 1 and re.fullmatch(r"[01]+|[-+]+", cells[0]):
        cells = ["1" if sign in "1+" else "0" for sign in cells[0]]
    if len(cells) != n:
        raise InputError(
            f"line {row.line} has {len(cells)} values, and the kernel has {n} vertices; "
            "check that the samples were made from this kernel"
        )
    return [_number(cell, row.line) for cell in cells]


def _by_vertex(pairs: list[tuple[str, Any]], n: int) -> dict[Any, Any]:
    sides = {int(match[1]) if (match := _VARIABLE.fullmatch(name)) else name: side for name, side in pairs}
    if len(sides) < len(pairs):
        raise InputError("a sample lists a vertex twice")
    # The .mc export numbers vertices from 1.
    return {v: sides[v + 1] for v in range(n)} if sides.keys() == set(range(1, n + 1)) else sides


def _number(cell: str, line: int | None) -> float:
    try:
        # MIP solvers miss 0 and 1 by their tolerance.
        return round(float(cell), 4)
    except ValueError:
        raise InputError(f"{f'line {line}: ' if line else ''}{cell[:40]!r} is not a side") from None
