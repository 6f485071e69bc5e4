"""Compiles a user's own files with the project's make rules."""

import re
from pathlib import Path
from typing import Sequence

from .. import ROOT, machine, process
from ..folders import make_folder

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")


def _link(link: Path, target: Path) -> None:
    if not link.is_symlink() or link.readlink() != target:
        link.unlink(missing_ok=True)
        link.symlink_to(target)


class Kit:
    """Make cannot handle spaces or quotes in paths, so it works in a folder of plainly named links.

    Binaries go into `out`, and all else into `out`/.build.
    """

    def __init__(self, out: Path) -> None:
        make_folder(out)
        self.out = out.absolute()
        self._work = self.out / ".build"
        (self._work / "own/schemes").mkdir(parents=True, exist_ok=True)
        for name in ("src", "mk", "VERSION"):
            _link(self._work / name, ROOT / name)
        _link(self._work / "bin", Path(".."))

    def adopt(self, source: Path, name: str) -> str:
        """Returns what make is to call the file."""
        inside = f"own/schemes/{name}.h" if source.suffix == ".h" else f"own/{name}.c"
        link = self._work / inside
        if link.is_symlink() and link.readlink() != source.absolute():
            # Another file of the same name may be older than what was built from this one.
            for stale in self._work.glob(f"build/obj/pairs/*{name}*/*.o"):
                stale.unlink()
        _link(link, source.absolute())
        _link(self._work / f"{inside}.dir", source.absolute().parent)
        return inside if source.suffix == ".h" else f"{name}:{inside}"

    def make(self, files: Sequence[str], targets: Sequence[str] = (), seconds: float = 3600,
             launcher: Sequence[str] = ()) -> process.Finished:
        structures = " ".join(file for file in files if file.endswith(".c"))
        schemes = " ".join(file for file in files if file.endswith(".h"))
        outer_make = ["--unset=MAKEFLAGS", "--unset=MAKELEVEL"]
        return process.run([*launcher, "env", *outer_make, process.require("make"), "-s", "-f",
                            "mk/kit.mk", f"-j{machine.cores()}", f"OWN_STRUCTURES={structures}",
                            f"OWN_SCHEMES={schemes}", *targets], seconds, self._work)


def diagnostics(finished: process.Finished) -> str:
    """What the compiler said, once: it says it again for each scheme."""
    lines = [line for line in finished.stderr.splitlines() if not line.startswith("make: ")]
    return "\n".join(dict.fromkeys(lines))
