"""Reads the text that Synchrobench, and programs like it, print."""

import re
from pathlib import Path

from .catalog import EXTERNAL
from .tables import Row, read_text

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


def parse(text: str) -> Row:
    """The verdict is as good as Synchrobench's own check, which is of the final size alone."""
    row = {name: found[1] for name, pattern in _FIELDS.items()
           if (found := re.search(pattern, text, re.MULTILINE))}
    if "ops_per_sec" not in row:
        return {"outcome": "crashed", "detail": "its output has no #txs line with a rate"}
    if row.get("final_size") != row.get("expected_size"):
        return {**row, "outcome": "corrupt", "detail": "the final size is not the expected one"}
    return {**row, "outcome": "ok"}


def read_logs(folder: Path) -> list[Row]:
    """Each benchmark becomes a series."""
    return [{"structure": "synchrobench", "algorithm": EXTERNAL, **name.groupdict(),
             **parse(read_text(path))}
            for path in sorted(folder.glob("*.log")) if (name := _LOG_NAME.fullmatch(path.name))]
