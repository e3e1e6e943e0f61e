"""The graph, its weights and its cuts, and linear-time passes over it."""

from maxcut_bridge.graph.core import Graph, Labels

__all__ = ["Graph", "Labels"]
