"""The structure-by-scheme table: one row for each pair, at one setting for each structure."""

import collections
from dataclasses import dataclass
from typing import Iterator, NamedTuple, Optional, Sequence

from ..charts.points import cell_title, only_disturbed, steadiest, typical_cell
from ..charts.styles import in_order
from ..results.groups import by, spread
from ..results.origins import Origin
from ..results.run import EXTERNAL, UNDECIDED, Run
from ..text import aligned, brief, joined, one_line
from .caveats import run_count, warnings
from .failures import Variant, failures_of
from .standings import standings

HEADER = ["scheme", "ops/s", "spread", "leaked", "peak garbage", "invalid reads", "Valgrind",
          "runs", "verdict"]
MPI_REMARK = ("The explorer and the Valgrind check cannot follow MPI's processes. Each timed run "
              "checks\nthat every item arrives once, and in its producer's order.")


@dataclass(frozen=True)
class Summary:
    structure: str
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


def _uses_mpi(run: Run) -> bool:
    return run.structure.endswith("-mpi")


def _median(runs: Sequence[Run], column: str) -> str:
    found = spread(steadiest(runs), column)
    return brief(found.median) if found else "-"


def _spread(runs: Sequence[Run]) -> str:
    if only_disturbed(runs):
        return "disturbed"
    rate = spread(steadiest(runs), "ops_per_sec")
    return f"{brief(rate.low)}-{brief(rate.high)}" if rate else "-"


def _verdicts(runs: Sequence[Run], quiet: str) -> str:
    """The distinct verdicts, without the `quiet` one if there is any other."""
    found = {run.verdict for run in runs}
    if len(found) > 1:
        found.discard(quiet)
    return "; ".join(sorted(found))


def _audits(runs: Sequence[Run]) -> str:
    outcomes = collections.Counter(run.outcome for run in runs if not run.is_ok)
    return ", ".join(f"{n}/{len(runs)} {outcome}" for outcome, n in outcomes.items()) or "ok"


def _unchecked(runs: Sequence[Run]) -> tuple[str, str]:
    """What stands for Valgrind's verdict and for the checkers', where there is none."""
    if _uses_mpi(runs[0]):
        has_failed = any(run.outcome.is_failure for run in runs)
        return "not under MPI", "audit failed" if has_failed else "audited, but not explored"
    if runs[0].algorithm == EXTERNAL:
        return "not ours", "not ours"
    return "not run", "not checked"


def _line(origin: Origin, runs: Sequence[Run], measured: Sequence[Run],
          algorithm: Optional[str] = None) -> Line:
    """`runs` are all those of one pair, and `measured` those that give the figures. With an
    algorithm, the line is for that variant alone. Without, it is for all of them, except that a
    variant that is unsafe on purpose is not held against a safe scheme."""
    pair = (runs[0].structure, runs[0].scheme)
    is_safe = not all(run.is_unsafe for run in runs)

    def covers(run: Run) -> bool:
        if (run.structure, run.scheme) != pair:
            return False
        return run.algorithm == algorithm if algorithm else not (is_safe and run.is_unsafe)

    timed, memchecks, verdicts = (list(filter(covers, each))
                                  for each in (runs, origin.memchecks, origin.verdicts))
    no_valgrind, no_verdict = _unchecked(timed)
    invalid_reads = sum(run.whole("invalid_reads") or 0 for run in memchecks)
    return Line(name=joined(" ", runs[0].scheme, algorithm or "") or runs[0].algorithm or "-",
                rate=_median(measured, "ops_per_sec"),
                spread=_spread(measured),
                leaked=_median(measured, "leaked"),
                peak_garbage=_median(measured, "peak_garbage"),
                invalid_reads=str(invalid_reads) if memchecks else "n/a",
                valgrind=_verdicts(memchecks, quiet="clean") or no_valgrind,
                runs=_audits(timed),
                verdict=_verdicts(verdicts, quiet="linearizable") or no_verdict)


def _lines(origin: Origin, runs: Sequence[Run], cell: Sequence[Run]) -> Iterator[Line]:
    """One for each scheme; or for each variant, if there is only one scheme."""
    schemes, measured = by(runs, "scheme"), by(cell, "scheme")
    for scheme in in_order(schemes):
        variants = by(measured.get(scheme, []), "algorithm")
        every_variant = by(schemes[scheme], "algorithm")
        if len(schemes) == 1 and len(every_variant) > 1:
            for algorithm in every_variant:
                yield _line(origin, schemes[scheme], variants.get(algorithm, []), algorithm)
        else:
            first_variant: list[Run] = next(iter(variants.values()), [])
            yield _line(origin, schemes[scheme], first_variant)


def open_questions(verdicts: Sequence[Run]) -> list[str]:
    """A sentence for each variant that `verify` could neither pass nor fail."""
    sentences = []
    for run in verdicts:
        if run.verdict.startswith(UNDECIDED):
            reason = one_line(run.detail) or "part of its history was left unchecked"
            sentences.append(f"{Variant.of(run)} is neither passed nor failed: {reason}")
    return list(dict.fromkeys(sentences))


def summaries(origin: Origin) -> Iterator[Summary]:
    """The figures are for one variant at one setting. The verdicts cover all that was run."""
    outside_studies = [run for run in origin.benchmarks if not run.study]
    for structure, runs in by(outside_studies, "structure").items():
        cell = typical_cell(origin, runs)
        header = HEADER if any(run.scheme for run in runs) else ["variant", *HEADER[1:]]
        yield Summary(structure, f"{structure}: {cell_title(origin, cell[0])}",
                      [header, *_lines(origin, runs, cell)],
                      MPI_REMARK if _uses_mpi(runs[0]) else "")


def for_terminal(origin: Origin) -> str:
    """The warnings come last, where they are still on the screen when the command ends."""
    paragraphs = [joined("\n", one_line(each.caption), aligned(each.rows), each.remark)
                  for each in summaries(origin)]
    answers = [(each.title, each.answer()) for each in standings(origin, failures_of(origin))]
    paragraphs.append(aligned([["structure", "fastest that is safe and frees", "over all settings"],
                               *([title, each.fastest, each.reason] for title, each in answers)]))
    paragraphs += [*open_questions(origin.verdicts), run_count(origin), *warnings(origin)]
    return "\n\n".join(paragraphs)
