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
MAKES_OWN = ("MAKEFLAGS", "CFLAGS", "CPPFLAGS", "LDFLAGS", "LDLIBS", "SANITIZE", "BIN", "BUILD")
COMPANIONS = {"clang": "clang++", "gcc": "g++", "cc": "c++"}


def explorer_folder() -> Path:
    """Where `make` leaves the explorer of programs."""
    return Path(os.environ.get("RECLAIMBENCH_BIN") or ROOT / "bin").absolute() / "explore/lib"


def has_explorer() -> bool:
    return all((explorer_folder() / name).exists() for name in (EXPLORER, "start.o", "hidden.map"))


def prebuilt() -> Path:
    """That folder, with the explorer in it."""
    if not (has_explorer() or os.environ.get("RECLAIMBENCH_BIN")) and (ROOT / "Makefile").exists():
        note("building the explorer, once")
        # A project's build may call us in several jobs at once, and with flags of its own.
        alone = ["flock", "Makefile", "env", *(f"--unset={name}" for name in MAKES_OWN)]
        process.run([*alone, process.require("make"), "-s", f"-j{machine.cores()}",
                     f"CC={shlex.join(compiler(False))}", "program-kit"], SECONDS, ROOT)
    if not has_explorer():
        raise ResourceError("the explorer is not built; `make` builds it")
    return explorer_folder()


def _named(variable: str) -> list[str]:
    """A project's build may have set it to our own compiler, which must not call itself."""
    for name in f"RECLAIMBENCH_{variable}", variable:
        words = shlex.split(os.environ.get(name, ""))
        if words and not any(Path(word).name.startswith("reclaimbench-c") for word in words):
            return words
    return []


def chosen_compiler(is_cxx: bool) -> list[str]:
    """CC or CXX. If only CC is set, C++ goes to its companion."""
    words = _named("CC") or ["cc"]
    if is_cxx and _named("CXX"):
        words = _named("CXX")
    elif is_cxx:
        folder, slash, name = words[-1].rpartition("/")
        c_name = next((each for each in COMPANIONS if each in name), "cc")
        words[-1] = folder + slash + name.replace(c_name, COMPANIONS[c_name], 1)
    return words


def compiler(is_cxx: bool) -> list[str]:
    """The same, if it is installed."""
    words = chosen_compiler(is_cxx)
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
