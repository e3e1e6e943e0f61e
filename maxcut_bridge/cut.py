"""A cut, and its value on a graph in any accepted form."""

from typing import Any

from maxcut_bridge.graph.sides import Cut, as_sides
from maxcut_bridge.inputs.graphs import as_graph

__all__ = ["Cut", "cut_value"]


def cut_value(G: Any, partition: Any, weight: str | None = "weight") -> int | float:
    """The weight of the edges of G that `partition` cuts. See `as_sides` for the forms it may take."""
    graph = as_graph(G, weight)
    return graph.value(as_sides(graph, partition))
