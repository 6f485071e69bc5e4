"""The flags that several commands share. Most of them come from the table of settings."""

import argparse
from pathlib import Path
from typing import Callable, Sequence

from ..readers import names, whole, wholes
from ..running.selection import Selection
from ..settings import MAX_THREADS, TABLE, Form, Scope, Value

# The add_argument of a parser, or of one of its groups.
AddArgument = Callable[..., argparse.Action]


def add_settings(add: AddArgument, scope: Scope) -> None:
    for setting in TABLE:
        option = setting.option
        if not option or option.scope is not scope:
            continue
        if setting.form is Form.SWITCH:
            add(option.name, dest=setting.name, action="store_const", const=1, help=option.help)
        else:
            add(option.name, dest=setting.name, type=option.read, metavar=option.metavar,
                help=option.help)


def add_out(add: AddArgument) -> None:
    add("--out", type=Path, metavar="DIR", help="default: a new folder in results/")


def add_selection_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--structures", type=names, metavar="LIST", help="such as lazy-list,stack")
    add("--schemes", type=names, metavar="LIST", help="default: the preset's, or all built")
    add("--algorithms", type=names, metavar="LIST", help="variants (-x), or 'all'")
    add_settings(add, Scope.SELECTION)
    add("--processes", type=wholes(1, MAX_THREADS), metavar="LIST",
        help="instead of --threads, for seqlock-accounting")
    add("--seed", dest="first_seed", type=whole(1, 2**30), default=1, metavar="N",
        help="of the first repeat; default: 1")
    add("--bin", type=Path, action="append", default=[], metavar="DIR",
        help="a folder of your own binaries, whose structures are then the default")
    add_out(add)


def read_selection(args: argparse.Namespace) -> Selection:
    axes: dict[str, Sequence[Value]] = {}
    for setting in TABLE:
        value = getattr(args, setting.name, None)
        if setting.option and value is not None:
            axes[setting.name] = value if isinstance(value, list) else [value]
    if args.processes:
        axes["threads"] = args.processes
        axes["in_processes"] = [1]
    return Selection(args.structures or (), args.schemes or (), args.algorithms or (), axes)
