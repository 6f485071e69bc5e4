"""What a report is made of, apart from whether it is written as HTML or as Markdown."""

from dataclasses import dataclass
from typing import Literal, Sequence, Union

from ..charts.drawing import Drawing


@dataclass(frozen=True)
class Words:
    """A few words in a table or a list."""

    text: str
    note: str = ""  # follows in smaller type
    link: str = ""  # the anchor that the text leads to
    failure: str = ""  # the anchor of a failure, which gets a cross that leads there
    tone: str = ""  # a class of report.css
    hint: str = ""  # shown on hover
    scheme: str = ""  # that it is about, for the filter
    span: int = 1  # columns of a table
    parts: Sequence["Words"] = ()  # follow on the same line


@dataclass(frozen=True)
class Text:
    tag: Literal["h2", "h3", "p", "pre"]
    text: str
    tone: str = ""


@dataclass(frozen=True)
class Attachment:
    """A page that is written beside the report, which links to it."""

    words: str
    name: str
    html: str


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[Union[str, Words]]]  # the first is the header
    tone: str = ""


@dataclass(frozen=True)
class Items:
    items: Sequence[Words]
    tone: str = ""


@dataclass(frozen=True)
class Fold:
    """On the page, it opens at a click."""

    title: Words
    blocks: Sequence["Block"]
    anchor: str = ""
    is_open: bool = False
    metric: str = ""  # for the filter


@dataclass(frozen=True)
class Section:
    title: str
    anchor: str
    blocks: Sequence["Block"]
    structures: Sequence[str] = ()  # for the filter, which leaves alone a section that has none


Block = Union[Text, Attachment, Table, Items, Fold, Drawing]


@dataclass(frozen=True)
class Document:
    title: str
    answers: Sequence[Block]
    sections: Sequence[Section]
    drawings: Sequence[Drawing]  # all that the sections hold
