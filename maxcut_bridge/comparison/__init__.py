"""`compare`: instances, by backends, by with and without kernelization."""

import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from itertools import groupby, product
from operator import attrgetter
from typing import Any

from maxcut_bridge.comparison import analysis, environment, inputs, notes
from maxcut_bridge.comparison.dispatch import counting, finished_rows
from maxcut_bridge.comparison.journal import Journal
from maxcut_bridge.comparison.row import Row
from maxcut_bridge.comparison.run import Run
from maxcut_bridge.comparison.table import Comparison
from maxcut_bridge.kernel import reduce_until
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
    maximize: bool | None = None,
    rules: str | Iterable[str] = "all",
    options: Mapping[str, Any] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: bool | Callable[[Row], object] = False,
    keep_answers: bool = False,
    target: Any = None,
) -> Comparison:
    """Run each backend on G, which is an instance, a list of them or {name: instance}.

    An instance is a graph, a QUBO or a kernel of either. A bare matrix is a graph, and (Q, offset) a QUBO.
    `maximize` is as for `solve_qubo`.

    `backends` is a list or {name: backend}. Each run has `time_limit` seconds and a process of its own. It is
    repeated with the seeds from `seed` on, or with each of `seeds`. Rows are added to the file `checkpoint` as
    they finish, and those already there are not run again. Ctrl-C returns the rows so far.
    With `keep_answers`, each row has its partition or sample as `answer`.

    A run stops at its instance's `target`, which is one number for all, a list or {name: number}.
    """
    limit, common = Clock(time_limit).limit, check_settings(None, threads, options)
    keywords = {"gap": 0.0 if gap is None else check_number("gap", gap), "threads": common.threads}
    names = catalog.select(rules)
    check_executor(executor)
    variants = list(product(inputs.chosen_modes(kernelize), inputs.chosen_seeds(seed, repeats, seeds)))
    solvers = inputs.named_backends(backends, common.options)
    instances = inputs.named_instances(G, weight, maximize)
    targets = inputs.chosen_targets(target, list(instances))
    settings = {"time_limit": limit if math.isfinite(limit) else None, "rules": list(names), **keywords}
    journal = None if checkpoint is None else Journal(checkpoint, settings)
    if journal:
        names = journal.rules
        settings["rules"] = list(names)
    prints = {name: instance.fingerprint() for name, instance in instances.items() if journal}

    def conditions(row: Row) -> str:
        goal = f" target {row.target}" * (row.target is not None)
        return f"{prints[row.instance]} {sorted(solvers[row.backend][1].items())}{goal}"

    planned = [
        replace(instance.planned_row(name, backend, mode, run_seed), target=targets.get(name))
        for (name, instance), backend, (mode, run_seed) in product(instances.items(), solvers, variants)
    ]
    stored = (journal.find(row, conditions(row)) for row in planned if journal)
    done = {row.key: instances[row.instance].with_answer(row) for row in stored if row}
    if keep_answers and (n_without := sum(row.answer is None and row.value is not None for row in done.values())):
        lack = f"{checkpoint} holds no answer for {n_without} of its runs; name another checkpoint to run them again"
        warnings.warn(lack, RuntimeWarning, stacklevel=2)
    missing, clock = [row for row in planned if row.key not in done], Clock(None)

    def runs() -> Iterator[Run]:
        for name, rows in groupby(missing, attrgetter("instance")):
            reduced = instances[name]
            for row in rows:
                if row.kernelized and not reduced.kernel:
                    deadline = clock.elapsed() + REDUCTION_SHARE * limit
                    kernel = reduce_until(deadline, clock, lambda _: None, reduced.graph, names)
                    reduced = replace(reduced, kernel=kernel)
                instance = reduced if row.kernelized else replace(reduced, kernel=None)
                backend, own_options = solvers[row.backend]
                own_keywords = keywords | {"options": own_options}
                yield Run(instance.with_kernel_sizes(row), instance, backend, limit, own_keywords, keep_answers)

    with clock.catching_interrupt(), counting(progress, len(missing)) as report:
        for row in finished_rows(runs(), executor, clock):
            done[row.key] = instances[row.instance].with_answer(row)
            if journal:
                journal.add(row, conditions(row))
            report(done[row.key])

    coefficients = {name: instance.coefficients for name, instance in instances.items()}
    rows = analysis.side_by_side([done[row.key] for row in planned if row.key in done], coefficients)
    table = Comparison(tuple(rows), settings, environment.machine(), environment.versions(), len(rows) < len(planned))
    for message in [*notes.warnings(rows), *(f"CONFLICT: {conflict}" for conflict in table.conflicts)]:
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return table
