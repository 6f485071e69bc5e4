"""What one source file includes, defines and names, going by its text.

The text may be anything, so every pattern here takes linear time.
"""

import codecs
import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

MOST_BYTES = 4 << 20  # of a file that is looked at
MOST_TOKENS = 400_000

MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
         (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
UNMARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")

LITERAL = r"""'(?:\\.|[^'\\\n])'|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?"""
COMMENT_OR_LITERAL = re.compile(rf"//[^\n]*|/\*.*?(?:\*/|\Z)|({LITERAL})", re.S)
INCLUDE = re.compile(r'(?m)^[ \t]*#[ \t]*include[ \t]*("[^"\n]{1,300}"|<[^>\n]{1,300}>)')
DIRECTIVE = re.compile(r"(?m)^[ \t]*#[^\n]*(?:(?<=\\)\n[^\n]*)*")
CONDITION = re.compile(r"(?m)^[ \t]*#[ \t]*(if[ \t]+0\b|if|el|endif)")
TOKEN = re.compile(r"\w+|::|->|[(){};=\[,:]")
NAME = re.compile(r"(?<![\w.])(?<!->)[A-Za-z_]\w*")
NOT_FUNCTIONS = {"if", "for", "while", "switch", "catch", "constexpr"}
SPECIFIERS = {"noexcept", "throw", "__attribute__"}
NOT_EXPORTED = {"static", "extern", "typedef", "using"}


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


class Outline:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            text = as_utf8(file.read(MOST_BYTES)).decode("utf-8", "surrogateescape")
        text = COMMENT_OR_LITERAL.sub(lambda match: match[1] or " ", text.replace("\r", ""))
        text = _without_if_0(re.sub(r"\n\n\n+", "\n\n", text))
        self.includes = list(dict.fromkeys(map(Include.of, INCLUDE.finditer(text))))
        code = re.sub(LITERAL, " ", text)
        self.words: set[str] = set(NAME.findall(code))  # but for members
        self.is_structure = bool(re.search(r"\brb_this_structure\s*(=(?!=)|\{)", code))
        self.is_scheme = bool(re.search(r"\brb_scheme\s+rb_scheme\s*(=(?!=)|\{)", code))
        self.functions: set[str] = set()  # that it defines
        self.exports: set[str] = set()  # the functions and variables that others can link to
        self._find_definitions(DIRECTIVE.sub("", code))

    def _find_definitions(self, code: str) -> None:
        """Functions are found at any depth, as the branches of an #if can unbalance braces."""
        parentheses = braces = 0
        function = previous = ""
        is_settled = False  # the name is known, and what follows is a return type or initialisers
        statement: set[str] = set()
        for match in islice(TOKEN.finditer(code), MOST_TOKENS):
            token = match[0]
            is_outermost = not parentheses and not braces
            if (token in "=;[," and is_outermost and not function and previous.isidentifier()
                    and len(statement) > 1 and not statement & {*NOT_EXPORTED, "="}):
                self.exports.add(previous)
            if token == "(":
                if not parentheses and not is_settled and previous not in SPECIFIERS:
                    function = previous
                parentheses += 1
            elif token == ")":
                parentheses = max(parentheses - 1, 0)
            elif token in "{};":
                if token == "{" and function.isidentifier() and function not in NOT_FUNCTIONS \
                        and not parentheses and "=" not in statement:
                    self.functions.add(function)
                    if "static" not in statement:
                        self.exports.add(function)
                braces = max(braces + (token == "{") - (token == "}"), 0)
                parentheses, function, is_settled, statement = 0, "", False, set()
            elif not parentheses:
                statement.add(token)
                is_settled |= bool(function) and token in (":", "->")
            previous = token
