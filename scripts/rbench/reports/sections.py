"""What follows the report's first screen: each structure, the failures, and the machine."""

from typing import Iterator, Optional, Sequence, Union

from ..charts.garbage_figures import TRADE_OFF
from ..charts.views import LEAKS
from ..results.groups import by, values
from ..results.manifest import BUILD_FACTS
from ..results.origins import Origin
from ..text import brief, joined, one_line
from .answers import garbage_words
from .blocks import Attachment, Block, Fold, Section, Table, Text, Words
from .caveats import MAX_SKIPPED, counted
from .failures import Failure, excerpt, page_beside
from .leaks import leak_tables
from .part import Part
from .standings import Entry, Standing, ratio_over_settings
from .summary import Summary, open_questions, summaries

SUMMARY_LEGEND = ("Figures are medians of the runs that were correct, and the spread is from the "
                  "least to the greatest. Leaks and garbage are in nodes. The last three columns "
                  "cover every setting: what Valgrind saw, how the timed runs ended, and what the "
                  "history checker and the schedule explorer found.")


def _stalled_garbage(entry: Entry) -> str:
    peaks = values(entry.stalled, "peak_garbage")
    return f"{brief(max(peaks))} nodes" if peaks else ""


def _standing_row(part: Part, standing: Standing, leader: Entry,
                  entry: Entry) -> list[Union[str, Words]]:
    ratio = ratio_over_settings(entry.rates, leader.rates)
    speed = ["-", "", ""]
    if entry is leader:
        speed = ["1.00", "", ""]
    elif ratio:
        speed = [f"{ratio.value:.2f}", ratio.interval(), str(ratio.verdict)]
    name = Words(entry.name, entry.bar.removeprefix(entry.name),
                 failure=part.failure_anchor(entry.variant), scheme=entry.variant.scheme)
    wins = "" if entry.bar else f"{standing.wins(entry)} of {standing.settings}"
    return [name, *speed, wins, garbage_words(entry), _stalled_garbage(entry)]


def _standing(part: Part, standing: Standing) -> Iterator[Block]:
    answer, leader = standing.answer(), standing.leader
    yield Text("p", f"Fastest for {standing.title}: {answer.fastest}; {answer.reason}.")
    if not leader or len(standing.entries) < 2:
        return
    best = leader.rates

    def rank(entry: Entry) -> tuple[bool, float]:
        ratio = ratio_over_settings(entry.rates, best)
        return bool(entry.bar), -ratio.value if ratio else 0

    header = ["scheme" if standing.of_schemes else "variant", f"speed / {leader.name}",
              "95% interval", "so it is", "leads at", "peak garbage", "with a stalled reader"]
    rows = [_standing_row(part, standing, leader, entry)
            for entry in sorted(standing.entries, key=rank)]
    used = [index for index in range(len(header)) if any(row[index] for row in rows)]
    yield Table([[header[index] for index in used],
                 *([row[index] for index in used] for row in rows)])


def _summary(summary: Summary) -> Fold:
    blocks: list[Block] = [Text("p", f"{summary.caption}. {SUMMARY_LEGEND}", "caption"),
                           Table(summary.rows)]
    if summary.remark:
        blocks.append(Text("p", summary.remark))
    return Fold(Words("one setting, and the verdicts"), blocks)


def _subject(part: Part, subject: str, summary: Optional[Summary]) -> Section:
    drawings = [each for each in part.drawings if each.marks.chart.topic.subject == subject]
    metrics: dict[str, list[Block]] = {TRADE_OFF: []}
    for drawing in drawings:
        metrics.setdefault(drawing.marks.chart.topic.metric, []).append(drawing)
    counts = {metric: counted(len(charts), "chart") for metric, charts in metrics.items()}
    if tables := list(leak_tables(part.origin, subject)):
        metrics[LEAKS.metric] = tables + metrics.get(LEAKS.metric, [])

    blocks: list[Block] = []
    for standing in part.standings:
        if standing.structure == subject:
            blocks += _standing(part, standing)
    # A short report has nothing to gain by hiding its charts.
    is_short = len(part.drawings) <= 8
    is_first = any(each.structure == subject for each in part.standings[:1])
    for metric, inside in metrics.items():
        if inside:
            blocks.append(Fold(Words(metric, counts.get(metric, "Valgrind's table")), inside,
                               is_open=is_short or (is_first and metric == TRADE_OFF),
                               metric=metric))
    if summary:
        blocks.append(_summary(summary))

    structures = {name: None for each in drawings for name in each.marks.chart.topic.structures}
    is_study = any(each.marks.chart.topic.is_study for each in drawings)
    return Section(part.heading(f"study: {subject}" if is_study else subject),
                   part.anchor("subject", subject), blocks, list(structures or [subject]))


def _failure(part: Part, failure: Failure) -> Fold:
    blocks: list[Block] = []
    for evidence in failure.evidence:
        blocks.append(Text("p", evidence.sentence))
        if page := page_beside(evidence.file, part.origin.folders):
            blocks.append(Attachment("See it step by step, with a picture",
                                     f"{part.failure_anchor(failure.variant)}.html", page))
        if text := evidence.file and excerpt(evidence.file, part.origin.folders):
            blocks.append(Text("pre", text))
        elif evidence.file:
            blocks.append(Text("p", f"{evidence.file} was not with the results.", "caption"))
    title = Words(str(failure.variant), failure.findings,
                  tone="" if failure.is_by_design else "bad")
    return Fold(title, blocks, part.failure_anchor(failure.variant),
                is_open=not failure.is_by_design)


def _failures(part: Part) -> Iterator[Block]:
    yield from (_failure(part, each) for each in part.failures.values() if not each.is_by_design)
    yield from (Text("p", sentence) for sentence in open_questions(part.origin.verdicts))
    if expected := [each for each in part.failures.values() if each.is_by_design]:
        yield Text("p", "These are unsafe on purpose, and show what the checks can find.")
        yield from (_failure(part, each) for each in expected)


def _provenance(origin: Origin) -> Iterator[Block]:
    manifest = origin.manifest
    if manifest:
        software = manifest.software
        table = [["what", "value"],
                 ["machine", f"{origin.machine}, {manifest.hardware.get('memory_gib')} GiB"],
                 ["system", str(software.get("system"))],
                 ["date", manifest.date],
                 ["version", f"{software.get('version')}, commit {software.get('commit')}"]]
        for fact in BUILD_FACTS:
            table.append([fact, joined("; ", *(value for (value,) in manifest.builds(fact)))])
        yield Table(table, "prose")
        yield Text("p", "To reproduce it:")
        yield Text("pre", "\n".join(map(one_line, origin.commands)))
    else:
        yield Text("p", "These results came with no record of the machine or the command.")
    if len(origin.skipped) > MAX_SKIPPED:
        yield Table([["skipped file", "why"], *origin.skipped], "prose")


def sections(part: Part) -> Sequence[Section]:
    summary_of = {each.structure: each for each in summaries(part.origin)}
    subjects = dict.fromkeys([*summary_of, *by(part.origin.memchecks, "structure"),
                              *(each.marks.chart.topic.subject for each in part.drawings)])
    every = [*(_subject(part, subject, summary_of.get(subject)) for subject in subjects),
             Section(part.heading("what failed"), part.anchor("failures"), list(_failures(part))),
             Section(part.heading("machine and command"), part.anchor("machine"),
                     list(_provenance(part.origin)))]
    return [section for section in every if section.blocks]
