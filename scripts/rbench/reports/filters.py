"""The page's filters. They are form controls and CSS, so they need no script.

Whatever a filter can hide has the class `by-KIND`, and a token for each value that it stands for.
"""

from html import escape
from typing import Iterable, NamedTuple, Sequence

from ..pages import token


class Filters(NamedTuple):
    html: str
    css: str


def classes(kind: str, values: Iterable[str]) -> str:
    return " ".join([f"by-{kind}", *(token(kind, value) for value in values if value)])


def _when(condition: str, what: str, effect: str) -> str:
    return f"#filters{condition} ~ section{what} {{ {effect} }}"


def _menu(kind: str, values: Sequence[str]) -> Filters:
    """Shows one value at a time."""
    options, rules = ["<option>all</option>"], []
    for value in values:
        name = token(kind, value)
        options.append(f'<option id="{name}">{escape(value)}</option>')
        hidden = f".by-{kind}:not(.{name})"
        rules.append(_when(f":has(#{name}:checked)", hidden, "display: none !important"))
        rules.append(_when(f":has(#{name}:checked)", f" {hidden}", "display: none !important"))
    return Filters(f'<label>{kind} <select name="{kind}">{"".join(options)}</select></label>',
                   "\n".join(rules))


def _boxes(schemes: Sequence[str]) -> Filters:
    """Shows the charts that have any of the ticked schemes, and fades the other lines in them."""
    boxes = []
    rules = [_when(":has(input:checked)", " .by-scheme", "display: none"),
             _when(":has(input:checked)", " .series", "opacity: 0.12; pointer-events: none")]
    for scheme in schemes:
        name = token("scheme", scheme)
        boxes.append(f'<label><input type="checkbox" id="{name}">{escape(scheme)}</label>')
        rules.append(_when(f":has(#{name}:checked)", f" .by-scheme.{name}", "display: block"))
        rules.append(_when(f":has(#{name}:checked)", f" .series.{name}",
                           "opacity: 1; pointer-events: auto"))
    return Filters(f'<span role="group" aria-label="scheme">scheme {"".join(boxes)}</span>',
                   "\n".join(rules))


def filters(structures: Sequence[str], metrics: Sequence[str], schemes: Sequence[str]) -> Filters:
    parts = [_menu("structure", structures), _menu("metric", metrics)]
    if schemes:
        parts.append(_boxes(schemes))
    controls = "".join(part.html for part in parts)
    return Filters(f'<form id="filters">{controls}<button type="reset">show all</button></form>',
                   "\n".join(part.css for part in parts) + "\n")
