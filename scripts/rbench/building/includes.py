"""Which of a user's files an #include means, even if the file was renamed or moved on its way."""

import os
import re
import unicodedata
from pathlib import Path, PurePosixPath
from typing import Iterable, Optional

from .. import ROOT
from .outline import Include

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
        tail = [_folded(part) for part in wanted.parts]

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
