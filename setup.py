"""What pyproject.toml cannot say: compile the engine if possible, and ship the pages' files."""

import os
import runpy
import sys
from pathlib import Path

from mypyc.build import mypycify
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import BaseError, CCompilerError

ENGINE = Path("exchange/engine")
NATIVE = runpy.run_path(os.path.abspath("exchange/native.py"))

# msgspec's structs must be ordinary classes. The others are off the path of an order.
INTERPRETED = {"__init__", "commands", "events", "notes", "salvage", "settings", "snapshot", "wire"}


class BuildEngine(build_ext):
    def build_extension(self, ext: Extension) -> None:
        if sys.platform == "linux":  # or no call from one rule to another could be inlined
            ext.extra_compile_args = [*ext.extra_compile_args, "-fno-semantic-interposition"]
        super().build_extension(ext)

    def run(self) -> None:
        package = ENGINE if self.inplace else self.build_lib / ENGINE
        stamp = package / NATIVE["STAMP_NAME"]
        stamp.unlink(missing_ok=True)
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            print(
                f"Notice: the engine could not be compiled ({error}). It will run as plain Python,"
                " with the same results, but slower.",
                file=sys.stderr,
            )
        else:
            stamp.write_text(NATIVE["source_checksum"]())


class BuildWithPages(build_py):
    def run(self) -> None:
        super().run()
        for name in ("templates", "static"):
            self.copy_tree(name, os.path.join(self.build_lib, "exchange", name))


modules = sorted(str(path) for path in ENGINE.glob("*.py") if path.stem not in INTERPRETED)
setup(
    cmdclass={"build_ext": BuildEngine, "build_py": BuildWithPages},
    ext_modules=mypycify(
        # The project's own mypy settings would load Django's plugin.
        ["--config-file=", "--cache-dir=build/mypy", *modules],
        opt_level="2",
        debug_level="0",
        group_name="exchange.engine.compiled",
    ),
)
