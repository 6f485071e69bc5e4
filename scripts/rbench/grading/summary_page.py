"""The page that tells a teacher how the class did."""

import collections
import html
import statistics
from typing import Iterator, Optional, Sequence
from urllib.parse import quote

from ..pages import Content, Markup, element, page, table
from ..text import one_line, plural
from .feedback_pages import html_name
from .marks import CORRECT, REVIEW, Grade
from .rubric import CRITERIA
from .submissions import Skipped
from .upload import Upload

TITLE = "Class summary"
BAR_REM = 16
MAX_SKIPPED_FILES = 200
MAX_SUMMARY = 160

# The harness names the outcome of a run, and the explorer names the same fault as a finding.
SAME_FINDING = {"crashed": "crash"}


def _bar(count: int, most: int) -> Markup:
    return Markup(f'<span class="bar" style="width: {BAR_REM * count / most:.2f}rem"></span>')


def _link(grade: Grade) -> Markup:
    name = html.escape(one_line(grade.student))
    return Markup(f'<a href="{quote(html_name(grade.feedback_file))}">{name}</a>')


def _cut(text: str) -> str:
    return one_line(text if len(text) <= MAX_SUMMARY else text[:MAX_SUMMARY] + "...")


def _cell(text: str) -> Content:
    if text in ("fail", REVIEW):
        return Markup(f'<span class="{text}">{text}</span>')
    return one_line(text).replace(" ", "\N{NO-BREAK SPACE}")


def _overview(grades: Sequence[Grade]) -> Iterator[str]:
    scores = [float(grade.score) for grade in grades]
    correct = sum(grade.summary.startswith(CORRECT) for grade in grades)
    to_review = [grade for grade in grades if grade.doubts]
    both = sum(bool(grade.failures) for grade in to_review)
    failing = len(grades) - correct - len(to_review)
    also = f" ({both} of them with a failure too)" if both else ""
    students = len({grade.student for grade in grades})
    yield element("p", f"{plural(len(grades), 'submission')} from {plural(students, 'student')}: "
                  f"{correct} correct, {failing} failing, {len(to_review)} to review{also}. "
                  f"The mean score is {statistics.mean(scores):.1f} and the median is "
                  f"{statistics.median(scores):.1f}, out of 100.")
    yield element("h2", "Scores")
    counts = collections.Counter(int(score // 10) for score in scores)
    rows: list[Sequence[Content]] = [["score", "submissions", ""]]
    for band in range(10, -1, -1):
        rows.append(["100" if band == 10 else f"{10 * band} to {10 * band + 9.9:.1f}",
                     str(counts[band]), _bar(counts[band], max(counts.values()))])
    yield table(rows)


def _findings_of(grade: Grade) -> set[str]:
    """A failure that names no finding goes by its criterion."""
    named = {SAME_FINDING.get(mark.finding, mark.finding) for mark in grade.failures} - {""}
    return named or {f"fails {name}" for name, mark in grade.marks.items() if not mark.credit}


def _findings(grades: Sequence[Grade]) -> Iterator[str]:
    counts = collections.Counter(name for grade in grades for name in sorted(_findings_of(grade)))
    if not counts:
        return
    yield element("h2", "Commonest findings")
    yield element("p", "A submission counts once for each kind of failure that it has.")
    rows: list[Sequence[Content]] = [["finding", "submissions", "", "for example"]]
    for name, count in counts.most_common():
        example = next(grade for grade in grades if name in _findings_of(grade))
        rows.append([_cut(name), str(count), _bar(count, max(counts.values())), _link(example)])
    yield table(rows)


def _to_review(grades: Sequence[Grade]) -> Iterator[str]:
    rows: list[Sequence[Content]] = [
        [_link(grade), one_line(grade.submission), grade.score, _cut(grade.doubts[0].summary)]
        for grade in grades if grade.doubts]
    if rows:
        yield element("h2", "To review")
        yield element("p", "A check could not decide on these. They keep its points, so read "
                      "the code before you release the scores.")
        yield table([["student", "submission", "score", "why"], *rows])


def _upload(upload: Optional[Upload]) -> Iterator[str]:
    if not upload:
        return
    yield element("h2", "The gradebook")
    yield element("p", f"upload.csv has {upload.outcome}."
                  + " These students got none, so settle them yourself." * bool(upload.unfilled))
    if upload.unfilled:
        yield table([["student", "found in", "reason"], *upload.unfilled])


def _everyone(grades: Sequence[Grade]) -> Iterator[str]:
    yield element("h2", "Submissions")
    rows: list[Sequence[Content]] = [
        ["student", "score", *(name.replace("_", " ") for name in CRITERIA), "summary"]]
    counts = collections.Counter(grade.student for grade in grades)
    for grade in grades:
        who = _link(grade)
        if counts[grade.student] > 1:
            who = Markup(f"{who.html}<br>{element('small', one_line(grade.submission))}")
        rows.append([who, grade.score, *(_cell(grade.cell(name)) for name in CRITERIA),
                     _cut(grade.summary)])
    yield table(rows)


def _skipped(skipped: Sequence[Skipped]) -> Iterator[str]:
    yield element("h2", "Skipped files")
    if not skipped:
        yield element("p", "Every file was used.")
        return
    if len(skipped) > MAX_SKIPPED_FILES:
        yield element("p", f"These are the first {MAX_SKIPPED_FILES} of {len(skipped)}. "
                      "skipped.csv has them all.")
    rows = [[one_line(each.student), one_line(each.file), one_line(each.reason)]
            for each in skipped[:MAX_SKIPPED_FILES]]
    yield table([["student", "file", "reason"], *rows])


def summary_page(grades: Sequence[Grade], skipped: Sequence[Skipped],
                 upload: Optional[Upload] = None) -> str:
    if not grades:
        return page(TITLE, [element("p", "There was nothing to grade."), *_skipped(skipped)])
    return page(TITLE, [*_overview(grades), *_findings(grades), *_to_review(grades),
                        *_upload(upload), *_everyone(grades), *_skipped(skipped)])
