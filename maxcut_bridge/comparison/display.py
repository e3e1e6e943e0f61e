"""A comparison laid out for people: in a terminal, Markdown or HTML."""

import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import Any

from maxcut_bridge.comparison.analysis import Summary
from maxcut_bridge.comparison.grids import Grid, runs_grid, summary_grid
from maxcut_bridge.comparison.row import Row

_N_NAME_COLUMNS = 2
_PLAIN_WIDTH = 400


@dataclass(frozen=True)
class Report:
    rows: Sequence[Row]
    summary: Sequence[Summary]
    conflicts: Sequence[str]
    notes: Sequence[str]
    with_seeds: bool

    def _alarms(self) -> list[str]:
        return [f"CONFLICT: {conflict}" for conflict in self.conflicts]

    def _grids(self) -> list[Grid]:
        return [runs_grid(self.rows, self.with_seeds), summary_grid(self.summary)]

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
        if _width(runs) <= width:
            parts += _terminal_tables(runs, width)
        else:
            for _, group in groupby(self.rows, attrgetter("instance")):
                heading, *body = own = runs_grid(list(group), self.with_seeds)
                parts.append(Text(f"{_printable(body[0][0])}, {body[0][2]} {heading[2]}", "bold"))
                parts += _terminal_tables([[cells[1], *cells[3:]] for cells in own], width)
        parts += _terminal_tables(totals, width)
        notes = [Text(_printable(note)) for note in self.notes]
        return Group(*parts, *notes, *(Text(_printable(alarm), "bold red") for alarm in self._alarms()))

    def plain(self) -> str:
        from rich.console import Console

        text = io.StringIO()
        Console(file=text, width=_PLAIN_WIDTH, color_system=None, force_jupyter=False).print(
            self.terminal(_PLAIN_WIDTH)
        )
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _width(grid: Grid) -> int:
    heading, *body = grid
    longest_lines = [max(title.splitlines(), key=len) for title in heading]
    return sum(max(map(len, column)) + 2 for column in zip(longest_lines, *body, strict=True)) - 2


def _terminal_tables(grid: Grid, width: int) -> list[Any]:
    """Columns that do not fit go to a further table, which repeats the names."""
    if _width(grid) > width:
        grid = [[title.replace(" to best", " to\nbest") for title in grid[0]], *grid[1:]]
    end = len(grid[0])
    while end > _N_NAME_COLUMNS + 1 and _width([cells[:end] for cells in grid]) > width:
        end -= 1
    if end == len(grid[0]):
        return [_terminal_table(grid), ""]
    # One column alone reads badly, and the last two belong together.
    end = max(min(end, len(grid[0]) - 2), _N_NAME_COLUMNS + 1)
    rest = [cells[:_N_NAME_COLUMNS] + cells[end:] for cells in grid]
    return [_terminal_table([cells[:end] for cells in grid]), "", *_terminal_tables(rest, width)]


def _terminal_table(grid: Grid) -> Any:
    from rich.box import Box
    from rich.table import Table
    from rich.text import Text

    # Only a rule under the heading, and in ASCII, which every encoding has.
    box = Box("    \n" * 2 + " -- \n" + "    \n" * 5, ascii=True)
    table = Table(box=box, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for i, title in enumerate(grid[0]):
        table.add_column(title, justify="left" if i < _N_NAME_COLUMNS else "right", overflow="fold")
    for cells in grid[1:]:
        table.add_row(*(Text(_printable(cell)) for cell in cells), style="bold red" if "CONFLICT" in cells else None)
    return table


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
