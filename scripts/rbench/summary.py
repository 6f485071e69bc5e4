"""The structure-by-scheme table: one row for each pair, at one setting for each structure."""

import collections
from dataclasses import dataclass
from typing import Iterator, Optional, Sequence

from .chart import in_order
from .figures import cell_words
from .results import Origin, by, conditions, group, spread
from .tables import Row
from .text import brief

HEADER = ["scheme", "ops/s", "least to greatest", "leaked", "peak garbage", "invalid reads",
          "verdict"]


@dataclass(frozen=True)
class Summary:
    caption: str
    rows: list[list[str]]


def _typical_cell(rows: Sequence[Row], cores: Optional[int]) -> list[Row]:
    """Prefers the most schemes, then some updates, then every core in use but not crowded."""
    def merit(cell: Sequence[Row]) -> tuple[int, bool, int, int, int]:
        size, updates, threads = (int(cell[0][axis] or 0)
                                  for axis in ("initial", "update_pct", "threads"))
        fit = threads if threads <= (cores or threads) else -threads
        schemes = len(by(cell, "scheme")) if cell[0].get("stall_ms", "") in ("", "0") else 0
        return schemes, updates > 0, fit, -abs(updates - 20), -abs(size - 1024)

    cells = group(rows, lambda r: (conditions(r), r["threads"], r["update_pct"], r["initial"]))
    return max(cells.values(), key=merit)


def _median(rows: Sequence[Row], column: str) -> str:
    found = spread(rows, column)
    return brief(found.median) if found else "-"


def _verdict(runs: Sequence[Row], memchecks: Sequence[Row]) -> str:
    outcomes = collections.Counter(run["outcome"] for run in runs if run["outcome"] != "ok")
    findings = [f"{count} of {len(runs)} runs {outcome}" for outcome, count in outcomes.items()]
    findings += sorted({row.get("verdict", "") for row in memchecks} - {"clean", ""})
    return "; ".join(findings) or "ok"


def summaries(origin: Origin) -> Iterator[Summary]:
    """The figures are from the one setting. The verdict is from all of the pair's runs."""
    memchecks = group(origin.memchecks, lambda row: (row["structure"], row["scheme"]))
    for structure, runs in by(origin.runs, "structure").items():
        cell = _typical_cell(runs, origin.cores)
        all_runs, measured = by(runs, "scheme"), by(cell, "scheme")
        table = []
        for scheme in in_order(all_runs):
            checked = memchecks.get((structure, scheme), [])
            variants = by(measured.get(scheme, []), "algorithm") or {"": []}
            for algorithm, rows in variants.items():
                rate = spread(rows, "ops_per_sec")
                judged = [run for run in all_runs[scheme]
                          if len(variants) == 1 or run.get("algorithm") == algorithm]
                table.append([
                    " ".join(filter(None, (scheme, algorithm if len(variants) > 1 else ""))) or "-",
                    _median(rows, "ops_per_sec"),
                    f"{brief(rate.low)} to {brief(rate.high)}" if rate else "-",
                    _median(rows, "leaked"), _median(rows, "peak_garbage"),
                    str(sum(int(row.get("invalid_reads") or 0) for row in checked))
                    if checked else "-",
                    _verdict(judged, checked)])
        setting = ", ".join(filter(None, (cell_words(cell[0]), conditions(cell[0]))))
        yield Summary(f"{structure}: {setting}", [HEADER, *table])
