"""Getting the text of a file, however it was compressed and encoded."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from maxcut_bridge.errors import InputError, LimitError
from maxcut_bridge.io.text.options import MAX_BYTES, hint

Source = str | os.PathLike[str] | IO[Any]

_CHUNK = 2**20
# Past this size, a gzip stream is measured before it is kept, so that a bomb cannot fill the memory.
_UNMEASURED_BYTES = 2**27
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8",
}
_BINARY_KINDS = {
    rb"PK\x03\x04": "a zip archive; open a saved kernel with Kernel.load, save a spreadsheet as CSV, or unpack it",
    rb"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "compressed, but not by gzip; unpack it",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive; unpack it",
}


def source_name(path: Source) -> str:
    """What to call the source in a message."""
    name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
    if name in ("-", "<stdin>"):
        return "standard input"
    return os.fsdecode(name) if isinstance(name, str | os.PathLike) else "the input"


@contextmanager
def naming(path: Source) -> Iterator[None]:
    """Put the source's name before any complaint about its content."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{source_name(path)}: {error}") from None


def read_text(path: Source, *, encoding: str | None = None, max_bytes: int = MAX_BYTES) -> str:
    """The text of a path, "-" (standard input) or an open file, unzipped, with "\\n" line ends.

    Without `encoding`, the file's own mark or declaration decides, then UTF-8, then Windows-1252.
    Errors name the file.
    """
    name = source_name(path)
    try:
        content = _content(path, max_bytes)
        if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
            content = _gunzip(content, max_bytes)
        text = content if isinstance(content, str) else _decode(content, encoding)
        if "\0" in text:
            raise InputError(f"this is binary data, not text; if it is text, {hint('encoding', 'NAME')}")
    except (InputError, LimitError) as error:
        raise type(error)(f"{name}: {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
    if "\r" in text:
        # Python's csv module ends rows with \r\r\n in a file opened for text on Windows.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _content(path: Source, max_bytes: int) -> bytes | str:
    if isinstance(path, str) and path == "-":
        path = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(path, str | os.PathLike):
        with Path(path).open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size, max_bytes)
            return _content(file, max_bytes)
    if not hasattr(path, "read"):
        raise InputError(f"cannot read a {type(path).__name__}; give a path, '-' or an open file")
    chunks = list(_chunks(path, max_bytes))
    return chunks[0][:0].join(chunks) if chunks else ""


def _chunks(stream: Any, max_bytes: int) -> Iterator[Any]:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        _check_size(size, max_bytes)
        yield chunk


def _check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise LimitError(f"the content is past the limit of {max_bytes:,} bytes; to raise it, {hint('max_bytes', 'N')}")


def _gunzip(packed: bytes, max_bytes: int) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            content = stream.read(min(_UNMEASURED_BYTES, max_bytes + 1))
            _check_size(len(content), max_bytes)
            if len(content) < _UNMEASURED_BYTES:
                return content
            stream.seek(0)
            size = sum(map(len, _chunks(stream, max_bytes)))
            stream.seek(0)
            return stream.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error}); fetch the file again") from None


def _decode(content: bytes, encoding: str | None) -> str:
    for signature, kind in _BINARY_KINDS.items():
        if re.match(signature, content):
            raise InputError(f"this is {kind}")
    encoding = encoding or _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; {hint('encoding', 'NAME')}, like cp1252") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
    if not encoding:
        if b"\0" in content:
            raise InputError("this is binary data, not text")
        if re.sub(rb"(?m)^[#%].*", b"", content).isascii():
            return content.decode("utf-8", "replace")
        # In a file that is partly UTF-8, one name could be spelled in two ways and become two vertices.
        if content.decode("utf-8", "ignore").isascii():
            with suppress(UnicodeDecodeError):
                return content.decode("cp1252")
    raise InputError(f"line {line}: the text is not valid {encoding or 'UTF-8'}; {hint('encoding', 'NAME')}")


def _marked_encoding(content: bytes) -> str | None:
    for marks, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    head = content[:1024]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 4, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w.-]+)", head)
    return declared[1].decode() if declared else None
