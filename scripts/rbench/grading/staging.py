"""Lays the sources of one hand-in out in a scratch folder, and accounts for the other files."""

import errno
from pathlib import Path, PurePosixPath
from typing import Sequence

from ..building.source_text import MOST_BYTES
from ..building.projects import NOT_A_SOURCE
from .archives import Allowance, opened
from .tree import Node, Refused

MOST_SOURCE_BYTES = 32 << 20  # of one hand-in in an archive
MOST_NAME_BYTES = 200


def _file_name(name: str) -> str:
    """One that the file system takes."""
    name = name.replace("\0", "_")
    if name in (".", ".."):
        return "_"
    if len(name.encode()) <= MOST_NAME_BYTES:
        return name
    return name.encode()[:100].decode("utf-8", "ignore") + PurePosixPath(name).suffix[:8]


class Stage:
    """Raises Refused if the hand-in as a whole is past a limit."""

    def __init__(self, nodes: Sequence[Node], folder: Path) -> None:
        self.files: dict[Path, Node] = {}
        self.left_out: list[tuple[Node, str]] = []
        self.faults: list[tuple[Node, str]] = []
        self._allowance = Allowance()
        self._source_bytes = 0
        sources: list[tuple[Path, Node]] = []
        for node in nodes:
            self._list(node, folder, sources)
        for path, node in sources:
            self._write(path, node)

    def _list(self, node: Node, folder: Path, sources: list[tuple[Path, Node]]) -> None:
        self._allowance.spend(node)
        node = opened(node)
        path = folder / _file_name(node.name)
        if node.fault:
            self.faults.append((node, node.fault))
        elif node.is_folder:
            for child in node.children:
                self._list(child, path, sources)
        elif not node.is_source:
            self.left_out.append((node, node.ignored or NOT_A_SOURCE))
        elif node.size > MOST_BYTES:
            self.faults.append((node, f"it is larger than the limit of {MOST_BYTES >> 20} MiB "
                                      "for a source"))
        else:
            self._source_bytes += node.size * bool(node.depth)
            if self._source_bytes > MOST_SOURCE_BYTES:
                raise Refused(f"its sources are larger than the limit of "
                              f"{MOST_SOURCE_BYTES >> 20} MiB")
            sources.append((path, node))

    def _write(self, path: Path, node: Node) -> None:
        try:
            content = node.read()
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(content)
            self.files[path] = node
        except Refused as refusal:
            self.faults.append((node, str(refusal)))
        except (FileExistsError, NotADirectoryError):
            self.left_out.append((node, "another file has the same name"))
        except OSError as error:
            if error.errno != errno.ENAMETOOLONG:
                raise
            self.faults.append((node, "its path is too long"))
