"""A comparison laid out for people: in a terminal, Markdown or HTML."""

import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

from maxcut_bridge.comparison.analysis import Summary
from maxcut_bridge.comparison.row import Row

_N_NAME_COLUMNS = 2
_PLAIN_WIDTH = 400


@dataclass(frozen=True)
class Report:
    rows: Sequence[Row]
    summary: Sequence[Summary]
    conflicts: Sequence[str]
    notes: Sequence[str]

    def _alarms(self) -> list[str]:
        return [f"CONFLICT: {conflict}" for conflict in self.conflicts]

    def _grids(self) -> list[list[list[str]]]:
        """Tables of text, each with its heading first."""
        has_seeds = len({row.seed for row in self.rows}) > 1
        heading = [
            "instance",
            "backend",
            "vertices",
            "kernel",
            "value",
            "bound",
            "status",
            "seconds",
            "speed-up",
        ]
        runs = [
            [
                row.instance,
                row.backend + f" (seed {row.seed})" * has_seeds,
                f"{row.n_vertices:,}",
                "off" if row.kernel_vertices is None else f"{row.kernel_vertices:,}",
                _number(row.value),
                _number(row.upper_bound),
                _status(row),
                "" if row.value is None else f"{row.timings.total:.3f}",
                "" if row.speedup is None else f"{row.speedup_kind or ''} {row.speedup:,.1f}x".strip(),
            ]
            for row in self.rows
        ]
        totals = [
            [
                each.backend,
                "on" if each.kernelized else "off",
                f"{each.solved} of {each.runs}",
                str(each.errors),
                f"{each.mean_seconds:.3f}",
            ]
            for each in self.summary
        ]
        return [
            [heading, *runs],
            [["backend", "kernel", "solved", "errors", "shifted geometric mean (s)"], *totals],
        ]

    def markdown(self) -> str:
        def escaped(text: str) -> str:
            return re.sub(r"[\\`*|\[\]~$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", html.escape(_printable(text), quote=False))

        parts = [f"**{escaped(alarm)}**" for alarm in self._alarms()]
        for heading, *body in self._grids():
            rule = ["---" if i < _N_NAME_COLUMNS else "---:" for i in range(len(heading))]
            parts.append("\n".join(f"| {' | '.join(map(escaped, line))} |" for line in [heading, rule, *body]))
        return "\n\n".join([*parts, *map(escaped, self.notes)]) + "\n"

    def html(self) -> str:
        def escaped(text: str) -> str:
            return html.escape(text).encode("ascii", "xmlcharrefreplace").decode()

        def line(cells: list[str], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{escaped(cell)}</{tag}>' for cell in cells)}</tr>"

        parts = [f'<p style="color: red"><strong>{escaped(alarm)}</strong></p>' for alarm in self._alarms()]
        for heading, *body in self._grids():
            parts += ["<table>", line(heading, "th"), *(line(cells, "td") for cells in body), "</table>"]
        return "\n".join([*parts, *(f"<p>{escaped(note)}</p>" for note in self.notes)]) + "\n"

    def terminal(self, width: int) -> Any:
        """Where the runs would not fit in `width`, each instance gets a table of its own, under its name."""
        from rich.console import Group
        from rich.text import Text

        runs, totals = self._grids()
        parts: list[Any] = []
        if sum(max(map(len, column)) + 2 for column in zip(*runs, strict=True)) - 2 <= width:
            parts += [_terminal_table(runs, _N_NAME_COLUMNS), ""]
        else:
            for (instance, n_vertices), own in groupby(runs[1:], itemgetter(0, 2)):
                grid = [[cells[1], *cells[3:]] for cells in (runs[0], *own)]
                parts += [Text(f"{_printable(instance)}, {n_vertices} vertices", "bold"), _terminal_table(grid, 1), ""]
        parts += [_terminal_table(totals, _N_NAME_COLUMNS), ""]
        notes = [Text(_printable(note)) for note in self.notes]
        return Group(*parts, *notes, *(Text(_printable(alarm), "bold red") for alarm in self._alarms()))

    def plain(self) -> str:
        from rich.console import Console

        text = io.StringIO()
        Console(file=text, width=_PLAIN_WIDTH, color_system=None, force_jupyter=False).print(
            self.terminal(_PLAIN_WIDTH)
        )
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _terminal_table(grid: list[list[str]], n_names: int) -> Any:
    from rich.box import Box
    from rich.table import Table
    from rich.text import Text

    # Only a rule under the heading, and in ASCII, which every encoding has.
    box = Box("    \n" * 2 + " -- \n" + "    \n" * 5, ascii=True)
    table = Table(box=box, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for i, title in enumerate(grid[0]):
        table.add_column(title, justify="left" if i < n_names else "right", overflow="fold")
    for cells in grid[1:]:
        table.add_row(*(Text(_printable(cell)) for cell in cells), style="bold red" if "CONFLICT" in cells else None)
    return table


def _number(value: int | float | None) -> str:
    return "" if value is None else str(value) if isinstance(value, int) else f"{value:.10g}"


def _status(row: Row) -> str:
    if row.conflict or row.error:
        return "CONFLICT" if row.conflict else "error"
    return str(row.stop_reason if row.stop_reason in ("time limit", "gap reached") else row.status)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
