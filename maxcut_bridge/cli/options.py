"""The flags that several commands share."""

import functools
import inspect
import json
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from maxcut_bridge import io
from maxcut_bridge.errors import BackendError, InputError, one_line
from maxcut_bridge.graph import Graph
from maxcut_bridge.inputs.graphs import as_graph
from maxcut_bridge.kernel import Kernel

Json = Annotated[bool, Option("--json", help="Print JSON, for scripts.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Rules = Annotated[str, Option(metavar="NAMES", help="'all', 'paper', or rule names with commas between.")]
TimeLimit = Annotated[float | None, Option("--time-limit", "-t", metavar="SECONDS", help="Stop with the best so far.")]
Gap = Annotated[float | None, Option(help="Stop at this relative gap; 0.01 is 1%.")]
Seed = Annotated[int | None, Option(help="The random seed; 0 by default.")]
Threads = Annotated[int | None, Option(help="Threads for each solver; 1 by default.")]
Jobs = Annotated[int, Option("--jobs", "-j", min=1, help="Local processes to work in.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")]
PartitionFile = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Write each vertex's side: .csv, .json, or 'label side' lines."),
]


@dataclass(frozen=True)
class Reading:
    """How to read graph files."""

    format: Annotated[str | None, Option(help=f"One of {', '.join(io.FORMATS)}; by default the content decides.")] = (
        None
    )
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1250.")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether the first row is counts or names.")] = (
        None
    )
    separator: Annotated[str | None, Option(help="The sign between cells, 'tab' or 'space'.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark, '.' or ','.")] = None
    columns: Annotated[str | None, Option(help="SOURCE,TARGET[,WEIGHT], by name or number.")] = None
    duplicates: Annotated[str | None, Option(help="For repeated edges: 'sum' or 'first'.")] = None
    unweighted: Annotated[bool, Option("--unweighted", help="Give every edge weight 1.")] = False
    max_vertices: Annotated[int, Option(help="Refuse a graph with more vertices.")] = io.MAX_VERTICES
    max_edges: Annotated[int, Option(help="Refuse a file with more edges.")] = io.MAX_EDGES
    max_bytes: Annotated[int, Option(help="Refuse a file that unzips to more.")] = io.MAX_BYTES

    def graph(self, file: str) -> Graph:
        keywords = vars(self).copy()
        weight = None if keywords.pop("unweighted") else "weight"
        return as_graph(io.read_graph(file, **keywords), weight)

    def graph_or_kernel(self, file: str) -> Graph | Kernel:
        if not _is_kernel(Path(file)):
            return self.graph(file)
        if self != Reading():
            raise InputError(f"{file} is a saved kernel, so the flags for reading a graph do not apply")
        return Kernel.load(file)


def _is_kernel(path: Path) -> bool:
    try:
        if path.suffix == ".kernel" or not path.is_file():
            return path.suffix == ".kernel"
        with zipfile.ZipFile(path) as archive:
            return "header.json" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def with_reading_flags(command: Callable[..., int]) -> Callable[..., int]:
    """Show the command's parameter `reading` to Typer as a flag for each field."""
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    added = inspect.signature(Reading).parameters

    @functools.wraps(command)
    def with_flags(**flags: Any) -> int:
        reading = Reading(**{name: flags.pop(name) for name in added})
        return command(reading=reading, **flags)

    signature = inspect.Signature([*own, *added.values()])
    with_flags.__signature__ = signature  # type: ignore[attr-defined]
    with_flags.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return with_flags


def names_in(*lists: str) -> list[str]:
    return [name.strip() for text in lists for name in text.split(",") if name.strip()]


def parse_options(pairs: list[str] | None) -> dict[str, Any]:
    """A value is JSON where it can be, and text otherwise."""
    options = {}
    for pair in pairs or []:
        name, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"write an option as NAME=VALUE, not {pair!r}")
        try:
            options[name] = json.loads(text.lower() if text in ("True", "False") else text)
        except ValueError:
            options[name] = text
    return options


@contextmanager
def executor_for(jobs: int, scheduler: str | None, local_pool: Callable[[int], Executor]) -> Iterator[Executor | None]:
    if scheduler is None:
        if jobs == 1:
            yield None
            return
        with local_pool(jobs) as pool:
            yield pool
        return
    if jobs > 1:
        raise InputError("give --jobs or --scheduler, not both")
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise BackendError("--scheduler needs Dask; install it with pip install 'dask[distributed]'") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BackendError(f"cannot reach the Dask scheduler at {scheduler}: {one_line(error)}") from None
    with client:
        yield client.get_executor(pure=False)
