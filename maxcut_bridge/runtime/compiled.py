"""Which modules run as machine code. Each that has a .pxd beside it should."""

import re
import sys
import warnings
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path


def compiled_modules() -> dict[str, bool]:
    """Whether each was compiled, by name. It goes by the files, and so imports no backend."""
    found = {}
    for package in ("maxcut_bridge", "maxcut_backends"):
        spec = find_spec(package)
        for folder in (spec and spec.submodule_search_locations) or ():
            for types in sorted(Path(folder).rglob("*.pxd")):
                name = ".".join([package, *types.relative_to(folder).with_suffix("").parts])
                found[name] = any(types.with_suffix(suffix).exists() for suffix in EXTENSION_SUFFIXES)
    return found


def interpreted_modules() -> list[str]:
    return [name for name, is_compiled in compiled_modules().items() if not is_compiled]


@cache
def warn_once_if_interpreted() -> None:
    if interpreted := interpreted_modules():
        warnings.warn(
            f"maxcut-bridge was installed with {len(interpreted)} of {len(compiled_modules())} modules not compiled, "
            "so they run interpreted and far slower; reinstall with a C compiler (`pip install -v` shows its errors)",
            RuntimeWarning,
            stacklevel=1,
        )


def build_facts() -> dict[str, str]:
    """What is compiled, and the vectors of the backends that have been loaded."""
    modules, interpreted = compiled_modules(), interpreted_modules()
    facts = {"compiled": f"{len(modules) - len(interpreted)} of {len(modules)} modules"}
    if 0 < len(interpreted) < len(modules):
        facts["interpreted"] = ", ".join(interpreted)
    # A wide build is named after its module and its width, and only the one in use is imported.
    wide = (re.fullmatch(r"(.+)_(avx\d+)", name) for name in list(sys.modules))
    widths = sorted({match[2] for match in wide if match and match[1] in modules})
    return facts | {"vectors": ", ".join(widths) or "none beyond the compiler's default"}
