"""What has to be read from the text of a source, since no compiler can take it yet, or at all.

The text may be anything, so every pattern here takes linear time.
"""

import codecs
import re
from pathlib import Path
from typing import NamedTuple, Sequence

MOST_BYTES = 4 << 20  # of a file that is looked at

MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
         (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
UNMARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")

LITERAL = r"""'(?:\\.|[^'\\\n])'|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?"""
COMMENT_OR_LITERAL = re.compile(rf"//[^\n]*|/\*.*?(?:\*/|\Z)|({LITERAL})", re.S)
INCLUDE = re.compile(r'(?m)^[ \t]*#[ \t]*include[ \t]*("[^"\n]{1,300}"|<[^>\n]{1,300}>)')
CONDITION = re.compile(r"(?m)^[ \t]*#[ \t]*(if[ \t]+0\b|if|el|endif)")

# Synchrobench's own make files define these.
SWITCH = re.compile(r"(?:ifdef|ifndef|defined)[ \t(]{1,9}(MUTEX|LOCKFREE|STM|TINY10B|MICROBENCH|"
                    r"NO_UNITLOADS|NO_MAINTENANCE|INTEL)\b")

# Its drivers pass this to each operation, to choose an algorithm.
VARIANT = re.compile(r"#[ \t]{0,9}define[ \t]{1,9}DEFAULT_(?:LOCKTYPE|ELASTICITY)"
                     r"\s{1,99}(\d{1,3})\b")

LIKE_A_FUNCTION = re.compile(r"\b(\w+)\s{0,9}\([^(){};]{0,400}\)[\w\s>*-]{0,40}\{")
LIKE_A_VARIABLE = re.compile(r'(?m)^(?!extern [^"]|typedef|using|return)\w[^(){};=\n]{0,200}?'
                             r"[ *](\w{1,99})\s{0,9}(?:[=;\[]|\{\s{0,99}[.\"}])")


def as_utf8(data: bytes) -> bytes:
    """Converts UTF-16 and UTF-32, and leaves other bytes alone. Lines keep their numbers."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "")
    if not encoding and b"\0" in (start := data[:4096]):
        encoding = next((name for name in UNMARKED if _reads_as_code(start, name)), "")
    if encoding:
        data = data.decode(encoding, "replace").encode()
    lines = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\r\n", b"\r\n").split(b"\r\n")
    return b"\r\n".join(line.replace(b"\r", b"\n") for line in lines)


def _reads_as_code(data: bytes, encoding: str) -> bool:
    text = data.decode(encoding, "replace")
    return "\0" not in text and 2 * sum(map(str.isascii, text)) > len(text)


class Include(NamedTuple):
    name: str
    is_quoted: bool

    @classmethod
    def of(cls, match: re.Match[str]) -> "Include":
        return cls(match[1][1:-1].replace("\\", "/"), match[1][0] == '"')


def _without_if_0(text: str) -> str:
    kept = []
    start = depth = 0
    for match in CONDITION.finditer(text):
        if not depth:
            if match[1].endswith("0"):
                kept.append(text[start:match.start()])
                depth = 1
        elif match[1].startswith("if"):
            depth += 1
        elif match[1] == "endif" or depth == 1:
            depth -= 1
            start = match.start()
    return "".join(kept) + ("" if depth else text[start:])


class SourceText:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            text = as_utf8(file.read(MOST_BYTES)).decode("utf-8", "surrogateescape")
        text = COMMENT_OR_LITERAL.sub(lambda match: match[1] or " ", text.replace("\r", ""))
        self._text = _without_if_0(re.sub(r"\n\n\n+", "\n\n", text))
        self.includes = list(dict.fromkeys(map(Include.of, INCLUDE.finditer(self._text))))
        self.variants = [int(number) for number in VARIANT.findall(self._text)]
        self.switches = set(SWITCH.findall(self._text))

    def words(self) -> set[str]:
        return set(re.findall(r"\w+", self._text))

    def seems_to_define(self) -> set[str]:
        """A guess, which only decides whose errors are shown or what to ask the compiler."""
        found = {*LIKE_A_FUNCTION.findall(self._text), *LIKE_A_VARIABLE.findall(self._text)}
        return found - {"if", "for", "while", "switch", "catch"}


def switches_of(texts: Sequence[SourceText]) -> tuple[str, ...]:
    """The macros to define for a source, which is read with all that it includes."""
    names = {include.name for text in texts for include in text.includes}
    if any(name.startswith("structure/") for name in names):
        return ()
    switches = {switch for text in texts for switch in text.switches}
    if "tm.h" not in names or "LOCKFREE" in switches:
        switches &= {"MUTEX", "LOCKFREE", "INTEL"}
    if "intel_defns.h" not in names:
        switches -= {"INTEL"}
    return tuple(sorted(switches))
