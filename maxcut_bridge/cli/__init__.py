"""The command `maxcut-bridge`. docs/command.md describes it."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from maxcut_bridge import __version__
from maxcut_bridge.cli import comparing, kernels, solving
from maxcut_bridge.cli.output import ExitCode, say, show_warning
from maxcut_bridge.errors import BackendError, LimitError, MaxCutError, one_line

_app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    solving.solve,
    kernels.kernelize,
    kernels.export,
    kernels.lift,
    comparing.compare,
    comparing.backends,
):
    _app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"maxcut-bridge {__version__}")
        raise typer.Exit


@_app.callback(
    epilog="Exit codes: 0 done, 1 internal error, 2 wrong usage, 3 bad input, 4 past a limit, 5 backend failed, "
    "6 runs contradict each other, 7 proved infeasible, 8 no feasible point found, 130 interrupted."
)
def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Solve Max-Cut and QUBO by shrinking the problem first."""


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the output's encoding lacks must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = show_warning
        try:
            code = _app(words or ["--help"], prog_name="maxcut-bridge", standalone_mode=False)
            sys.stdout.flush()
        except (KeyboardInterrupt, typer.Abort):
            code = ExitCode.INTERRUPTED
        except BrokenPipeError:
            # Python flushes again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            code = ExitCode.DONE
        except Exception as error:
            code, message = _diagnose(error)
            say(f"error: {message}")
    return int(code or 0)


def _diagnose(error: Exception) -> tuple[ExitCode, str]:
    # Typer's usage errors have no public base class.
    if hasattr(error, "format_message"):
        return ExitCode.USAGE, f"{error.format_message()} (see --help)"
    if isinstance(error, MemoryError):
        return ExitCode.LIMIT, "out of memory"
    if not isinstance(error, MaxCutError):
        return ExitCode.INTERNAL, one_line(error)
    kinds = {LimitError: ExitCode.LIMIT, BackendError: ExitCode.BACKEND}
    return kinds.get(type(error), ExitCode.INPUT), one_line(error)
