"""Builds an explorer of a C or C++ program, from its files as they are."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

from .. import ROOT, machine, process
from ..errors import ResourceError, UsageError
from ..suffixes import CXX_SUFFIXES
from .toolchain import SECONDS, Prebuilt, compiler, find_library, symbols

SHOWN_ERRORS = 12
LINK_ERROR = re.compile(r"(?:undefined reference to|multiple definition of|cannot find) [^;\n]*")

# Its stand-ins, or the C library itself, serve for these.
SYSTEM_LIBRARIES = {"c", "m", "pthread", "rt", "dl", "atomic", "stdc++"}

SYNCHRONISING = re.compile(r"pthread_(create|mutex|cond|rwlock|spin|barrier)|sem_|syscall$")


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
        if "-fopenmp" in words:
            flags.linking.append("-lgomp")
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
        finished = process.run([str(ROOT / "mk/instrument"), str(out), *compiler(is_cxx), *own,
                                *standard, *given, str(source.absolute())], SECONDS)
        if finished.status == 0:
            return out
        said = said or finished.stderr or finished.how_it_ended()
    said = said.replace(str(shown_as.absolute()), str(shown_as))
    raise UsageError(f"'{shown_as}' does not compile:\n{_errors(said)}")


def _link(command: Sequence[object]) -> None:
    finished = process.run([str(word) for word in command], SECONDS)
    if finished.status == ResourceError.status:
        raise ResourceError(finished.stderr.strip())
    if finished.status:
        causes = list(dict.fromkeys(LINK_ERROR.findall(finished.stderr)))
        why = "; ".join(causes[:SHOWN_ERRORS]) or _errors(finished.stderr)
        raise UsageError(f"the program does not link: {why}")


def _synchronises(library: Path) -> bool:
    dynamic = ["--dynamic"] if ".so" in library.suffixes else []
    if any(map(SYNCHRONISING.match, symbols(library, "--undefined-only", *dynamic))):
        return True
    instructions = "lock|mfence|dmb|ldaxr|stlxr|lwarx|ldarx|lwsync|hwsync"
    search = f'objdump -d --no-show-raw-insn "$1" | grep -Eq "\\s({instructions})\\b"'
    return process.run(["sh", "-c", search, "sh", str(library)], SECONDS).status == 0


def _unseen_functions(program: Path, flags: Flags, driver: Sequence[str]) -> list[str]:
    """Those that the program calls in a compiled library which could order its threads."""
    folders = [word[2:] for word in flags.linking if word.startswith("-L")]
    libraries = [Path(word) for word in flags.linking if Path(word).is_file()]
    for word in flags.linking:
        if word.startswith("-l") and word[2:] not in SYSTEM_LIBRARIES:
            libraries += find_library(word[2:], folders, driver)
    wanted = symbols(program, "--undefined-only") if libraries else {}
    unseen = []
    for library in libraries:
        if library.read_bytes()[:4] not in (b"\x7fELF", b"!<ar") or not _synchronises(library):
            continue
        dynamic = ["--dynamic"] if ".so" in library.suffixes else []
        unseen += [name for name, kind in symbols(library, "--defined-only", *dynamic).items()
                   if kind in "TWi" and name in wanted]
    return unseen


def build(sources: dict[Path, Path], words: Sequence[str], kit: Prebuilt, folder: Path) -> Path:
    """`sources` gives, for each file, the one that messages are to name. Returns the explorer."""
    flags = Flags.split(words)
    is_cxx = any(source.suffix in CXX_SUFFIXES for source in sources)
    driver = compiler(is_cxx)
    with ThreadPoolExecutor(machine.cores()) as pool:
        objects = list(pool.map(
            lambda n, source: _compile(source, sources[source], flags, folder / f"{n}.o"),
            range(len(sources)), sources))

    program = folder / "program.o"
    _link(["env", f"DRIVER={' '.join(driver)}", ROOT / "mk/enclose", program, kit.redirects,
           "rbx_program_main", "c++" if is_cxx else "c", *objects])
    if "rbx_program_main" not in symbols(program, "--defined-only", "--extern-only"):
        names = ", ".join(f"'{name}'" for name in sources.values())
        raise UsageError(f"{names}: there is no main(). A structure goes to `reclaimbench build`")

    traps = [f"-Wl,--defsym={name}=rbx_unseen_library"
             for name in _unseen_functions(program, flags, driver)]
    explorer = folder / "explorer"
    _link([*driver, "-no-pie", "-pthread", program, kit.explorer, *traps, *flags.linking,
           *kit.libraries, "-o", explorer])
    return explorer
