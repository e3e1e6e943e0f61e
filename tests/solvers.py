"""The backends under test, and some that misbehave."""

import importlib.util
import os
import shutil
import time

import pytest

from maxcut_bridge import Answer, Backend


def _needing(name, present):
    """CI sets REQUIRE_ALL_SOLVERS, so that a solver missing there fails rather than skips."""
    absent = not present and not os.environ.get("REQUIRE_ALL_SOLVERS")
    return pytest.param(name, marks=pytest.mark.skipif(absent, reason=f"{name} is not installed"))


CBC = _needing("pyomo:cbc", shutil.which("cbc"))
GLPK = _needing("pyomo:glpk", shutil.which("glpsol"))
SCIP = _needing("pyomo:scip", importlib.util.find_spec("pyscipopt"))
MODELS = ["highs", "cpsat", CBC, GLPK, SCIP]
GENERAL = ["auto", *MODELS, "anneal", "tabu"]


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


class Lying(Backend):
    def solve(self, task):
        return Answer(bound=task.value)
