"""Finds a sanitizer's report in what a run printed, fails the run for it, and keeps it."""

import hashlib
import os
import re
from pathlib import Path

from ..results.run import Outcome, Run
from ..tables import write_file
from ..text import joined, slug
from .plan import Case

COLUMN = "sanitizer_report"
FOLDER = "sanitizers"

_OPTIONS = ("ASAN_OPTIONS", "LSAN_OPTIONS", "MSAN_OPTIONS", "TSAN_OPTIONS", "UBSAN_OPTIONS")
_OPENING = re.compile(r"(?:ERROR|WARNING|FATAL): (\w+Sanitizer): (.*)|: runtime error: (.*)")
_SUMMARY = re.compile(r"SUMMARY: (\w+Sanitizer): (.*)")


def launcher() -> list[str]:
    """Brings a report to stderr, if the user's options would send it where we cannot see it."""
    changed = [f"{name}={os.environ[name]}:log_path=stderr" for name in _OPTIONS
               if "log_path" in os.environ.get(name, "")]
    return ["env", *changed] if changed else []


def first_report(stderr: str) -> tuple[str, str]:
    """The sanitizer's name and its summary, which are empty if there is no report."""
    opening, summary = _OPENING.search(stderr), _SUMMARY.search(stderr)
    if not opening:
        return (summary[1], summary[2]) if summary else ("", "")
    name = opening[1] or "UndefinedBehaviorSanitizer"
    return name, summary[2] if summary else opening[2] or opening[3] or ""


def judge(case: Case, run: Run, stderr: str, folder: Path) -> Run:
    """The report names the binary as ./NAME, so that it can be shared."""
    def shareable(text: str) -> str:
        return text.replace(f"{case.binary.path.resolve().parent}/", "./")

    report = shareable(stderr)
    sanitizer, summary = first_report(report)
    if not sanitizer:
        return run
    # Repeats have one label, so the name goes by the text too.
    digest = hashlib.sha256(report.encode()).hexdigest()[:8]
    name = f"{FOLDER}/{slug(case.label())}-{digest}.txt"
    (folder / FOLDER).mkdir(exist_ok=True)
    write_file(folder / name, report)

    detail = shareable(run.detail)
    if not detail.startswith(sanitizer) and f"; {sanitizer}" not in detail:
        detail = joined("; ", f"{sanitizer}: {summary[:200]}", detail)
    outcome = run.outcome if run.outcome.is_failure else Outcome.CORRUPT
    return run.updated(**{COLUMN: name}, detail=detail, outcome=outcome)
