"""MatrixMarket files, read as adjacency matrices.

SciPy's reader refuses a banner with one percent sign, mirrors entries before they can be checked, and
allocates whatever the size line asks for.
"""

import re

import numpy as np

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.graphs.columns import Layout, read_edges
from maxcut_bridge.io.graphs.edges import Edges
from maxcut_bridge.io.graphs.layout import common_width
from maxcut_bridge.io.text.lines import Row, Table
from maxcut_bridge.io.text.numerals import COUNT, parse_weights
from maxcut_bridge.io.text.options import Options, hint, shown

BANNER = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket[ \t]+((?:matrix|vector)\b.*)")
HEAD_LENGTH = 2**16


def read(text: str, options: Options) -> Graph:
    banner = BANNER.search(text, 0, HEAD_LENGTH)
    words = set(banner[1].lower().split()) if banner else set()
    for word in sorted(words & {"vector", "complex", "skew-symmetric", "hermitian"}):
        raise InputError(f"the banner says {word}; a graph needs a real, symmetric matrix")
    line, cells = next(Table(text).rows(), Row(1, []))
    if len(cells) != (2 if "array" in words else 3) or not all(map(COUNT.fullmatch, cells)):
        raise InputError(
            f"line {line}: expected the size of the matrix, found {shown(' '.join(cells))}; "
            f"for a plain edge list, {hint('format', 'edges')}"
        )
    n, n_columns, *entries = map(int, cells)
    if n != n_columns:
        raise InputError(f"line {line}: the matrix is {n} by {n_columns}; an adjacency matrix is square")
    options.check_size(n, *entries)
    body = Table(text).after(line)
    if entries:
        edges = read_edges(body, _layout(body, words, options), options, numbered=True)
    else:
        edges = _dense(body, n, "symmetric" in words, options)
    graph = edges.counted_graph(n, entries[0] if entries else len(edges), options)
    if "general" in words and not edges.is_triangular():
        edges.require_both_directions("the matrix is neither symmetric nor triangular", options)
    return graph


def _layout(body: Table, words: set[str], options: Options) -> Layout:
    if options.columns is not None and len(options.columns) == 2:
        return Layout((0, 1), None)
    if words & {"real", "double", "integer"} or not (rows := body.sample()):
        return Layout.plain(3)
    return Layout.plain(2 if common_width(rows) < 3 else 3)


def _dense(body: Table, n: int, symmetric: bool, options: Options) -> Edges:
    """An array lists its values column by column; a symmetric one only from the diagonal down."""
    cells = [" ".join(row.cells) for row in body.rows()]
    expected = n * (n + 1) // 2 if symmetric else n * n
    if len(cells) != expected:
        raise InputError(f"the header promises {expected} values and there are {len(cells)}")
    values = parse_weights(cells, body.locate, options.decimal)
    stored = np.flatnonzero(values)
    columns, rows = np.triu_indices(n) if symmetric else np.divmod(np.arange(n * n), n or 1)
    return Edges(rows[stored] + 1, columns[stored] + 1, values[stored], lambda i: body.locate(stored[i]))
