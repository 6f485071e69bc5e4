"""Finds the submissions among the paths that the grader gave."""

from pathlib import Path
from typing import Sequence

from ..errors import UsageError

MAX_SUBMISSIONS = 2000


def _sources_under(folder: Path) -> list[Path]:
    def is_hidden(file: Path) -> bool:
        return any(part.startswith(".") for part in file.relative_to(folder).parts)

    return sorted(file for file in folder.rglob("*.[cC]") if file.is_file() and not is_hidden(file))


def find_submissions(paths: Sequence[Path]) -> list[Path]:
    found: list[Path] = []
    for path in paths:
        if path.is_file() and path.suffix.lower() == ".c":
            found.append(path)
        elif inside := _sources_under(path):
            found += inside
        else:
            raise UsageError(f"'{path}': expected a .c file, or a folder that holds some")
    if len(found) > MAX_SUBMISSIONS:
        raise UsageError(f"that is {len(found)} submissions; the limit is {MAX_SUBMISSIONS}")
    return list(dict.fromkeys(found))
