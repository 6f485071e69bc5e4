"""Compiles a user's own files with the project's make rules."""

import itertools
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Optional, Sequence

from .. import ROOT, machine, process
from ..folders import link, make_folder
from ..suffixes import CXX_SUFFIXES
from .projects import Form, Project
from .units import MissingFunction, write_units

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
OWN_SCHEME = "own"  # in the name of a plain structure's binary

# What the build reads of the project.
PARTS = ("src", "mk", "VERSION")

# What the target `libraries` makes, under build/obj.
PREBUILT = ("*.a", "*.txt", "tested/*/*.o", "src/adapt/counted_cxx.o")


@dataclass(frozen=True)
class _Attempt:
    """One way to read a project."""

    reach: int = 0  # 0 takes the anchor alone, 1 its helpers too, and 2 its drivers as well
    as_c: bool = False
    standard: str = "gnu++20"


def _attempts(project: Project) -> list[_Attempt]:
    suffixes = {path.suffix for path in project.files}
    return [_Attempt(*each) for each in itertools.product(
        [reach for reach, is_new in enumerate((not project.helpers or not project.form.is_plain,
                                               project.helpers, project.drivers)) if is_new],
        (True, False) if ".C" in suffixes else (False,),
        ("gnu++20", "gnu++17") if suffixes & {*CXX_SUFFIXES, ".hpp"} else ("gnu++20",))]


class Kit:
    """Make cannot handle spaces or quotes in paths, so it works in a folder of plainly named links.

    Binaries go into `out`, and all else into `out`/.build. With `prebuilt`, our own libraries are
    taken from that kit. `run` runs make.
    """

    def __init__(self, out: Path, prebuilt: Optional["Kit"] = None,
                 run: Optional[Callable[[Sequence[str], Path], process.Finished]] = None) -> None:
        make_folder(out)
        self.out = out.absolute()
        self.work = self.out / ".build"
        self._run = run or (lambda command, cwd: process.run(command, 3600, cwd))
        (self.work / "own/schemes").mkdir(parents=True, exist_ok=True)
        for name in PARTS:
            link(self.work / name, ROOT / name)
        link(self.work / "bin", Path(".."))
        self._old = self._borrow(prebuilt) if prebuilt else []

    def _borrow(self, other: "Kit") -> list[str]:
        files = [file for pattern in PREBUILT for file in other.work.glob(f"build/obj/{pattern}")]
        for file in files:
            own = self.work / file.relative_to(other.work)
            own.parent.mkdir(parents=True, exist_ok=True)
            link(own, file)
        return [f"--old-file={file.relative_to(other.work)}" for file in files]

    def _forget_objects(self, name: str, place: Path, source: Path) -> None:
        """Another file of the same name may be older than what was built from this one."""
        if place.is_symlink() and place.readlink() != source:
            for stale in self.work.glob(f"build/obj/pairs/*{name}*/**/*.[od]"):
                stale.unlink()
        link(place, source)

    def _adopt(self, project: Project, name: str, attempt: _Attempt) -> list[str]:
        """Returns the assignments that tell mk/kit.mk of it."""
        anchor = project.anchor.absolute()
        if project.form is Form.SCHEME:
            header = f"own/schemes/{name}.h"
            self._forget_objects(name, self.work / header, anchor)
            link(self.work / f"{header}.dir", anchor.parent)
            return [f"OWN_SCHEMES+={header}"]
        folder = f"own/structures/{name}"
        others = (*project.helpers * (attempt.reach > 0), *project.drivers * (attempt.reach > 1))
        units = write_units(project, others, self.work / folder, attempt.as_c)
        self._forget_objects(name, self.work / folder / "anchor", anchor)
        if units == ["unit-0.c"] and not project.form.is_plain:
            return [f"OWN_STRUCTURES+={name}:{folder}/unit-0.c"]
        form = project.form.value if project.form.is_plain else Form.STRUCTURE.value
        paths = ":".join(f"{folder}/{unit}" for unit in units)
        return [f"OWN_LINKED+={name}:{form}:{paths}", f"STANDARD_{name}={attempt.standard}"]

    def make(self, words: Sequence[str]) -> process.Finished:
        outer_make = ["--unset=MAKEFLAGS", "--unset=MAKELEVEL"]
        return self._run(["env", *outer_make, process.require("make"), "-s", "-f", "mk/kit.mk",
                          f"-j{machine.cores()}", *self._old, *words], self.work)

    def _try(self, name: str, project: Project, attempt: _Attempt, others: Sequence[str],
             targets: Sequence[str]) -> tuple[process.Finished, list[str]]:
        try:
            words = self._adopt(project, name, attempt)
        except MissingFunction as error:
            return process.Finished(1, "", f"error: {error}"), []
        return self.make([*others, *words, *targets]), words

    def build(self, projects: dict[str, Project], targets: Sequence[str] = ()) -> process.Finished:
        """With no targets, it builds all that they can be crossed with. It stops at a failure.

        If no way of reading a project works, the result is that of the likeliest.
        """
        settled: list[str] = []
        said = []
        for name, project in projects.items():
            failures = []
            for attempt in _attempts(project):
                finished, words = self._try(name, project, attempt, settled, targets)
                if finished.status == 0 or finished.timed_out:
                    break
                failures.append(finished)
            else:
                # A missing name may be in a helper, and then the helper's own error says more.
                telling = (each for each in failures[:1 + bool(project.helpers)]
                           if "undefined reference" not in each.stderr)
                finished = next(telling, failures[0])
            said.append(finished.stderr)
            settled += words
            if finished.status:
                break
        return replace(finished, stderr="".join(said))


def diagnostics(finished: process.Finished) -> str:
    """What the compiler said, in the user's own names, and once: it repeats it for each scheme."""
    text = re.sub(r"(?:\./)?own/structures/[\w-]+/(?:\d+/)?", "", finished.stderr)
    ours = re.compile(r"make(\[\d+\])?: |(In file included| +) from (\./)?(unit-\d"
                      r"|src/harness/loop\.c|src/explore/scenarios/tested\.c|<command)")
    lines = [line for line in text.splitlines()
             if not ours.match(line) and "`rbx_statics' type changed" not in line]
    messages = re.split(r"\n(?![ \t])", "\n".join(lines))
    return "\n".join(dict.fromkeys(messages))
