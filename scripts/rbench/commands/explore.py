"""reclaimbench explore: look for concurrency bugs in a C or C++ program, or run litmus tests.

The files are one program with a main(), or any number of herd-style C .litmus tests. Flags for the
compiler go after "--". CC and CXX choose it.
"""

import argparse
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Optional

from .. import machine
from ..building import program, trial
from ..errors import Failure, ResourceError, UsageError
from ..exploring import litmus, outcomes
from ..readers import real, whole
from ..suffixes import C_SUFFIXES, CXX_SUFFIXES, HEADER_SUFFIXES

LITMUS_SUFFIX = ".litmus"
VALUED_FLAGS = ("schedules", "seed", "replay", "model", "prefer", "races", "leaks", "suppressions",
                "html", "unroll", "jobs", "max_seconds")
SWITCHES = ("exhaustive", "no_reduction", "weaken", "full_trace")


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE",
        help="the C or C++ files of one program, or any number of litmus tests")
    add("--arg", action="append", default=[], metavar="WORD",
        help="an argument for the program; it may be repeated")
    add("--schedules", type=whole(1, 1 << 40), metavar="N",
        help="how many to try at most; default: 10000, or 1000000 in an exhaustive search")
    add("--max-seconds", type=real(0.001, 1e8), metavar="S",
        help="stop searching after so long; default: 60, once a schedule has ended")
    add("--jobs", type=whole(0, 1024), metavar="N",
        help="processes to search with; 0 gives one for each core; default: 1")
    add("--unroll", type=whole(1, 1000000), metavar="N",
        help="cut a thread off when a loop has gone round N times")
    add("--seed", type=whole(0, (1 << 63) - 1), metavar="S",
        help="each gives other schedules; default: 1")
    add("--replay", metavar="ID", help="run the one schedule that a report named")
    add("--model", choices=("c11", "c++20", "sc", "tso"),
        help="default: c++20 for a program in C++20 or later, or else c11, which is RC11; "
             "tso is x86's, and implies --races warn")
    add("--prefer", metavar="FINDING", help="search on past other findings for one of this kind")
    for kind in "races", "leaks":
        add(f"--{kind}", choices=("fail", "warn"),
            help="warn lists each once, and searches on; default: fail")
    add("--suppressions", type=Path, metavar="FILE",
        help="races that are only warnings, in ThreadSanitizer's format")
    add("--exhaustive", action="store_true",
        help="go through every execution; the default for litmus tests")
    add("--no-reduction", action="store_true",
        help="the same, but by trying every interleaving, which is far slower")
    add("--weaken", action="store_true",
        help="try each memory order a step weaker, and say which are needed")
    add("--full-trace", action="store_true", help="show every access in the trace")
    add("--html", type=Path, metavar="FILE",
        help="also write the finding as a page, with a picture of each step")
    add("--format", choices=("text", "json", "junit", "sarif"), default="text",
        help="junit and sarif are for a CI; default: text")


def _options(args: argparse.Namespace) -> list[str]:
    """For the explorer itself."""
    given = vars(args)
    options = [f"--{name.replace('_', '-')}={given[name]}" for name in VALUED_FLAGS
               if given[name] is not None]
    return options + [f"--{name.replace('_', '-')}" for name in SWITCHES if given[name]]


def _check_files(files: list[Path], page: Optional[Path]) -> None:
    known = (*C_SUFFIXES, *CXX_SUFFIXES, *HEADER_SUFFIXES, LITMUS_SUFFIX)
    if page and page.resolve().suffix in known:
        raise UsageError(f"--html '{page}': that is a source's name; expected one such as bug.html")
    for file in files:
        if not file.is_file():
            raise UsageError(f"'{file}': " + ("expected a file" if file.exists()
                                              else "there is no such file"))
        if file.suffix not in known:
            raise UsageError(f"'{file}': expected a C or C++ source, or a {LITMUS_SUFFIX} test")
    if len({file.suffix == LITMUS_SUFFIX for file in files}) > 1:
        raise UsageError("expected either one program or litmus tests, not both")


def _run_explorer(explorer: Path, files: list[Path], args: argparse.Namespace) -> int:
    """Its story and its progress go straight to the user."""
    arguments = [f"--arg={word}" for word in args.arg]
    again = [*arguments, *map(str, files),
             *(["--", *args.compiler_flags] if args.compiler_flags else [])]
    sys.stdout.flush()
    finished = subprocess.run(
        ["reclaimbench explore", "--format", args.format, *_options(args), *arguments],
        executable=explorer, env={**os.environ, "RECLAIMBENCH_EXPLORED": shlex.join(again)},
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE if args.format == "json" else None,
        check=False)
    if finished.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if finished.returncode < 0:
        raise Failure(f"the explorer died ({signal.strsignal(-finished.returncode)}): the program "
                      "may write through a wild pointer, or raise a signal")
    if finished.stdout:
        record = json.loads(finished.stdout.decode(errors="replace"))
        print(json.dumps({"file": str(files[0]), **record}))
    return finished.returncode


def _explore_program(args: argparse.Namespace) -> int:
    sources = {file: file for file in args.files if file.suffix not in HEADER_SUFFIXES}
    if not sources:
        raise UsageError(f"'{args.files[0]}' is a header; expected a file with a main() too")
    with tempfile.TemporaryDirectory(prefix="reclaimbench-") as folder:
        explorer = program.build(sources, args.compiler_flags, Path(folder))
        return _run_explorer(explorer, args.files, args)


def _weaken_litmus(test: litmus.Litmus, args: argparse.Namespace) -> int:
    """An order is needed if the condition can be met without it."""
    with tempfile.TemporaryDirectory(prefix="reclaimbench-") as folder:
        explorer = outcomes.build(test, args.compiler_flags, Path(folder), True)
        status = _run_explorer(explorer, [test.path], args)
    return 0 if status == Failure.status else status


def _explore_litmus(args: argparse.Namespace) -> int:
    if args.html or args.format in ("junit", "sarif"):
        raise UsageError(f"{'--html' if args.html else f'--format {args.format}'} shows a finding, "
                         "and a litmus test has only outcomes; expected a program")
    tests = [litmus.read(file) for file in args.files]
    args.exhaustive = not args.replay
    args.races, args.suppressions = "fail", None  # A litmus test flags its race, and goes on.
    if args.weaken or ".w" in (args.replay or ""):
        return max(_weaken_litmus(test, args) for test in tests)
    status = 0
    pool = ThreadPoolExecutor(machine.cores())
    try:
        results = pool.map(
            lambda test: outcomes.explore(test, _options(args), args.compiler_flags), tests)
        for number, explored in enumerate(results):
            if args.format == "json":
                print(explored.as_json(), flush=True)
            else:
                print(("\n" if number else "") + explored.as_text(), flush=True)
            if explored.record["finding"] == "unsupported":
                status = ResourceError.status
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return status


def run(args: argparse.Namespace) -> int:
    _check_files(args.files, args.html)
    trial.require(any(file.suffix in CXX_SUFFIXES for file in args.files), args.compiler_flags)
    if args.files[0].suffix == LITMUS_SUFFIX:
        return _explore_litmus(args)
    return _explore_program(args)
