"""What failed, by the timed runs, by Valgrind and by the checkers, and the files that show it."""

import collections
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, NamedTuple, Sequence

from .. import finding_page
from ..results.captions import cell_words
from ..results.groups import group
from ..results.origins import Origin
from ..results.run import UNDECIDED, Run, pair_name
from ..text import joined, one_line
from .caveats import counted

# The ways in which a verdict may start, if nothing was found.
_HARMLESS = ("clean", "leaks", "linearizable", "consistent", UNDECIDED)

MAX_EXCERPT_BYTES = 16_000
MAX_EXCERPT_LINES = 80


class Variant(NamedTuple):
    structure: str
    scheme: str
    algorithm: str

    @staticmethod
    def of(run: Run) -> "Variant":
        return Variant(run.structure, run.scheme, run.algorithm)

    def __str__(self) -> str:
        return joined(" ", pair_name(self.structure, self.scheme), self.algorithm)


class Evidence(NamedTuple):
    finding: str  # in a few words
    sentence: str
    file: str  # in the results folder


@dataclass(frozen=True)
class Failure:
    variant: Variant
    is_by_design: bool
    evidence: Sequence[Evidence]

    @property
    def findings(self) -> str:
        return "; ".join(dict.fromkeys(each.finding for each in self.evidence))


def _is_against(check: Run) -> bool:
    if not check.verdict:
        return check.outcome.is_failure
    return not check.verdict.startswith(_HARMLESS)


def _tears(run: Run) -> bool:
    return bool(run.truth("may_tear")) or run.verdict.startswith("tears")


def _from_verify(checks: Sequence[Run]) -> Iterator[Evidence]:
    for run in checks[:1]:
        replay = run.text("replay_id")
        sentence = joined(" ", joined(": ", f"The checkers' verdict is {run.verdict}", run.detail)
                          + ".", replay and f"Its explorer shows it again with --replay {replay}")
        yield Evidence(run.verdict, sentence, run.text("trace") or run.text("sanitizer_report"))


def _from_valgrind(checks: Sequence[Run]) -> Iterator[Evidence]:
    """A demonstration's log is the shortest and the plainest."""
    for run in sorted(checks, key=lambda run: not run.text("demo"))[:1]:
        where = f"--demo {run.text('demo')}" if run.text("demo") else cell_words(run)
        yield Evidence(run.verdict, f"Valgrind's verdict on {counted(len(checks), 'run')} is "
                                    f"{run.verdict}, as with {where}.", run.text("log"))


def _from_sweep(runs: Sequence[Run]) -> Iterator[Evidence]:
    failed = [run for run in runs if run.outcome.is_failure]
    if failed:
        outcomes = collections.Counter(str(run.outcome) for run in failed)
        counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
        first = min(failed, key=lambda run: not run.text("sanitizer_report"))
        example = joined(": ", f"One was at {cell_words(first)}", first.detail)
        yield Evidence(f"{counts} of {counted(len(runs), 'run')}",
                       f"Of {counted(len(runs), 'timed run')}: {counts}. {example}.",
                       first.text("sanitizer_report"))
    if torn := sum(run.whole("torn_reads") or 0 for run in runs):
        sums = sum(run.whole("reads") or 0 for run in runs)
        yield Evidence(f"{torn:,} torn", f"{torn:,} of {counted(sums, 'sum')} were torn.", "")


def failures_of(origin: Origin) -> dict[Variant, Failure]:
    """Those that are not by design come first."""
    timed = group(origin.runs, Variant.of)
    memchecks = group(filter(_is_against, origin.memchecks), Variant.of)
    verdicts = group(filter(_is_against, origin.verdicts), Variant.of)
    found = []
    for variant in sorted({*timed, *memchecks, *verdicts}):
        runs, leaky, wrong = (each.get(variant, []) for each in (timed, memchecks, verdicts))
        evidence = [*_from_verify(wrong), *_from_valgrind(leaky), *_from_sweep(runs)]
        checks = leaky + wrong
        is_surprise = any(run.is_unexpected_failure for run in runs) or any(
            run.verdict.startswith("UNEXPECTED") or not (run.is_unsafe or _tears(run))
            for run in checks)
        if evidence:
            found.append(Failure(variant, not is_surprise, evidence))
    return {each.variant: each for each in sorted(found, key=lambda each: each.is_by_design)}


def page_beside(trace: str, folders: Sequence[Path]) -> str:
    """The explorer's page of that trace, if there is one."""
    if not trace.endswith(".txt") or "\0" in trace:
        return ""
    path = Path(trace.removesuffix("txt") + "html")
    return next(filter(None, (finding_page.read(folder, path) for folder in folders)), "")


def excerpt(name: str, folders: Sequence[Path]) -> str:
    """The start of a trace or a log. The name comes from a table that anyone may have written, and
    a report gets passed on, so only a file inside one of the results folders is read."""
    for folder in folders:
        try:
            path = (folder / name).resolve()
            if not path.is_relative_to(folder.resolve()) or not path.is_file():
                continue
            with path.open("rb") as file:
                data = file.read(MAX_EXCERPT_BYTES + 1)
        except (OSError, RuntimeError, ValueError):
            continue
        lines = data[:MAX_EXCERPT_BYTES].decode(errors="replace").splitlines()
        shown = [one_line(line.expandtabs()) for line in lines[:MAX_EXCERPT_LINES]]
        if len(data) > MAX_EXCERPT_BYTES or len(lines) > MAX_EXCERPT_LINES:
            shown.append(f"[The rest is in {one_line(name)}]")
        return "\n".join(shown)
    return ""
