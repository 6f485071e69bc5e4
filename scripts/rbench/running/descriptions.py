"""Remembers what our own binaries answered to --describe, since asking a hundred takes a second."""

import contextlib
import json
import os
from pathlib import Path

from .. import process
from ..results.records import last_json_line
from ..tables import write_file

FILE_NAME = ".descriptions.json"


def description_in(stdout: str) -> str:
    return last_json_line(stdout) or stdout


def ask(command: list[str], seconds: float) -> str:
    return description_in(process.run([*command, "--describe"], seconds).stdout)


def _fingerprint(path: Path) -> str:
    """The answer names the allocator, which the environment can change."""
    status = path.stat()
    loader = [os.environ.get(name, "") for name in ("LD_PRELOAD", "LD_LIBRARY_PATH")]
    return repr((path.name, status.st_ino, status.st_size, status.st_ctime_ns, *loader))


def _is_compiled(path: Path) -> bool:
    """A script may answer differently without having changed."""
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


class Descriptions:
    """It is only a shortcut: a file that is missing, damaged or cannot be written costs time."""

    def __init__(self, folder: Path) -> None:
        self._file = folder / FILE_NAME
        self._known: dict[str, str] = {}
        self._used: dict[str, str] = {}
        with contextlib.suppress(OSError, ValueError, AttributeError):
            self._known = {key: answer for key, answer in json.loads(self._file.read_text()).items()
                           if isinstance(answer, str)}

    def of(self, path: Path, seconds: float) -> str:
        key = _fingerprint(path)
        answer = self._known.get(key) or ask([str(path)], seconds)
        if answer and _is_compiled(path):
            self._used[key] = answer
        return answer

    def save(self) -> None:
        if self._used.items() <= self._known.items():
            return
        with contextlib.suppress(OSError):
            write_file(self._file, json.dumps(self._used))
