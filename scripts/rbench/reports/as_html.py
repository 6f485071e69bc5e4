"""Writes a report as one page that needs no other file, and no script."""

from html import escape
from pathlib import Path
from typing import Iterator, Sequence, Union

from .. import pages
from ..charts.drawing import Drawing
from ..charts.styles import Style, in_order
from ..pages import token
from ..text import joined
from .blocks import Attachment, Block, Document, Fold, Items, Section, Table, Words
from .filters import classes, filters

_STYLE = (Path(__file__).parent / "report.css").read_text()
_SCRIPT = (Path(__file__).parent / "report.js").read_text()


def _tag(name: str, inside: str, *class_names: str, **attributes: str) -> str:
    """`inside` is HTML. An attribute with no value is left out."""
    given = {"class": joined(" ", *class_names), **attributes}
    written = "".join(f' {key}="{escape(value)}"' for key, value in given.items() if value)
    return f"<{name}{written}>{inside}</{name}>"


def _series(scheme: str) -> str:
    return f"series {token('scheme', scheme)}" if scheme else ""


def _words(name: str, words: Union[str, Words]) -> str:
    if isinstance(words, str):
        return _tag(name, escape(words))
    text = escape(words.text)
    if words.link:
        text = _tag("a", text, href=f"#{words.link}")
    cross = words.failure and _tag("a", "✗", "cross", href=f"#{words.failure}",
                                   title="It failed: see the trace")
    inside = joined(" ", text, cross, words.note and _tag("small", escape(words.note)),
                    *(_words("span", part) for part in words.parts))
    return _tag(name, inside, words.tone, title=words.hint,
                colspan=str(words.span) if words.span > 1 else "")


def _table(table: Table) -> str:
    lines = [_tag("tr", "".join(_words("th", cell) for cell in table.rows[0]))]
    for row in table.rows[1:]:
        scheme = row[0].scheme if isinstance(row[0], Words) else ""
        lines.append(_tag("tr", "".join(_words("td", cell) for cell in row), _series(scheme)))
    return _tag("div", _tag("table", "\n".join(lines), table.tone))


def _swatch(style: Style, has_line: bool) -> str:
    dashes = " ".join(map(str, style.dashes)) or "none"
    line = f'<path d="M0,7h34" stroke="currentColor" stroke-width="2" stroke-dasharray="{dashes}"/>'
    marker = f'<use href="#gpPt{style.shape - 1}" transform="translate(17,7) scale(4.5)"/>'
    return (f'<svg viewBox="0 0 34 14" fill="none" color="{style.colour}" aria-hidden="true">'
            f'{line if has_line else ""}{marker}</svg>')


def _key(drawing: Drawing) -> str:
    schemes = drawing.marks.chart.schemes()
    entries = [_tag("li", _swatch(style, True) + escape(label), _series(schemes[label]))
               for label, style in drawing.marks.keyed().items()]
    entries += [_tag("li", _swatch(flag.style, False) + flag.words)
                for flag in drawing.marks.flags()]
    return _tag("ul", "".join(entries), "key") if entries else ""


def _figure(drawing: Drawing) -> str:
    chart = drawing.marks.chart
    panels = [_tag("li", _tag("p", escape(panel.title)) + panel.svg) for panel in drawing.panels]
    caption = (f"{_tag('b', escape(chart.title))}. {escape(chart.caption)} "
               + _tag("small", f"{escape(chart.subtitle)}; file {chart.name}"))
    inside = [_tag("figcaption", caption), _key(drawing), _tag("ul", "\n".join(panels), "panels")]
    return _tag("figure", "\n".join(inside), classes("scheme", _schemes([drawing])), id=chart.name)


def _schemes(blocks: Sequence[Block]) -> list[str]:
    return in_order(scheme for block in blocks if isinstance(block, Drawing)
                    for scheme in block.marks.chart.schemes().values() if scheme)


def _fold(fold: Fold) -> str:
    """The anchor is on what is hidden, since a browser opens a fold to reach that."""
    inside = _words("summary", fold.title) + _tag("section", _blocks(fold.blocks), id=fold.anchor)
    filtered = [classes("metric", [fold.metric])] if not fold.anchor else []
    if all(isinstance(block, Drawing) for block in fold.blocks):
        filtered.append(classes("scheme", _schemes(fold.blocks)))
    return _tag("details", inside, *filtered, open="open" if fold.is_open else "")


def _block(block: Block) -> str:
    if isinstance(block, Drawing):
        return _figure(block)
    if isinstance(block, Attachment):
        return _tag("p", _tag("a", escape(block.words), href=block.name))
    if isinstance(block, Fold):
        return _fold(block)
    if isinstance(block, Items):
        return _tag("ul", "\n".join(_words("li", item) for item in block.items), block.tone)
    if isinstance(block, Table):
        return _table(block)
    return _tag(block.tag, escape(block.text), block.tone)


def _blocks(blocks: Sequence[Block]) -> str:
    return "\n".join(map(_block, blocks))


def _metrics(section: Section) -> Iterator[str]:
    return (block.metric for block in section.blocks if isinstance(block, Fold) and block.metric)


def _section(section: Section) -> str:
    filtered = []
    if section.structures:
        filtered = [classes("structure", section.structures), classes("metric", _metrics(section))]
    return _tag("section", _tag("h2", escape(section.title)) + _blocks(section.blocks), *filtered,
                id=section.anchor)


def page(document: Document) -> str:
    sections = document.sections
    # In a study each peer stands as a scheme, and a box for each would bury the rest.
    swept = [each for each in document.drawings if not each.marks.chart.topic.is_study]
    controls = filters(list({name: None for each in sections for name in each.structures}),
                       list({name: None for each in sections for name in _metrics(each)}),
                       _schemes(swept or document.drawings))
    contents = Items([Words(each.title, link=each.anchor) for each in sections], "contents")
    markers = "".join(drawing.panels[0].markers for drawing in document.drawings[:1])
    return pages.page(document.title, [
        _tag("header", _blocks(document.answers), id="answers"),
        _tag("nav", _tag("h2", "Contents") + _block(contents)),
        controls.html, *map(_section, sections),
        f'<svg id="markers" aria-hidden="true"><defs>{markers}</defs></svg>',
        _tag("script", _SCRIPT)], _STYLE + controls.css)
