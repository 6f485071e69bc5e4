"""The compiler and the other tools that turn a user's files into an explorer."""

import os
import shlex
import shutil
from pathlib import Path

from .. import ROOT, machine, process
from ..errors import ResourceError, note

SECONDS = 600
STEPS = ROOT / "src/explore/compile"
EXPLORER = "libexplore-programs.so"
COMPANIONS = {"clang": "clang++", "gcc": "g++", "cc": "c++"}


def prebuilt() -> Path:
    """The folder in which `make` leaves the explorer of programs."""
    own = os.environ.get("RECLAIMBENCH_BIN")
    folder = Path(own or ROOT / "bin").absolute() / "explore/lib"
    files = [folder / name for name in (EXPLORER, "start.o", "hidden.map")]
    if not own and (ROOT / "Makefile").exists() and not all(map(Path.exists, files)):
        note("building the explorer, once")
        process.run(["env", "--unset=MAKEFLAGS", process.require("make"), "-s",
                     f"-j{machine.cores()}", f"CC={shlex.join(compiler(False))}", "program-kit"],
                    SECONDS, ROOT)
    if not all(map(Path.exists, files)):
        raise ResourceError("the explorer is not built; `make` builds it")
    return folder


def _named(variable: str) -> list[str]:
    """A project's build may have set it to our own compiler, which must not call itself."""
    for name in f"RECLAIMBENCH_{variable}", variable:
        words = shlex.split(os.environ.get(name, ""))
        if words and not any(Path(word).name.startswith("reclaimbench-c") for word in words):
            return words
    return []


def compiler(is_cxx: bool) -> list[str]:
    """CC or CXX. If only CC is set, C++ goes to its companion."""
    words = _named("CC") or ["cc"]
    if is_cxx and _named("CXX"):
        words = _named("CXX")
    elif is_cxx:
        folder, slash, name = words[-1].rpartition("/")
        c_name = next((each for each in COMPANIONS if each in name), "cc")
        words[-1] = folder + slash + name.replace(c_name, COMPANIONS[c_name], 1)
    if not shutil.which(words[0]):
        raise ResourceError(f"{words[0]} is not installed; set {'CXX' if is_cxx else 'CC'} to "
                            "another compiler")
    return words


def compiler_folders() -> list[Path]:
    """Those that the compilers are installed in, which may be outside the system's."""
    programs = (shutil.which(word) for word in _named("CC")[:2] + _named("CXX")[:2])
    prefixes = {place.parents[1] for program in filter(None, programs)
                for place in (Path(program).absolute(), Path(program).resolve())
                if place.parent.name == "bin"}
    return [part for prefix in sorted(prefixes - {Path("/"), Path("/usr")})
            for pattern in ("bin", "lib", "lib64", "libexec", "include", "*-linux-gnu")
            for part in prefix.glob(pattern)]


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
