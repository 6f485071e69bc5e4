"""Self-contained HTML pages, in which text stays text."""

import html
import zlib
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Sequence, Union

_PAGE = Template((Path(__file__).parent / "page.html").read_text())


@dataclass(frozen=True)
class Markup:
    """HTML of our own making, which is not escaped again."""

    html: str


Content = Union[str, Markup]


def element(tag: str, content: Content) -> str:
    inside = content.html if isinstance(content, Markup) else html.escape(content)
    return f"<{tag}>{inside}</{tag}>"


def _row(tag: str, cells: Sequence[Content]) -> str:
    return "<tr>" + "".join(element(tag, cell) for cell in cells) + "</tr>\n"


def table(rows: Sequence[Sequence[Content]]) -> str:
    """The first row is the header."""
    lines = [_row("th", rows[0]), *(_row("td", row) for row in rows[1:])]
    return f"<div><table>{''.join(lines)}</table></div>"


def token(kind: str, name: str) -> str:
    """Stands for any name, as an id or a class."""
    return f"{kind}-{zlib.crc32(name.encode(errors='replace')):x}"


def page(title: str, blocks: Sequence[str], style: str = "") -> str:
    """The blocks are HTML, and the style is CSS that is added to that of every page."""
    return _PAGE.substitute(title=html.escape(title), style=style, body="\n".join(blocks))
