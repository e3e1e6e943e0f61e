"""Build steps that suit the compiler, and keep an earlier build's files out. pyproject.toml names them."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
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

    def build_extensions(self) -> None:
        accepts = cache(self._accepts)
        for extension in list(self.extensions):
            kept: list[str] = []
            # GCC takes some flags only after others.
            for flag in extension.extra_compile_args:
                kept += [flag] * accepts(*kept, flag)
            # Without its instruction set, a wide build would be the plain one under a false name.
            if any(flag.startswith("-march=") and flag not in kept for flag in extension.extra_compile_args):
                self.extensions.remove(extension)
                self._discard(extension)
            extension.extra_compile_args = kept
        super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        if os.environ.get("MAXCUT_BRIDGE_MUST_COMPILE") == "1":
            extension.optional = False
        try:
            super().build_extension(extension)
        except Exception:
            self._discard(extension)
            raise

    def _accepts(self, *flags: str) -> bool:
        """Whether the compiler takes these flags of GCC's without a word more than it says anyway."""
        # MSVC spells its flags otherwise, and setuptools already has it optimise.
        if self.compiler.compiler_type == "msvc":
            return False
        with tempfile.TemporaryDirectory() as scratch:
            source = Path(scratch, "probe.c")
            source.write_text("int probe;\n")
            command = [*self.compiler.compiler_so, "-c", source, "-o", source.with_suffix(".o")]
            try:
                plain, flagged = (subprocess.run(command + more, capture_output=True) for more in ([], [*flags]))
            except OSError:
                return False
        return flagged.returncode == 0 and flagged.stderr == plain.stderr

    def _discard(self, extension: Extension) -> None:
        """An earlier build of it would hide the newer source."""
        Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
