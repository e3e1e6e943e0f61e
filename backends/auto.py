"""An algorithm portfolio (Gomes and Selman 2001), which shares each block's time among methods. See portfolio/."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any

from maxcut_backends.planar import t_joins
from maxcut_backends.portfolio.branching import BranchAndCutMethod, ConflictsMethod, CpSatMethod, DnnMethod, SdpMethod
from maxcut_backends.portfolio.for_models import ModelPortfolio
from maxcut_backends.portfolio.heuristic import SearchMethod
from maxcut_backends.portfolio.light_squares import LightBranchAndCutMethod, LightSdpMethod
from maxcut_backends.portfolio.one_shot import MatchingMethod, PackingMethod, SparseSdpMethod, TreeMethod
from maxcut_backends.portfolio.scheduler import Portfolio
from maxcut_backends.sdp import SdpBackend
from maxcut_backends.tree import TreeBackend
from maxcut_bridge import Answer, Backend, Graph, Model, ModelTask, Task

_PHASES = (
    (TreeMethod, MatchingMethod),
    (PackingMethod, SearchMethod),
    (
        *(SparseSdpMethod, ConflictsMethod, CpSatMethod, SdpMethod, DnnMethod, BranchAndCutMethod),
        *(LightSdpMethod, LightBranchAndCutMethod),
    ),
)


class AutoBackend(Backend):
    """For each block, the best of tree, matching, conflicts, sdp, dnn, cpsat, branch and cut, and search.

    It is an algorithm portfolio. The methods that suit a block join in three phases, and share one best cut and one
    bound. The one that forecasts the soonest proof gets the largest time share. A model with constraints is shared
    in the same way among highs, cpsat, dnn, search and relaxations with penalties. It takes no options.

    Examples
    --------
    >>> from maxcut_backends.auto import AutoBackend
    >>> from maxcut_bridge import solve
    >>> clique = [(u, v) for u in range(6) for v in range(u)]
    >>> result = solve(clique, AutoBackend(), kernelize=False)
    >>> print(result.value, result.status)
    9 optimal
    """

    exact = True
    has_exact_bounds = True
    more_precise_backends = ("auto", "cpsat", "tree")
    spreads_work = True

    def prepare(self) -> None:
        """Import every method's libraries now, so that a timed solve does not."""
        super().prepare()
        if t_joins.is_installed():
            t_joins.prepare()
        for lazy_module in ("scipy.linalg", "scipy.sparse.linalg", "maxcut_backends.cpsat", "maxcut_backends.highs"):
            importlib.import_module(lazy_module)

    def solve(self, task: Task) -> Answer:
        """Work until the block is proved or the task stops; without a time limit, also if no proof is in reach.

        Parameters
        ----------
        task : Task
            The block and its limits. It receives each cut and bound as it is found.

        Returns
        -------
        Answer
            An empty one, since `task` holds the cut and the bound.
        """
        Portfolio(task).run(*_PHASES)
        return Answer()

    def takes_model(self, model: Model, options: Mapping[str, Any]) -> bool:
        """It builds penalties itself, where they pay."""
        return True

    def solve_model(self, task: ModelTask) -> Answer:
        """Share the time among the solvers, the search, and the methods for graphs on relaxations with penalties."""
        ModelPortfolio(task, _PHASES).solve()
        return Answer()

    def list_cuts(
        self, graph: Graph, count: int, cutoff: int, within: int, max_bytes: int, should_stop: Callable[[], bool]
    ) -> tuple[Any, int] | None:
        """List from the tables of `tree`."""
        return TreeBackend().list_cuts(graph, count, cutoff, within, max_bytes, should_stop)

    def for_subproblems(self, proved_by: tuple[str, ...]) -> Backend:
        """The parts of a dense block are dense, and trying all methods again would take longer than the proofs."""
        return SdpBackend() if proved_by == ("sdp",) else self
