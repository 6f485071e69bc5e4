"""The marks of an unfinished batch, saved as they come, so that it can resume."""

import dataclasses
import hashlib
import json
import os
from pathlib import Path
from typing import Collection, Mapping

from .. import machine
from ..tables import write_file
from .examiner import Terms
from .marks import Mark
from .submissions import Submission

Marks = Mapping[str, Mark]


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def fingerprint(submission: Submission, name: str, terms: Terms) -> str:
    """Changes with anything that a mark depends on. The weights are no such thing."""
    files = [(str(path.relative_to(submission.folder)), _digest(path.read_bytes()))
             for path in sorted(submission.folder.rglob("*")) if path.is_file()]
    facts = [machine.version(), dataclasses.asdict(terms), name, submission.problem, files]
    return _digest(json.dumps(facts).encode())


def _line(key: str, marks: Marks) -> str:
    body = json.dumps([key, {name: dataclasses.asdict(mark) for name, mark in marks.items()}])
    return f"{_digest(body.encode())} {body}\n"


def read_journal(path: Path) -> dict[str, Marks]:
    """By fingerprint. A line that is torn or changed fails its checksum, and is left out."""
    found: dict[str, Marks] = {}
    for line in path.read_bytes().splitlines():
        checksum, _, body = line.partition(b" ")
        if checksum != _digest(body).encode():
            continue
        try:
            key, marks = json.loads(body)
            found[key] = {name: Mark(**fields) for name, fields in marks.items()}
        except (ValueError, TypeError, AttributeError):
            continue  # Another version wrote it.
    return found


class Journal:
    """A line holds a checksum, a fingerprint and marks. The last line of a fingerprint counts."""

    def __init__(self, path: Path, wanted: Collection[str]) -> None:
        """Forgets the other fingerprints, as the binaries that earned their marks get rebuilt."""
        self._path = path
        self.saved = {key: marks for key, marks in read_journal(path).items() if key in wanted}
        write_file(path, "".join(_line(key, marks) for key, marks in self.saved.items()))

    def add(self, key: str, marks: Marks) -> None:
        with self._path.open("a", encoding="ascii") as file:
            file.write(_line(key, marks))
            file.flush()
            os.fsync(file.fileno())
