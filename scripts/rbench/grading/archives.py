"""Opens zip and tar archives as trees, within limits. No entry is written under its own path."""

import bz2
import gzip
import io
import lzma
import re
import stat
import struct
import tarfile
import zipfile
import zlib
from functools import partial
from typing import IO, Callable, Iterator

from .tree import LINK, MOST_FOLDERS_DEEP, SPECIAL, Node, Refused, decoded, why_clutter

MOST_BYTES = 128 << 20  # unpacked, for one student
MOST_FILES = 5000  # for one student
MOST_ENTRIES = 100_000  # in any archive, such as that of a class
MOST_NESTED = 4

TOO_LARGE = f"it unpacks to more than the limit of {MOST_BYTES >> 20} MiB"
ENDING = re.compile(r"(?i)\.(zip|tar|tgz|tar\.gz|tar\.bz2|tar\.xz|rar|7z|tar\.zst)\Z")
DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, struct.error, EOFError,
          OSError, ValueError, RuntimeError, OverflowError, IndexError)
UNREAD_KINDS = {b"Rar!": "rar", b"7z\xbc\xaf": "7z", b"\x28\xb5\x2f\xfd": "zstd"}
COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file), b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile}
ENCRYPTED, NAMED_IN_UTF8 = 0x1, 0x800


def is_archive(node: Node) -> bool:
    return not node.is_folder and not node.ignored and bool(ENDING.search(node.name))


def stem(node: Node) -> str:
    return ENDING.sub("", node.name) or node.name


def _too_many(limit: int) -> Refused:
    return Refused(f"it holds more than the limit of {limit} files")


class Allowance:
    """What one student's archives may still unpack to."""

    def __init__(self) -> None:
        self._bytes = self._files = 0

    def spend(self, node: Node) -> None:
        if node.depth:
            self._bytes += node.size
            self._files += 1
        if self._bytes > MOST_BYTES:
            raise Refused(TOO_LARGE)
        if self._files > MOST_FILES:
            raise _too_many(MOST_FILES)


def _read_entry(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    """An entry that is larger than it says is cut off there, and so fails its checksum."""
    try:
        with archive.open(info) as file:
            return file.read(info.file_size + 1)
    except DAMAGE as error:
        raise Refused("it is corrupt") from error


def _zip_entries(file: IO[bytes]) -> Iterator[Node]:
    # zipfile would take many seconds over a huge directory before it could be counted.
    file.seek(max(file.seek(0, io.SEEK_END) - (32 << 20), 0))
    if file.read().count(b"PK\x01\x02") > MOST_ENTRIES:
        raise _too_many(MOST_ENTRIES)
    archive = zipfile.ZipFile(file)
    for info in archive.infolist():
        name = info.filename
        name = decoded(name.encode("utf-8" if info.flag_bits & NAMED_IN_UTF8 else "cp437"), "cp437")
        node = Node(name, "", name.endswith(("/", "\\")), size=info.file_size,
                    read=partial(_read_entry, archive, info))
        if stat.S_ISLNK(info.external_attr >> 16):
            node.ignored = LINK
        elif info.flag_bits & ENCRYPTED:
            node.fault = "it is encrypted"
        elif info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile puts no bound on what one block of the other methods unpacks to.
            node.fault = "it is compressed by a method other than deflate"
        yield node


def _read_member(archive: tarfile.TarFile, info: tarfile.TarInfo) -> bytes:
    try:
        return (archive.extractfile(info) or io.BytesIO()).read(info.size)
    except DAMAGE as error:
        raise Refused("it is corrupt") from error


def _tar_entries(file: IO[bytes], start: bytes) -> Iterator[Node]:
    unpack = next((each for mark, each in COMPRESSIONS.items() if start.startswith(mark)), None)
    data = unpack(file).read(MOST_BYTES + 1) if unpack else file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise Refused(TOO_LARGE)
    archive = tarfile.TarFile(fileobj=io.BytesIO(data), encoding="utf-8")
    for info in archive:
        if info.size < 0:
            raise Refused("it is corrupt")
        node = Node(decoded(info.name.encode("utf-8", "surrogateescape")), "", info.isdir(),
                    size=info.size, read=partial(_read_member, archive, info))
        if not info.isdir() and not info.isfile():
            node.ignored = LINK if info.issym() or info.islnk() else SPECIAL
        yield node


def _entries(archive: Node) -> Iterator[Node]:
    """Each has its whole path as its name."""
    if archive.depth and archive.size > MOST_BYTES:
        raise Refused(TOO_LARGE)
    # A large zip is read in place, and is closed when its entries are let go.
    file = (archive.on_disk.open("rb") if archive.on_disk and archive.size > MOST_BYTES
            else io.BytesIO(archive.read()))
    start = file.read(8)
    file.seek(0)
    if kind := UNREAD_KINDS.get(start[:4]):
        raise Refused(f"{kind} archives are not read; hand in a zip")
    return _zip_entries(file) if start.startswith(b"PK") else _tar_entries(file, start)


def _place(entry: Node, root: Node, folders: dict[tuple[str, ...], Node]) -> None:
    """An entry with a bad path goes into the last folder that it names rightly."""
    path = entry.name.replace("\\", "/")
    parts = [part for part in path.split("/") if part not in ("", ".")]
    entry.label, entry.depth = f"{root.label}/{path}", root.depth
    if ".." in parts or re.match(r"/|[A-Za-z]:/", path) and parts:
        entry.fault = "its path leaves the archive's folder"
        parts = [*parts[:parts.index("..")][:MOST_FOLDERS_DEEP], ".."] if ".." in parts else [".."]
    elif len(parts) > MOST_FOLDERS_DEEP:
        entry.fault = f"it lies more than the limit of {MOST_FOLDERS_DEEP} folders deep"
        parts = parts[:MOST_FOLDERS_DEEP]
    elif entry.size > MOST_BYTES:
        entry.fault = TOO_LARGE
    if entry.fault:
        entry.is_folder, entry.ignored = False, ""
    parent = root
    for count, part in enumerate(parts, 1):
        clutter = "" if entry.fault else why_clutter(part)
        if count == len(parts) and not entry.is_folder and not clutter:
            entry.name = part
            parent.children.append(entry)
            return
        key = tuple(parts[:count])
        if key not in folders:
            folders[key] = Node(part, f"{parent.label}/{part}", not clutter, depth=root.depth,
                                ignored=clutter)
            parent.children.append(folders[key])
        parent = folders[key]
        if clutter:
            return


def opened(node: Node) -> Node:
    """An archive as a folder, which has a `fault` if it is refused. Anything else as it is."""
    if not is_archive(node) or node.fault:
        return node
    root = Node(stem(node), node.label, True, size=node.size * bool(node.depth),
                depth=node.depth + 1)
    folders: dict[tuple[str, ...], Node] = {}
    try:
        if root.depth > MOST_NESTED:
            raise Refused(f"archives are nested more than the limit of {MOST_NESTED} deep")
        for count, entry in enumerate(_entries(node), 1):
            if max(count, len(folders)) > MOST_ENTRIES:
                raise _too_many(MOST_ENTRIES)
            _place(entry, root, folders)
    except Refused as refusal:
        root.fault, root.children = str(refusal), []
    except DAMAGE:
        root.fault, root.children = "it is corrupt, or is no zip or tar archive", []
    for folder in (root, *folders.values()):
        folder.children.sort(key=lambda child: child.name)
    return root
