"""Runs make, and shows how far it has come."""

import re
from pathlib import Path
from typing import Sequence

from .. import process
from ..progress import Progress

SECONDS = 3600

# What SAY in mk/flags.mk prints for each step, and what a dry run shows of that.
_STEP = re.compile(r"  [A-Z+]+ (\S+)")
_PLANNED_STEP = re.compile(r"^echo '  [A-Z+]+ ", re.MULTILINE)

# A dry run takes it for changed, and so everything else for outdated.
_ALWAYS_REMADE = "build/obj/build_info.h"


def run(command: Sequence[str], cwd: Path) -> process.Finished:
    talkative = [*(word for word in command if word != "-s"), "V="]
    planned = process.run([*talkative, "--dry-run", f"--old-file={_ALWAYS_REMADE}"], SECONDS, cwd)
    total = len(_PLANNED_STEP.findall(planned.stdout))
    done = 0

    def watch(line: str) -> None:
        nonlocal done
        if done < total and (step := _STEP.fullmatch(line)):
            done += 1
            progress.step(step[1].removeprefix("build/obj/").removeprefix("bin/"))

    with Progress("build", total) as progress:
        return process.run(talkative, SECONDS, cwd, watch=watch)
