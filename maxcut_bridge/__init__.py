"""Solve Max-Cut and QUBO by shrinking the problem first."""

from maxcut_bridge.cut import Cut, cut_value
from maxcut_bridge.errors import BackendError, InputError, LimitError, MaxCutError
from maxcut_bridge.graph import Graph

__all__ = ["BackendError", "Cut", "Graph", "InputError", "LimitError", "MaxCutError", "cut_value"]
