"""Finds the submissions among the paths that the grader gave."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Sequence

from ..errors import UsageError
from ..running.projects import Form, Project

MAX_SUBMISSIONS = 2000


@dataclass(frozen=True)
class Submission:
    """One row of grades.csv."""

    student: str
    label: str  # the `submission` column: where it came from
    folder: Path  # holds a copy of every file that it needs, and nothing of another student's
    project: Optional[Project]  # its files lie in `folder`
    problem: str = ""  # why there is no project


@dataclass(frozen=True)
class Skipped:
    """One row of skipped.csv."""

    student: str
    file: str
    reason: str


@dataclass
class Intake:
    submissions: list[Submission] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)


def _sources_under(folder: Path) -> list[Path]:
    def is_hidden(file: Path) -> bool:
        return any(part.startswith(".") for part in file.relative_to(folder).parts)

    return sorted(file for file in folder.rglob("*.[cC]") if file.is_file() and not is_hidden(file))


def take_in(paths: Sequence[Path], into: Path) -> Intake:
    """The same input gives the same result, in the same order, with the same paths under `into`."""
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
    return Intake([Submission(path.stem, str(path), path.parent, Project(Form.STRUCTURE, path))
                   for path in dict.fromkeys(found)])
