"""Runs the commands on a page of the manual, and holds the page to what they print.

A block marked `sh` is run. It must exit with 0, unless it ends with the comment "exits with 1". A
block marked `text` after it quotes its output: in order, with `...` for anything at all.
"""

import re
from typing import NamedTuple

from support import ROOT, run

BLOCKS = re.compile(r"(?s)```sh\n(.*?)```(?:\s*```text\n(.*?)```)?")


class Step(NamedTuple):
    commands: str
    quoted: str

    def follow(self, folder, **options):
        """Returns what was printed, on either stream."""
        status = int(self.commands.rstrip().endswith("# exits with 1"))
        printed = run(["bash", "-ec", "exec 2>&1\n" + self.commands], cwd=folder, status=status,
                      **options).stdout
        assert is_quoted(self.quoted, printed), f"{self.quoted}\nis not in\n{printed}"
        return printed


def steps(page):
    text = (ROOT / "docs" / page).read_text()
    found = [Step(*blocks) for blocks in BLOCKS.findall(text)]
    assert sum(bool(step.quoted) for step in found) == text.count("```text")
    return found


def is_quoted(quoted, printed):
    rest = " ".join(re.sub(r"(?m)^==\d+==", "", printed).split())  # without Valgrind's margin
    for piece in quoted.split("..."):
        wanted = re.escape(" ".join(piece.split()))
        found = re.search(wanted + (r"(?!\d)" if wanted[-1:].isdigit() else ""), rest)
        if not found:
            return False
        rest = rest[found.end():]
    return True
