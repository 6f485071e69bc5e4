"""Which of a user's files an #include means, even if the file was renamed or moved on its way."""

import os
import re
import unicodedata
from pathlib import Path, PurePosixPath
from typing import Iterable, Optional, Sequence

from .. import ROOT
from .source_text import INCLUDE, Include, as_utf8

OUR_FOLDERS = ("reclaim/", "structure/", "sync/")
COPY_NUMBER = re.compile(r"(?:-\d{1,3}| ?\(\d{1,3}\)){1,3}(?=\.[^.]+$)")


def without_copy_number(name: str) -> str:
    """list.h for list-1.h and for list (1).h."""
    plain = COPY_NUMBER.sub("", name)
    return name if plain.startswith(".") else plain


def _folded(name: str) -> str:
    return re.sub(r"[ +_]|%20", "_", unicodedata.normalize("NFC", name).casefold())


def absolute(path: Path) -> Path:
    """With no `..` in it, and with its links as they are."""
    return Path(os.path.abspath(path))


def _is_provided(include: Include) -> bool:
    """By us or by the system, whatever copy the user has."""
    if include.name.startswith(OUR_FOLDERS) and os.path.isfile(ROOT / "src" / include.name):
        return True
    return not include.is_quoted and os.path.isfile(f"/usr/include/{include.name}")


class Resolver:
    def __init__(self, files: Iterable[Path]) -> None:
        self._exact = {absolute(path): path for path in files}
        self._alike: dict[str, list[Path]] = {}
        for path in self._exact:
            self._alike.setdefault(_folded(without_copy_number(path.name)), []).append(path)

    def resolve(self, includer: Path, include: Include) -> Optional[Path]:
        """The file at that path, or else the nearest one with such a name."""
        wanted = PurePosixPath(include.name)
        alike = self._alike.get(_folded(without_copy_number(wanted.name)))
        if not alike or _is_provided(include):
            return None
        includer = absolute(includer)
        if (exact := absolute(includer.parent / wanted)) in self._exact and exact != includer:
            return self._exact[exact]
        tail = [_folded(part) for part in wanted.parts if part != ".."]

        def has_tail(path: Path) -> bool:
            return [_folded(part) for part in path.parts[-len(tail):]] == tail

        def fit(path: Path) -> tuple[bool, int, bool, int, str]:
            shared = len(os.path.commonprefix([path.parts[:-1], includer.parts[:-1]]))
            return (len(tail) > 1 and has_tail(path), shared, _folded(path.name) == tail[-1],
                    -len(path.parts), str(path))

        best = max((path for path in alike
                    if path != includer and (include.is_quoted or has_tail(path))),
                   key=fit, default=None)
        return self._exact[best] if best else None


def _with_exact_includes(path: Path, resolver: Resolver) -> bytes:
    def exact(match: re.Match[str]) -> str:
        target = resolver.resolve(path, Include.of(match))
        name = os.path.relpath(target, path.parent) if target else ""
        if not name or re.search(r'["\r\n]', name):
            return match[0]
        return f'{match[0].removesuffix(match[1])}"{name}"'

    text = as_utf8(path.read_bytes()).decode("utf-8", "surrogateescape")
    return INCLUDE.sub(exact, text).encode("utf-8", "surrogateescape")


def copy_files(files: Sequence[Path], into: Path) -> dict[Path, Path]:
    """Copies them as UTF-8, in their layout, so that they compile with no -I of their own.

    An #include of one of them gets that file's exact path. A copy that is up to date is left
    alone, as make goes by times.
    """
    base = os.path.commonpath([absolute(path).parent for path in files])
    resolver = Resolver(files)
    copies = {path: into / absolute(path).relative_to(base) for path in files}
    for path, target in copies.items():
        content = _with_exact_includes(path, resolver)
        if target.is_symlink():
            target.unlink()
        if not target.is_file() or target.read_bytes() != content:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
    return copies
