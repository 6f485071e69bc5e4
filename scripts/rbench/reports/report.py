"""The report: one self-contained HTML page, and the same in Markdown."""

import base64
import collections
import html
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Sequence, Union

from .. import pages
from ..charts.chart import Chart
from ..charts.drawing import draw_all
from ..results.manifest import BUILD_FACTS
from ..results.origins import Origin
from ..results.run import Run
from ..tables import write_file
from ..text import markdown, one_line, plural
from .summary import open_questions, summaries

TITLE = "Reclaimbench report"
LEGEND = ("Figures are medians of the runs that were correct, and the spread is from the least to "
          "the greatest. Leaks and garbage are in nodes. The last three columns cover every run of "
          "the pair: what Valgrind saw, how the timed runs ended, and what the history checker and "
          "the schedule explorer found. A dash means that it was not measured.")


@dataclass(frozen=True)
class Text:
    tag: str  # h2, h3, p or pre
    text: str


Table = Sequence[Sequence[str]]
Block = Union[Text, Chart, Table]


def _provenance(origin: Origin) -> Iterator[Block]:
    manifest = origin.manifest
    if not manifest:
        yield Text("p", "These results came with no record of the machine or the command.")
        return
    software = manifest.software
    table = [["what", "value"],
             ["machine", f"{origin.machine}, {manifest.hardware.get('memory_gib')} GiB"],
             ["system", str(software.get("system"))],
             ["date", manifest.date],
             ["version", f"{software.get('version')}, commit {software.get('commit')}"]]
    for fact in BUILD_FACTS:
        table.append([fact, "; ".join(value for (value,) in manifest.builds(fact))])
    yield table
    yield Text("p", "To reproduce it:")
    yield Text("pre", "\n".join(map(one_line, origin.commands)))


def _outcomes(runs: Sequence[Run]) -> str:
    outcomes = collections.Counter(run.outcome for run in runs)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
    text = f"{plural(len(runs), 'run')}: {counts}."
    failures = [run for run in runs if run.outcome.is_failure]
    if failures and all(run.is_unsafe for run in failures):
        text += " Every failure is under a scheme that is unsafe on purpose."
    return text


def _blocks(origins: Sequence[Origin], charts: Sequence[Chart]) -> Iterator[Block]:
    for origin in origins:
        yield Text("h2", f"Results: {', '.join(origin.names)} ({origin.machine})")
        yield Text("p", f"{_outcomes(origin.runs)} {LEGEND}")
        for summary in summaries(origin):
            yield Text("h3", summary.caption)
            yield summary.rows
            if summary.remark:
                yield Text("p", summary.remark)
        for sentence in open_questions(origin.verdicts):
            yield Text("p", sentence)
        yield Text("h3", "Machine and command")
        yield from _provenance(origin)
    yield Text("h2", "Plots")
    yield from charts


def _html(block: Block, folder: Path) -> str:
    if isinstance(block, Text):
        return pages.element(block.tag, block.text)
    if isinstance(block, Chart):
        picture = base64.b64encode((folder / f"{block.name}.svg").read_bytes()).decode()
        return f'<img alt="{html.escape(block.title)}" src="data:image/svg+xml;base64,{picture}">'
    return pages.table(block)


def _markdown(block: Block) -> str:
    if isinstance(block, Chart):
        return f"![{markdown(block.title)}]({block.name}.png)"
    if isinstance(block, Text):
        if block.tag == "pre":
            return "\n".join("    " + line for line in block.text.split("\n"))
        return {"h2": "## ", "h3": "### ", "p": ""}[block.tag] + markdown(block.text)
    header, *rows = ([markdown(cell) for cell in row] for row in block)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def write_with_charts(origins: Sequence[Origin], folder: Path) -> list[Chart]:
    charts = draw_all(origins, folder)
    blocks = list(_blocks(origins, charts))
    write_file(folder / "report.html", pages.page(TITLE, [_html(b, folder) for b in blocks]))
    write_file(folder / "report.md", "\n\n".join([f"# {TITLE}", *map(_markdown, blocks)]) + "\n")
    return charts
