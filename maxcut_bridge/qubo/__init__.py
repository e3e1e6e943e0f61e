"""Quadratic models as maximum cuts."""

from maxcut_bridge.qubo.kernel import QuboKernel, kernelize_qubo, load_kernel
from maxcut_bridge.qubo.result import QuboResult
from maxcut_bridge.qubo.solving import solve_qubo

__all__ = ["QuboKernel", "QuboResult", "kernelize_qubo", "load_kernel", "solve_qubo"]
