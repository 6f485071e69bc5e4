"""Reads a file from a folder in which a submission could write."""

import os
import stat
from pathlib import Path
from typing import Optional

MAX_BYTES = 4 << 20


def read_bytes(folder: Path, path: Path, limit: int = MAX_BYTES) -> Optional[bytes]:
    """The first `limit` bytes of `path`, which is relative to `folder` or starts with it.

    None unless it is a regular file, and no step from `folder` down to it is a link.
    """
    if path.absolute().is_relative_to(folder.absolute()):
        path = path.absolute().relative_to(folder.absolute())
    if path.is_absolute() or ".." in path.parts:
        return None
    opened = []
    try:
        opened.append(os.open(folder, os.O_RDONLY | os.O_DIRECTORY))
        for step in path.parts:
            opened.append(os.open(step, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK,
                                  dir_fd=opened[-1]))
        if not stat.S_ISREG(os.fstat(opened[-1]).st_mode):
            return None
        with open(opened[-1], "rb", closefd=False) as file:
            return file.read(limit)
    except OSError:
        return None
    finally:
        for each in opened:
            os.close(each)


def read_text(folder: Path, path: Path, limit: int = MAX_BYTES) -> str:
    """As read_bytes(), but empty where that gives None."""
    return (read_bytes(folder, path, limit) or b"").decode(errors="replace")
