"""Makes gnuplot's SVG fit to stand inside a page.

Ids would clash and its hover text needs a script, so the picture is written out again: smaller,
with a class on the marks of each scheme, and with each hint as a <title>, which browsers show.
"""

import html
import re
from pathlib import Path
from typing import Iterator, NamedTuple
from xml.etree import ElementTree

from ..pages import token
from .marks import PanelMarks

_DRAWN = ("g", "path", "use", "text", "tspan", "polygon", "rect", "circle")
_KEPT = frozenset("""d points transform x y cx cy r width height color fill fill-opacity opacity
    stroke stroke-width stroke-dasharray font-size text-anchor href""".split())
_CLAUSE = re.compile(r"gnuplot_plot_(\d+)\w*")
_HINT = re.compile(r"showHypertext\(evt,\s*'(\d+)'")


class InlinePanel(NamedTuple):
    title: str
    svg: str
    markers: str  # the shapes that `svg` refers to, which a page needs once


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> str:
    kept = []
    for name, value in element.attrib.items():
        if (name := _local(name)) in _KEPT:
            kept.append(f' {name}="{html.escape(" ".join(value.split()))}"')
    return "".join(kept)


def _markers(root: ElementTree.Element) -> Iterator[str]:
    for element in root.iterfind(".//{*}defs/*"):
        tag, name = _local(element.tag), element.get("id", "")
        if tag in _DRAWN and name.startswith("gpPt"):
            yield f'<{tag} id="{html.escape(name)}"{_attributes(element)}/>'


def _scheme_class(scheme: str) -> str:
    return f' class="series {token("scheme", scheme)}"' if scheme else ""


def _markup(element: ElementTree.Element, panel: PanelMarks) -> str:
    tag = _local(element.tag)
    if tag not in _DRAWN:
        return ""
    inside = "".join(_markup(child, panel) for child in element)
    if tag in ("text", "tspan"):
        inside = html.escape((element.text or "").strip()) + inside
    if tag == "g" and not inside:
        return ""
    attributes = _attributes(element)
    if found := _HINT.search(element.get("onmousemove", "")):
        hint = panel.hints[int(found[1])]
        attributes += f" data-hint{_scheme_class(hint.scheme)}"
        inside = f"<title>{html.escape(hint.text)}</title>{inside}"
    elif (found := _CLAUSE.fullmatch(element.get("id", ""))) \
            and int(found[1]) <= len(panel.clauses):
        attributes += _scheme_class(panel.clauses[int(found[1]) - 1].scheme)
    return f"<{tag}{attributes}>{inside}</{tag}>" if inside else f"<{tag}{attributes}/>"


def read_panel(path: Path, panel: PanelMarks, description: str) -> InlinePanel:
    root = ElementTree.parse(path).getroot()
    box = root.get("viewBox", "")
    inside = "".join(_markup(child, panel) for child in root)
    svg = (f'<svg viewBox="{html.escape(box)}" role="img" '
           f'aria-label="{html.escape(description)}">{inside}</svg>')
    return InlinePanel(panel.title, svg, "".join(_markers(root)))
