"""Reads the text that Synchrobench, and programs like it, print."""

import re
from pathlib import Path

from ..tables import read_text
from .run import EXTERNAL, Outcome, Run

_LOG_NAME = re.compile(r"(?P<scheme>.+)-n(?P<threads>\d+)-i(?P<initial>\d+)-u(?P<update_pct>\d+)"
                       r"\.(?P<repeat>\d+)\.log", re.ASCII)

# ASCYLIB prints no colon, and its thread count in place of the number of operations.
_FIELDS = {
    "duration_ms": r"^Duration\s*:\s*(\d+) \(ms\)",
    "ops": r"^#txs\s*:\s*(\d+)",
    "ops_per_sec": r"^#txs\s*:?\s*\d+\s*\(\s*(\d+(?:\.\d*)?)",
    "effective_update_pct": r"^#eff\. upd rate\s*:\s*(\d+(?:\.\d*)?)",
    "final_size": r"^Set size\s*:\s*(-?\d+) \(expected",
    "expected_size": r"^Set size\s*:.*\(expected:\s*(-?\d+)",
}


def parse(text: str) -> Run:
    """The verdict is as good as Synchrobench's own check, which is of the final size alone."""
    run = Run({name: found[1] for name, pattern in _FIELDS.items()
               if (found := re.search(pattern, text, re.MULTILINE))})
    if "ops_per_sec" not in run:
        return Run.ended(Outcome.CRASHED, "its output has no #txs line with a rate")
    if run.text("final_size") != run.text("expected_size"):
        return run.updated(outcome=Outcome.CORRUPT, detail="the final size is not the expected one")
    return run.updated(outcome=Outcome.OK)


def read_logs(folder: Path) -> list[Run]:
    """Each benchmark becomes a series."""
    runs = []
    for path in sorted(folder.glob("*.log")):
        if name := _LOG_NAME.fullmatch(path.name):
            planned = Run({"structure": "synchrobench", "algorithm": EXTERNAL, **name.groupdict()})
            runs.append(planned.updated(**parse(read_text(path))))
    return runs
