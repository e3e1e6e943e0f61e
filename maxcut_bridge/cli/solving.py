"""The command `solve`."""

import multiprocessing
import signal
import sys
from collections import Counter
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import Annotated, Any

from typer import Argument, Option

import maxcut_bridge
from maxcut_bridge.cli import options, output
from maxcut_bridge.quadratic import Qubo
from maxcut_bridge.result import Result, StopReason


@options.with_reading_flags
def solve(
    reading: options.Reading,
    file: Annotated[str, Argument(help="A graph, a saved kernel, a QUBO (.bq or .qubo), or - for standard input.")],
    backend: Annotated[
        str,
        Option("--backend", "-b", help="auto, highs, cpsat, tree, anneal, tabu, pyomo:SOLVER or a plugin."),
    ] = "auto",
    kernelize: Annotated[bool, Option(help="Shrink the graph first.")] = True,
    rules: options.Rules = "all",
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    option: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="An option for the backend; may be repeated.")
    ] = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    destination: options.PartitionFile = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> int:
    """Find a maximum cut, or minimise a QUBO.

    Ctrl-C prints the best answer so far. Example: maxcut-bridge solve graph.mc -t 60 -o sides.csv
    """
    output.check_destination(destination, [file])
    problem = reading.load(file)
    qubo = isinstance(problem, Qubo)
    keywords: dict[str, Any] = {
        "rules": options.names_in(rules),
        "time_limit": time_limit,
        "gap": gap,
        "seed": seed,
        "threads": threads,
        "options": options.parse_options(option),
        "progress": output.shows_progress(quiet),
    }
    with options.executor_for(jobs, scheduler, _process_pool) as executor, redirect_stdout(sys.stderr):
        if qubo:
            answer = maxcut_bridge.solve_qubo(problem, backend, kernelize, executor=executor, **keywords)
            result, facts = answer.cut, {"energy": answer.energy, "lower_bound": answer.lower_bound}
        else:
            result = maxcut_bridge.solve(problem, backend, kernelize, executor=executor, **keywords)
            facts = {"value": result.value, "upper_bound": result.upper_bound, "gap": result.gap}
    if as_json or destination:
        sides = answer.sample if qubo else result.partition
    if as_json:
        output.print_json(facts | _details(result) | {"sample" if qubo else "partition": output.keyed_by_text(sides)})
    else:
        shown = {name.replace("_", " "): value for name, value in facts.items() if name != "gap"}
        output.print_facts(shown | _description(result))
    if destination:
        output.write_partition(destination, sides)
    return output.ExitCode.INTERRUPTED if result.stop_reason is StopReason.INTERRUPTED else output.ExitCode.DONE


def _process_pool(size: int) -> Executor:
    """A Ctrl-C ends a worker at once and in silence; the parent keeps the best cut."""
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(size, context, signal.signal, (signal.SIGINT, signal.SIG_DFL))


def _details(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "stop_reason": result.stop_reason,
        "backend": result.backend,
        "n_vertices": result.graph.n_vertices,
        "n_edges": result.graph.n_edges,
        "kernel": result.kernel and output.kernel_details(result.kernel),
        "timings": asdict(result.timings),
        "blocks": list(map(asdict, result.blocks)),
    }


def _description(result: Result) -> dict[str, str]:
    solvers = Counter(block.solver for block in result.blocks)
    phases = asdict(result.timings)
    total = phases.pop("total")
    return {
        "status": f"{result.status} ({result.stop_reason}{f', gap {result.gap:.2%}' if result.gap > 1e-9 else ''})",
        "input": output.size(result.graph),
        "kernel": output.size(result.kernel.graph) if result.kernel else "off",
        "solved by": ", ".join(name + f" ({count} blocks)" * (count > 1) for name, count in solvers.items())
        or "no solver needed",
        "seconds": f"{total:.3f} ({', '.join(f'{phase} {seconds:.3f}' for phase, seconds in phases.items())})",
    }
