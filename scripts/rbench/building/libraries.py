"""Finds the calls into libraries that could order threads unseen by the explorer."""

import re
from pathlib import Path
from typing import Iterator, Sequence

from .. import process
from .toolchain import SECONDS, run_tool, symbols

# The explorer knows the languages' own libraries. A test framework's locks guard only its own data.
KNOWN = re.compile(r"lib(c|m|pthread|rt|dl|atomic|gcc\w*|unwind|(std|sup)?c\+\+\w*"
                   r"|gtest\w*|gmock\w*|Catch2\w*|boost_(unit_test|test_exec|prg_exec)\w*)[.-]")
SYNCHRONISING = re.compile(r"pthread_(create|mutex|cond|rwlock|spin|barrier)|sem_|syscall$")
INSTRUCTIONS = "lock|mfence|dmb|ldaxr|stlxr|lwarx|ldarx|lwsync|hwsync"


def _symbols(file: Path, which: str) -> dict[str, str]:
    return symbols(file, which, *(["--dynamic"] if ".so" in file.suffixes else []))


def _inputs(words: Sequence[str], driver: Sequence[str]) -> Iterator[Path]:
    folders = [word.partition("-L")[2] for word in words if word.startswith(("-L", "-Wl,-L"))]
    words = [*words, *(["-lgomp", "-lomp"] if "-fopenmp" in words else [])]
    for before, word in zip(["", *words], words):
        if word.startswith("-l") and not KNOWN.match(f"lib{word[2:]}."):
            names = [word[3:]] if word[2:3] == ":" else [f"lib{word[2:]}.so", f"lib{word[2:]}.a"]
            places = [Path(folder, name) for folder in folders for name in names]
            places += [Path(run_tool(*driver, f"-print-file-name={name}").strip())
                       for name in names]
            yield from [place for place in places if place.is_file()][:1]
        elif before != "-o" and re.match(r"[^-].*\.(a|o|so[.\d]*)$", word):
            yield Path(word)


def _is_compiled(file: Path) -> bool:
    """And not, say, a linker script."""
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(4) in (b"\x7fELF", b"!<ar", b"!<th")


def _has_atomics(library: Path) -> bool:
    search = f'objdump -d --no-show-raw-insn "$1" | grep -Eq "\\s({INSTRUCTIONS})\\b"'
    return process.run(["sh", "-c", search, "sh", str(library)], SECONDS).status == 0


def unseen_functions(words: Sequence[str], driver: Sequence[str], explorer: Path) -> list[str]:
    """`words` are the arguments of a link."""
    needs = {file: _symbols(file, "--undefined-only") for file in _inputs(words, driver)
             if _is_compiled(file) and not KNOWN.match(file.name)}
    tested = [file for file in needs if "__tsan_init" in needs[file]]
    others = [file for file in needs if file not in tested]
    if not others:
        return []
    wanted = {name for file in tested for name in needs[file]}
    wanted -= {name for file in tested for name in _symbols(file, "--defined-only")}
    wanted -= {name.removeprefix("standin_") for name in _symbols(explorer, "--defined-only")}
    unseen = set()
    for library in others:
        called = {name for name, kind in _symbols(library, "--defined-only").items()
                  if kind in "TWi" and name in wanted}
        if called and (any(map(SYNCHRONISING.match, needs[library])) or _has_atomics(library)):
            unseen |= called
    return sorted(unseen)
