"""Solve Max-Cut and QUBO by shrinking the problem first."""

from typing import TYPE_CHECKING, Any

from maxcut_bridge.backend import Answer, Backend, Task
from maxcut_bridge.cut import Cut, cut_value
from maxcut_bridge.errors import BackendError, InputError, LimitError, MaxCutError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io import read_graph
from maxcut_bridge.kernel import Kernel, kernelize
from maxcut_bridge.reduce.catalog import PAPER_RULES, RULES
from maxcut_bridge.registry import available_backends
from maxcut_bridge.result import Result, Status, StopReason
from maxcut_bridge.solving import solve
