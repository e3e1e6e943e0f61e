"""The command `solve` with `--best` or `--within`."""

import math
import sys
from contextlib import redirect_stdout
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import maxcut_bridge
from maxcut_bridge.cli import facts, output
from maxcut_bridge.cli.options import Problem
from maxcut_bridge.graph import Graph
from maxcut_bridge.io.partitions import listed, write_listing

_MAX_LEVELS = 10


def list_best(problem: Problem, keywords: dict[str, Any], destination: Path | None, as_json: bool) -> int:
    source = facts.original(problem)
    with redirect_stdout(sys.stderr):
        answers: Any
        if isinstance(source, Graph):
            answers, measure = maxcut_bridge.best_cuts(problem, **keywords), "value"
            rows = [[cut.value, *cut.assignment.tolist()] for cut in answers]
        else:
            answers, measure = maxcut_bridge.best_samples(problem, **keywords), "energy"
            rows = [[each.energy, *each.sample.values()] for each in answers]
    if as_json:
        output.print_json(
            {name: getattr(answers, name) for name in ("complete", "status", "stop_reason", "seconds")}
            | {"bound": answers.bound if math.isfinite(answers.bound) else None}
            | {"read_as": facts.reading_details(problem), "answers": listed(source.labels, measure, rows)}
        )
    else:
        shown = (f"{worth:.12g}" if isinstance(worth, float) else str(worth) for worth, *_ in rows)
        counts = [(worth, len(list(alike))) for worth, alike in islice(groupby(shown), _MAX_LEVELS + 1)]
        levels = [worth + f" ({count:,} times)" * (count > 1) for worth, count in counts]
        state = "complete" if answers.complete else f"incomplete: {answers.stop_reason}"
        output.print_facts(
            {
                "answers": f"{len(rows):,} ({state})",
                measure: ", ".join(levels[:_MAX_LEVELS] + ["..."] * (len(levels) > _MAX_LEVELS)) or "none",
                "status": answers.status,
                "read as": facts.reading(problem),
                "input": facts.size(source),
                "seconds": f"{answers.seconds:.3f}",
                "saved to": destination or "nowhere; name a file with -o",
            }
        )
    if destination:
        write_listing(destination, source.labels, measure, rows)
    return output.exit_code(answers.status, answers.stop_reason)
