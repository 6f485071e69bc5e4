"""Finds the student's own lines behind the harness's "stuck at:" and "crashed at:"."""

import os
import re
import shutil
from pathlib import Path, PurePosixPath
from typing import Iterator, Optional, Sequence

from .. import ROOT, process, untrusted

MAX_TRACES = 16
MAX_FRAMES = 32
MAX_LINE_LENGTH = 160
SECONDS = 30

_TRACE = re.compile(r"(?m)(?:stuck|crashed) at:((?: 0x[0-9a-f]{1,16})+)$")
_PLACE = re.compile(r"(.+):([1-9][0-9]{0,8})(?: \(discriminator \d+\))?")

Frame = tuple[str, str]  # a function, and "path:line"


def _frames(binary: Path, addresses: Sequence[int],
            launcher: Sequence[str]) -> dict[int, list[Frame]]:
    """For each address, the function that it is in and those that this was inlined into."""
    finished = process.run([*launcher, "addr2line", "--addresses", "--functions", "--inlines",
                            "--demangle", "-e", str(binary.absolute()), *map(hex, addresses)],
                           SECONDS, patient=True)
    parts = re.split(r"(?m)^(0x[0-9a-f]+)\n", finished.stdout)
    return {int(address, 16): list(zip(text.split("\n")[::2], text.split("\n")[1::2]))
            for address, text in zip(parts[1::2], parts[2::2])}


def _own_file(debug_path: str, files: Sequence[Path]) -> Optional[Path]:
    """The file with the longest path that the compiler's ends in."""
    parts = PurePosixPath(os.path.normpath(debug_path)).parts
    fitting = [file for file in files if parts[-len(file.parts):] == file.parts]
    return max(fitting, key=lambda file: len(file.parts)) if fitting else None


def _is_ours(debug_path: str) -> bool:
    """A header of the harness's or the system's may have the name of a student's file."""
    path = os.path.normpath(debug_path)
    return path.startswith(("/usr/include/", "/usr/lib/")) or \
        (path.startswith("src/") and (ROOT / path).is_file())


def _own_lines(frames: Sequence[Frame], folder: Path, files: Sequence[Path]) -> Iterator[str]:
    for function, place in frames:
        match = _PLACE.fullmatch(place)
        if not match or _is_ours(match[1]) or not (file := _own_file(match[1], files)):
            continue
        lines = (untrusted.read_bytes(folder, file) or b"").splitlines()
        if (number := int(match[2])) <= len(lines):
            text = " ".join(lines[number - 1].decode(errors="replace").split())
            yield f"{file}:{number} in {function[:MAX_LINE_LENGTH]}: {text[:MAX_LINE_LENGTH]}"


def source_lines(binary: Path, stderr: str, own_folder: Path,
                 launcher: Sequence[str] = ()) -> list[str]:
    """Gives "file.c:LINE in function: text" for each thread's innermost frame in `own_folder`.

    No line comes twice. Addr2line reads a file that the submission made, so it runs behind
    `launcher`.
    """
    traces = [[int(word, 16) for word in found.split()[:MAX_FRAMES]]
              for found in list(dict.fromkeys(_TRACE.findall(stderr)))[:MAX_TRACES]]
    if not traces or not shutil.which("addr2line"):
        return []
    frames = _frames(binary, sorted({address for trace in traces for address in trace}), launcher)
    files = [Path(parent, name).relative_to(own_folder)
             for parent, _, names in os.walk(own_folder) for name in names]
    stacks = ([frame for address in trace for frame in frames.get(address, [])] for trace in traces)
    innermost = (next(_own_lines(stack, own_folder, files), "") for stack in stacks)
    return list(dict.fromkeys(filter(None, innermost)))
