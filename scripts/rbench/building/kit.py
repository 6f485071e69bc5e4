"""Compiles a user's own files with the project's make rules."""

import re
import shlex
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Optional, Sequence

from .. import ROOT, machine, process
from ..folders import link, make_folder, write_if_changed
from . import library_cache
from .projects import Form, Project
from .toolchain import chosen_compiler
from .units import MissingFunction, write_units

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
OWN_SCHEME = "own"  # in the name of a plain structure's binary
MAX_CONSUMERS = 1024

# What the build reads of the project.
PARTS = ("src", "mk", "VERSION")

# What the target `libraries` makes, under build/obj.
PREBUILT = ("*.a", "*.txt", "*.so", "start.o", "hidden.map", "tested/*/*.o",
            "src/adapt/counted_cxx.o")


def our_structures() -> list[str]:
    """Those that a user's scheme is crossed with."""
    return re.findall(r"(?m)^STRUCTURES \+= ([\w-]+):", (ROOT / "mk/structures.mk").read_text())


def our_schemes() -> list[str]:
    return [header.stem for header in (ROOT / "src/reclaim/schemes").glob("*.h")]


@dataclass(frozen=True)
class Order:
    """What is to be built of a user's files."""

    consumers: int = 1  # that a queue must take, whatever it says itself
    structures: Sequence[str] = ()  # of ours, to cross a scheme with; none means all
    schemes: Sequence[str] = ()  # likewise, for a structure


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

    def _libraries(self) -> list[Path]:
        return [file for pattern in PREBUILT for file in self.work.glob(f"build/obj/{pattern}")]

    def use_cache(self) -> None:
        """Takes our libraries from the cache, or puts them there. A failure shows again later."""
        info = "build/obj/build_info.h"
        if not (cache := library_cache.folder()) or self.make([info]).status:
            return
        sources = (path for part in PARTS for path in (ROOT / part, *(ROOT / part).rglob("*")))
        entry = cache / library_cache.entry_name(sources, ROOT, self.work / info)
        if not entry.is_dir():
            if not self.make(["libraries"]).status:
                library_cache.store(entry, self._libraries(), self.work)
            return
        # Make does not link again for a file that it is told is old.
        stamp = self.work / "build/cache-entry"
        if not stamp.exists() or stamp.read_text() != entry.name:
            shutil.rmtree(self.work / "build/obj/pairs", ignore_errors=True)
        stamp.write_text(entry.name)
        shutil.copytree(entry, self.work, dirs_exist_ok=True)
        self._old = [f"--old-file={file.relative_to(self.work)}" for file in self._libraries()]

    def _borrow(self, other: "Kit") -> list[str]:
        files = other._libraries()
        for file in files:
            own = self.work / file.relative_to(other.work)
            own.parent.mkdir(parents=True, exist_ok=True)
            link(own, file)
        return [f"--old-file={file.relative_to(other.work)}" for file in files]

    def _forget_objects(self, pairs: str) -> None:
        for suffix in ("o", "d", "guards"):
            for stale in self.work.glob(f"build/obj/pairs/{pairs}/**/*.{suffix}"):
                stale.unlink()

    def _link_source(self, name: str, place: Path, source: Path) -> None:
        """Another file of the same name may be older than what was built from this one."""
        if place.is_symlink() and place.readlink() != source:
            self._forget_objects(f"*{name}*")
        link(place, source)

    def _note_units(self, name: str, record: Path, units: Sequence[str]) -> None:
        """Objects that were built with other units would look up to date."""
        if record.exists() and record.read_text().split() != units:
            self._forget_objects(f"{name}-*")
        record.write_text(" ".join(units))

    def _adopt(self, project: Project, name: str) -> list[str]:
        """Returns the assignments that tell mk/kit.mk of it."""
        anchor = project.anchor.absolute()
        if project.form is Form.SCHEME:
            header = f"own/schemes/{name}.h"
            self._link_source(name, self.work / header, anchor)
            link(self.work / f"{header}.dir", anchor.parent)
            return [f"OWN_SCHEMES+={header}"]
        folder = f"own/structures/{name}"
        units = write_units(project, self.work / folder)
        self._link_source(name, self.work / folder / "anchor", anchor)
        self._note_units(name, self.work / folder / "units", units)
        if units == ["unit-0.c"] and not project.form.is_plain:
            return [f"OWN_STRUCTURES+={name}:{folder}/unit-0.c"]
        form = project.form.value if project.form.is_plain else Form.STRUCTURE.value
        paths = ":".join(f"{folder}/{unit}" for unit in units)
        is_old = any(unit.language.standard == "gnu++17" and not unit.error
                     for unit in project.units)
        standard = "gnu++17" if is_old else "gnu++20"
        return [f"OWN_LINKED+={name}:{form}:{paths}", f"STANDARD_{name}={standard}"]

    def make(self, words: Sequence[str]) -> process.Finished:
        outer_make = ["--unset=MAKEFLAGS", "--unset=MAKELEVEL"]
        compilers = [f"{name}={shlex.join(chosen_compiler(name == 'CXX'))}"
                     for name in ("CC", "CXX")]
        return self._run(["env", *outer_make, process.require("make"), "-s", "-f", "mk/kit.mk",
                          f"-j{machine.cores()}", *compilers, *self._old, *words], self.work)

    def build(self, projects: dict[str, Project], targets: Sequence[str] = (),
              order: Order = Order()) -> process.Finished:
        """With no targets, it builds all that they can be crossed with. It stops at a failure."""
        if errors := "".join(project.errors() for project in projects.values()):
            return process.Finished(1, "", errors)
        write_if_changed(self.work / "own/terms.h",
                         f"#define RB_DEMANDED_CONSUMERS {order.consumers}\n")
        settled = [f"ONLY_STRUCTURES={' '.join(order.structures)}",
                   f"ONLY_SCHEMES={' '.join(dict.fromkeys(order.schemes))}"]
        said = []
        for name, project in projects.items():
            try:
                settled += self._adopt(project, name)
                finished = self.make([*settled, *targets])
            except MissingFunction as error:
                finished = process.Finished(1, "", f"{project.anchor.name}: error: {error}")
            if finished.status:
                # What is missing may be in a driver that does not compile.
                said += [project.errors(of_drivers=True), finished.stderr]
                break
            said.append(finished.stderr)
        return replace(finished, stderr="".join(said))


def diagnostics(finished: process.Finished) -> str:
    """What the compiler said, in the user's own names, and once: it repeats it for each scheme."""
    text = re.sub(r"(?:\./)?own/structures/[\w-]+/(?:\d+/)?", "", finished.stderr)
    ours = re.compile(r"make(\[\d+\])?: |(In file included| +) from (\./)?(unit-\d"
                      r"|src/harness/loop\.c|src/explore/scenarios/tested\.c|<command)")
    lines = [line for line in text.splitlines() if not ours.match(line)]
    messages = re.split(r"\n(?![ \t])", "\n".join(lines))
    return "\n".join(dict.fromkeys(messages))
