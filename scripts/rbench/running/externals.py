"""Programs that are not ours: how they are named, which flags they take, and what they said."""

import mmap
from pathlib import Path
from typing import Mapping, Optional

from ..errors import UsageError
from ..results import printed
from ..results.run import Outcome, Run
from ..settings import SETTINGS, Value

DIALECTS = ("synchrobench", "ascylib", "clht", "setbench")

# Text that such a program holds, and Synchrobench does not. CLHT has ASCYLIB's flags.
_SIGNS = {"setbench": (b"-nprefill", b"total_throughput"), "ascylib": (b"#Mops", b"ASCYLIB")}

_ASCYLIB_FLAGS = {"threads": "-n", "update_pct": "-u", "initial": "-i", "range": "-r",
                  "requested_ms": "-d"}
_SETBENCH_FLAGS = {"threads": "-nwork", "initial": "-prefillsize", "range": "-k",
                   "requested_ms": "-t"}

# Settings that we see to ourselves.
_NOT_PASSED = ("algorithm", "timeout_ms")

# What a program may have measured. Its settings are the ones that it was given.
_FIGURES = ("duration_ms", "ops", "ops_per_sec", "effective_update_pct", "final_size",
            "expected_size", "cpu_share", "detail", "outcome")


def dialect_of(path: Path) -> Optional[str]:
    """None means Synchrobench's. The program is not run for this, as wrong flags can be costly."""
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
            return next((dialect for dialect, signs in _SIGNS.items()
                         if any(data.find(sign) >= 0 for sign in signs)), None)
    except (OSError, ValueError):
        return None


def check_flags(dialect: Optional[str], settings: Mapping[str, Value]) -> None:
    """The others draw seeds of their own, and always count attempted updates."""
    taken = {name for name in settings if SETTINGS[name].in_synchrobench}
    if dialect:
        taken = {*_ASCYLIB_FLAGS, "seed", "effective"}
    foreign = [flag for name in sorted(settings)
               if (flag := SETTINGS[name].flag) and name not in (*taken, *_NOT_PASSED)]
    if foreign:
        raise UsageError(f"--external: {dialect or 'Synchrobench'} has nothing like "
                         f"{', '.join(foreign)}")


def arguments(dialect: Optional[str], settings: Mapping[str, Value]) -> list[str]:
    if not dialect:
        return [word for name, value in settings.items() if SETTINGS[name].in_synchrobench
                for word in SETTINGS[name].arguments(value)]
    flags = _SETBENCH_FLAGS if dialect == "setbench" else _ASCYLIB_FLAGS
    words = [word for name, flag in flags.items() for word in (flag, str(settings[name]))]
    if dialect == "setbench":
        half = f"{int(settings['update_pct']) / 2:g}"
        fillers = settings["threads"] if settings["initial"] else 0
        words += ["-i", half, "-d", half, "-nprefill", str(fillers), "-nrq", "0", "-rq", "0"]
    return words


def read_output(stdout: str) -> Run:
    """Where the program did other than it was told, the run has the settings that it really had."""
    runs = list(printed.parse(stdout.splitlines()))
    if not runs:
        return Run.ended(Outcome.CRASHED, "its output has no line with a rate, such as #txs")
    run = next((each for each in runs if not each.is_ok), runs[-1])
    cells = {name: run[name] for name in _FIGURES if name in run}
    for name in ("initial", "range"):
        if rounded := run.text(f"rounded_{name}"):
            cells[name] = rounded
    if run.text("suite") in printed.COUNT_ATTEMPTS:
        cells["effective"] = "0"
    return Run(cells)
