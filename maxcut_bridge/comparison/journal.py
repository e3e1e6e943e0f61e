"""The checkpoint file: a line of JSON for the settings, then one for each finished run."""

import hashlib
import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from maxcut_bridge.comparison.row import Row
from maxcut_bridge.errors import InputError
from maxcut_bridge.graph import Graph
from maxcut_bridge.result import Status, StopReason, Timings
from maxcut_bridge.runtime.files import replacing
from maxcut_bridge.runtime.progress import Progress

_IDENTITY = {"format": "maxcut-bridge comparison", "version": 1}


def fingerprint(graph: Graph) -> str:
    digest = hashlib.sha256(f"{graph.n_vertices} {graph.is_integer}".encode())
    for array in (graph.u, graph.v, graph.weights):
        digest.update(array.astype(array.dtype.newbyteorder("<")).tobytes())
    return digest.hexdigest()


class Journal:
    """Each row is stored with its `conditions`: the graph and options that it holds for."""

    def __init__(self, path: str | os.PathLike[str], settings: dict[str, Any]) -> None:
        self.path = Path(path)
        self._rows: dict[tuple[Any, ...], Row] = {}
        header = json.loads(json.dumps(_IDENTITY | {"settings": settings}))
        try:
            content = self.path.read_bytes() if self.path.exists() else b""
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        lines = content.splitlines() or [json.dumps(header).encode()]
        self._check_header(lines[0], header)
        for number, line in enumerate(lines[1:], 2):
            try:
                self._remember(json.loads(line))
            except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
                if number < len(lines) or content.endswith(b"\n"):
                    raise InputError(f"{path}: line {number} is damaged; delete that line") from None
                # A crash cut the last line short.
                lines.pop()
        with replacing(path) as scratch:
            scratch.write_bytes(b"\n".join(lines) + b"\n")

    def _check_header(self, line: bytes, expected: dict[str, Any]) -> None:
        try:
            header = json.loads(line)
            is_ours, stored = _IDENTITY.items() <= header.items(), dict(header["settings"])
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            is_ours = False
        if not is_ours:
            raise InputError(f"{self.path} is not a checkpoint that this release can read; name another file")
        for name, value in expected["settings"].items():
            if stored.get(name) != value:
                raise InputError(
                    f"{self.path} was made with {name}={stored.get(name)!r}, not {value!r}; "
                    "use the same settings, or another checkpoint file"
                )

    def _remember(self, entry: dict[str, Any]) -> None:
        fields = entry["row"]
        row = Row(
            **fields
            | {
                "status": fields["status"] and Status(fields["status"]),
                "stop_reason": fields["stop_reason"] and StopReason(fields["stop_reason"]),
                "timings": Timings(**fields["timings"]),
                "history": tuple(Progress(**moment) for moment in fields["history"]),
            }
        )
        if not row.error:
            self._rows[row.key, entry["conditions"]] = row

    def find(self, planned: Row, conditions: str) -> Row | None:
        """A run that failed is not found, so it is tried again."""
        return self._rows.get((planned.key, conditions))

    def add(self, row: Row, conditions: str) -> None:
        try:
            with self.path.open("a") as file:
                file.write(json.dumps({"conditions": conditions, "row": asdict(row)}) + "\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
