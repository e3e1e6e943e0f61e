"""The sentences under a comparison's tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.runtime.credit import HELPERS

_MAX_NAMES = 4


def errors(rows: Sequence[Row]) -> list[str]:
    return _once_each(rows, lambda row: [row.error] if row.error else [])


def warnings(rows: Sequence[Row]) -> list[str]:
    return _once_each(rows, lambda row: row.warnings)


def models(rows: Sequence[Row]) -> list[str]:
    """How each model was understood."""
    alike = defaultdict(list)
    for row in rows:
        if row.vartype:
            source = f"read as {row.dialect}, " if row.dialect else ""
            sense = "maximised" if row.maximize else "minimised"
            alike[f"{source}{row.vartype.lower()} variables, energy {sense}"].append(row.instance)
    return [f"{', '.join(dict.fromkeys(names))}: {reading}." for reading, names in alike.items()]


def marks(rows: Sequence[Row]) -> list[str]:
    """What the marks in the tables mean, of those that occur."""
    names = {name for row in rows for name in (*(row.found_by or ()), *(row.proved_by or ()))}
    helpers = "; ".join(f"{name} is {meaning}" for name, meaning in HELPERS.items() if name in names)
    occurs = {
        f"* marks work that was not the solver's: {helpers}.": bool(helpers),
        "? marks a run whose checkpoint does not say who found its cut and proved its bound.": any(
            row.value is not None and not row.found_by for row in rows
        ),
        "A speed-up is noise where the rules removed nothing.": any(row.speedup_is_noise for row in rows),
    }
    return [note for note, is_needed in occurs.items() if is_needed]


def _once_each(rows: Sequence[Row], messages: Callable[[Row], Iterable[str]]) -> list[str]:
    """Each message after the methods and instances that it came from."""
    instances: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for row in rows:
        for message in messages(row):
            instances[message, row.method][row.instance] = None
    methods = defaultdict(list)
    for (message, method), names in instances.items():
        methods[message, tuple(names)].append(method)
    return [f"{_listed(own)} on {_listed(names)}: {message}" for (message, names), own in methods.items()]


def _listed(names: Sequence[str]) -> str:
    *first, last = names
    if len(names) > _MAX_NAMES:
        first, last = first[: _MAX_NAMES - 1], f"{len(names) - _MAX_NAMES + 1} more"
    return f"{', '.join(first)} and {last}" if first else last
