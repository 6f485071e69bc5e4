"""reclaimbench-cc and reclaimbench-c++: compilers whose executables explore themselves."""

import re
import shlex
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Optional, Sequence

from ..errors import Failure, note
from ..suffixes import C_SUFFIXES, CXX_SUFFIXES
from . import steps, trial
from .toolchain import compiler

TAKES_A_VALUE = {
    "-o", "-x", "-I", "-D", "-U", "-L", "-l", "-B", "-T", "-u", "-z", "-e", "-MF", "-MT", "-MQ",
    "-include", "-imacros", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot",
    "-Xlinker", "-Xclang", "-Xassembler", "-Xpreprocessor", "-mllvm", "-target", "--param"}
JOINED = ("-o", "-x", "-L", "-l")
MAKES_NO_PROGRAM = {"-E", "-M", "-MM", "-S", "-fsyntax-only", "-r", "-###"}
FOR_THE_LINKER = re.compile(r"-(l|L|Wl,|Xlinker|shared|rdynamic|[Tuze]$)")

# The explorer is a shared library, takes a sanitizer's place, and reads the debug information.
DROPPED = re.compile(r"-(static.*|f(no-)?sanitize.*|fuse-ld=.*|flto.*|pie|s|gsplit-dwarf)$")


@dataclass
class Argument:
    words: list[str]
    language: Optional[str] = None  # if it is an input; "" for one that is not C or C++


@dataclass
class Request:
    arguments: list[Argument] = field(default_factory=list)
    out: Optional[str] = None

    def has(self, *starts: str) -> bool:
        return any(each.words[0].startswith(starts) for each in self.arguments)


def _expanded(words: Sequence[str]) -> Iterator[str]:
    for word in words:
        if word.startswith("@") and Path(word[1:]).is_file():
            yield from _expanded(shlex.split(Path(word[1:]).read_text(errors="surrogateescape")))
        else:
            yield word


def _language(name: str, is_cxx: bool) -> str:
    if name.endswith(C_SUFFIXES):
        return "c++" if is_cxx else "c"
    return "c++" if name.endswith(CXX_SUFFIXES) else ""


def read_request(words: Sequence[str], is_cxx: bool) -> Request:
    request, forced = Request(), "none"
    rest = _expanded(words)
    for word in rest:
        value = [next(rest, "")] if word in TAKES_A_VALUE else []
        if word.startswith(JOINED):
            word, value = word + "".join(value), []
        if word.startswith("-o"):
            request.out = word[2:]
        elif word.startswith("-x"):
            forced = word[2:]
        elif word.startswith("-") and word != "-":
            request.arguments += [] if DROPPED.match(word) else [Argument([word, *value])]
        elif forced in ("none", "c", "c++"):
            language = _language(word, is_cxx) if forced == "none" else forced
            request.arguments.append(Argument([word], language))
        else:
            request.arguments.append(Argument(["-x", forced, word, "-x", "none"], ""))
    return request


def _compile(request: Request, source: Argument, out: Path, is_cxx: bool) -> int:
    flags = [word for each in request.arguments for word in each.words if each.language is None
             and each.words != ["-c"] and not FOR_THE_LINKER.match(each.words[0])]
    target = Path(request.out or f"{Path(source.words[0]).stem}.o")
    if request.has("-MD", "-MMD"):  # These would otherwise be named after a temporary file.
        flags += [] if request.has("-MF") else ["-MF", str(target.with_suffix(".d"))]
        flags += [] if request.has("-MT", "-MQ") else ["-MQ", str(target)]
    flags += ["-x", str(source.language)]
    return subprocess.call(steps.compiling(is_cxx, flags, Path(source.words[0]), out))


def _link(request: Request, is_cxx: bool, folder: Path) -> int:
    trial.require(is_cxx, [each.words[0] for each in request.arguments])
    words = []
    for number, argument in enumerate(request.arguments):
        out = folder / f"{number}.o"
        if argument.language and (status := _compile(request, argument, out, is_cxx)):
            return status
        words += [str(out)] if argument.language else argument.words
    return subprocess.call(steps.linking(is_cxx, [*words, "-o", request.out or "a.out"], folder))


def _run(words: Sequence[str], is_cxx: bool) -> int:
    request = read_request(words, is_cxx)
    inputs = [each for each in request.arguments if each.language is not None]
    sources = [each for each in inputs if each.language]
    only_compiles = "-c" in words or ["-c"] in [each.words for each in request.arguments]
    is_header = any(word.endswith("-header") for each in inputs for word in each.words)
    if (not inputs or is_header or MAKES_NO_PROGRAM & set(words)
            or (only_compiles and (not sources or (request.out and len(inputs) > 1)))):
        found = steps.system_flags(is_cxx, False) if inputs else []
        return subprocess.call([*compiler(is_cxx), *words, *found])
    if only_compiles:
        return max(_compile(request, each, Path(request.out or f"{Path(each.words[0]).stem}.o"),
                            is_cxx) if each.language else
                   subprocess.call([*compiler(is_cxx), "-c", *each.words]) for each in inputs)
    with tempfile.TemporaryDirectory(prefix="reclaimbench-") as folder:
        return _link(request, is_cxx, Path(folder))


def main(words: Sequence[str], is_cxx: bool) -> int:
    try:
        return _run(words, is_cxx)
    except Failure as failure:
        note(str(failure))
        return failure.status
    except KeyboardInterrupt:
        return 130
