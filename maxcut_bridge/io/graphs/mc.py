"""The .mc, Gset, rudy and MQLib format: the counts `n m`, then an edge a line."""

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.graphs.columns import read_edges
from maxcut_bridge.io.graphs.edge_list import open_table
from maxcut_bridge.io.graphs.edges import Edges
from maxcut_bridge.io.graphs.headings import skip_headings
from maxcut_bridge.io.graphs.layout import choose_columns
from maxcut_bridge.io.text.lines import Row, Table
from maxcut_bridge.io.text.numerals import COUNT
from maxcut_bridge.io.text.options import Options, hint, shown


def read(text: str, options: Options) -> Graph:
    table, _ = open_table(text, options)
    first = next(table.rows(), Row(1, []))
    if (size := counts(first)) is None:
        raise InputError(
            f"line {first.line}: expected the counts of vertices and edges, found "
            f"{shown(' '.join(first.cells))}; for a file without them, {hint('format', 'edges')}"
        )
    options.check_size(*size)
    return edges_below(table, first, options).counted_graph(*size, options, may_start_at_zero=True)


def counts(row: Row) -> tuple[int, int] | None:
    """The counts in `n m`, or in a matrix's `n n m`."""
    cells = [cell for cell in row.cells if cell]
    if (len(cells) == 2 or (len(cells) == 3 and cells[0] == cells[1])) and all(map(COUNT.fullmatch, cells)):
        return int(cells[0]), int(cells[-1])
    return None


def edges_below(table: Table, header: Row, options: Options) -> Edges:
    body, names = skip_headings(table.after(header.line), options)
    return read_edges(body, choose_columns(body, names, options), options, numbered=True)
