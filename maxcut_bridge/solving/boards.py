"""Where jobs on an executor post their best so far, and read that they should stop. Executors carry neither."""

import atexit
import json
import os
import shutil
import tempfile
import time
import uuid
from abc import ABC, abstractmethod
from concurrent.futures import Executor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from maxcut_bridge.backend import Task
from maxcut_bridge.graph.sides import Sides
from maxcut_bridge.runtime.credit import Credit

_VISIT_SECONDS = 0.1
_STOP = "stop"


class Post(NamedTuple):
    sides: Sides
    value: int
    bound: int
    credit: Credit

    def packed(self) -> bytes:
        return json.dumps(self[1:]).encode() + b"\n" + self.sides.astype(np.int8).tobytes()

    @classmethod
    def unpacked(cls, note: bytes) -> "Post":
        line, _, sides = note.partition(b"\n")
        value, bound, credit = json.loads(line)
        return cls(np.frombuffer(sides, np.int8), value, bound, Credit(*credit))


class Board(ABC):
    """Named notes that the caller and the workers share. Picklable. If it is out of reach, jobs run without it."""

    @abstractmethod
    def _write(self, name: str, note: bytes) -> None: ...

    @abstractmethod
    def _says_stop(self) -> bool: ...

    @abstractmethod
    def _take_posts(self) -> dict[str, bytes]: ...

    @abstractmethod
    def discard(self) -> None:
        """Free what it holds. A job that starts later still reads that it should stop."""

    def call_off(self) -> None:
        with suppress(Exception):
            self._write(_STOP, b"")

    def is_called_off(self) -> bool:
        with suppress(Exception):
            return self._says_stop()
        return False

    def post(self, b: int, post: Post) -> None:
        with suppress(Exception):
            self._write(str(b), post.packed())

    def news(self) -> dict[int, Post]:
        """The latest post of some blocks, among them all that have posted since the last call."""
        with suppress(Exception):
            return {int(name): Post.unpacked(note) for name, note in self._take_posts().items()}
        return {}


@cache
def _home(pid: int) -> Path:
    """Outlasts the boards of this process, so that a board that is gone can be told from one on another machine."""
    home = tempfile.mkdtemp(prefix="maxcut-bridge-")

    @atexit.register
    def remove() -> None:
        if os.getpid() == pid:
            shutil.rmtree(home, ignore_errors=True)

    return Path(home)


class FolderBoard(Board):
    """For workers on this machine."""

    def __init__(self) -> None:
        self.folder = _home(os.getpid()) / uuid.uuid4().hex
        self.folder.mkdir(0o700, parents=True)

    def _write(self, name: str, note: bytes) -> None:
        draft = self.folder / f"{name}.draft"
        draft.write_bytes(note)
        draft.replace(self.folder / name)

    def _says_stop(self) -> bool:
        return (self.folder / _STOP).exists() if self.folder.exists() else self.folder.parent.exists()

    def _take_posts(self) -> dict[str, bytes]:
        names = [path.name for path in self.folder.iterdir() if path.name.isdigit()]
        return {name: (self.folder / name).replace(self.folder / "taken").read_bytes() for name in names}

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


class DaskBoard(Board):
    """Kept in the scheduler's metadata. That has no way to delete, so the word to stop stays there."""

    def __init__(self, client: Any) -> None:
        self.name, self._own_client = f"maxcut-bridge-{uuid.uuid4().hex}", client

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "_own_client": None}

    @property
    def _client(self) -> Any:
        from distributed import get_client

        return self._own_client or get_client()

    def _write(self, name: str, note: bytes) -> None:
        self._client.set_metadata([self.name, name], note)

    def _says_stop(self) -> bool:
        return self._client.get_metadata([self.name, _STOP], None) is not None

    def _take_posts(self) -> dict[str, bytes]:
        return {name: note for name, note in self._client.get_metadata([self.name], {}).items() if name.isdigit()}

    def discard(self) -> None:
        with suppress(Exception):
            self._client.set_metadata([self.name], {_STOP: b""})


def dask_client(executor: Executor) -> Any:
    """None for any other executor."""
    return getattr(executor, "_client", None) if type(executor).__module__.startswith("distributed") else None


def board_for(executor: Executor) -> Board:
    return DaskBoard(client) if (client := dask_client(executor)) else FolderBoard()


class Pace:
    """Spaces out the visits to a board. The first is not at once, so that short jobs make none."""

    def __init__(self) -> None:
        self._last = time.perf_counter()

    def is_due(self) -> bool:
        if is_due := (now := time.perf_counter()) - self._last >= _VISIT_SECONDS:
            self._last = now
        return is_due


class Lookout:
    """A picklable `should_stop` that may be called often."""

    def __init__(self, board: Board) -> None:
        self.board, self._pace, self._has_seen = board, Pace(), False

    def __reduce__(self) -> tuple[Any, ...]:
        return Lookout, (self.board,)

    def __call__(self) -> bool:
        self._has_seen = self._has_seen or (self._pace.is_due() and self.board.is_called_off())
        return self._has_seen


class Correspondent:
    """Keeps the task of block b in touch with the caller."""

    def __init__(self, board: Board, b: int, task: Task) -> None:
        self.board, self.b, self.task = board, b, task
        self._pace, self._posted = Pace(), (task.value, task.bound)

    def visit(self) -> None:
        if not self._pace.is_due():
            return
        sides, value, bound = self.task.best()
        if (value, bound) != self._posted:
            self.board.post(self.b, Post(sides, value, bound, self.task.credit))
            self._posted = value, bound
        if self.board.is_called_off():
            self.task.stop()
