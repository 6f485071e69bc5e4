"""reclaimbench build: compile your own structures (.c) and schemes (.h).

A structure gets a binary and an explorer for every scheme, and a scheme for every structure.
"""

import argparse
import sys
from pathlib import Path

from ..errors import Failure, UsageError
from ..running.kit import NAME, Kit, diagnostics
from ..text import slug


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--out", type=Path, default=Path("mine"), metavar="DIR",
                        help="for the binaries; default: mine")


def run(args: argparse.Namespace) -> int:
    names = {}
    for file in args.files:
        if file.suffix not in (".c", ".h") or not file.is_file():
            raise UsageError(f"'{file}': expected an existing .c file (a structure) or .h file "
                             "(a scheme)")
        name = file.stem if NAME.fullmatch(file.stem) else slug(file.stem)
        if name in names:
            raise UsageError(f"'{file}': another of the files is also named {name}")
        names[name] = file
    kit = Kit(args.out)
    finished = kit.make([kit.adopt(file, name) for name, file in names.items()])
    if said := diagnostics(finished):
        print(said, file=sys.stderr)
    if finished.status:
        raise Failure("the build failed")
    for path in sorted(args.out.iterdir()):
        if path.is_file() and any(f"-{name}-" in f"-{path.name}-" for name in names):
            print(path)
    return 0
