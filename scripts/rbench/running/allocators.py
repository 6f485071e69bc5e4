"""Runs a binary under another allocator than it was built with, by preloading that."""

import os
from typing import Optional

from .. import process
from ..errors import ResourceError, UsageError
from ..settings import ALLOCATORS
from .catalog import Binary, describe

_NOT_FOUND = "cannot be preloaded"


def launcher(library: Optional[str]) -> list[str]:
    """The words to put before a command. The first library that defines malloc() wins."""
    if not library:
        return []
    return ["env", f"LD_PRELOAD={library} {os.environ.get('LD_PRELOAD', '')}".rstrip()]


def require_loaded(library: Optional[str], finished: process.Finished) -> None:
    """The loader only warns of a missing library, and the program runs without it."""
    if library and any(library in line and _NOT_FOUND in line
                       for line in finished.stderr.splitlines()):
        raise ResourceError(f"{library} is missing; `scripts/install-packages test` adds it")


def check(allocator: str, binary: Binary) -> None:
    """Has one of our binaries say whose malloc() it would call."""
    library = ALLOCATORS[allocator]
    require_loaded(library, process.run([*launcher(library), "true"], 30))
    if binary.is_external:
        return
    try:
        found = describe(binary.path, launcher(library)).build.allocator or ""
    except ValueError:
        found = ""
    if not found.startswith(allocator) or "-fsanitize" in (binary.build.flags or ""):
        raise UsageError(f"--allocators {allocator!r}: {binary.name} cannot change its allocator, "
                         "as it is linked statically or has a sanitizer")
