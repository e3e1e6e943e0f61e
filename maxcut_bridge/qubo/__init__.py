"""Quadratic models as maximum cuts."""

from maxcut_bridge.qubo.result import QuboResult
from maxcut_bridge.qubo.solving import solve_qubo

__all__ = ["QuboResult", "solve_qubo"]
