"""The backends under test, and some that misbehave."""

import importlib.util
import math
import os
import shutil
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from maxcut_bridge import Answer, Backend, Graph, Task
from maxcut_bridge.backend import Settings


def _needing(name, present):
    """CI sets REQUIRE_ALL_SOLVERS, so that a solver missing there fails rather than skips."""
    absent = not present and not os.environ.get("REQUIRE_ALL_SOLVERS")
    return pytest.param(name, marks=pytest.mark.skipif(absent, reason=f"{name} is not installed"))


def optional(name, package):
    """For the commercial solvers, whose size-limited editions CI does not install."""
    absent = not importlib.util.find_spec(package)
    return pytest.param(name, marks=pytest.mark.skipif(absent, reason=f"{package} is not installed"))


GUROBI = optional("pyomo:gurobi", "gurobipy")
CPLEX = optional("pyomo:cplex", "cplex")
CBC = _needing("pyomo:cbc", shutil.which("cbc"))
GLPK = _needing("pyomo:glpk", shutil.which("glpsol"))
SCIP = _needing("pyomo:scip", importlib.util.find_spec("pyscipopt"))
MODELS = ["highs", "cpsat", CBC, GLPK, SCIP]
GENERAL = ["auto", *MODELS, "anneal", "tabu", "search", "sdp", "matching"]
WIDE_KINDS = ["nearly equal", "penalties", "one penalty", "every size", "random"]


def wide_graph(kind, n, bits, seed):
    """Integer weights of up to `bits` bits, whose last digits matter."""
    rng = np.random.default_rng(seed)
    u, v = np.triu_indices(n, 1)
    chosen = rng.permutation(len(u))[: max(n, int(rng.uniform(0.3, 0.9) * len(u)))]
    m, big = len(chosen), int(2**bits * rng.uniform(0.5, 1))
    small, signs = rng.choice([-9, -5, -2, -1, 1, 2, 3, 8], m), rng.choice([-1, 1], m)
    weights = {
        "nearly equal": big + small,
        "penalties": np.where(rng.random(m) < 0.4, big * signs + small * (seed % 2), small),
        "one penalty": np.where(np.arange(m) == 0, big * signs, small),
        "every size": signs * (2 ** rng.uniform(0, bits, m)).astype(np.int64),
        "random": signs * rng.integers(1, big, m),
    }[kind]
    return Graph(n, u[chosen], v[chosen], weights)


def exact_maximum(graph):
    cuts = np.arange(2 ** (graph.n_vertices - 1))[:, None]
    return int((((cuts >> graph.u ^ cuts >> graph.v) & 1) @ graph.weights).max())


def run_task(graph, action, **settings):
    """Hand the graph to `action` as it stands, with the empty cut and no tolerance, and return the task."""
    task = Task(graph, np.zeros(graph.n_vertices, np.int8), Settings(**settings), math.inf)
    # As in a solve, the thread is new: HiGHS fixes its thread count once for each calling thread.
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(action, task).result()
    if answer:
        if answer.sides is not None:
            task.offer(answer.sides)
        if answer.bound is not None:
            task.prove(answer.bound)
    return task


class Scripted(Backend):
    def __init__(self, action):
        self.action = action

    def solve(self, task):
        return self.action(task)


class Raising(Backend):
    def solve(self, task):
        raise RuntimeError("out of\nluck")


class Crashing(Backend):
    def solve(self, task):
        os._exit(9)


class Sleeping(Backend):
    def solve(self, task):
        time.sleep(600)


class Spinning(Backend):
    """Never lets go of the interpreter."""

    def solve(self, task):
        sum(range(10**15))


class Grumbling(Backend):
    def solve(self, task):
        task.warn("through the task")
        warnings.warn("from a library", UserWarning, stacklevel=1)
        return Answer()


class Lying(Backend):
    def solve(self, task):
        return Answer(bound=task.value)
