"""Collects a user's source files, and copies a project to where the compiler will see it."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Iterator, Optional, Sequence

from ..errors import UsageError
from ..suffixes import SUFFIXES
from .includes import Resolver, absolute, copy_files
from .projects import Project
from .source_text import Include, SourceText


def stays_within(path: Path, folder: Path) -> bool:
    """Whether it is a regular file there, once links are followed."""
    return os.path.isfile(path) and path.resolve().is_relative_to(folder.resolve())


def _files_under(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if name[0] != "." and name != "__MACOSX")
        files = (Path(parent, name) for name in sorted(names) if name[0] != ".")
        yield from (file for file in files if stays_within(file, folder))


class _Neighbours:
    """Looks on the disk for what a file includes."""

    def __init__(self) -> None:
        self._folders: dict[Path, Resolver] = {}

    def _sources_in(self, folder: Path) -> Resolver:
        if folder not in self._folders:
            try:
                files = [file for file in folder.iterdir() if file.suffix in SUFFIXES]
            except (OSError, ValueError):
                files = []
            self._folders[folder] = Resolver(file for file in files if stays_within(file, folder))
        return self._folders[folder]

    def find(self, includer: Path, include: Include) -> Optional[Path]:
        if not include.is_quoted or os.path.isabs(include.name) or "\0" in include.name:
            return None
        step = os.path.dirname(include.name)
        is_direct = os.path.realpath(includer.parent / step) == os.path.normpath(
            includer.parent.resolve() / step)
        if not is_direct:
            return None
        folder = Path(os.path.normpath(includer.parent / step))
        return self._sources_in(folder).resolve(includer, include)


def gather(paths: Sequence[Path]) -> list[Path]:
    """The files given, those under the folders given, and the sources that they include."""
    given: dict[Path, Path] = {}
    for path in paths:
        if not path.is_dir() and not path.is_file():
            cause = "expected a file or a folder" if path.exists() else "no such file or folder"
            raise UsageError(f"'{path}': {cause}")
        for file in _files_under(path) if path.is_dir() else [path]:
            given.setdefault(absolute(file), file)
    files = list(given.values())
    neighbours = _Neighbours()
    for file in files:
        if file.suffix not in SUFFIXES or not os.access(file, os.R_OK):
            continue
        for include in SourceText(file).includes:
            target = neighbours.find(file, include)
            if target and absolute(target) not in given:
                given[absolute(target)] = target
                files.append(target)
    return files


def copy_project(project: Project, into: Path) -> Project:
    copy = copy_files(project.files, into).__getitem__
    return replace(project, anchor=copy(project.anchor), helpers=tuple(map(copy, project.helpers)),
                   drivers=tuple(map(copy, project.drivers)),
                   headers=tuple(map(copy, project.headers)))
