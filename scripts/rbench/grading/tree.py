"""Handed-in files as a tree, the same whether they lie on the disk or in an archive."""

import os
import stat
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Callable, Iterator, Optional

from ..building.sources import stays_within
from ..suffixes import SUFFIXES

MOST_FOLDERS_DEEP = 32

CLUTTER = {"__MACOSX", "CMakeFiles", "__pycache__", "node_modules", "Thumbs.db", "desktop.ini"}
LINK = "it is a link, which is not followed"
SPECIAL = "it is not a regular file"


class Refused(Exception):
    """Why a file or an archive cannot be taken."""


@dataclass(eq=False)
class Node:
    name: str
    label: str  # where the grader finds it
    is_folder: bool = False
    children: list["Node"] = field(default_factory=list)
    size: int = 0
    read: Callable[[], bytes] = bytes  # never more than `size`; may raise Refused
    on_disk: Optional[Path] = None
    depth: int = 0  # how many archives it lies in
    ignored: str = ""  # why it is left out, at no cost to the rest
    fault: str = ""  # why its owner's hand-in is refused

    @property
    def is_source(self) -> bool:
        return (not self.is_folder and not self.ignored
                and PurePosixPath(self.name).suffix in SUFFIXES)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


def decoded(name: bytes, fallback: str = "cp1252") -> str:
    try:
        return unicodedata.normalize("NFC", name.decode())
    except UnicodeDecodeError:
        return name.decode(fallback, "replace")


def as_text(name: str) -> str:
    """A name from the disk may hold bytes that are no UTF-8, which could not be written out."""
    return "".join(decoded(os.fsencode(each)) if "\udc80" <= each <= "\udcff" else each
                   for each in name)


def why_clutter(name: str) -> str:
    is_clutter = name.startswith(".") or name in CLUTTER or name.startswith("cmake-build-")
    return "it is hidden, or was made by a tool" if is_clutter else ""


def _reader(path: Path, size: int) -> Callable[[], bytes]:
    def read() -> bytes:
        try:
            with path.open("rb") as file:
                return file.read(size)
        except OSError as error:
            raise Refused(f"it cannot be read ({error.strerror})") from error
    return read


def read_disk(path: Path, output: Path, level: int = 0) -> Node:
    """`output` is the resolved folder that we write to. Neither it nor its parent is entered."""
    name = as_text(os.path.basename(os.path.abspath(path)))
    node = Node(name, as_text(str(path)), on_disk=path, ignored=why_clutter(name) if level else "")
    if node.ignored:
        return node
    try:
        follows = not level or (path.is_symlink() and stays_within(path, path.parent))
        status = os.stat(path, follow_symlinks=follows)
        if stat.S_ISREG(status.st_mode):
            node.size, node.read = status.st_size, _reader(path, status.st_size)
        elif not stat.S_ISDIR(status.st_mode):
            node.ignored = LINK if stat.S_ISLNK(status.st_mode) else SPECIAL
        elif level > MOST_FOLDERS_DEEP:
            node.ignored = f"it lies more than {MOST_FOLDERS_DEEP} folders deep"
        elif level and (path / "grades.csv").is_file() and (path / "feedback").is_dir():
            node.ignored = "it holds the output of an earlier grading"
        else:
            node.is_folder = True
            node.children = list(_children(path, output, level + 1))
    except OSError as error:
        node.fault = f"it cannot be read ({error.strerror})"
    return node


def _children(folder: Path, output: Path, level: int) -> Iterator[Node]:
    real = folder.resolve()
    for name in sorted(os.listdir(folder)):
        if real / name not in (output, output.parent):
            child = read_disk(folder / name, output, level)
            if child.children or real / name not in output.parents:
                yield child
