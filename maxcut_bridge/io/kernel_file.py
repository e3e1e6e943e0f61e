"""A saved kernel: a zip archive of JSON and raw arrays. docs/formats.md specifies it."""

import json
import math
import os
import zipfile
from collections.abc import Hashable
from dataclasses import asdict
from fractions import Fraction
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from maxcut_bridge.errors import InputError, MaxCutError, one_line
from maxcut_bridge.graph import Graph
from maxcut_bridge.graph.weights import Scale
from maxcut_bridge.reduce import trail
from maxcut_bridge.reduce.forms import FORMS
from maxcut_bridge.reduce.records import KernelRecord, Reduction, RuleStats
from maxcut_bridge.runtime.files import replacing

FORMAT = "maxcut-bridge kernel"
VERSION = 1
# Members are stored, not compressed. This allows for an archive that someone has zipped again.
_MAX_INFLATION = 2**30


def save_kernel(kernel: KernelRecord, path: str | os.PathLike[str]) -> None:
    source, reduction, labels = kernel.source, kernel.reduction, kernel.source.labels
    header = {
        "format": FORMAT,
        "version": VERSION,
        "form": kernel.form,
        "complete": kernel.complete,
        "interrupted": kernel.interrupted,
        "seconds": kernel.seconds,
        "stats": {name: asdict(stats) for name, stats in kernel.stats.items()},
        "input_vertices": source.n_vertices,
        "integer_weights": source.is_integer,
        "kernel_vertices": reduction.graph.n_vertices,
        "offset": reduction.offset,
        "scale": reduction.scale.factor.as_integer_ratio(),
        "rounding_error": reduction.scale.error,
        "labels": labels.start if isinstance(labels, range) and labels.step == 1 else list(map(_plain, labels)),
    }
    arrays = {
        "input_u": source.u,
        "input_v": source.v,
        "input_weights": source.weights,
        "kernel_u": reduction.graph.u,
        "kernel_v": reduction.graph.v,
        "kernel_weights": reduction.graph.weights,
        "kernel_origins": reduction.vertices,
        "trail_vertices": reduction.trail_vertices,
        "trail_numbers": reduction.trail_numbers,
    }
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header))
        for name, kind in _array_types(source.is_integer).items():
            archive.writestr(zipfile.ZipInfo(name), arrays[name].astype(kind, copy=False).tobytes())


def load_kernel(path: str | os.PathLike[str]) -> KernelRecord:
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    with file:
        try:
            with zipfile.ZipFile(file) as archive:
                size = sum(member.file_size for member in archive.infolist())
                _require(size <= os.fstat(file.fileno()).st_size + _MAX_INFLATION, "it unpacks to far too much")
                header = json.loads(archive.read("header.json"))
                _require(header["format"] == FORMAT, "it holds something else")
                if header["version"] == VERSION:
                    return _read_version_1(archive, header)
        # Damage surfaces from zipfile, json and NumPy as nearly any exception.
        except Exception as error:
            cause = error if isinstance(error, MaxCutError | zipfile.BadZipFile) else one_line(error)
            raise InputError(
                f"{path} is damaged, or is not a saved kernel ({cause}); make one with kernelize"
            ) from None
    raise InputError(
        f"{path} has format version {header['version']!r}, and this release reads version {VERSION}; "
        "upgrade maxcut-bridge"
    )


def _array_types(integer_weights: bool) -> dict[str, str]:
    return {
        **dict.fromkeys(("input_u", "input_v", "kernel_u", "kernel_v", "kernel_origins", "trail_vertices"), "<i4"),
        **dict.fromkeys(("kernel_weights", "trail_numbers"), "<i8"),
        "input_weights": "<i8" if integer_weights else "<f8",
    }


def _read_version_1(archive: zipfile.ZipFile, header: dict[str, Any]) -> KernelRecord:
    arrays = {
        name: np.frombuffer(archive.read(name), kind).astype(kind[1:])
        for name, kind in _array_types(header["integer_weights"]).items()
    }
    n, names = header["input_vertices"], header["labels"]
    labels = range(names, names + n) if isinstance(names, int) else list(map(_hashable, names))
    source = Graph(n, arrays["input_u"], arrays["input_v"], arrays["input_weights"], labels)
    graph = Graph(header["kernel_vertices"], arrays["kernel_u"], arrays["kernel_v"], arrays["kernel_weights"])
    origins, steps = arrays["kernel_origins"], (arrays["trail_vertices"], arrays["trail_numbers"])
    scale = Scale(Fraction(*header["scale"]), float(header["rounding_error"]))
    _require(header["form"] in FORMS and isinstance(header["offset"], int), "its header is not valid")
    _require(scale.factor > 0 and 0 <= scale.error < math.inf, "its scale is not valid")
    _require(
        len(np.unique(origins)) == len(origins) <= graph.n_vertices and ((origins >= 0) & (origins < n)).all(),
        "its vertices are not the input's",
    )
    _require(trail.is_well_formed(*steps, n), "its lifting data is not valid")
    kernel = KernelRecord(
        source,
        Reduction(graph, header["offset"], scale, origins, *steps),
        header["form"],
        {name: RuleStats(**stats) for name, stats in header["stats"].items()},
        float(header["seconds"]),
        bool(header["complete"]),
        interrupted=bool(header["interrupted"]),
    )
    noise = 0 if source.is_integer else scale.error + 1e-9 * np.abs(source.weights).sum()
    lifted = source.value(kernel.reduction.lift(np.zeros(graph.n_vertices, np.int8), n))
    _require(lifted >= scale.number(header["offset"], source.is_integer) - noise, "its offset does not fit")
    return kernel


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise InputError(otherwise)


def _plain(label: Hashable) -> Any:
    if isinstance(label, tuple):
        return [_plain(part) for part in label]
    if label is None or isinstance(label, str | bool) or (isinstance(label, float) and math.isfinite(label)):
        return label
    if isinstance(label, Integral):
        return int(label)
    raise InputError(f"cannot save the label {label!r}; relabel the graph with ints, floats, strings or tuples of them")


def _hashable(label: Any) -> Hashable:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
