"""Finds out what was built, by asking the binaries."""

import functools
import hashlib
import json
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Mapping, Optional, Sequence

from .. import ROOT
from ..errors import UsageError, note
from ..results.run import EXTERNAL, pair_name
from .descriptions import Descriptions, ask
from .externals import DIALECTS, dialect_of
from .our_names import our_names

PEERS = "peers"

# Where `reclaimbench build` keeps links to a user's files, beside the binaries.
USERS_SOURCES = ".build/own"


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
        status = self.path.stat()
        return _digest(self.path, status.st_ino, status.st_size, status.st_ctime_ns)


@functools.lru_cache(maxsize=None)
def _digest(path: Path, *_status: int) -> str:
    """The file is read again only if its status has changed."""
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _is_program(path: Path) -> bool:
    return path.is_file() and os.access(path, os.X_OK)


def programs_in(folder: Path) -> list[Path]:
    return list(filter(_is_program, sorted(folder.absolute().glob("*"))))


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


def _binaries_in(folder: Path, known: Optional[Descriptions] = None) -> Iterator[Binary]:
    """`known` is given for our own folders, which also hold tools."""
    for path in programs_in(folder):
        try:
            yield describe(path, known=known)
        except ValueError:
            if not known:
                note(f"skipping {path.name}, which does not answer --describe")


def _by_name(binaries: Sequence[Binary]) -> dict[str, Binary]:
    """Of several with one name, the first whose file has that name too, or else the first."""
    found: dict[str, Binary] = {}
    for binary in binaries:
        first = found.setdefault(binary.name, binary)
        if binary.path.name == binary.name != first.path.name:
            found[binary.name] = binary
    for binary in binaries:
        kept = found[binary.name]
        if kept is not binary and kept.digest() != binary.digest():
            note(f"skipping '{binary.path}': like '{kept.path}', it calls itself {binary.name}; "
                 "change the .name in its source")
    return found


def _has_borrowed_half(binary: Binary) -> bool:
    """Whether its structure or its scheme has our name, though `build` made it of a user's file."""
    sources, names = binary.path.parent / USERS_SOURCES, our_names()
    structure = binary.path.name.removesuffix(f"-{binary.scheme}")
    scheme = binary.path.name.removeprefix(f"{binary.structure}-")
    return binary.path.name != binary.name and (
        binary.structure in names.structures and (sources / "structures" / structure).exists()
        or binary.scheme in names.schemes and (sources / f"schemes/{scheme}.h").is_symlink())


def _check_stand_ins(users: Sequence[Binary], ours: Mapping[str, Binary]) -> None:
    """Only another build of the project, such as one with a sanitizer, may have our names. Its
    files have those names too, and `reclaimbench build` did not make its folder."""
    stand_ins = [binary for binary in users
                 if (binary.digest() != ours[binary.name].digest() if binary.name in ours
                     else our_names().has_pair(binary.structure, binary.scheme))]
    for binary in (*stand_ins, *filter(_has_borrowed_half, users)):
        if binary.path.name != binary.name or (binary.path.parent / USERS_SOURCES).is_dir():
            raise UsageError(f"--bin: '{binary.path}' calls itself {binary.name}, and would be "
                             "recorded as ours; delete it, give its source a name of its own "
                             "(.name), and build again")
    for folder in dict.fromkeys(binary.path.parent for binary in stand_ins):
        names = [binary.name for binary in stand_ins if binary.path.parent == folder]
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        note(f"using {names[0]}{more} from '{folder}' in place of ours")


class Catalog:
    def __init__(self, folders: Sequence[Path] = ()) -> None:
        """Looks in `folders`, and then where the project's own binaries are."""
        own = Path(os.environ.get("RECLAIMBENCH_BIN") or ROOT / "bin")
        for folder in folders:
            if not folder.is_dir():
                raise UsageError(f"--bin '{folder}': expected a folder of binaries")
        known = Descriptions(own)
        ours = _by_name([*_binaries_in(own, known), *_binaries_in(own / PEERS, known)])
        known.save()
        given = [binary for folder in folders for binary in _binaries_in(folder)]
        _check_stand_ins(given, ours)
        users = _by_name(given)
        self._users = list(users.values())
        self.binaries = self._users + [each for each in ours.values() if each.name not in users]
        if not self.binaries:
            raise UsageError(f"there are no binaries in '{own}'; run `make` first")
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
