"""Writes a report as Markdown, with links to the charts' PNG files."""

from typing import Iterator, Sequence, Union

from ..charts.drawing import Drawing
from ..text import joined, markdown
from .blocks import Attachment, Block, Document, Fold, Items, Table, Text, Words


def _words(words: Union[str, Words]) -> str:
    if isinstance(words, str):
        return markdown(words)
    text = markdown(words.text)
    if words.link:
        text = f"[{text}](#{words.link})"
    if words.tone in ("sure", "best", "bad"):
        text = f"**{text}**"
    return joined(" ", text, words.failure and f"[✗](#{words.failure})",
                  words.note and f"({markdown(words.note)})", ", ".join(map(_words, words.parts)))


def _table(table: Table) -> str:
    header, *rows = ([_words(cell) for cell in row] for row in table.rows)
    filled = [row + [""] * (len(header) - len(row)) for row in rows]
    lines = (header, ["---"] * len(header), *filled)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _text(text: Text) -> str:
    if text.tag == "pre":
        return "\n".join("    " + line for line in text.text.split("\n"))
    opening = {"h2": "## ", "h3": "### ", "p": ""}[text.tag]
    if text.tone == "warning":
        opening = "> "
    return opening + markdown(text.text)


def _anchor(name: str) -> str:
    return f'<a id="{name}"></a>' if name else ""


def _paragraphs(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Drawing):
            chart = block.marks.chart
            yield f"![{markdown(chart.title)}]({chart.name}.png)"
            yield markdown(chart.caption)
        elif isinstance(block, Attachment):
            yield f"[{markdown(block.words)}]({block.name})"
        elif isinstance(block, Fold):
            yield f"### {_anchor(block.anchor)}{_words(block.title)}"
            yield from _paragraphs(block.blocks)
        elif isinstance(block, Items):
            yield "\n".join(f"- {_words(item)}" for item in block.items)
        elif isinstance(block, Table):
            yield _table(block)
        else:
            yield _text(block)


def page(document: Document) -> str:
    contents = Items([Words(section.title, link=section.anchor) for section in document.sections])
    paragraphs = [f"# {document.title}",
                  *_paragraphs([*document.answers, Text("h2", "Contents"), contents])]
    for section in document.sections:
        paragraphs.append(f"## {_anchor(section.anchor)}{markdown(section.title)}")
        paragraphs += _paragraphs(section.blocks)
    return "\n\n".join(paragraphs) + "\n"
