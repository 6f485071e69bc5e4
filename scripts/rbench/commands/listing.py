"""reclaimbench list: the structures, variants and schemes that are built, a line each."""

import argparse
import re
from typing import Iterator, Sequence

from .. import process
from ..running.catalog import Binary, Catalog
from ..text import aligned, joined
from . import arguments


def add_flags(parser: argparse.ArgumentParser) -> None:
    arguments.add_bin(parser.add_argument)


def _summary(help_text: str, start: str) -> str:
    """The rest of the line that starts so."""
    found = re.search(rf"^ *{re.escape(start)}(?: or \S+)?: (.*?)\.?$", help_text, re.MULTILINE)
    return found[1] if found else ""


def _help_of(binary: Binary) -> str:
    return process.run([str(binary.path), "--help"], 30).stdout


def _structure_lines(binaries: Sequence[Binary]) -> Iterator[list[str]]:
    first = binaries[0]
    schemes = " ".join(binary.scheme for binary in binaries).strip()
    yield ["structure", first.structure, joined("; under ", first.kind, schemes)]
    help_text = _help_of(first)
    for name in dict.fromkeys(name for binary in binaries for name in binary.algorithms):
        about = _summary(help_text, name)
        if name == first.algorithms[0]:
            about = joined(" ", about, "(the default)")
        yield ["variant", f"{first.structure} -x {name}", about]


def _scheme_line(binary: Binary) -> list[str]:
    about = _summary(_help_of(binary), f"Scheme {binary.scheme}")
    return ["scheme", binary.scheme, joined(" ", about, "(unsafe)" if binary.unsafe else "")]


def run(args: argparse.Namespace) -> int:
    ours = [binary for binary in Catalog(args.bin).binaries if not binary.is_peer]
    lines: list[list[str]] = []
    for structure in dict.fromkeys(binary.structure for binary in ours):
        lines += _structure_lines([binary for binary in ours if binary.structure == structure])
    schemes = {binary.scheme: binary for binary in ours if binary.scheme}
    lines += [_scheme_line(schemes[name]) for name in sorted(schemes)]
    print(aligned(lines))
    return 0
