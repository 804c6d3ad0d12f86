"""Choosing between the engine as mypyc compiled it and the same code as plain Python.

Python prefers a compiled module to its source, even after the source has been edited. So a build
records what it was made from, and a stale one is passed over.
"""

import os
import sys
import zlib
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader

ENGINE_DIR = os.path.join(os.path.dirname(__file__), "engine")
STAMP_NAME = "compiled_from.txt"


def source_checksum() -> str:
    checksum = 0
    for name in sorted(os.listdir(ENGINE_DIR)):
        if name.endswith(".py"):
            with open(os.path.join(ENGINE_DIR, name), "rb") as source:
                checksum = zlib.crc32(source.read(), checksum)
    return f"{checksum:08x}"


def choose_engine() -> None:
    """Must run before any module of the engine is imported."""
    if os.environ.get("STRIKEBOOK_ENGINE") == "plain" or not _is_build_current():
        loader = (SourceFileLoader, SOURCE_SUFFIXES)
        sys.path_importer_cache[ENGINE_DIR] = FileFinder(ENGINE_DIR, loader)


def is_compiled() -> bool:
    from exchange.engine import core

    return not core.__file__.endswith(".py")


def notice() -> str | None:
    """What to tell someone whose engine is not compiled."""
    if is_compiled():
        return None
    return (
        "The engine is running as plain Python: the results are the same, but slower."
        " Installing with a C compiler at hand compiles it."
    )


def _is_build_current() -> bool:
    try:
        with open(os.path.join(ENGINE_DIR, STAMP_NAME)) as stamp:
            return stamp.read() == source_checksum()
    except FileNotFoundError:
        return False
