"""The teacher's files, which are built with each student's: an adapter, and folders of code."""

from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Optional, Sequence

from ..errors import UsageError
from ..suffixes import HEADER_SUFFIXES, SUFFIXES
from .includes import Resolver, absolute
from .source_text import Include, SourceText
from .sources import gather


def _names_its_folders(include: Include, header: Path) -> bool:
    """Then a student's file of that name, which lies elsewhere, is no copy of it."""
    parts = PurePosixPath(include.name).parts[-3:]
    return len(parts) == 3 and parts == header.parts[-3:]


@dataclass(frozen=True)
class Course:
    adapter: Optional[Path] = None
    folders: tuple[Path, ...] = ()
    headers: tuple[Path, ...] = ()  # in the folders, or included by the adapter
    sources: tuple[Path, ...] = ()  # in the folders

    @staticmethod
    def read(adapter: Optional[Path], folders: Sequence[Path]) -> "Course":
        if adapter and (not adapter.is_file() or adapter.suffix not in SUFFIXES
                        or adapter.suffix in HEADER_SUFFIXES):
            raise UsageError(f"--adapter '{adapter}': expected an existing C or C++ source")
        for folder in folders:
            if not folder.is_dir():
                raise UsageError(f"--include '{folder}': expected a folder")
        files = gather([*folders, *filter(None, [adapter])])
        files = [absolute(file) for file in files if file.suffix in SUFFIXES]
        adapter = adapter and absolute(adapter)
        headers = tuple(file for file in files if file.suffix in HEADER_SUFFIXES)
        return Course(adapter, tuple(map(absolute, folders)), headers,
                      tuple(file for file in files if file not in headers and file != adapter))

    def owns(self, path: Path) -> bool:
        place = absolute(path)
        return place == self.adapter or place in self.folders

    def files_for(self, own: Sequence[Path]) -> list[Path]:
        """The adapter, and the headers that it or a student's files include and do not have.

        The sources that lie beside such a header come too, as they may define what it declares.
        """
        students, courses = Resolver(own), Resolver(self.headers)
        found = [self.adapter] if self.adapter else []
        waiting = [*found, *(file for file in own if file.suffix in SUFFIXES)]
        while waiting and self.headers:
            for include in SourceText(file := waiting.pop()).includes:
                header = courses.resolve(file, include)
                if header and header not in found and (
                        _names_its_folders(include, header) or not students.resolve(file, include)):
                    more = [header, *(source for source in self.sources
                                      if source.parent == header.parent and source not in found)]
                    found += more
                    waiting += more
        return found

    def place_of(self, file: Path) -> Path:
        """Beside a student's folder: in a folder that is named like its own."""
        top = next((folder for folder in self.folders if folder in file.parents), file.parent)
        return Path(top.name, file.relative_to(top))
