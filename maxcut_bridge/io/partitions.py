"""An answer as a file: each vertex's side or each variable's value, in the input's labels."""

import csv
import io
import json
import warnings
from collections.abc import Hashable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from maxcut_bridge.io.sheets import FORMULA, sheet_text, unguarded
from maxcut_bridge.io.text.source import Content
from maxcut_bridge.runtime.files import replacing

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_HEADING = "vertex", "side"


def keyed_by_text(partition: Mapping[Hashable, int]) -> dict[str, int] | list[tuple[Hashable, int]]:
    """For JSON. Labels that read alike as text, such as 1 and "1", come as pairs instead."""
    keyed = {str(label): side for label, side in partition.items()}
    return keyed if len(keyed) == len(partition) else list(partition.items())


def write_partition(path: Path, partition: Mapping[Hashable, int]) -> None:
    """JSON, CSV or TSV if the suffix says so, else `label side` lines."""
    suffix, keyed = path.suffix.lower(), keyed_by_text(partition)
    rows = ((str(label), side) for label, side in partition.items())
    if suffix == ".json":
        text = json.dumps(keyed)
    elif suffix in _SEPARATORS:
        text = sheet_text([_HEADING, *rows], _SEPARATORS[suffix], FORMULA, "\n")
    else:
        text = sheet_text(rows, " ", None, "\n")
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
    if suffix != ".json" and isinstance(keyed, list):
        message = f"some labels in {path} read alike, as 1 and '1' do; a .json file tells them apart"
        warnings.warn(message, RuntimeWarning, stacklevel=2)


def read_partition(content: Content) -> dict[str, Any]:
    """The sides that `write_partition` wrote, by each label's text. Of any other content, nothing."""
    with suppress(ValueError, TypeError, RecursionError, csv.Error):
        # `Content.text` would change the line ends within a label.
        text = content.data if isinstance(content.data, str) else content.data.decode()
        if content.suffix == ".json":
            return dict(json.loads(text))
        separator = next((sign for sign in _SEPARATORS.values() if text.startswith(sign.join(_HEADING))), " ")
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
        pairs = rows if separator == " " else [[unguarded(label), side] for label, side in rows[1:]]
        if len(sides := {label: int(side) for label, side in pairs}) == len(pairs):
            return sides
    return {}
