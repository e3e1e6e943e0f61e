"""The arguments of a solve, checked before any work starts."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from maxcut_bridge.backend import Backend, Settings
from maxcut_bridge.errors import InputError
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.reduce import catalog
from maxcut_bridge.registry import load_backend
from maxcut_bridge.runtime.clock import check_count, check_finite, check_number
from maxcut_bridge.runtime.keywords import unknown_keyword
from maxcut_bridge.runtime.progress import Listener

_KEYWORDS = (
    *("time_limit", "gap", "seed", "threads", "initial", "options", "progress", "executor", "rules", "maximize"),
    *("fixed", "target"),
)


@dataclass(frozen=True)
class Request:
    """`target` is in the caller's sense. A listing has no use for objective values of `cutoff` or less.

    With `rounds_outward`, a search may leave a gap as small as the rounding of decimals. Where that is too much for a
    proof, the objective is rounded again, with no error at the best cut, and solved once more.

    `on_cut` is given each better cut of the input as it is found, which costs a lifting each time.
    """

    backend: Backend
    settings: Settings
    kernelize: bool
    rules: tuple[str, ...]
    gap: float
    progress: bool | Listener
    executor: Executor | None
    target: Fraction | None = None
    cutoff: Fraction | None = None
    rounds_outward: bool = False
    on_cut: Callable[[Sides], None] | None = None

    @classmethod
    def checked(
        cls,
        backend: Any,
        kernelize: bool,
        *,
        gap: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        options: Mapping[str, Any] | None = None,
        progress: bool | Listener = False,
        executor: Executor | None = None,
        rules: str | Iterable[str] = "all",
        target: float | None = None,
        **unknown: object,
    ) -> "Request":
        if unknown:
            raise unknown_keyword(next(iter(unknown)), _KEYWORDS)
        gap = 0.0 if gap is None else check_number("gap", gap)
        exact_target = None if target is None else check_finite("target", target)
        settings = check_settings(seed, threads, options)
        names = catalog.select(rules)
        if kernelize not in (True, False):
            raise InputError(f"kernelize must be True or False, not {kernelize!r}; choose rules with rules=")
        check_executor(executor)
        solver = load_backend(backend)
        solver.check_options(settings.options)
        return cls(
            backend=solver,
            settings=settings,
            kernelize=kernelize,
            rules=names,
            gap=gap,
            progress=progress,
            executor=executor,
            target=exact_target,
        )

    def with_randomised_bounds(self) -> "Request":
        """For a solve whose bound goes straight to the user."""
        return replace(self, settings=replace(self.settings, allows_randomised_bounds=True))


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("executor must be a concurrent.futures.Executor; for Dask pass client.get_executor()")


def check_settings(seed: int | None, threads: int | None, options: Mapping[str, Any] | None) -> Settings:
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"options must be a dictionary, not {options!r}")
    return Settings(
        # Solvers take seeds below 2**31.
        0 if seed is None else check_count("seed", seed, 0) % (2**31 - 1),
        1 if threads is None else check_count("threads", threads, 1),
        dict(options or {}),
    )
