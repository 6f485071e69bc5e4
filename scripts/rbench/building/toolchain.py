"""The compiler and the other tools that turn a user's files into an explorer."""

import os
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from .. import ROOT, machine, process
from ..errors import ResourceError, note

SECONDS = 600
COMPANIONS = {"clang": "clang++", "gcc": "g++", "cc": "c++"}


@dataclass(frozen=True)
class Prebuilt:
    """What `make` leaves in bin/explore/programs."""

    explorer: Path
    redirects: Path
    libraries: list[str]


def prebuilt() -> Prebuilt:
    own = os.environ.get("RECLAIMBENCH_BIN")
    folder = Path(own or ROOT / "bin").absolute() / "explore/programs"
    files = [folder / name for name in ("explorer.o", "redirects.txt", "libraries.txt")]
    if not own and (ROOT / "Makefile").exists() and not all(map(Path.exists, files)):
        note("building the explorer, once")
        process.run(["env", "--unset=MAKEFLAGS", process.require("make"), "-s",
                     f"-j{machine.cores()}", "program-kit"], SECONDS, ROOT)
    if not all(map(Path.exists, files)):
        raise ResourceError("the explorer is not built; `make` builds it")
    return Prebuilt(files[0], files[1], files[2].read_text().split())


def compiler(is_cxx: bool) -> list[str]:
    """CC or CXX. If only CC is set, C++ goes to its companion."""
    words = shlex.split(os.environ.get("CC") or "cc")
    if is_cxx and os.environ.get("CXX"):
        words = shlex.split(os.environ["CXX"])
    elif is_cxx:
        folder, slash, name = words[-1].rpartition("/")
        c_name = next((each for each in COMPANIONS if each in name), "cc")
        words[-1] = folder + slash + name.replace(c_name, COMPANIONS[c_name], 1)
    if not shutil.which(words[0]):
        raise ResourceError(f"{words[0]} is not installed; set {'CXX' if is_cxx else 'CC'} to "
                            "another compiler")
    return words


def run_tool(*command: object) -> str:
    """For a step that nothing in the user's files should be able to fail."""
    finished = process.run([str(word) for word in command], SECONDS)
    if finished.status:
        raise ResourceError(f"{Path(str(command[0])).name} failed: {finished.how_it_ended()}")
    return finished.stdout


def symbols(file: Path, *flags: str) -> dict[str, str]:
    """The kind of each, as nm gives it, without its version."""
    lines = run_tool(process.require("nm"), "--format=posix", *flags, file).splitlines()
    rows = (line.split() for line in lines)
    return {row[0].partition("@")[0]: row[1] for row in rows if len(row) > 1}


def find_library(name: str, folders: Sequence[str], driver: Sequence[str]) -> list[Path]:
    """Where -l`name` leads, or nothing."""
    for file in (f"lib{name}.so", f"lib{name}.a"):
        places = [Path(folder, file) for folder in folders]
        places.append(Path(run_tool(*driver, f"-print-file-name={file}").strip()))
        for place in places:
            if place.is_file():
                return [place]
    return []
