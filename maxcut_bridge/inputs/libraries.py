"""The graphs of NetworkX, igraph and rustworkx, read through their own methods."""

from collections.abc import Hashable, Mapping
from typing import Any

from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.graphs.layout import possible_weights
from maxcut_bridge.runtime.caller import warn


def from_networkx(source: Any, weight: str | None) -> Graph:
    _require_undirected(source.is_directed(), "G.to_undirected()")
    number = {label: index for index, label in enumerate(source)}
    # list() would ask the view for its length, which walks the whole graph once more.
    edges = list(iter(source.edges(data=True)))
    return Graph(
        len(number),
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        read_weights([edge[2] for edge in edges], weight),
        list(number),
    )


def from_igraph(source: Any, weight: str | None) -> Graph:
    _require_undirected(source.is_directed(), "G.as_undirected(combine_edges='sum')")
    edges, names = source.get_edgelist(), source.es.attributes()
    # igraph gives None to an edge that lacks an attribute.
    if weight in names:
        weights: list[Any] | None = [1 if amount is None else amount for amount in source.es[weight]]
    else:
        rows = zip(*(source.es[name] for name in names), strict=True)
        read_weights([dict(zip(names, row, strict=True)) for row in rows] or [{}] * len(edges), weight)
        weights = None
    return Graph(source.vcount(), [u for u, _ in edges], [v for _, v in edges], weights, _igraph_labels(source))


def _igraph_labels(source: Any) -> list[Hashable] | None:
    for attribute in ("name", "_nx_name"):
        names = source.vs[attribute] if attribute in source.vs.attributes() else [None]
        if all(isinstance(name, Hashable) and name is not None for name in names) and len(set(names)) == len(names):
            return names
    return None


def from_rustworkx(source: Any, weight: str | None) -> Graph:
    """The labels are the node indices, which have gaps where nodes were removed."""
    _require_undirected(hasattr(source, "in_degree"), "G.to_undirected()")
    number = {node: index for index, node in enumerate(source.node_indices())}
    edges = list(source.weighted_edge_list())
    return Graph(
        len(number),
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        read_weights([1 if edge[2] is None else edge[2] for edge in edges], weight),
        list(number),
    )


def read_weights(payloads: list[Any], weight: str | None) -> list[Any] | None:
    """Each payload is a weight, or the attributes among which it is 1 if missing."""
    if weight is None:
        return None
    mappings = {kind for kind in set(map(type, payloads)) if issubclass(kind, Mapping)}
    if not mappings:
        return payloads
    attributes = [payload for payload in payloads if type(payload) in mappings]
    if not any(weight in each for each in attributes):
        if others := possible_weights(attributes):
            choices = " or ".join(f"weight={name!r}" for name in others[:3])
            warn(f"no edge has the attribute {weight!r}, so each counts 1; pass {choices}, or weight=None to mean that")
        elif weight != "weight":
            warn(f"no edge has the attribute {weight!r}, so each counts 1; pass weight=None to mean that")
    return [payload.get(weight, 1) if type(payload) in mappings else payload for payload in payloads]


def _require_undirected(is_directed: bool, conversion: str) -> None:
    if is_directed:
        raise InputError(f"Max-Cut needs an undirected graph; convert this directed one with {conversion}")
