"""The commands that compile and link code for the explorer, by src/explore/compile."""

import functools
from pathlib import Path
from typing import Sequence

from .libraries import unseen_functions
from .toolchain import EXPLORER, STEPS, compiler, prebuilt, run_tool


@functools.lru_cache(maxsize=None)
def _system_flags(*driver: str) -> list[str]:
    return run_tool(STEPS / "system-flags", *driver).split()


def system_flags(is_cxx: bool, to_link: bool) -> list[str]:
    """For a compiler that does not find the system's libraries by itself."""
    return [flag for flag in _system_flags(*compiler(is_cxx))
            if flag.startswith("-Wl,") == to_link]


def compiling(is_cxx: bool, flags: Sequence[str], source: Path, out: Path) -> list[str]:
    return [str(STEPS / "instrument"), str(out), *compiler(is_cxx), *flags,
            *system_flags(is_cxx, False), str(source)]


def _traps(names: Sequence[str], folder: Path) -> Path:
    """An object that defines each name as a jump to the explorer, which then gives up."""
    source, out = folder / "traps.c", folder / "traps.o"
    source.write_text("void rbx_unseen_library(void);\n" + "".join(
        f'__attribute__((visibility("hidden"))) void trap{n}(void) __asm__("{name}");\n'
        f"void trap{n}(void) {{ rbx_unseen_library(); }}\n" for n, name in enumerate(names)))
    run_tool(*compiler(False), "-O2", "-fPIC", "-c", source, "-o", out)
    return out


def linking(is_cxx: bool, words: Sequence[str], folder: Path) -> list[str]:
    """`words` are the compiler's own for a link. `folder` must last until the command has run."""
    kit = prebuilt()
    words = [*words, *system_flags(is_cxx, True)]
    unseen = unseen_functions(words, compiler(is_cxx), kit / EXPLORER)
    traps = [str(_traps(unseen, folder))] if unseen else []
    return [str(STEPS / "link"), str(kit), "programs", *compiler(is_cxx), *traps, *words]
