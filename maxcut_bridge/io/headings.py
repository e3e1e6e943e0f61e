"""Telling titles and column names from edges, and choosing the columns to read."""

import re
from collections import Counter
from collections.abc import Sequence

from maxcut_bridge.errors import InputError, unknown_name
from maxcut_bridge.io.columns import Layout
from maxcut_bridge.io.lines import Row, Table, is_wordy, numbered_lines
from maxcut_bridge.io.numerals import COUNT, NUMERAL
from maxcut_bridge.io.options import Options, hint, shown

_NOUN = "(?:node|vertex|id|name|label|index)"
_SOURCE = re.compile(
    rf"{_NOUN}?(?:source|src|from|origin|start|tail|u|i|von|quelle){_NOUN}*|{_NOUN}[1a]|v1|row"
)
_TARGET = re.compile(
    rf"{_NOUN}?(?:target|tgt|dst|dest|destination|to|end|head|v|j|nach|ziel){_NOUN}*|{_NOUN}[2b]|v2|col|column"
)
# In order of precedence.
_WEIGHTS = (
    re.compile(r"(?:edge)?weights?|w|wt"),
    re.compile(r".*weight.*|value|cost|capacity|strength|coupling|gewicht|poids|peso"),
)
_NOT_WEIGHT = re.compile(
    r"|(?:edge)?(?:id|index|key|no|nr)|unnamed0|type|label|name|year|date|time(?:stamp)?"
)
_MAX_HEADINGS = 20
_CHOOSE = f"{hint('columns', 'SOURCE,TARGET[,WEIGHT]')}, by name or by number from 1"


def weight_names(names: Sequence[str]) -> list[str]:
    """The names that most plainly say that they hold weights."""
    matches = ([name for name in names if pattern.fullmatch(_key(name))] for pattern in _WEIGHTS)
    return next(filter(None, matches), [])


def common_width(rows: list[Row]) -> int:
    """Among equally common widths the latest wins, as headings come first."""
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def skip_headings(table: Table, options: Options) -> tuple[Table, list[str]]:
    """The table below its titles and column names, and those names if there are any."""
    rows = table.sample()
    count = 0
    while count < min(len(rows), _MAX_HEADINGS) and _is_heading(table, rows[count:], options):
        count += 1
        if _names_ends(rows[count - 1].cells):
            break
    for index, row in enumerate(rows[:_MAX_HEADINGS]):
        if not any(map(is_wordy, row.cells[:2])):
            break
        # A title can look like an edge, but no edge stands above the names of the columns.
        if index > count - 1 and _names_ends(row.cells) and weight_names(row.cells) and index < 3:
            count = index + 1 if options.header is not False and row.cells != rows[0].cells else count
            break
    if not count:
        return table, _commented_names(table, rows)
    last, body = rows[count - 1], rows[count:]
    is_names = _names_ends(last.cells) or (body and len(last.cells) == common_width(body))
    return table.after(last.line), last.cells if is_names else []


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _find(pattern: re.Pattern[str], names: list[str]) -> list[int]:
    return [index for index, name in enumerate(names) if pattern.fullmatch(_key(name))]


def _names_ends(cells: list[str]) -> bool:
    return bool(_find(_SOURCE, cells) and _find(_TARGET, cells))


def _commented_names(table: Table, rows: list[Row]) -> list[str]:
    """numpy.savetxt writes the names as a comment."""
    if not rows or rows[0].line == 1:
        return []
    _, comment = next(numbered_lines(table.text, rows[0].line - 1))
    names = [name.strip() for name in comment.lstrip("#%/ ").split(table.separator.strip(" ") or None)]
    return names if len(names) == common_width(rows) and _names_ends(names) else []


def _is_heading(table: Table, rows: list[Row], options: Options) -> bool:
    (line, cells), body = rows[0], rows[1:]
    words = [cell for cell in cells if is_wordy(cell)]
    filled = [cell for cell in cells if cell]
    if not words or (NUMERAL.fullmatch(filled[0]) and len(words) < 2) or cells[-1].startswith("{"):
        return False
    if len(filled) == 1 and not _recurs(table.after(line), filled):
        return bool(body)
    if options.header is False:
        return False
    if _names_ends(cells) and weight_names(cells) and len(words) == len(filled) > 2:
        return True
    if not body:
        return _names_ends(cells) and min(map(len, words)) > 1
    if _recurs(table.after(line), [cell for cell in filled[:2] if cell in words]):
        return False
    later = body[len(body) // 2 :]
    numeric = [index for index in range(len(cells)) if _is_numeric(later, index)]
    if len(cells) != common_width(later) or sum(cells[index] in words for index in numeric) > 1:
        return True
    if len(words) == len(filled) and (numeric or _names_ends(cells)):
        return bool(numeric) or not _blends_in(words, body, letters=False)
    if options.header or (len(cells) > 2 and not {0, 1} & set(numeric) and numeric):
        return False
    if _blends_in(words, body, letters=True):
        return False
    raise InputError(
        f"line {line}: {shown(table.separator.join(cells))} may be a header or an edge; "
        f"{hint('header', True)} or {hint('header', False)}"
    )


def _is_numeric(rows: list[Row], index: int) -> bool:
    cells = [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]
    return 2 * sum(bool(NUMERAL.fullmatch(cell)) for cell in cells) > len(cells)


def _recurs(table: Table, names: list[str]) -> bool:
    """Whether one of the names is a cell further down, as a vertex's may be and a heading's is not."""
    repeated = {name for name in names if table.text.find(name, table.text.find(name) + 1) >= 0}
    if not repeated:
        return False
    lines = numbered_lines(table.text, table.first_line)
    suspects = (line for _, line in lines if any(name in line for name in repeated))
    rows = (row for line in suspects for row in Table(line, table.separator).rows())
    return any(not repeated.isdisjoint(row.cells) and not _names_ends(row.cells) for row in rows)


def _blends_in(words: list[str], body: list[Row], letters: bool) -> bool:
    """Whether the words follow the pattern of the vertices, as n1 does among n7 and n12."""

    def pattern(name: str) -> str:
        return "" if letters and len(name) == 1 and name.isalpha() else re.sub(r"\d+", "0", name)

    return {pattern(word) for word in words[:2]} <= {pattern(cell) for row in body for cell in row.cells}


def choose_columns(table: Table, names: list[str], options: Options) -> Layout:
    rows = table.sample()
    width = max(len(names), common_width(rows) if rows else 2)
    if options.columns is not None:
        positions = tuple(_position(column, names, width) for column in options.columns)
        if len(set(positions)) < len(positions):
            raise InputError(f"columns names one column twice; {_CHOOSE}")
        return Layout(positions, width if len(positions) == 3 or names else None)
    used = [i for i in range(width) if any(row.cells[i : i + 1] not in ([], [""]) for row in rows)]
    if not rows or len(used) < 2:
        return Layout.plain(2)
    if not names:
        if len(used) > 3:
            raise InputError(
                f"line {rows[0].line}: there are {len(used)} columns and no names for them; {_CHOOSE}, "
                "or format=metis for adjacency lists"
            )
        return Layout(tuple(used), width)
    # R's write.table leaves the column of row names without a name.
    names = (
        [""] * (width - len(names)) + names
        if names[-1] and names[0] and width == len(names) + 1 > 3
        else names
    )
    names = names + [""] * (width - len(names))
    return Layout(_named_positions(names, used, rows), width)


def _named_positions(names: list[str], used: list[int], rows: list[Row]) -> tuple[int, ...]:
    weights = [index for index in used if names[index] in weight_names(names)]
    ends = _find(_SOURCE, names) + _find(_TARGET, names)
    others = [index for index in used if index not in weights]
    described = [index for index in others if not _NOT_WEIGHT.fullmatch(_key(names[index]))]
    if not (len(ends) == 2 and _names_ends(names)):
        ends = others if len(others) == 2 else described
        ends = ends[:2] if len(ends) == 3 == len(used) else ends
        if len(used) == 2:
            ends, weights = used, []
    unnamed = [index for index in others if not names[index] and index > max(ends, default=0)]
    candidates = [index for index in described + unnamed if index not in ends]
    weights = weights or [index for index in candidates if _is_numeric(rows, index)]
    if len(ends) != 2 or len(weights) > 1:
        raise InputError(f"cannot tell which of the columns {shown(', '.join(names))} to read; {_CHOOSE}")
    return (*ends, *weights)


def _position(column: str | int, names: list[str], width: int) -> int:
    wanted = str(column).strip()
    for index, name in enumerate(names):
        if name.casefold() == wanted.casefold() and not COUNT.fullmatch(wanted):
            return index
    if COUNT.fullmatch(wanted) and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    raise unknown_name("column", column, names, "" if names else f"give a number from 1 to {width}")
