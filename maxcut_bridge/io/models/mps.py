"""MPS files, free or fixed, whose names hold no spaces. QUADOBJ or QMATRIX adds x @ Q @ x / 2 to the objective.

HiGHS's reader rounds large integers, and passes over a cell that is no number.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from maxcut_bridge.compiling.stating import Statement, state
from maxcut_bridge.errors import InputError
from maxcut_bridge.io.models.entries import check_size
from maxcut_bridge.io.models.lp import half, value_of
from maxcut_bridge.io.text.lines import numbered_lines
from maxcut_bridge.io.text.numerals import PLAIN
from maxcut_bridge.io.text.options import Options, shown
from maxcut_bridge.model import Domain, Model, unsupported
from maxcut_bridge.quadratic import Qubo

OPENING = re.compile(r"(?:\s*+\*.*+)*+\s*+(?:NAME\b.*+\s++)?(?:(?:\*|OBJ|MAX|MIN).*+\s++)*+ROWS\s")
_SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION")
_REFUSED = ("QCMATRIX", "CSECTION", "SOS", "INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS", "OBJNAME")
_BOUNDS_WITH_VALUES = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
_OTHER_BOUNDS = {"FR": (-math.inf, math.inf), "MI": (-math.inf, None), "PL": (None, math.inf), "BV": (0, 1)}


class _Contents:
    """What the lines so far have said."""

    def __init__(self) -> None:
        self.maximize = self.is_integer = False
        self.goal: str | None = None
        self.senses: dict[str, str] = {}
        self.rows: dict[str, list[tuple[str | None, Any]]] = defaultdict(list)
        self.ranges: dict[str, Any] = {}
        self.domains: dict[str, Domain] = {}
        self.bounded: set[str] = set()
        self.unlisted: list[str] = []
        self.products: list[tuple[tuple[str, str], Any]] = []

    def add(self, section: str, cells: list[str]) -> None:
        """Raises LookupError or ValueError for a line that does not fit."""
        if section == "OBJSENSE":
            (sense,) = cells
            self.maximize = {"MAX": True, "MIN": False}[sense.upper()[:3]]
        elif section == "ROWS":
            sense, name = cells
            if name in self.senses:
                raise ValueError
            self.senses[name] = {"N": "", "E": "=", "L": "<=", "G": ">="}[sense.upper()]
            self.goal = self.goal or (None if self.senses[name] else name)
        elif section == "COLUMNS" and cells[1].strip("'") == "MARKER":
            self.is_integer = {"INTORG": True, "INTEND": False}[cells[2].strip("'")]
        elif section == "COLUMNS":
            self.domains.setdefault(cells[0], Domain(0, math.inf, "integer" if self.is_integer else "continuous"))
            for row, amount in self._pairs(cells[1:]):
                self.rows[row].append((cells[0], amount))
        elif section == "RHS":
            for row, amount in self._pairs(cells[len(cells) % 2 :]):
                self.rows[row].append((None, -amount))
        elif section == "RANGES":
            self.ranges |= self._pairs(cells[len(cells) % 2 :])
        elif section == "BOUNDS":
            self._bound(cells[0].upper(), cells[1:])
        else:
            first, second, numeral = cells
            if section == "NAME" or not {first, second} <= self.domains.keys():
                raise KeyError
            is_mirrored = section != "QMATRIX" and first != second
            self.products.append(((first, second), _number(numeral) if is_mirrored else half(_number(numeral))))

    def _pairs(self, cells: list[str]) -> Iterator[tuple[str, Any]]:
        for row, numeral in zip(cells[::2], cells[1::2], strict=True):
            if row not in self.senses:
                raise KeyError
            yield row, _number(numeral)

    def _bound(self, code: str, cells: list[str]) -> None:
        if code in _BOUNDS_WITH_VALUES:
            name, limit = cells[-2], _number(cells[-1])
            limits = limit if code in ("LO", "LI", "FX") else None, None if code in ("LO", "LI") else limit
        else:
            name, limits = cells[min(1, len(cells) - 1)], _OTHER_BOUNDS[code]
        # Pyomo and HiGHS leave a variable out of COLUMNS if it has no linear term.
        if name not in self.domains:
            self.unlisted.append(name)
        *before, kind = self.domains.get(name, Domain(0, math.inf, "continuous"))
        kind = "semi-continuous" if code[0] == "S" else "integer" if code in ("LI", "UI", "BV") else kind
        lower, upper = (old if new is None else new for old, new in zip(before, limits, strict=True))
        self.domains[name] = Domain(lower, upper, kind)
        self.bounded.add(name)

    def statements(self) -> Iterator[Statement]:
        for name, sense in self.senses.items():
            if name in self.ranges and sense:
                width = self.ranges[name] if sense == "=" else abs(self.ranges[name]) * (1 if sense == ">=" else -1)
                yield Statement(name, self.rows[name], min(width, 0), max(width, 0))
            elif sense:
                yield Statement.of(name, self.rows[name], sense, 0)


def read(text: str, options: Options) -> Qubo | Model:
    contents, section = _Contents(), "NAME"
    for line, content in numbered_lines(text):
        if not (cells := content.split()) or content.startswith("*"):
            continue
        word = cells[0].upper() if len(cells) < 3 or section == "NAME" else ""
        if word == "ENDATA":
            return _model(contents, options)
        if word in _REFUSED or (word == "QSECTION" and cells[1:] != [contents.goal]):
            is_quadratic = word.startswith("Q")
            what = f"the constraint {shown(cells[-1])} is quadratic" if is_quadratic else f"there is a section {word}"
            raise unsupported(f"line {line}: {what}")
        if word in _SECTIONS:
            section, cells = word, cells[1:] * (word == "OBJSENSE")
        try:
            if cells:
                contents.add(section, cells)
        except (LookupError, ValueError):
            raise InputError(
                f"line {line}: {shown(content.strip())} does not fit the section {section}; "
                "check its numbers, and that its names are declared once and hold no spaces"
            ) from None
    raise InputError("the line 'ENDATA' is missing; the file may be cut short")


def _model(contents: _Contents, options: Options) -> Qubo | Model:
    check_size(options, len(contents.domains), len(contents.products) + sum(map(len, contents.rows.values())))
    multiplied = {name for pair, _ in contents.products for name in pair}
    if idle := [name for name in contents.unlisted if name not in multiplied]:
        options.notes.append(f"the variable {shown(idle[0])} has a bound and occurs nowhere else; check its spelling")
    # By the format's convention, an integer variable that no bound mentions is binary.
    domains = {
        name: domain._replace(upper=1) if domain.kind == "integer" and name not in contents.bounded else domain
        for name, domain in contents.domains.items()
    }
    linear = [((name,) if name else (), amount) for name, amount in contents.rows[contents.goal or ""]]
    terms = [*linear, *contents.products]
    return state(domains, terms, contents.statements(), maximize=contents.maximize, dialect="mps")


def _number(numeral: str) -> int | float:
    if not (PLAIN.fullmatch(numeral) or re.fullmatch(r"(?i)[-+]?inf(?:inity)?", numeral)):
        raise ValueError
    return value_of(numeral)
