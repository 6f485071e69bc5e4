"""Keeps our compiled libraries between builds, in the folder that $RECLAIMBENCH_CACHE names."""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path
from typing import Iterable, Optional


def folder() -> Optional[Path]:
    name = os.environ.get("RECLAIMBENCH_CACHE")
    return Path(name).absolute() if name else None


def entry_name(sources: Iterable[Path], root: Path, build_info: Path) -> str:
    """For the libraries that are made of these files, with that compiler and those flags."""
    digest = hashlib.sha256(build_info.read_bytes())
    for path in sorted(filter(Path.is_file, sources)):
        digest.update(bytes(path.relative_to(root)) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:32]


def store(entry: Path, files: Iterable[Path], root: Path) -> None:
    """An entry appears whole or not at all. If it cannot be written, builds are only slower."""
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=entry.parent) as scratch:
            for file in files:
                copy = Path(scratch, "entry", file.relative_to(root))
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
            Path(scratch, "entry").rename(entry)
    except OSError:
        return
