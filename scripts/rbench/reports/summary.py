"""The structure-by-scheme table: one row for each pair, at one setting for each structure."""

import collections
from dataclasses import dataclass
from typing import Iterator, NamedTuple, Optional, Sequence

from ..charts.chart import in_order
from ..results.captions import CELL_COLUMNS, cell_words
from ..results.groups import by, group, spread
from ..results.origins import Origin
from ..results.run import UNDECIDED, Run, pair_name
from ..text import brief, joined, one_line

PASSES = ("linearizable", "consistent")
HEADER = ["scheme", "ops/s", "spread", "leaked", "peak garbage", "invalid reads", "Valgrind",
          "runs", "verdict"]


@dataclass(frozen=True)
class Summary:
    caption: str
    rows: Sequence[Sequence[str]]
    remark: str


class Line(NamedTuple):
    """A row of the table, with a field for each column of the HEADER."""

    name: str
    rate: str
    spread: str
    leaked: str
    peak_garbage: str
    invalid_reads: str
    valgrind: str
    runs: str
    verdict: str

    @property
    def is_clean(self) -> bool:
        """Whether nothing was found against it."""
        return (self.leaked == "0" and self.runs == "ok" and self.valgrind in ("clean", "-")
                and self.verdict in (*PASSES, "-"))


def _typical_cell(origin: Origin, runs: Sequence[Run]) -> list[Run]:
    """Prefers the most schemes, then some updates, then every core in use but not crowded."""
    def merit(cell: Sequence[Run]) -> tuple[int, bool, int, int, int]:
        first = cell[0]
        threads, updates, size = (first.whole(column) or 0 for column in CELL_COLUMNS)
        is_crowded = origin.cores and threads > origin.cores
        fit = -threads if is_crowded else threads
        schemes = 0 if first.whole("stall_ms") else len(by(cell, "scheme"))
        return schemes, updates > 0, fit, -abs(updates - 20), -abs(size - 1024)

    cells = group(runs, lambda run: (origin.conditions(run), cell_words(run)))
    return max(cells.values(), key=merit)


def _median(runs: Sequence[Run], column: str) -> str:
    found = spread(runs, column)
    return brief(found.median) if found else "-"


def _verdicts(runs: Sequence[Run], quiet: str) -> str:
    """The distinct verdicts, without the `quiet` one if there is any other."""
    found = {run.verdict for run in runs}
    if len(found) > 1:
        found.discard(quiet)
    return "; ".join(sorted(found)) or "-"


def _audits(runs: Sequence[Run]) -> str:
    outcomes = collections.Counter(run.outcome for run in runs if not run.is_ok)
    return ", ".join(f"{n}/{len(runs)} {outcome}" for outcome, n in outcomes.items()) or "ok"


def _invalid_reads(memchecks: Sequence[Run]) -> str:
    if not memchecks:
        return "-"
    return str(sum(run.whole("invalid_reads") or 0 for run in memchecks))


def _line(origin: Origin, runs: Sequence[Run], measured: Sequence[Run],
          algorithm: Optional[str] = None) -> Line:
    """`runs` are all those of one pair, and `measured` those that give the figures. With an
    algorithm, the line is for that variant alone."""
    pair = (runs[0].structure, runs[0].scheme)

    def covered(candidates: Sequence[Run]) -> list[Run]:
        return [run for run in candidates
                if (run.structure, run.scheme) == pair and algorithm in (None, run.algorithm)]

    rate = spread(measured, "ops_per_sec")
    memchecks = covered(origin.memchecks)
    return Line(name=joined(" ", runs[0].scheme, algorithm or "") or "-",
                rate=_median(measured, "ops_per_sec"),
                spread=f"{brief(rate.low)}-{brief(rate.high)}" if rate else "-",
                leaked=_median(measured, "leaked"),
                peak_garbage=_median(measured, "peak_garbage"),
                invalid_reads=_invalid_reads(memchecks),
                valgrind=_verdicts(memchecks, quiet="clean"),
                runs=_audits(covered(runs)),
                verdict=_verdicts(covered(origin.verdicts), quiet="linearizable"))


def _lines(origin: Origin, runs: Sequence[Run], cell: Sequence[Run]) -> Iterator[Line]:
    """One for each scheme; or for each variant, if there is only one scheme."""
    schemes, measured = by(runs, "scheme"), by(cell, "scheme")
    for scheme in in_order(schemes):
        variants = by(measured.get(scheme, []), "algorithm")
        if len(schemes) == 1 and len(variants) > 1:
            for algorithm, of_variant in variants.items():
                yield _line(origin, schemes[scheme], of_variant, algorithm)
        else:
            first_variant: list[Run] = next(iter(variants.values()), [])
            yield _line(origin, schemes[scheme], first_variant)


def _remark(cell: Sequence[Run], lines: Sequence[Line]) -> str:
    """Names the fastest of the schemes against which nothing was found."""
    clean = {line.name for line in lines if line.is_clean} - {"none"}
    first_variant = by(cell, "algorithm")[cell[0].algorithm]
    rates = {}
    for scheme, runs in by(first_variant, "scheme").items():
        rate = spread(runs, "ops_per_sec")
        if scheme in clean and not runs[0].is_unsafe and rate and rate.median > 0:
            rates[scheme] = rate
    if len(rates) < 2:
        return ""
    winner, runner_up = sorted(rates, key=lambda scheme: -rates[scheme].median)[:2]
    best, next_best = rates[winner], rates[runner_up]
    remark = (f"Of the safe schemes that free, {winner} is the fastest here, at "
              f"{best.median / next_best.median:.2f} times {runner_up}.")
    if best.low <= next_best.high:
        remark += " Their runs overlap, so the order may be noise."
    return remark


def open_questions(verdicts: Sequence[Run]) -> list[str]:
    """A sentence for each variant that `verify` could neither pass nor fail."""
    sentences = []
    for run in verdicts:
        if run.verdict.startswith(UNDECIDED):
            name = joined(" ", pair_name(run.structure, run.scheme), run.algorithm)
            reason = one_line(run.detail) or "part of its history was left unchecked"
            sentences.append(f"{name} is neither passed nor failed: {reason}")
    return list(dict.fromkeys(sentences))


def summaries(origin: Origin) -> Iterator[Summary]:
    """The figures are for one variant at one setting. The verdicts cover all that was run."""
    outside_studies = [run for run in origin.benchmarks if not run.study]
    for structure, runs in by(outside_studies, "structure").items():
        cell = _typical_cell(origin, runs)
        lines = list(_lines(origin, runs, cell))
        setting = joined(", ", cell_words(cell[0]), origin.conditions(cell[0]))
        header = HEADER if any(run.scheme for run in runs) else ["variant", *HEADER[1:]]
        yield Summary(f"{structure}: {setting}", [header, *lines], _remark(cell, lines))
