"""reclaimbench new: write a small working structure or scheme to start from."""

import argparse
from pathlib import Path

from .. import ROOT
from ..building.kit import NAME
from ..errors import UsageError
from ..running.our_names import our_names

TEMPLATES = ROOT / "examples/templates"
SUFFIXES = {"set": ".c", "stack": ".c", "queue": ".c", "scheme": ".h"}


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=list(SUFFIXES), help="what to start from")
    parser.add_argument("name", metavar="NAME", help="of the new file, and of what it defines")


def run(args: argparse.Namespace) -> int:
    if not NAME.fullmatch(args.name):
        raise UsageError(f"NAME {args.name!r}: expected up to 60 letters, digits, - and _")
    if args.name in our_names().of(is_scheme=args.kind == "scheme"):
        raise UsageError(f"NAME {args.name!r} is one of ours; choose another, such as "
                         f"my-{args.name}")
    text = (TEMPLATES / (args.kind + SUFFIXES[args.kind])).read_text()
    text = text.replace('#include "chain.h"\n', "\n" + (TEMPLATES / "chain.h").read_text())
    path = Path(args.name + SUFFIXES[args.kind])
    try:
        with path.open("x") as file:
            file.write(text.replace(f"my-{args.kind}", args.name))
    except FileExistsError:
        raise UsageError(f"'{path}' exists already; choose another NAME") from None
    print(path)
    return 0
