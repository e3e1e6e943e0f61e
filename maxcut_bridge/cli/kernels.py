"""The commands of the round trip through another tool: `kernelize`, `export` and `lift`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

import maxcut_bridge
from maxcut_bridge.cli import options, output
from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.exports import EXPORT_FORMATS
from maxcut_bridge.io.samples import read_samples
from maxcut_bridge.kernel import Kernel

KernelFile = Annotated[Path, Argument(metavar="KERNEL", help="A kernel saved by kernelize.")]


@options.with_reading_flags
def kernelize(
    reading: options.Reading,
    file: Annotated[str, Argument(help="A graph, or - for standard input.")],
    destination: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save the kernel, with its lifting data.")
    ] = None,
    rules: options.Rules = "all",
    form: Annotated[str, Option(help="The kernel's weights: weighted, signed or unweighted.")] = "weighted",
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> int:
    """Shrink a graph, and save its kernel for export and lift.

    Example: maxcut-bridge kernelize graph.mc -o graph.kernel
    """
    output.check_destination(destination, [file])
    graph = reading.load(file)
    if not isinstance(graph, Graph):
        raise InputError(f"{file} holds no graph")
    kernel = maxcut_bridge.kernelize(
        graph, options.names_in(rules), form, time_limit=time_limit, progress=output.shows_progress(quiet)
    )
    if destination:
        kernel.save(destination)
    if as_json:
        output.print_json(
            {
                "n_vertices": graph.n_vertices,
                "n_edges": graph.n_edges,
                "kernel": output.kernel_details(kernel),
            }
        )
    else:
        output.print_facts(
            {
                "input": output.size(graph),
                "kernel": output.size(kernel.graph) + ("" if kernel.complete else " (stopped early)"),
                "offset": kernel.offset,
                "efficiency": f"{kernel.efficiency:.3f}",
                "seconds": f"{kernel.seconds:.3f}",
                "saved to": destination or "nowhere; name a file with -o",
            }
        )
    return output.ExitCode.INTERRUPTED if kernel.interrupted else output.ExitCode.DONE


def export(
    file: KernelFile,
    destination: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    format: Annotated[
        str | None, Option(help=f"One of {', '.join(EXPORT_FORMATS)}; by default the suffix decides.")
    ] = None,
    vartype: Annotated[str, Option(help="For bqm and json: SPIN or BINARY.")] = "SPIN",
    as_json: options.Json = False,
) -> None:
    """Write a kernel for an annealer or another solver.

    Example: maxcut-bridge export graph.kernel -o model.bqm
    """
    output.check_destination(destination, [file])
    kernel = Kernel.load(file)
    kernel.export(destination, format, vartype)
    if as_json:
        output.print_json({"output": str(destination), "kernel": output.kernel_details(kernel)})
    else:
        output.print_facts({"kernel": output.size(kernel.graph), "offset": kernel.offset, "written to": destination})


def lift(
    file: KernelFile,
    samples: Annotated[
        str | None,
        Argument(help="A dimod SampleSet as JSON, rows of 0/1 or -1/+1, a MIP solution, or - for standard input."),
    ] = None,
    destination: options.PartitionFile = None,
    as_json: options.Json = False,
) -> None:
    """Turn samples of a kernel into the best cut of the input.

    Example: maxcut-bridge lift graph.kernel samples.json -o sides.csv
    """
    output.check_destination(destination, [file, samples])
    kernel = Kernel.load(file)
    if samples is None and kernel.graph.n_vertices:
        raise BadParameter("name the file of samples; only an empty kernel needs none")
    reads: Sequence[object] = [[]] if samples is None else read_samples(samples, kernel.graph)
    cut = max(map(kernel.lift, reads), key=lambda cut: cut.value)
    facts = {"value": cut.value, "reads": len(reads)}
    if as_json:
        output.print_json(facts | {"partition": output.keyed_by_text(cut.partition)})
    else:
        output.print_facts(facts)
    if destination:
        output.write_partition(destination, cut.partition)
