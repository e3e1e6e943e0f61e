"""`compare`: instances, by backends, by with and without kernelization."""

import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from itertools import product
from typing import Any

from maxcut_bridge.comparison import analysis, environment, inputs, notes
from maxcut_bridge.comparison.dispatch import counting, finished_rows
from maxcut_bridge.comparison.journal import Journal, fingerprint
from maxcut_bridge.comparison.row import Row
from maxcut_bridge.comparison.run import Run
from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.kernel import Kernel, reduce_until
from maxcut_bridge.reduce import catalog
from maxcut_bridge.runtime.clock import Clock, check_number
from maxcut_bridge.solving import REDUCTION_SHARE, check_executor, check_settings


def compare(
    G: Any,
    backends: Any = ("highs", "cpsat"),
    *,
    time_limit: float | None = 60,
    kernelize: bool | Iterable[bool] = (True, False),
    repeats: int = 1,
    seed: int | None = None,
    seeds: Iterable[int] | None = None,
    gap: float | None = None,
    threads: int | None = None,
    weight: str | None = "weight",
    rules: str | Iterable[str] = "all",
    options: Mapping[str, Any] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: bool | Callable[[Row], object] = False,
) -> Comparison:
    """Run each backend on G, which is a graph, a list of graphs or {name: graph}.

    `backends` is a list or {name: backend}. Each run has `time_limit` seconds and a process of its own. It is
    repeated with the seeds from `seed` on, or with each of `seeds`. Rows are added to the file `checkpoint` as
    they finish, and those already there are not run again. Ctrl-C returns the rows so far.
    """
    limit, common = Clock(time_limit).limit, check_settings(None, threads, options)
    keywords = {"gap": 0.0 if gap is None else check_number("gap", gap), "threads": common.threads}
    names = catalog.select(rules)
    check_executor(executor)
    variants = list(product(inputs.chosen_modes(kernelize), inputs.chosen_seeds(seed, repeats, seeds)))
    solvers, problems = inputs.named_backends(backends, common.options), inputs.named_instances(G, weight)
    graphs = {name: each.source if isinstance(each, Kernel) else each for name, each in problems.items()}
    settings = {"time_limit": limit if math.isfinite(limit) else None, "rules": list(names), **keywords}
    journal = None if checkpoint is None else Journal(checkpoint, settings)
    if journal:
        names = journal.rules
        settings["rules"] = list(names)
    prints = {name: fingerprint(graph) for name, graph in graphs.items() if journal}

    def conditions(row: Row) -> str:
        return f"{prints[row.instance]} {sorted(solvers[row.backend][1].items())}"

    planned = [
        Row(instance, backend, mode, run_seed, graph.n_vertices, graph.n_edges)
        for (instance, graph), backend, (mode, run_seed) in product(graphs.items(), solvers, variants)
    ]
    done = {row.key: found for row in planned if journal and (found := journal.find(row, conditions(row)))}
    missing, clock = [row for row in planned if row.key not in done], Clock(None)

    def runs() -> Iterator[Run]:
        kernels: dict[str, Any] = {name: each for name, each in problems.items() if isinstance(each, Kernel)}
        for row in missing:
            problem: Any = graphs[row.instance]
            if row.kernelized:
                if row.instance not in kernels:
                    deadline = clock.elapsed() + REDUCTION_SHARE * limit
                    kernels[row.instance] = reduce_until(deadline, clock, lambda _: None, problem, names)
                problem = kernels[row.instance]
                left = problem.graph
                row = replace(
                    row,
                    kernel_vertices=left.n_vertices,
                    kernel_edges=left.n_edges,
                    efficiency=problem.efficiency,
                )
            backend, own_options = solvers[row.backend]
            yield Run(row, problem, backend, limit, keywords | {"options": own_options})

    with clock.catching_interrupt(), counting(progress, len(missing)) as report:
        for row in finished_rows(runs(), executor, clock):
            done[row.key] = row
            if journal:
                journal.add(row, conditions(row))
            report(row)

    units = {name: float(abs(graph.weights[graph.weights != 0]).min(initial=1)) for name, graph in graphs.items()}
    rows = analysis.side_by_side([done[row.key] for row in planned if row.key in done], units)
    table = Comparison(tuple(rows), settings, environment.machine(), environment.versions(), len(rows) < len(planned))
    for message in [*notes.warnings(rows), *(f"CONFLICT: {conflict}" for conflict in table.conflicts)]:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return table
