"""Builds an explorer of a C or C++ program, from its files as they are."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

from .. import machine, process
from ..errors import UsageError
from ..suffixes import CXX_SUFFIXES
from . import steps
from .toolchain import SECONDS

SHOWN_ERRORS = 12
LINK_ERROR = re.compile(r"(?:undefined reference to|multiple definition of|cannot find) [^;\n]*")


@dataclass
class Flags:
    """The user's compiler flags, by the step that each is for."""

    compiling: list[str] = field(default_factory=list)
    linking: list[str] = field(default_factory=list)

    @staticmethod
    def split(words: Sequence[str]) -> "Flags":
        flags = Flags()
        rest = iter(words)
        for word in rest:
            if word in ("-l", "-L"):
                word += next(rest, "")
            if word in ("-o", "-c", "-S", "-E") or word.startswith("-fsanitize"):
                raise UsageError(f"{word} cannot be used here: the explorer builds the program "
                                 "in its own way")
            is_for_linker = re.match(r"-l|-L|-Wl,|[^-].*\.(a|o|so[.\d]*)$", word)
            (flags.linking if is_for_linker else flags.compiling).append(word)
            if word.startswith("-stdlib=") or word == "-fopenmp":
                flags.linking.append(word)
        return flags


def _errors(said: str) -> str:
    lines = [line for line in said.splitlines() if line.strip()]
    first = next((n for n, line in enumerate(lines) if "error" in line), 0)
    return "\n".join(lines[first:first + SHOWN_ERRORS])


def _compile(source: Path, shown_as: Path, flags: Flags, out: Path) -> Path:
    """With no optimisation, so that every access in the source is made."""
    is_cxx = source.suffix in CXX_SUFFIXES
    own = ["-O0", "-pthread"]
    standards: list[list[str]] = [[]]
    if is_cxx:
        standards = [["-std=gnu++20"], ["-std=gnu++17"]]
    other_standard = "-std=" + ("(gnu|c)[0-9]" if is_cxx else r"(gnu|c)\+\+")
    given = [flag for flag in flags.compiling if not re.match(other_standard, flag)]
    if any(flag.startswith("-std=") for flag in given):
        standards = [[]]
    said = ""
    for standard in standards:
        step = steps.compiling(is_cxx, [*own, *standard, *given], source.absolute(), out)
        finished = process.run(step, SECONDS)
        if finished.status == 0:
            return out
        said = said or finished.stderr or finished.how_it_ended()
    said = said.replace(str(shown_as.absolute()), str(shown_as))
    raise UsageError(f"'{shown_as}' does not compile:\n{_errors(said)}")


def build(sources: dict[Path, Path], words: Sequence[str], folder: Path) -> Path:
    """`sources` gives, for each file, the one that messages are to name. Returns the explorer."""
    flags = Flags.split(words)
    with ThreadPoolExecutor(machine.cores()) as pool:
        objects = list(pool.map(
            lambda n, source: str(_compile(source, sources[source], flags, folder / f"{n}.o")),
            range(len(sources)), sources))

    explorer = folder / "explorer"
    is_cxx = any(source.suffix in CXX_SUFFIXES for source in sources)
    step = steps.linking(is_cxx, [*objects, *flags.linking, "-o", str(explorer)], folder)
    finished = process.run(["env", "LC_ALL=C", *step], SECONDS)
    causes = list(dict.fromkeys(LINK_ERROR.findall(finished.stderr)))
    if "undefined reference to `main'" in causes:
        names = ", ".join(f"'{name}'" for name in sources.values())
        raise UsageError(f"{names}: there is no main(). A structure goes to `reclaimbench build`")
    if finished.status:
        why = "; ".join(causes[:SHOWN_ERRORS]) or _errors(finished.stderr)
        raise UsageError(f"the program does not link: {why}")
    return explorer


def command(explorer: Path) -> list[str]:
    """The words after these are the explorer's flags, and not the program's arguments."""
    return ["env", "RECLAIMBENCH_EXPLORED=", str(explorer)]
