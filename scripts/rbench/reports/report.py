"""Draws the charts, and writes the report: one self-contained page, and the same in Markdown."""

from pathlib import Path
from typing import Callable, Iterator, Sequence

from ..charts.chart import Chart
from ..charts.choice import choose
from ..charts.drawing import draw_all
from ..results.origins import Origin
from ..tables import write_file
from . import as_html, as_markdown
from .answers import answers
from .blocks import Attachment, Block, Document, Fold
from .part import Part, PeerRatio
from .sections import sections

TITLE = "Reclaimbench report"


def _attachments(blocks: Sequence[Block]) -> Iterator[Attachment]:
    for block in blocks:
        if isinstance(block, Attachment):
            yield block
        elif isinstance(block, Fold):
            yield from _attachments(block.blocks)


def write_with_charts(origins: Sequence[Origin], folder: Path, only: Sequence[str] = (),
                      with_pdf: bool = False,
                      peer_ratios: Callable[[Origin], Sequence[PeerRatio]] = lambda _: ()
                      ) -> list[Chart]:
    choices = choose(origins, only)
    charts = [choice.chart for choice in choices]
    drawings = draw_all(charts, folder, with_pdf)
    parts = []
    for number, origin in enumerate(origins):
        own = [drawing for drawing, choice in zip(drawings, choices) if choice.origin is origin]
        parts.append(Part(origin, number, len(origins) == 1, own, peer_ratios(origin)))
    document = Document(TITLE, [block for part in parts for block in answers(part)],
                        [section for part in parts for section in sections(part)], drawings)
    for each in _attachments([block for section in document.sections for block in section.blocks]):
        write_file(folder / each.name, each.html)
    write_file(folder / "report.html", as_html.page(document))
    write_file(folder / "report.md", as_markdown.page(document))
    return charts
