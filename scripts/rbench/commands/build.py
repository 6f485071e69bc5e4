"""reclaimbench build: compile your own structures and schemes, from C or C++ files or a folder.

A structure gets a binary and an explorer for every scheme, and a scheme for every structure. Plain
functions, which free their own memory, get one of each. --schemes and --structures narrow that, and
so save time.
"""

import argparse
import functools
import re
import sys
from pathlib import Path
from typing import Sequence

from ..building import make_progress, trial
from ..building.course import Course
from ..building.kit import MAX_CONSUMERS, Kit, Order, diagnostics, our_schemes, our_structures
from ..building.projects import Form, Project, find_projects
from ..building.sources import copy_project, gather
from ..errors import Failure, ResourceError, UsageError, note
from ..readers import names, whole
from ..running.catalog import check_known, describe
from ..suffixes import SUFFIXES
from . import arguments
from .build_names import by_file_name, declared_name, without_clashes


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE_OR_DIR",
                        help="a structure or a scheme, as C or C++ files or a folder")
    parser.add_argument("--out", type=Path, default=Path("mine"), metavar="DIR",
                        help="for the binaries; default: mine")
    parser.add_argument("--schemes", type=names, action="extend", default=[], metavar="LIST",
                        help="build a structure under only these schemes of ours")
    parser.add_argument("--structures", type=names, action="extend", default=[], metavar="LIST",
                        help="build a scheme under only these structures of ours")
    parser.add_argument("--consumers", type=whole(1, MAX_CONSUMERS), default=1, metavar="N",
                        help="a queue is to take many consumers, and N by default")
    arguments.add_course(parser.add_argument)


def _projects_in(paths: Sequence[Path], out: Path, course: Course) -> list[Project]:
    for path in paths:
        if not path.is_dir() and (path.suffix not in SUFFIXES or not path.is_file()):
            raise UsageError(f"'{path}': expected an existing C or C++ file, or a folder")
    files = [file for file in gather(paths)
             if file in paths or not file.absolute().is_relative_to(out.absolute() / ".build")]
    files = [file for file in files if not any(map(course.owns, (file, *file.parents)))]
    lent = course.files_for(files)
    found = find_projects(files + lent, adapter=course.adapter, lent=lent,
                          strays_too=not any(path.is_dir() for path in paths))
    used = {file for project in found.projects for file in project.files}
    # A header that is named by itself is a scheme, even if a macro hides that.
    schemes = [Project(Form.SCHEME, path) for path in paths if path.suffix == ".h" and
               path.is_file() and path not in used]
    for file, reason in found.unused.items():
        if file.suffix in SUFFIXES and not any(file == scheme.anchor for scheme in schemes):
            note(f"'{file}' is not used: {reason}")
    if not found.projects + schemes:
        raise UsageError(f"'{paths[0]}': expected some C or C++ source")
    return found.projects + schemes


def _fit_to_compile(project: Project, into: Path) -> Project:
    """The files themselves if a copy would change nothing, as they may include more than we see."""
    copy = copy_project(project, into)
    is_same = all(ours.read_bytes() == theirs.read_bytes()
                  for ours, theirs in zip(copy.files, project.files))
    return project if is_same else copy


def _compile(kit: Kit, order: Order, said: set[str], projects: dict[str, Project],
             words: Sequence[str]) -> None:
    """`said` holds the compiler's messages that were printed already."""
    finished = kit.build(projects, words, order)
    messages = re.split(r"\n(?![ \t])", diagnostics(finished))
    if new := "\n".join(each for each in messages if finished.status or each not in said):
        print(new, file=sys.stderr)
    said.update(messages)
    if finished.status:
        raise Failure("the build failed")


def _is_refused(path: Path) -> bool:
    """Whether the binary's scheme can take none of its structure's variants."""
    try:
        return not any(describe(path).algorithms)
    except ValueError:
        return False


def _drop_refused(scheme: str, out: Path, structures: Sequence[str]) -> None:
    for structure in structures:
        if _is_refused(path := out.absolute() / f"{structure}-{scheme}"):
            path.unlink()
            (out / "explore" / path.name).unlink(missing_ok=True)
            note(f"{path.name} is left out: the nodes of {structure} differ, and {scheme} has a "
                 "store() but does not set any_layout")


def run(args: argparse.Namespace) -> int:
    check_known("--schemes", args.schemes, our_schemes())
    check_known("--structures", args.structures, our_structures())
    course = Course.read(args.adapter, args.include or ())
    given = by_file_name(_projects_in(args.files, args.out, course), args.files)
    order = Order(args.consumers, args.structures, args.schemes)
    try:
        trial.require_for(given.values())
    except ResourceError as error:  # The benchmarks may work all the same.
        note(f"warning: {error}")
    kit = Kit(args.out, run=make_progress.run)
    kit.use_cache()
    build = functools.partial(_compile, kit, order, set())
    fit = {name: _fit_to_compile(project, kit.work / "copies" / name)
           for name, project in given.items()}
    settled = without_clashes(given, args.out,
                              lambda name: declared_name(name, fit[name], kit, order, build))
    projects = {settled[name]: project for name, project in fit.items()}
    for name, project in projects.items():
        if project.adapter:
            adapter = args.out / f"{name}.adapter{project.adapter_suffix}"
            project.write_adapter(adapter)
            note(f"{name} is called through '{adapter}'")
    build(projects, ())
    for name, project in projects.items():
        if project.form is Form.SCHEME:
            _drop_refused(name, args.out, [*our_structures(), *projects])
    for path in sorted(args.out.iterdir()):
        if path.is_file() and any(f"-{name}-" in f"-{path.name}-" for name in projects):
            print(path)
    return 0
