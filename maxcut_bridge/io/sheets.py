"""Writing rows of cells, so that neither a spreadsheet nor a parser takes them for something else."""

import re
from collections.abc import Iterable

# Apostrophes before a formula are guarded too, so that `unguarded` can tell its own from the text's.
FORMULA = re.compile(r"'*(?:(?![-+]\d*\.?\d+(?:[eE][-+]?\d+)?\Z)\s*[-=+@]|[\t\r]).*", re.DOTALL)
#: What a spreadsheet would take for a formula, a number, a date or a truth value.
NOT_TEXT = re.compile(
    rf"{FORMULA.pattern}|(?=.*\d)[-+\d\s.,:/%$e()]+|true|false"
    r"|\d*[-/ ]?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?\d+",
    re.IGNORECASE | re.DOTALL,
)

# The csv module quotes only the line end and the separator that it writes. Readers also split at others, trim spaces,
# and skip comments.
_ALWAYS_QUOTED = r'"|[^\S ]|\A(?:[ #%\ufeff]|//)| \Z'
_QUOTED_BETWEEN_SIGNS, _QUOTED_BETWEEN_SPACES = (re.compile(f"{_ALWAYS_QUOTED}|{more}") for more in ("[,;]", r" |\A\Z"))


def sheet_text(rows: Iterable[Iterable[object]], separator: str, guarded: re.Pattern[str] | None, end: str) -> str:
    """Text that `guarded` matches gets a leading apostrophe. None is an empty cell."""
    quoted = _QUOTED_BETWEEN_SPACES if separator == " " else _QUOTED_BETWEEN_SIGNS

    def cell(content: object) -> str:
        if not isinstance(content, str):
            return "" if content is None else str(content)
        text = f"'{content}" if guarded and guarded.fullmatch(content) else content
        return '"' + text.replace('"', '""') + '"' if quoted.search(text) else text

    return "".join(separator.join(map(cell, row)) + end for row in rows)


def unguarded(cell: str) -> str:
    """The text that was written as this cell, under the guard `FORMULA`."""
    return cell[1:] if cell.startswith("'") and FORMULA.fullmatch(cell) else cell
