"""Takes in a page that an explorer wrote with --html.

The explorer ran a stranger's code, and results get passed on. So a page may hold only the elements
that ours do, and the browser is told to load nothing and to run no script but ours.
"""

import base64
import hashlib
import re
from pathlib import Path

from . import ROOT, untrusted

ELEMENTS = frozenset("b body code div em g h1 h2 h3 head html i input label li mark noscript p "
                     "path pre rect script small span style svg text title ul".split())
VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">\n'


def _start() -> str:
    script = b"\n" + (ROOT / "src/explore/page/page.js").read_bytes()
    digest = base64.b64encode(hashlib.sha256(script).digest()).decode()
    return ('<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
            f'style-src \'unsafe-inline\'; script-src \'sha256-{digest}\'">\n{VIEWPORT}')


def read(folder: Path, path: Path) -> str:
    """Empty unless there is such a page, at that path inside the folder."""
    _, found, rest = untrusted.read_text(folder, path).partition(VIEWPORT)
    if not found or not ELEMENTS.issuperset(re.findall(r"<([a-zA-Z][^\s/>]*)", rest)):
        return ""
    return _start() + rest
