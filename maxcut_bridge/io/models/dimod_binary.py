"""The binary file of dimod's `BinaryQuadraticModel.to_file`, in versions 1 and 2.

dimod's loader takes the header's types on trust, and hands the file's indices unchecked to compiled code.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxcut_bridge.errors import InputError
from maxcut_bridge.io.models import json_models
from maxcut_bridge.io.models.entries import check_size
from maxcut_bridge.io.text.options import Options, shown
from maxcut_bridge.quadratic import Qubo

MAGIC = b"DIMOD"
_TYPES = {"dtype": ("float32", "float64"), "itype": ("int32", "int64", "uint32"), "ntype": ("int32", "int64", "uint64")}


class _Cursor:
    def __init__(self, content: bytes, start: int) -> None:
        self._rest = memoryview(content)[start:]

    def take(self, size: int) -> memoryview:
        if size > len(self._rest):
            raise InputError("the model's data is cut short; fetch the file again")
        taken, self._rest = self._rest[:size], self._rest[size:]
        return taken

    def array(self, count: int, kind: Any) -> NDArray[Any]:
        kind = np.dtype(kind).newbyteorder("<")
        return np.frombuffer(self.take(count * kind.itemsize), kind)

    def json(self) -> Any:
        return json_models.parse(bytes(self.take(int(self.array(1, "u4")[0]))).decode("latin-1"))


def read(content: bytes, options: Options) -> Qubo:
    if not content.startswith(MAGIC + b"BQM"):
        kinds = {b"CQM": "a constrained model", b"DQM": "a discrete model", b"QM": "a general quadratic model"}
        found = next((kind for code, kind in kinds.items() if content.startswith(MAGIC + code)), "something else")
        raise InputError(f"expected a binary quadratic model of dimod, and this is {found}")
    cursor = _Cursor(content, len(MAGIC) + 3)
    version = cursor.take(2)[0]
    if version not in (1, 2):
        raise InputError(f"this is version {version} of dimod's file, and 1 and 2 are read; save the model as JSON")
    header = cursor.json()
    shape = json_models.field(header, "shape", list)
    if len(shape) != 2 or not all(type(count) is int and count >= 0 for count in shape):
        raise InputError(f"the model's shape {shown(shape)} is not two counts")
    n, n_pairs = shape
    check_size(options, n, n_pairs)
    bias, index, start = (json_models.choice(header, key, names) for key, names in _TYPES.items())
    is_spin = json_models.choice(header, "vartype", ("SPIN", "BINARY")) == "SPIN"
    offset = cursor.array(1, bias).item()
    linear = cursor.array(n, [("start", start), ("bias", bias)])
    # Each variable lists all its neighbours, so each pair occurs twice.
    neighbours = cursor.array(2 * n_pairs, [("index", index), ("bias", bias)])
    limits = np.r_[linear["start"].astype(np.int64), 2 * n_pairs]
    if limits[0] or (limits[1:] < limits[:-1]).any():
        raise InputError("the model's lists of neighbours are damaged; fetch the file again")
    rows, columns = np.repeat(np.arange(n), np.diff(limits)), neighbours["index"].astype(np.int64)
    lower = columns < rows
    if ((columns < 0) | (columns >= n) | (columns == rows)).any() or np.count_nonzero(lower) != n_pairs:
        raise InputError("the model's lists of neighbours are damaged; fetch the file again")
    names = header.get("variables")
    if names and version == 2:
        names = cursor.json() if cursor.take(4) == b"VARS" else None
    labels = json_models.labels_of(names, n) if header.get("variables") else range(n)
    diagonal = np.arange(n)
    terms = np.r_[diagonal, rows[lower]], np.r_[diagonal, columns[lower]]
    return Qubo.of(labels, *terms, np.r_[linear["bias"], neighbours["bias"][lower]], offset, is_spin, dialect="bqm")
