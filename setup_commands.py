"""Build steps that keep an earlier build's files out of an install. pyproject.toml names them."""

import os
import shutil
from pathlib import Path

from setuptools import Extension
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext


class Build(build):
    """A wheel takes all that is in the build folder, modules since moved or deleted too."""

    def run(self) -> None:
        # Compiled modules that are still wanted stay, so that only changed ones compile again.
        wanted = {Path(name) for name in self.get_finalized_command("build_ext").get_outputs()}
        for path in list(Path(self.build_lib).rglob("*")):
            if path.is_file() and path not in wanted:
                path.unlink()
        for unfinished_wheel in Path(self.build_base).glob("bdist.*"):
            shutil.rmtree(unfinished_wheel)
        super().run()


class BuildExtensions(build_ext):
    """A module that fails to compile runs interpreted, unless MAXCUT_BRIDGE_MUST_COMPILE=1 makes that an error."""

    def build_extension(self, extension: Extension) -> None:
        if os.environ.get("MAXCUT_BRIDGE_MUST_COMPILE") == "1":
            extension.optional = False
        try:
            super().build_extension(extension)
        except Exception:
            # An earlier build of it would hide the newer source.
            Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            raise
