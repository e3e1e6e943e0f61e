"""One solver on one case, checked against the case's known value."""

import argparse
import json
import math
import os
import platform
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from cases import Case

import maxcut_bridge
from maxcut_bridge import Graph, LimitError, MaxCutError, solve, solve_qubo
from maxcut_bridge.registry import load_backend

# What may follow a backend's name, and the keywords of `solve` that it stands for.
VARIANTS: dict[str, dict[str, Any]] = {
    "": {},
    "whole": {"kernelize": False},
    "textbook": {"kernelize": False, "options": {"formulation": "textbook"}},
}


@dataclass
class Run:
    """Values are in the case's own sense: `sign` is 1 where larger is better. `refusal` is a backend's own limit.

    The value of a run that is not feasible belongs to a sample that breaks a constraint.
    """

    case: str
    method: str
    seed: int
    known: int | float | None
    size: int
    sign: int
    left: int | None = None
    value: int | float | None = None
    bound: int | float | None = None
    is_proved: bool = False
    is_feasible: bool = True
    seconds: float | None = None
    peak_bytes: int | None = None
    refusal: str | None = None
    fault: str | None = None
    timings: dict[str, float] = field(default_factory=dict)
    blocks: list[dict[str, Any]] = field(default_factory=list)
    history: list[tuple[float, int | float]] = field(default_factory=list)

    @property
    def status(self) -> str:
        """As in an answer, or else "failed" or "refused"."""
        if self.fault:
            return "failed"
        if self.seconds is None:
            return "refused"
        if self.value is None or not self.is_feasible:
            return "infeasible" if self.is_proved else "unknown"
        return "optimal" if self.is_proved else "feasible"

    @property
    def relative_gap(self) -> float:
        size = max(abs(self.value), abs(self.bound))
        return size if math.isinf(size) or not size else abs(self.bound - self.value) / size

    @property
    def gap(self) -> str:
        if math.isinf(self.relative_gap):
            return "unbounded"
        return "proved" if self.is_proved or not (self.value or self.bound) else f"{100 * self.relative_gap:.3g}%"

    @property
    def solvers(self) -> str:
        counts = Counter(block["solver"] for block in self.blocks)
        return ", ".join(name + f" ({count})" * (count > 1) for name, count in counts.items()) or "reduction"

    @property
    def provers(self) -> str:
        """Who proved the bounds of the blocks. `auto` runs other solvers, CP-SAT among them, so this may be a peer."""
        return ", ".join(dict.fromkeys(block["proved_by"] for block in self.blocks)) or "rules"

    def seconds_to(self, target: float) -> float | None:
        return next((seconds for seconds, value in self.history if not exceeds(target, value, self.sign)), None)


def exceeds(a: float, b: float, sign: int, relative: float = 1e-9) -> bool:
    """Whether a is better than b. Known decimal values are published to six places."""
    tolerance = 0 if isinstance(a, int) and isinstance(b, int) else 1e-6 + relative * abs(a)
    return sign * (a - b) > tolerance


def add_solving_flags(command: argparse.ArgumentParser, methods: str | None, time_limit: float) -> None:
    command.add_argument(
        "--backends",
        "-b",
        type=_methods,
        default=methods,
        help="with commas. NAME/whole runs without a kernel, and NAME/textbook also with the plain MIP",
    )
    command.add_argument("--time-limit", "-t", type=float, help=f"seconds for each run; {time_limit} by default")
    command.add_argument("--threads", type=int, default=1)
    command.add_argument("--json", type=Path, metavar="FILE", help="also keep every run here, with its history")


def _methods(text: str) -> list[str]:
    for method in text.split(","):
        if method.partition("/")[2] not in VARIANTS:
            raise argparse.ArgumentTypeError(f"{method}: only whole or textbook may follow the /")
    return text.split(",")


def prepare(method: str) -> None:
    """Keeps imports out of the times."""
    load_backend(method.partition("/")[0]).prepare()


def measure(
    case: Case,
    problem: Any,
    method: str,
    seed: int,
    offset: float = 0,
    is_feasible: Callable[[Any], bool] | None = None,
    **keywords: Any,
) -> Run:
    """`problem` is the case, loaded, and `offset` is added to its values. The keywords go to `solve`.

    `is_feasible` judges the sample of a penalty form.
    """
    backend, _, variant = method.partition("/")
    is_qubo = not isinstance(problem, Graph)
    sign = -1 if is_qubo and not case.maximize else 1
    run = Run(case.name, method, seed, case.known, len(getattr(problem, "labels", ())), sign)
    try:
        prepare(method)
        answer = (solve_qubo if is_qubo else solve)(problem, backend, seed=seed, **VARIANTS[variant], **keywords)
    except LimitError as error:
        run.refusal = str(error)
        return run
    except MaxCutError as error:
        run.fault = str(error)
        return run
    # Earlier releases have no `course`, and always have a graph.
    course = (getattr(answer, "course", None) or answer.cut) if is_qubo else answer
    run.seconds, run.timings, run.blocks = (
        answer.timings.total,
        asdict(answer.timings),
        list(map(asdict, course.blocks)),
    )
    if answer.status == "infeasible":
        return called_infeasible(run, case)
    run.size = len(answer.sample) if is_qubo else run.size
    run.is_feasible = is_feasible(answer.sample) if is_feasible else answer.status != "unknown"
    run.value = offset + (answer.energy if is_qubo else answer.value)
    run.bound = offset + (answer.upper_bound if sign > 0 else answer.lower_bound)
    run.is_proved = answer.status == "optimal"
    if presolved := getattr(course, "n_left", None):
        run.left = presolved.variables
    elif VARIANTS[variant].get("kernelize", True):
        run.left = (answer.cut if is_qubo else answer).kernel.graph.n_vertices
    moments = [(moment.seconds, moment.energy if is_qubo else moment.value) for moment in course.history]
    run.history = [(seconds, offset + value) for seconds, value in moments if value is not None]
    run.history.append((run.seconds, run.value))
    return check_known(run, case)


def called_infeasible(run: Run, case: Case) -> Run:
    run.is_proved = case.is_infeasible
    run.fault = None if case.is_infeasible else "it calls the model infeasible"
    return run


def check_known(run: Run, case: Case) -> Run:
    # The decimal values of the constrained models are published to a millionth of their size.
    relative = 1e-6 if case.is_constrained else 1e-9
    if case.is_infeasible and run.is_feasible:
        run.fault = "it has a point of a model that is known to be infeasible"
    elif case.known is not None and exceeds(case.known, run.bound, run.sign, relative):
        run.fault = f"the bound {run.bound} excludes the known value {case.known}"
    elif case.is_proved and run.is_feasible and exceeds(run.value, case.known, run.sign, relative):
        run.fault = f"the value {run.value} passes the known optimum {case.known}"
    return run


def save(runs: Sequence[Run], arguments: argparse.Namespace) -> None:
    if not arguments.json:
        return
    content = {
        "version": maxcut_bridge.__version__,
        "machine": f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}",
        "arguments": vars(arguments),
        "runs": list(map(asdict, runs)),
    }
    draft = arguments.json.with_name(f"{arguments.json.name}.partial")
    draft.write_text(json.dumps(content, default=str) + "\n", encoding="utf-8")
    draft.replace(arguments.json)


def exit_if_wrong(runs: Sequence[Run]) -> None:
    """Ends the program with status 1 if a run failed, or contradicts a known value or another run."""
    faults = [f"{run.case}, {run.method}: {run.fault}" for run in runs if run.fault]
    answered = [run for run in runs if run.value is not None]
    faults += [
        f"{run.case}: {run.method} found {run.value}, past the bound {other.bound} of {other.method}"
        for run in answered
        for other in answered
        if run.case == other.case and run.is_feasible and exceeds(run.value, other.bound, run.sign)
    ]
    if faults:
        raise SystemExit("\n".join(dict.fromkeys(faults)))
