"""Branch and bound on the semidefinite relaxation, as in Rendl, Rinaldi and Wiegele (2010). See semidefinite/."""

import importlib
import math

from maxcut_backends.local_search.local_search import LocalSearch
from maxcut_backends.semidefinite.branch_and_bound import BranchAndBound
from maxcut_backends.semidefinite.relaxation import MAX_VERTICES
from maxcut_backends.semidefinite.sparse_bound import MAX_FACTORISED_VERTICES, SparseBound
from maxcut_backends.semidefinite.tuning import SPARSE_TUNING
from maxcut_bridge import Answer, Backend, LimitError, Task


class SdpBackend(Backend):
    """Exact, by a semidefinite bound; for dense graphs.

    The relaxation is solved in Burer-Monteiro form by the mixing method, with triangle and hypermetric inequalities
    in an augmented Lagrangian. A block of over 1,024 vertices is not branched on: it gets a bound from the graph's own
    triangles and odd cycles, in time and memory linear in its edges. It takes no options.

    Examples
    --------
    >>> from maxcut_backends.sdp import SdpBackend
    >>> from maxcut_bridge import solve
    >>> clique = [(u, v) for u in range(12) for v in range(u)]
    >>> result = solve(clique, SdpBackend(), kernelize=False)
    >>> print(result.value, result.status)
    36 optimal
    """

    exact = True
    has_exact_bounds = True
    more_precise_backends = ("auto", "cpsat", "tree")
    spreads_work = True

    def prepare(self) -> None:
        """Import SciPy's linear algebra now, so that a timed solve does not."""
        super().prepare()
        for lazy_module in ("scipy.linalg", "scipy.sparse.linalg"):
            importlib.import_module(lazy_module)

    def solve(self, task: Task) -> Answer:
        """Search until the block is proved or the task stops.

        Parameters
        ----------
        task : Task
            The block and its limits. It receives each cut and bound as it is found.

        Returns
        -------
        Answer
            An empty one, since `task` holds the cut and the bound.

        Raises
        ------
        LimitError
            If the block has over 15,000 vertices, and comes from a model with constraints.
        """
        n = task.graph.n_vertices
        if n > MAX_FACTORISED_VERTICES and not task.takes_randomised_bounds:
            raise LimitError(
                f"a block of {n:,} vertices is too large for 'sdp', which takes {MAX_FACTORISED_VERTICES:,} from a "
                "model with constraints; use the backend 'auto'"
            )
        with task.crediting("search start"):
            LocalSearch(task).quick_start()
        if n <= MAX_VERTICES:
            BranchAndBound(task).run(math.inf)
            return Answer()
        bound, is_limited = SparseBound(task), task.time_left() < math.inf
        min_progress = SPARSE_TUNING.min_progress if is_limited else SPARSE_TUNING.min_progress_unlimited
        while bound.is_improving(min_progress) and not task.should_stop():
            bound.run_stage()
        return Answer()
