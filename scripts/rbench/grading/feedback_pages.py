"""Writes a student's feedback as Markdown and as HTML."""

import re
from pathlib import Path
from typing import Sequence
from urllib.parse import quote

from ..pages import Markup, element, page
from ..text import markdown, one_line
from .feedback import Kind, Part, parts
from .marks import Grade
from .submissions import Skipped

STYLE = "h2 { font-size: 1.15rem; margin-top: 1.6rem; }\np, li { overflow-wrap: anywhere; }\n"


def _plain(text: str) -> str:
    """It must not start a list, in which an indented block would no longer be code."""
    return re.sub(r"^(\d*)([-+]|[.)](?= |$))", r"\1\\\2", markdown(text).strip())


def _link(grade: Grade) -> str:
    return quote(finding_name(Path(grade.feedback_file).name))


def _as_markdown(part: Part, grade: Grade) -> str:
    if part.kind is Kind.PICTURE:
        return f"[{part.text}]({_link(grade)})"
    if part.kind is Kind.CODE:
        return "\n".join("    " + line for line in part.text.split("\n"))
    if part.kind is Kind.LIST:
        return "\n".join(f"- {_plain(line)}" for line in part.text.split("\n"))
    if part.kind is Kind.PARAGRAPH:
        return _plain(part.text)
    return f"{'#' if part.kind is Kind.TITLE else '##'} {markdown(part.text)}"


def _as_html(part: Part, grade: Grade) -> str:
    if part.kind is Kind.PICTURE:
        return f'<p><a href="{_link(grade)}">{part.text}</a></p>'
    if part.kind is Kind.CODE:
        return element("pre", part.text)
    if part.kind is Kind.LIST:
        return element("ul", Markup("".join(element("li", line) for line in part.text.split("\n"))))
    return element("p" if part.kind is Kind.PARAGRAPH else "h2", one_line(part.text))


def markdown_page(grade: Grade, skipped: Sequence[Skipped] = ()) -> str:
    return "\n\n".join(_as_markdown(part, grade) for part in parts(grade, skipped)) + "\n"


def html_page(grade: Grade, skipped: Sequence[Skipped] = ()) -> str:
    title, *rest = parts(grade, skipped)
    return page(one_line(title.text), [_as_html(part, grade) for part in rest], STYLE)


def html_name(markdown_name: str) -> str:
    return markdown_name.removesuffix(".md") + ".html"


def finding_name(markdown_name: str) -> str:
    return markdown_name.removesuffix(".md") + ".finding.html"


def is_feedback(text: str) -> bool:
    """Whether `markdown_page` wrote it."""
    return bool(re.match(r"# .*\n\nScore: [\d.]+ of 100, for ", text))
