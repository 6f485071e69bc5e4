"""Tries a compiler on a small program, once, so that no user is blamed for a fault of ours."""

import contextlib
import hashlib
import json
import os
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Iterable, Sequence

from .. import process
from ..errors import Failure, ResourceError
from . import library_cache, program
from .projects import Project
from .toolchain import EXPLORER, SECONDS, STEPS, compiler, has_explorer, prebuilt


def _receipt(driver: Sequence[str], flags: Sequence[str]) -> Path:
    """The file that is there if this compiler has passed with this explorer."""
    files = [prebuilt() / EXPLORER, *sorted(STEPS.iterdir()),
             *[Path(place) for word in driver if (place := shutil.which(word))]]
    about = process.run([*driver, "-v"], SECONDS).stderr
    state = [driver, flags, about, [(str(file), file.stat().st_mtime_ns) for file in files]]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = library_cache.folder() or Path(home, "reclaimbench")
    return folder / "compilers" / hashlib.sha256(repr(state).encode()).hexdigest()[:32]


def _fault(is_cxx: bool, flags: Sequence[str], folder: Path) -> str:
    """What went wrong, or nothing."""
    source = Path(shutil.copy(STEPS / "trial.c", folder / ("trial.cpp" if is_cxx else "trial.c")))
    try:
        explorer = program.build({source: Path(source.name)}, flags, folder)
    except Failure as failure:
        return " ".join(str(failure).splitlines()[:2])
    for kind, expected in ("right", "none"), ("racy", "data-race"):
        finished = process.run([*program.command(explorer), "--schedules=300", "--format=json",
                                *["--arg=race"] * (kind == "racy")], SECONDS)
        if not finished.stdout.startswith("{"):
            return finished.how_it_ended()
        if (finding := json.loads(finished.stdout)["finding"]) != expected:
            return f"a {kind} program got the finding '{finding}'"
    return ""


def require(is_cxx: bool, flags: Sequence[str] = ()) -> None:
    """Of the user's `flags`, only the choice of a C++ library counts."""
    driver = compiler(is_cxx)
    flags = [flag for flag in flags if is_cxx and flag.startswith("-stdlib=")]
    receipt = _receipt(driver, flags)
    if os.path.exists(receipt):
        return
    with tempfile.TemporaryDirectory(prefix="reclaimbench-") as folder:
        fault = _fault(is_cxx, flags, Path(folder))
    if fault:
        raise ResourceError(
            f"unsupported: the explorer does not work with {shlex.join([*driver, *flags])}, "
            f"through no fault of your code. In our own trial, {fault}. "
            f"Set {'CXX' if is_cxx else 'CC'} to another compiler")
    with contextlib.suppress(OSError):  # It is then tried again next time.
        receipt.parent.mkdir(parents=True, exist_ok=True)
        receipt.touch()


def require_for(projects: Iterable[Project]) -> None:
    """Structures have an explorer of their own, so the one for this trial may not be built."""
    if has_explorer():
        for is_cxx in sorted({False, *(unit.language.is_cxx for project in projects
                                       for unit in project.units)}):
            require(is_cxx)
