"""Finds out what was built, by asking the binaries."""

import hashlib
import json
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable, Iterable, Optional, Sequence

from .. import ROOT
from ..errors import UsageError, note
from ..results.run import EXTERNAL, pair_name
from .descriptions import Descriptions, ask
from .externals import DIALECTS, dialect_of

PEERS = "peers"


@dataclass(frozen=True)
class Build:
    """How a binary of ours was built, or how another is to be run."""

    compiler: Optional[str] = None
    flags: Optional[str] = None
    allocator: Optional[str] = None
    dialect: Optional[str] = None  # of its flags, if they are not Synchrobench's
    preload: Optional[str] = None  # a library for LD_PRELOAD


@dataclass(frozen=True)
class DemoRun:
    """A demonstration, on one of the variants that have it."""

    demo: str
    algorithm: str
    about_scheme: bool  # or about the structure, when it ends alike under every scheme
    strikes: bool  # as it is meant to


@dataclass(frozen=True)
class Binary:
    path: Path
    structure: str
    scheme: str
    algorithms: tuple[str, ...]
    kind: str = "set"
    demos: tuple[str, ...] = ()
    launcher: str = ""
    unsafe: bool = False
    leaks: bool = False
    stalls: bool = False
    build: Build = field(default=Build(), compare=False)
    unsafe_algorithms: tuple[str, ...] = ()  # wrong on purpose, whatever the scheme
    demo_runs: tuple[DemoRun, ...] = ()

    @property
    def name(self) -> str:
        return pair_name(self.structure, self.scheme)

    @property
    def is_external(self) -> bool:
        return self.algorithms == (EXTERNAL,)

    @property
    def is_peer(self) -> bool:
        return self.path.parent.name == PEERS

    @property
    def is_checkable(self) -> bool:
        return not self.launcher and self.kind != "experiment"

    @property
    def explorer(self) -> Path:
        return self.path.parent / "explore" / self.path.name

    def under(self, algorithm: str) -> "Binary":
        """The same binary, but `unsafe` if that variant is."""
        return replace(self, unsafe=self.unsafe or algorithm in self.unsafe_algorithms)

    def digest(self) -> str:
        return hashlib.sha256(self.path.read_bytes()).hexdigest()[:16]


def _is_program(path: Path) -> bool:
    return path.is_file() and os.access(path, os.X_OK)


def _names(listed: str) -> tuple[str, ...]:
    return tuple(name for name in listed.split(",") if name)


def _demo_runs(about: dict[str, Any]) -> tuple[DemoRun, ...]:
    """A binary of an earlier release only names its demonstrations, all about the scheme."""
    if "demo_runs" not in about:
        default = _names(about["algorithms"])[0]
        return tuple(DemoRun(demo, default, True, about["unsafe"])
                     for demo in _names(about["demos"]))
    return tuple(DemoRun(each["demo"], each["algorithm"], each["about_scheme"], each["strikes"])
                 for each in about["demo_runs"])


def describe(path: Path, launcher: Sequence[str] = (), seconds: float = 30,
             known: Optional[Descriptions] = None) -> Binary:
    """Raises ValueError if the file is not one of our benchmarks."""
    try:
        about = json.loads(known.of(path, seconds) if known
                           else ask([*launcher, str(path)], seconds))
        return Binary(path, about["structure"], about["scheme"] or "",
                      algorithms=tuple(about["algorithms"].split(",")),
                      kind=about["kind"],
                      demos=_names(about["demos"]), demo_runs=_demo_runs(about),
                      unsafe_algorithms=_names(about.get("unsafe_algorithms", "")),
                      launcher=about["launcher"] or "",
                      unsafe=about["unsafe"], leaks=about["leaks"], stalls=about["stalls"],
                      build=Build(about["compiler"], about["flags"], about["allocator"]))
    except (OSError, AttributeError, KeyError, TypeError) as error:
        raise ValueError(str(error)) from error


def external(argument: str, structure: str) -> Binary:
    """From NAME=PATH or NAME=DIALECT:PATH. The name itself may start with an equals sign."""
    name, separator, location = argument[1:].partition("=")
    name = argument[:1] + name
    if not separator or not location or not name.strip() or not name.isprintable():
        raise UsageError(f"--external {argument!r}: expected NAME=PATH")
    stated, colon, rest = location.partition(":")
    is_stated = bool(colon) and stated in DIALECTS
    path = Path(rest if is_stated else location).expanduser().absolute()
    if not _is_program(path):
        raise UsageError(f"--external {argument!r}: {location!r} is not an executable file")
    dialect = stated if is_stated else dialect_of(path)
    build = Build(dialect=None if dialect == "synchrobench" else dialect)
    return Binary(path, structure, name.strip(), (EXTERNAL,), build=build)


def check_known(flag: str, wanted: Iterable[str], known: Iterable[str]) -> None:
    choices = sorted(set(known) - {""})
    for name in wanted:
        if name not in choices:
            raise UsageError(f"{flag} {name!r}: expected one of {', '.join(choices)}")


class Catalog:
    def __init__(self, folders: Sequence[Path] = ()) -> None:
        """Looks in `folders`, and then where the project's own binaries are."""
        own = Path(os.environ.get("RECLAIMBENCH_BIN") or ROOT / "bin")
        found: dict[str, Binary] = {}
        for folder in folders:
            if not folder.is_dir():
                raise UsageError(f"--bin '{folder}': expected a folder of binaries")
        known = Descriptions(own)
        for folder in (*folders, own, own / PEERS):
            for path in filter(_is_program, sorted(folder.absolute().glob("*"))):
                try:
                    binary = describe(path, known=None if folder in folders else known)
                    first = found.setdefault(binary.name, binary).path
                    if first != path and first.parent == path.parent:
                        note(f"skipping {path.name}: like {first.name}, it calls itself "
                             f"{binary.name}; change the .name in its source")
                except ValueError:
                    if folder in folders:
                        note(f"skipping {path.name}, which does not answer --describe")
        known.save()
        if not found:
            raise UsageError(f"there are no binaries in '{own}'; run `make` first")
        self.binaries = list(found.values())
        given = {folder.absolute() for folder in folders}
        self._users = [binary for binary in self.binaries if binary.path.parent in given]
        self.own_structures = list(dict.fromkeys(binary.structure for binary in self._users))

    def keep_pairs(self, wanted: Callable[[str, str], bool]) -> None:
        """Forgets our other binaries, by structure and scheme. A user's own and the peers stay."""
        self.binaries = [binary for binary in self.binaries
                         if wanted(binary.structure, binary.scheme)
                         or binary.is_peer or binary in self._users]

    def checkable(self) -> list[str]:
        """The structures of ours that Valgrind and the checkers can be run on."""
        return list(dict.fromkeys(binary.structure for binary in self.binaries
                                  if binary.is_checkable and not binary.is_peer))

    def structures(self) -> list[str]:
        """All of ours and of the user's. An experiment is none."""
        return list(dict.fromkeys(binary.structure for binary in self.binaries
                                  if binary.kind != "experiment" and not binary.is_peer))

    def schemes(self) -> list[str]:
        return sorted({binary.scheme for binary in self.binaries if not binary.is_peer} - {""})

    def has(self, structure: str) -> bool:
        return any(binary.structure == structure for binary in self.binaries)

    def select(self, structures: Sequence[str], schemes: Sequence[str]) -> list[Binary]:
        """No schemes means all of ours. A structure that has no scheme is always taken."""
        check_known("--structures", structures, (binary.structure for binary in self.binaries))
        chosen = [b for name in structures for b in self.binaries if b.structure == name]
        if schemes:
            return [b for b in chosen if not b.scheme or b.scheme in schemes]
        ours = {b.structure for b in chosen if not b.is_peer}
        return [b for b in chosen if not (b.is_peer and b.structure in ours)]
