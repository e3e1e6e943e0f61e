"""Edge lists, CSV and TSV: an edge a line, with any labels."""

import re

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.columns import read_edges
from maxcut_bridge.io.edges import Edges
from maxcut_bridge.io.headings import choose_columns, skip_headings
from maxcut_bridge.io.lines import Table, find_separator
from maxcut_bridge.io.numerals import NUMERAL
from maxcut_bridge.io.options import Options, hint, shown

_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*")


def read(text: str, options: Options) -> Graph:
    return read_table(*open_table(text, options), options)


def open_table(text: str, options: Options) -> tuple[Table, list[str]]:
    """The rows below any titles and column names, and those names."""
    table, names = skip_headings(Table(text, options.separator or find_separator(text)), options)
    if not names and next(table.rows(), None) is None:
        raise InputError("there are no edges in it; an empty graph is written '0 0'")
    return table, names


def read_table(table: Table, names: list[str], options: Options) -> Graph:
    if options.header and not names:
        first = next(table.rows())
        table, names = table.after(first.line), first.cells
        if all(map(NUMERAL.fullmatch, filter(None, names))):
            names = [f"column {name}" if name else "" for name in names]
    edges = read_edges(table, choose_columns(table, names, options), options)
    if edges.names is not None:
        _refuse_comment_labels(table, edges.names)
    if not names and options.columns is None:
        _refuse_misplaced_weights(edges)
    if not names and options.header is None:
        _refuse_other_tables(table, edges)
    return edges.labelled_graph(options)


def _refuse_comment_labels(table: Table, labels: list[str]) -> None:
    for sign in sorted({label[0] for label in labels} & {"#", "%"}):
        if found := re.search(rf"(?m)^[ \t]*{sign}\w", table.text):
            line = table.text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"line {line} may be a comment or an edge, as some vertices begin with {sign}; "
                "put such names in double quotes"
            )


def _refuse_misplaced_weights(edges: Edges) -> None:
    if edges.names is None or not all(map(NUMERAL.fullmatch, edges.names)):
        return
    for position, name in enumerate(edges.names):
        if _FRACTION.fullmatch(name):
            index = int(((edges.tails == position) | (edges.heads == position)).argmax())
            raise InputError(
                f"{edges.locate(index)}: the vertex {shown(name)} looks like a weight; "
                f"{hint('columns', 'SOURCE,TARGET[,WEIGHT]')}, by number from 1"
            )


def _refuse_other_tables(table: Table, edges: Edges) -> None:
    rows = table.sample()
    cells = [row.cells for row in rows]
    if len(cells) == 3 and cells == [list(column) for column in zip(*cells, strict=False)]:
        if all(re.fullmatch(r"0[.0e+]*", cells[index][index]) for index in range(3)):
            raise InputError(
                "this looks like an adjacency matrix; save it as MatrixMarket, "
                f"or if it is three edges, {hint('header', False)}"
            )
    elif cells[0] in (["0", "1"], ["0", "1", "2"]) and edges.names is not None and len(edges) > 1:
        if min(edges.tails[1:].min(), edges.heads[1:].min()) > 1:
            raise InputError(
                f"line {rows[0].line} may be an edge or the numbers of the columns; "
                f"{hint('header', True)} or {hint('header', False)}"
            )
